//! `-O2` and `-O3`: the meaning stays, the size does not grow, and the known gains are found.

#[path = "../common/mod.rs"]
mod common;
mod cost;
mod runs;
mod words;

use blocade::machine::{self, Budget, Equality, Verdict};
use blocade::shrink::Level;
use blocade::targets::Registry;
use blocade::{CompileError, Format, Options, Program};
use common::process::blocade;
use common::term::{Term, any_term};
use common::{compile, compile_with, corpus, load, load_as, shapes};
use proptest::prelude::*;

fn options(level: Level, effort: f64) -> Options {
    let mut options = Options::default();
    (options.level, options.effort) = (level, effort);
    options
}

/// The program as it loads again from `-t blc`.
fn shrunk(program: &Program, level: Level, effort: f64) -> Program {
    load_as(compile_with(program, "blc", &options(level, effort)), Format::Blc)
}

fn compare(before: &Program, after: &Program, level: Level, steps: u64) -> Verdict {
    let equality = if level == Level::O3 { Equality::BetaEta } else { Equality::Beta };
    machine::compare(before, after, equality, &Budget::steps(steps))
}

#[track_caller]
fn assert_equivalent(before: &Program, after: &Program, level: Level) {
    let verdict = compare(before, after, level, 100_000_000);
    assert!(matches!(verdict, Verdict::Identical | Verdict::Equivalent(_)), "{verdict:?}");
}

proptest! {
    #![proptest_config(common::seeded(150))]

    #[test]
    fn random_terms_keep_their_meaning(term in any_term(30)) {
        let program = term.program();
        for level in [Level::O2, Level::O3] {
            let after = shrunk(&program, level, 0.001);
            let verdict = compare(&program, &after, level, 20_000);
            prop_assert!(!matches!(verdict, Verdict::Different(_)), "{verdict:?}");
            let reduced = |term: Term| if level == Level::O3 { term.eta_reduced() } else { term };
            if let Some(expected) = term.normal_form(100) {
                let found = Term::of(&after).normal_form(5000);
                prop_assert_eq!(found.map(reduced), Some(reduced(expected)));
            }
        }
    }
}

proptest! {
    #![proptest_config(common::seeded(6))]

    #[test]
    fn no_level_is_larger_than_the_one_below_in_any_target(term in any_term(40)) {
        let program = term.program();
        for target in Registry::new().iter() {
            let size = |level| {
                let output = blocade::compile(&program, target, &options(level, 0.001));
                output.map_or(u128::MAX, |output| output.size())
            };
            let sizes = [Level::O3, Level::O2, Level::O1].map(size);
            prop_assert!(sizes.is_sorted(), "{}: {sizes:?}", target.name());
        }
    }
}

#[test]
fn eta_is_left_to_the_third_level() {
    let one = load(r"\f\x. f x");
    assert!(shrunk(&one, Level::O2, 1.0).has_same_term(&one));
    assert!(shrunk(&one, Level::O3, 1.0).has_same_term(&load(r"\f. f")));
}

#[test]
fn terms_with_no_normal_form_are_ordinary_input() {
    let omega = r"((\x. x x) (\x. x x))";
    assert_eq!(shrunk(&load(omega), Level::O3, 1.0).flat_bits(), 18);
    assert_eq!(shrunk(&load(format!(r"(\dead\x. x) {omega}")), Level::O2, 1.0).flat_bits(), 4);
    let fixed_point = load(r"\f. (\x. f (x x)) (\x. f (x x))");
    assert_eq!(shrunk(&fixed_point, Level::O2, 1.0).flat_bits(), 25);
}

#[test]
fn powers_and_morphic_words_get_short_programs() {
    for (name, text, most_bits) in words::samples() {
        let program = words::word(&text);
        let after = shrunk(&program, Level::O3, 0.1);
        assert!(after.flat_bits() <= most_bits as u128, "{name}: {} bits", after.flat_bits());
        assert_equivalent(&program, &after, Level::O3);
    }
}

