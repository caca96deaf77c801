//! The C runtime must agree with the Rust machine and the Rust loader, on good and bad programs.

use blocade::machine::{self, Budget, Io, RunError};
use blocade::{Format, Graph, LoadOptions, Program};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::common::{self, corpus, term};
use crate::driver::{Case, Driver, NARROW, Status, WIDE};
use crate::programs::Generator;

const SHOUT: &str = include_str!("../../examples/firmware/shout.lam");

/// What the Rust side makes of a case. It is unfinished if it runs long.
pub(crate) fn reference(case: &Case) -> (Status, Vec<u8>) {
    let load = |format| {
        let mut options = LoadOptions::default();
        options.format = Some(format);
        blocade::load(&case.bloc, &options)
    };
    let Ok(program) = load(Format::Bloc).or_else(|_| load(Format::BlocLegacy)) else {
        return (Status::BadProgram, Vec::new());
    };
    let (budget, mut output) = (Budget::steps(5000), Vec::new());
    let status =
        match machine::run(&program, case.io, &budget, &mut &case.input[..], &mut output).result {
            Ok(()) => Status::Done,
            Err(RunError::Exhausted(_)) => Status::Unfinished,
            Err(_) => Status::BadProgram,
        };
    (status, output)
}

/// Returns how many cases ended with some output.
fn check_agreement(drivers: [&Driver; 2], mut cases: Vec<Case>) -> usize {
    let expected: Vec<_> = cases.iter().map(reference).collect();
    for (case, (status, _)) in cases.iter_mut().zip(&expected) {
        if *status == Status::Unfinished {
            case.max_calls = 50;
        }
    }
    for driver in drivers {
        for ((ending, (status, output)), case) in
            driver.run_all(&cases).iter().zip(&expected).zip(&cases)
        {
            if *status == Status::Unfinished {
                assert!(ending.output.iter().zip(output).all(|(c, rust)| c == rust), "{case:?}");
            } else {
                assert_eq!((&ending.status, &ending.output), (status, output), "{case:?}");
            }
        }
    }
    expected.iter().filter(|(status, output)| *status == Status::Done && !output.is_empty()).count()
}

pub(crate) fn random_cases(count: usize) -> Vec<Case> {
    let mut runner = TestRunner::new(common::seeded(1));
    let case = |number: usize| {
        let io = [Io::Bytes, Io::Bits][number % 2];
        let term = match number % 5 {
            0 => term::closed_term(40).new_tree(&mut runner).unwrap().current(),
            _ => Generator::program(runner.rng(), io),
        };
        let input: Vec<u8> = (0..number % 7).map(|_| runner.rng().next_u32() as u8).collect();
        let steps_per_call = [1, 7, 1000][number % 3];
        Case { io, steps_per_call, ..Case::new(common::compile(&term.program(), "bloc"), input) }
    };
    (0..count).map(case).collect()
}

/// Every truncation and single-bit flip of small programs, and each with a byte too many.
fn damaged_cases(programs: usize) -> Vec<Case> {
    let has_entries = |case: &Case| case.bloc[4] > 2 && case.bloc.len() < 100;
    let random = random_cases(400).into_iter().filter(has_entries).take(programs);
    let mut cases = Vec::new();
    for whole in random.chain([Case::compiled(SHOUT, "a1")]) {
        let mut add = |bloc| cases.push(Case { bloc, ..whole.clone() });
        add([&whole.bloc[..], &[0]].concat());
        for bit in 0..whole.bloc.len() * 8 {
            let mut bloc = whole.bloc.clone();
            bloc[bit / 8] ^= 1 << (bit % 8);
            add(bloc);
        }
        (0..whole.bloc.len()).for_each(|length| add(whole.bloc[..length].to_vec()));
    }
    cases
}

/// A smaller arena changes nothing, or runs out. It does not run out at the reported peak.
fn check_small_arenas(driver: &Driver, programs: usize) {
    let cases = random_cases(programs);
    let cases: Vec<_> =
        cases.into_iter().filter(|case| reference(case).0 == Status::Done).collect();
    for (case, roomy) in cases.iter().zip(driver.run_all(&cases)) {
        let sizes =
            (0..=roomy.peak + 200).rev().step_by(5 + roomy.peak / 500).chain([0, roomy.peak]);
        let tight: Vec<_> = sizes.map(|arena_bytes| Case { arena_bytes, ..case.clone() }).collect();
        for (case, ending) in tight.iter().zip(driver.run_all(&tight)) {
            if ending.status == Status::OutOfMemory {
                assert!(case.arena_bytes < roomy.peak, "{case:?}");
                assert!(roomy.output.starts_with(&ending.output), "{case:?}");
            } else {
                assert_eq!(
                    (ending.status, &ending.output),
                    (Status::Done, &roomy.output),
                    "{case:?}"
                );
                assert!(ending.peak <= case.arena_bytes, "{case:?}");
            }
        }
    }
}

#[test]
fn random_programs_run_as_on_the_rust_machine() {
    assert!(check_agreement([&NARROW, &WIDE], random_cases(300)) > 120);
}

#[test]
fn damaged_files_are_judged_as_by_the_rust_loader() {
    assert!(check_agreement([&NARROW, &WIDE], damaged_cases(2)) > 0);
}

#[test]
fn the_peak_is_enough_and_less_is_safe() {
    check_small_arenas(&NARROW, 30);
}

