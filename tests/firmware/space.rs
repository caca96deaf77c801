//! Programs that run in constant space must do so here, and real ones must fit their arenas.

use blocade::machine::Io;

use crate::common::{corpus, process};
use crate::driver::{Case, NARROW, Status};

const PRELUDE: &str = r"let
    nil = \x \y y;
    pair = \head \tail \z z head tail;
    copy = \list list (\head \tail \_ pair head (copy tail)) nil;
    drain = \list list (\head \tail \_ drain tail) nil
in \input ";

fn text(length: usize) -> Vec<u8> {
    (0..length).map(|place| (place * 7 % 256) as u8).collect()
}

#[track_caller]
fn check_constant_space(body: &str, expected: impl Fn(Vec<u8>) -> Vec<u8>) {
    let case = Case { arena_bytes: 1024, ..Case::compiled(format!("{PRELUDE}{body}"), text(5000)) };
    let ending = NARROW.run(&case);
    assert_eq!(ending.status, Status::Done);
    assert!(ending.output == expected(case.input));
}

#[test]
fn a_megabyte_passes_through_the_identity_in_512_bytes() {
    let case = Case { arena_bytes: 512, ..Case::compiled("0010", text(1 << 20)) };
    assert!(NARROW.run(&case).output == case.input);
}

#[test]
fn a_waiting_argument_does_not_keep_the_input_that_it_cannot_reach() {
    check_constant_space(r"drain input nil (copy nil)", |_| Vec::new());
}

#[test]
fn nor_does_a_function_that_a_thunk_has_become() {
    check_constant_space(r"(\f f (f drain input)) (input (\h \t \_ \x x) nil)", |_| Vec::new());
}

#[test]
fn nor_does_a_closure_over_distant_variables() {
    let lets = r"(\_ ".repeat(40);
    let body = format!("{lets} drain input nil (copy nil) {}", ") nil".repeat(40));
    check_constant_space(&body, |_| Vec::new());
}

#[test]
fn a_loop_through_thunks_does_not_grow_the_stack() {
    let body = r"let go = \list list (\h \t \_ (\next next) (go t)) nil in go input";
    check_constant_space(body, |_| Vec::new());
}

#[test]
fn a_filter_streams() {
    check_constant_space("copy (copy input)", |input| input);
}

/// Ways to define `map`, each of which unrolls a fixed point.
const MAPS: [&str; 6] = [
    r"\f \l l (\h \t \_ pair (f h) (map f t)) nil",
    r"(\f (\x f (x x)) (\x f (x x))) step",
    r"(\x \f f (x x f)) (\x \f f (x x f)) step",
    r"(\x x x) (\x (\go \f \l l (\h \t \_ pair (f h) (go f t)) nil) (x x))",
    r"step map",
    r"let on_pair = \f \h \t \_ pair (f h) (map f t) in \f \l l (on_pair f) nil",
];

fn flip_with(map: &str) -> String {
    let step = r"\go \f \l l (\h \t \_ pair (f h) (go f t)) nil";
    format!(r"let step = {step}; map = {map} in map (map (\b \x \y b y x)) input")
}

fn flipped(input: Vec<u8>) -> Vec<u8> {
    input.iter().map(|byte| !byte).collect()
}

#[test]
fn a_recursive_function_that_stays_in_use_keeps_no_chain_of_its_calls() {
    for map in MAPS {
        check_constant_space(&flip_with(map), flipped);
    }
}

#[test]
fn nor_do_two_that_call_each_other() {
    let map =
        r"let other = \f \l l (\h \t \_ pair (f h) (nil other map f t)) nil in \f \l other f l";
    check_constant_space(&flip_with(map), flipped);
}

#[test]
fn a_megabyte_passes_through_such_a_filter_in_512_bytes() {
    let source = format!("{PRELUDE}{}", flip_with(MAPS[0]));
    let case = Case { arena_bytes: 512, ..Case::compiled(source, text(1 << 20)) };
    assert!(NARROW.run(&case).output == flipped(case.input));
}

#[test]
fn recursive_data_keeps_its_sharing() {
    // Each element needs the one before it twice. Unshared, the 40th takes 2^40 steps.
    let body = format!(
        r"let head = \l l (\h \t h); tail = \l l (\h \t t);
            zip = \a \b pair (head a (\_ \_ head b)) (zip (tail a) (tail b));
            all = pair (head input) (zip all all)
          in pair (head ({}all{})) nil",
        "tail (".repeat(40),
        ")".repeat(40)
    );
    let case = Case { max_calls: 2000, ..Case::compiled(format!("{PRELUDE}{body}"), "a") };
    assert_eq!(NARROW.run(&case).output, b"a");
}

#[test]
fn a_program_that_does_keep_its_input_runs_out() {
    let source = format!("{PRELUDE}drain input nil input");
    let case = Case { arena_bytes: 1024, ..Case::compiled(source, text(5000)) };
    assert_eq!(NARROW.run(&case).status, Status::OutOfMemory);
}

#[test]
#[ignore = "needs the corpus"]
fn real_programs_fit_their_arenas() {
    let arenas = [
        ("reverse", 4),
        ("primes-128", 5),
        ("hilbert-3", 4),
        ("bf-alphabet", 12),
        ("lisp-add", 96),
    ];
    let rows = corpus::table("runs.tsv");
    for (name, kib) in arenas {
        let row = rows.iter().find(|row| row["name"] == name).unwrap();
        let length: usize = row["output_bytes"].parse().unwrap();
        let program = corpus::path(&row["program"]);
        let bloc = process::blocade(&["-t", "bloc", program.to_str().unwrap()], "").success();
        let ending = NARROW.run(&Case {
            io: row["io"].parse::<Io>().unwrap(),
            arena_bytes: kib << 10,
            ..Case::new(bloc, corpus::read(&row["input"]))
        });
        let (output, status) = match row["endless"].as_str() {
            "yes" => (&ending.output[..length], Status::OutOfMemory),
            _ => (&ending.output[..], Status::Done),
        };
        assert_eq!(
            (corpus::sha256(output), ending.status),
            (row["sha256"].clone(), status),
            "{name}"
        );
    }
}