#[test]
fn machine_code_shrinks_as_bloc_and_as_its_c_array() {
    let program = shapes::machine_code(600);
    let mut options = options(Level::O2, 0.1);
    options.keep_space = Some(false);
    let bytes = compile_with(&program, "bloc", &options);
    assert!(bytes.len() < compile(&program, "bloc").len() * 9 / 10, "{} bytes", bytes.len());
    assert_equivalent(&program, &load(&bytes), Level::O2);
    let header = String::from_utf8(compile_with(&program, "c", &options)).unwrap();
    assert!(header.contains(&format!("[{}]", bytes.len())));
}

#[test]
fn deep_and_exponential_terms_end_quickly() {
    let deep = [shapes::spine(300_000), shapes::chain(300_000)];
    let wide = [false, true].map(|under_binder| shapes::open_doubling(100, 0, 1, under_binder));
    for program in deep.iter().chain(&wide) {
        let size = |level| compile_with(program, "bloc", &options(level, 0.02)).len();
        assert!(size(Level::O3) <= size(Level::O1));
    }
}

#[test]
fn a_form_that_fits_is_written_where_the_input_is_too_large() {
    let program = shapes::open_doubling(60, 0, 1, false);
    assert!(compile_with(&program, "unblc", &options(Level::O2, 0.01)).len() < 1000);
}

#[test]
fn embedded_input_stays_after_the_term() {
    assert_eq!(blocade(&["-O2", "-tblc", "--from=blc"], "0100100010111").text(), "0010111");
}

#[test]
fn the_same_call_gives_the_same_bytes() {
    let text = compile(&shapes::machine_code(3), "unblc");
    let run = || blocade(&["-O3", "--effort=0.005", "-tblc"], &text).success();
    assert_eq!(run(), run());
}

#[test]
fn the_log_says_what_each_pass_gained_and_why_it_stopped() {
    let text = compile(&words::word(&"a".repeat(256)), "unblc");
    let log = blocade(&["-O2", "-v", "-tblc"], text).stderr;
    for part in ["-O1: ", "runs: 1286 -> ", "; finished", "stopped at its budget of ", "-O2: "] {
        assert!(log.contains(part), "no {part:?} in {log}");
    }
}

#[test]
fn wrong_levels_and_efforts_are_refused() {
    blocade(&["-O4", "-tblc"], "0010").fails(2, &["1, 2, 3"]);
    blocade(&["--effort=2", "-tblc"], "0010").fails(2, &["-O2"]);
    for effort in ["--effort=0", "--effort=-1", "--effort=nan", "--effort=inf", "--effort=much"] {
        blocade(&["-O2", effort, "-tblc"], "0010").fails(2, &["above zero"]);
    }
    let registry = Registry::new();
    let (target, options) = (registry.get("blc").unwrap(), options(Level::O2, f64::NAN));
    let refused = blocade::compile(&load("0010"), target, &options);
    assert!(matches!(refused, Err(CompileError::InvalidOption(_))));
}

#[test]
#[ignore = "needs the corpus"]
fn the_words_of_the_paper_are_no_longer_than_its_programs() {
    for row in corpus::table("paper/sizes.tsv") {
        let program = load(corpus::read(&format!("paper/{}.blc", row["name"])));
        let after = shrunk(&program, Level::O3, 0.2);
        assert!(after.flat_bits() <= row["paper_bits"].parse().unwrap(), "{}", row["name"]);
        assert_equivalent(&program, &after, Level::O3);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn large_programs_reach_their_sizes() {
    for (name, target, most) in [
        ("some_text", "blc", 1_500),
        ("lambdalisp", "blc", 95_000),
        ("lambda-8cc", "bloc", 250_000),
    ] {
        let program = load(corpus::read(&format!("bloc/{name}.bloc")));
        let output = compile_with(&program, target, &options(Level::O2, 1.0));
        assert!(output.len() <= most, "{name}: {}", output.len());
        let verdict = compare(&program, &load(output), Level::O2, 5_000_000);
        assert!(!matches!(verdict, Verdict::Different(_)), "{name}: {verdict:?}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_run_of_the_corpus_gives_its_output() {
    let rows = corpus::table("runs.tsv");
    for rows in rows.chunk_by(|one, other| one["program"] == other["program"]) {
        let program = runs::program(&rows[0]);
        for level in [Level::O2, Level::O3] {
            let after = shrunk(&program, level, 0.1);
            for row in rows {
                runs::check(&after, row);
            }
        }
    }
}