#[test]
#[ignore = "needs the C compiler's sanitizers"]
fn the_sanitizers_find_nothing() {
    let flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-DBLOCADE_WIDE"];
    let narrow = Driver::build("sanitized-narrow", &flags[..2]);
    let wide = Driver::build("sanitized-wide", &flags);
    check_agreement([&narrow, &wide], [random_cases(500), damaged_cases(5)].concat());
    check_small_arenas(&narrow, 20);
    check_small_arenas(&wide, 8);
}

/// A file with these entries, each given as bit text.
fn bloc(entries: &[&str]) -> Vec<u8> {
    let mut bytes = [b"BLoC", &(entries.len() as u16).to_le_bytes()[..]].concat();
    for entry in entries {
        let bits = entry.replace(' ', "");
        let byte =
            |bits: &[u8]| (0..8).fold(0, |byte, n| byte << 1 | bits.get(n).unwrap_or(&0) & 1);
        bytes.extend(bits.as_bytes().chunks(8).map(byte));
    }
    bytes
}

fn reference_to(entry: u8) -> String {
    format!("011 00 {:08b}", entry.reverse_bits())
}

/// `\input (\_ input) big`, where `big` has 2^60 leaves, so that only its entries can be scanned.
fn doubling(leaf: &str) -> Vec<u8> {
    let mut entries = vec![leaf.to_owned()];
    entries.extend((1..=60).rev().map(|entry| format!("00 {0} {0}", reference_to(entry))));
    entries.push(format!("010 00 010 110 {}", reference_to(0)));
    bloc(&entries.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn odd_but_valid_files_run() {
    let wide = |width: &str, bits| bloc(&["010 10", &format!("011 {width} {}", "0".repeat(bits))]);
    for (what, file) in [
        ("a 16-bit reference", wide("01", 16)),
        ("a 32-bit reference", wide("10", 32)),
        ("a 64-bit reference", wide("11", 64)),
        ("an open entry", bloc(&["10", &format!("010 00 010 10 {}", reference_to(0))])),
        ("a forward reference", bloc(&[&reference_to(0), "010 10", &reference_to(1)])),
        ("the earlier encoding", bloc(&["00 010 00 10 010 00 10 10"])),
        ("closed doubling", doubling("010 10")),
        ("open doubling", doubling("10")),
    ] {
        let ending = NARROW.run(&Case { max_calls: 100, ..Case::new(file, "echo") });
        assert_eq!((ending.status, &ending.output[..]), (Status::Done, &b"echo"[..]), "{what}");
    }
}

#[test]
fn cycles_and_free_variables_are_refused_before_any_output() {
    let unused = |term: &str| format!("010 00 010 110 {term}");
    for (what, file) in [
        ("a cycle", bloc(&[&reference_to(0), &reference_to(1), &unused(&reference_to(0))])),
        ("a free variable", bloc(&[&unused("110")])),
        ("a far one in an entry", bloc(&[&format!("{:1<40}0", ""), &unused(&reference_to(0))])),
        ("a reference past 2^16", bloc(&["010 10", &format!("011 10 {:0>17}{:0<15}", "1", "")])),
    ] {
        let ending = NARROW.run(&Case::new(file, "echo"));
        assert_eq!((ending.status, ending.output.len()), (Status::BadProgram, 0), "{what}");
    }
}

/// `\input (\_ ... \_ (\x x) ((\x x) input)) input ... input`, with this many binders.
fn deep(binders: u32) -> Case {
    let mut graph = Graph::new();
    let (near, far) = (graph.var(0), graph.var(binders));
    let identity = graph.abs(near);
    let inner = graph.app(identity, far);
    let body = graph.app(identity, inner);
    let nested = (0..binders).fold(body, |body, _| {
        let function = graph.abs(body);
        graph.app(function, near)
    });
    let root = graph.abs(nested);
    Case::new(common::compile(&Program::new(&graph, root), "bloc"), "deep")
}

#[test]
fn indices_beyond_the_cached_windows_work() {
    for driver in [&NARROW, &WIDE] {
        assert_eq!(driver.run(&deep(700)).output, b"deep");
    }
}

#[test]
fn a_program_too_large_for_narrow_cells_runs_in_wide_ones() {
    // `\input (\_ input) (\\\ ... \x x)`, three million deep, and with an index that high.
    let depth = 3_000_000;
    let file = bloc(&[&format!("010 00 010 110 {}{}0", "010".repeat(depth), "1".repeat(depth))]);
    let case = Case { arena_bytes: 1024, ..Case::new(file, "deep") };
    assert_eq!(NARROW.run(&case).status, Status::OutOfMemory);
    assert_eq!(WIDE.run(&case).output, b"deep");
}

#[test]
fn code_far_into_a_long_program_runs() {
    // The filler pushes the last term to positions that take all eight high bits.
    let file = bloc(&[&format!("00 00 010 010 10 {}10 010 00 010 10 10", "010".repeat(3_000_000))]);
    assert_eq!(NARROW.run(&Case { arena_bytes: 1024, ..Case::new(file, "far") }).output, b"far");
}

#[test]
#[ignore = "needs the corpus"]
fn upstream_files_are_judged_rightly() {
    let run = |path: &str| NARROW.run(&Case::new(corpus::read(path), "abc"));
    for path in ["bloc/reverse.bloc", "bloc-legacy/reverse.bloc"] {
        assert_eq!(run(path).output, b"cba", "{path}");
    }
    let names =
        "count-too-high cycle empty header-only no-entries reference-out-of-range truncated";
    for name in names.split(' ') {
        assert_eq!(run(&format!("bad/{name}.bloc")).status, Status::BadProgram, "{name}");
    }
}
