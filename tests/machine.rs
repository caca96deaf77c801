//! `run` and `reduce`, in the library and on the command line.

mod common;

use std::fs;
use std::io::{self, Read, Write};
use std::process::Stdio;

use blocade::machine::{self, Budget, Exhausted, Io, RunError};
use blocade::{Graph, Program};
use common::process::{self, Finished, blocade};
use common::term::{Term, any_term};
use common::{corpus, load};
use proptest::prelude::*;
use tempfile::NamedTempFile;

const PRELUDE: &str = r"let zero = \a\b. a; one = \a\b. b; nil = one; cons = \h\t\z. z h t;
    omega = (\x. x x) (\x. x x); two = \f\x. f (f x); in ";

fn file(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    file
}

fn run(flags: &[&str], term: &str, input: &str) -> Finished {
    let program = file(&format!("{PRELUDE}{term}"));
    blocade(&[&["run", program.path().to_str().unwrap()], flags].concat(), input)
}

fn normalize(program: &Program) -> Program {
    machine::normalize(program, &Budget::default()).unwrap().program
}

proptest! {
    #![proptest_config(common::seeded(1000))]

    #[test]
    fn normal_forms_are_those_of_the_reference(term in any_term(24)) {
        let expected = term.normal_form(200).ok_or_else(|| TestCaseError::reject("too long"))?;
        prop_assert_eq!(Term::of(&normalize(&term.program())), expected);
    }
}

#[test]
fn both_modes_read_and_write() {
    assert_eq!(run(&[], r"\i. i", "bytes\0é").text(), "bytes\0é");
    assert_eq!(run(&["--io", "bits"], r"\i. cons one i", "01ab").text(), "10110");
    assert_eq!(run(&["--interpret"], r"\i. i (\h\t\u. t) nil", "xyz").text(), "yz");
}

#[test]
fn embedded_input_comes_first() {
    for (text, input, output) in [(" ab", "cd", "abcd"), ("0010110", "01", "11001")] {
        let program = file(text);
        let from = if text.starts_with(' ') { "blc8" } else { "blc" };
        assert_eq!(
            blocade(&["run", "--from", from, program.path().to_str().unwrap()], input).text(),
            output
        );
    }
    assert_eq!(blocade(&["run"], "0010110").text(), "110");
}

#[test]
fn wrong_programs_are_explained() {
    blocade(&["run"], "00110").fails(1, &["open", "index 0"]);
    run(&[], r"\i. two", "").fails(1, &["not a list", "reduce"]);
    run(&[], r"\i. cons one nil", "").fails(1, &["element 1", "--io bits"]);
    run(&["--io", "bits"], r"\i. cons (cons one nil) nil", "")
        .fails(1, &["not a bit", "--io bytes"]);
    run(&[], r"\i. cons (cons one nil) nil", "").fails(1, &["not a list of 8 bits"]);
    run(&[], r"\i. i (\h\t\u. cons (cons one h) nil) nil", "a").fails(1, &["not a list of 8 bits"]);
    let late = run(&["--io", "bits"], r"\i. cons one (cons zero two)", "");
    assert_eq!((late.code, &late.stdout[..]), (Some(1), &b"10"[..]));
    assert!(late.stderr.contains("not a list after element 2"), "{}", late.stderr);
}

#[test]
fn budgets_stop_every_kind_of_runaway() {
    run(&["--max-steps", "5K"], "omega", "").fails(3, &["5000 steps", "--max-steps"]);
    let growing_stack = r"(\x. x x x) (\x. x x x)";
    let growing_heap = r"let f = \l. f (cons l l) in f";
    let growing_frames = r"let f = \n. (\t. t t) (f (cons n n)) in f";
    for term in [growing_stack, growing_heap, growing_frames] {
        run(&["--max-memory", "4M"], term, "").fails(3, &["memory", "--max-memory"]);
    }
    let endless = run(&["--io", "bits", "--max-steps", "100"], r"let l = cons one l in \i. l", "");
    assert_eq!(endless.code, Some(3));
    run(&["--max-steps", "many"], "omega", "").fails(2, &["expected a count"]);
    assert!(run(&["-v"], r"\i. i", "").stderr.contains("steps, peak heap"));
}

/// Each read would wait for ever if the machine held its output back, or read ahead.
#[test]
fn output_appears_before_a_wait_and_during_a_computation() {
    let program = file(&format!(r"{PRELUDE}\i. cons zero (i (\h\t\u. cons h omega) nil)"));
    let mut command = process::command();
    command.args(["run", "--io", "bits"]).arg(program.path());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut digits = [0; 2];
    child.stdout.as_mut().unwrap().read_exact(&mut digits[..1]).unwrap();
    child.stdin.as_mut().unwrap().write_all(b"1").unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut digits[1..]).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(&digits, b"01");
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly() {
    let program = file(&format!(r"{PRELUDE}let l = cons one l in \i. l"));
    let mut command = process::command();
    command.args(["run", "--io", "bits"]).arg(program.path());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn streams_and_loops_run_in_constant_memory() {
    let mut budget = Budget::default();
    budget.max_memory = 100_000;
    let copy = r"let copy = \l. l (\h\t\u. cons h (copy t)) nil in copy";
    let skip = r"let skip = \l. l (\h\t\u. (\r. h (\a\b\c. r) r) (skip t)) nil in skip";
    for (term, length) in [(r"\i. i", 500_000), (copy, 500_000), (skip, 0)] {
        let (program, mut output) = (load(format!("{PRELUDE}{term}")), Vec::new());
        let mut input = io::repeat(b'x').take(500_000);
        machine::run(&program, Io::Bytes, &budget, &mut input, &mut output).result.unwrap();
        assert_eq!(output.len(), length);
    }
}

#[test]
fn an_argument_is_evaluated_once() {
    // Each level uses the one below twice.
    let levels = (0..60).fold("x".to_owned(), |below, _| format!(r"(\t. t t t) ({below})"));
    let program = load(format!(r"(\x. {levels}) (\a\b. a)"));
    let normal = machine::normalize(&program, &Budget::steps(10_000)).unwrap();
    assert!(normal.program.has_same_term(&load(r"\a\b. a")));
}

#[test]
fn reduce_writes_through_any_target() {
    let four = format!("{PRELUDE}two two");
    assert_eq!(blocade(&["reduce", "-t", "unblc"], &four).text(), "00000111001110011100111010");
    assert!(
        load(blocade(&["reduce", "--verify"], &four).success())
            .has_same_term(&load(r"\f\x. f (f (f (f x)))"))
    );
    assert_eq!(blocade(&["reduce", "-t", "unblc"], "01001101110").text(), "10");
    blocade(&["reduce", "--max-steps", "1M"], format!("{PRELUDE}omega"))
        .fails(3, &["no normal form", "--max-steps"]);
    blocade(&["reduce", "--max-memory", "1M"], r"\f. let r = f r in r").fails(3, &["--max-memory"]);
}

#[test]
fn no_steps_are_no_steps() {
    let run = machine::run(
        &load("0010"),
        Io::Bytes,
        &Budget::steps(0),
        &mut io::empty(),
        &mut io::sink(),
    );
    assert!(matches!(run.result, Err(RunError::Exhausted(Exhausted::Steps(0)))));
}

#[test]
fn work_follows_the_graph() {
    let mut graph = Graph::new();
    let x = graph.var(0);
    let identity = graph.abs(x);
    let doubled = (0..60).fold(identity, |half, _| graph.app(half, half));
    let normal = machine::normalize(&Program::new(&graph, doubled), &Budget::steps(10_000_000));
    assert!(normal.unwrap().program.has_same_term(&load("0010")));
}

#[test]
fn deep_terms_need_no_stack() {
    const DEPTH: u32 = 100_000;
    let mut graph = Graph::new();
    let x = graph.var(0);
    let identity = graph.abs(x);
    let to_the_left = (0..DEPTH).fold(x, |function, _| graph.app(function, x));
    let to_the_right = (0..DEPTH).fold(x, |argument, _| graph.app(x, argument));
    // Every variable is free in the innermost subterms.
    let chain = (1..DEPTH).fold(x, |rest, index| {
        let variable = graph.var(index);
        graph.app(variable, rest)
    });
    let wide = (0..DEPTH).fold(chain, |body, _| graph.abs(body));
    for term in [to_the_left, to_the_right, chain, wide] {
        let redex = graph.app(identity, term);
        assert!(normalize(&Program::new(&graph, redex)).has_same_term(&Program::new(&graph, term)));
    }
}

/// So many variables share a list. The input comes into scope before them, among them or after them.
#[test]
fn a_wide_scope_does_not_keep_the_input() {
    let input: Vec<u8> = (0..200_000).map(|place| (place * 7) as u8).collect();
    for (variables, split) in [(300, 0), (300, 150), (1500, 700), (1500, 1499)] {
        let lets = |range: std::ops::Range<usize>| -> String {
            range.map(|n| format!(r"v{} = v{n} (\h t. pair (not h) t);", n + 1)).collect()
        };
        let ending: String = (1..=variables).map(|n| format!("(pair v{n} ")).collect();
        let source = format!(
            r"let nil = \x y. y; pair = \h t z. z h t; not = \b x y. b y x; v0 = 'a'; {} id = \x. x in
            \input. input (\_ rest _. let {}
              copy = \list. list (\h t _. pair h (copy t)) {ending} nil {}
            in copy (id rest)) nil",
            lets(0..split),
            lets(split..variables),
            ")".repeat(variables)
        );
        let mut output = Vec::new();
        let run = machine::run(
            &load(source),
            Io::Bytes,
            &Budget::default(),
            &mut &input[..],
            &mut output,
        );
        let flipped = [b'a' ^ 0x80, b'a'].into_iter().cycle().take(variables);
        assert!(output == input[1..].iter().copied().chain(flipped).collect::<Vec<_>>());
        assert!(run.usage.peak_heap < 1 << 20, "{variables}, {split}: {run:?}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_run_of_the_corpus_gives_its_hash() {
    for row in corpus::table("runs.tsv") {
        let path = corpus::path(&row["program"]);
        let compiled =
            |target| load(blocade(&["-t", target, path.to_str().unwrap()], "").success());
        let mut options = blocade::LoadOptions::default();
        options.extension =
            path.extension().map(|extension| extension.to_string_lossy().into_owned());
        let original = blocade::load(&corpus::read(&row["program"]), &options).unwrap();
        for program in [original, compiled("bloc"), compiled("blc")] {
            let mut output = vec![0; row["output_bytes"].parse().unwrap()];
            let (input, io) = (corpus::read(&row["input"]), row["io"].parse().unwrap());
            let run = machine::run(
                &program,
                io,
                &Budget::default(),
                &mut &input[..],
                &mut &mut output[..],
            );
            assert_eq!(run.result.is_err(), row["endless"] == "yes", "{}: {run:?}", row["name"]);
            assert_eq!(corpus::sha256(&output), row["sha256"], "{}", row["name"]);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn native_code_takes_the_steps_of_the_interpreter() {
    let lisp = corpus::path("flat/lambdalisp.blc");
    let [native, interpreted] = [&[][..], &["--interpret"]].map(|flags| {
        blocade(
            &[&["run", "-v", lisp.to_str().unwrap()], flags].concat(),
            corpus::read("runs/lisp-lists.in"),
        )
    });
    assert_eq!(native.stderr, interpreted.stderr);
    assert_eq!(native.success(), interpreted.success());
}
