//! `check` and `--verify`.

mod common;

use std::fs;

use blocade::machine::{self, Budget, Equality, Reason, Verdict};
use blocade::targets::Registry;
use blocade::{Graph, Program};
use common::process::blocade;
use common::term::Term::{Abs, App, Var};
use common::term::{Term, abs, any_term, app};
use common::{compile, corpus, load};
use proptest::prelude::*;

const OMEGA: &str = r"((\x. x x) (\x. x x))";

fn compare(a: &Program, b: &Program, equality: Equality) -> Verdict {
    machine::compare(a, b, equality, &Budget::steps(500_000))
}

/// Whether structure alone shows them equal.
fn differ_by_lets(a: &Program, b: &Program) -> bool {
    let verdict = machine::compare(a, b, Equality::Beta, &Budget::steps(0));
    matches!(verdict, Verdict::Identical | Verdict::Equivalent(Reason::Lets))
}

/// The exit code and the output of `check`.
fn check(flags: &[&str], a: &str, b: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("b");
    fs::write(&path, b).unwrap();
    let path = path.to_str().unwrap();
    let finished = blocade(&[&["check", "-", path, "--max-steps", "1M"], flags].concat(), a);
    (finished.code.unwrap(), String::from_utf8(finished.stdout).unwrap().replace(path, "b"))
}

/// Adds lets where `choices` says: for the argument or the function, unused, and merged.
fn with_lets(term: &Term, choices: &mut impl Iterator<Item = u8>) -> Term {
    match (term, choices.next().unwrap_or(u8::MAX) % 12) {
        (App(f, x), choice) => {
            let (f, x) = (with_lets(f, choices), with_lets(x, choices));
            match choice {
                0 => app(abs(app(f.shifted(1), Var(0))), x),
                1 => app(abs(app(Var(0), x.shifted(1))), f),
                2 => app(app(abs(abs(app(Var(1), Var(0)))), f), x),
                _ => app(f, x),
            }
        }
        (_, 0) => app(abs(Var(0)), with_lets(term, choices)),
        (_, 1) => app(abs(with_lets(term, choices).shifted(1)), term.clone()),
        (Abs(body), _) => abs(with_lets(body, choices)),
        (Var(_), _) => term.clone(),
    }
}

proptest! {
    #![proptest_config(common::seeded(500))]

    #[test]
    fn added_lets_are_always_seen_through(term in any_term(20), choices: Vec<u8>) {
        let (plain, shared) = (term.program(), with_lets(&term, &mut choices.into_iter()).program());
        prop_assert!(differ_by_lets(&plain, &shared) && differ_by_lets(&shared, &plain));
        prop_assert!(differ_by_lets(&plain, &common::load_as(compile(&plain, "blc"), blocade::Format::Blc)));
    }

    #[test]
    fn verdicts_follow_the_normal_forms(context in any_term(16), a in any_term(5), b in any_term(5)) {
        let terms = [a, b].map(|part| app(abs(context.clone()), part));
        let [Some(x), Some(y)] = terms.each_ref().map(|term| term.normal_form(200)) else {
            return Err(TestCaseError::reject("too long"));
        };
        let [a, b] = terms.map(|term| term.program());
        for (equality, equal) in [(Equality::Beta, x == y), (Equality::BetaEta, x.eta_reduced() == y.eta_reduced())] {
            match compare(&a, &b, equality) {
                Verdict::Identical | Verdict::Equivalent(_) => prop_assert!(equal),
                verdict => prop_assert!(!equal && matches!(verdict, Verdict::Different(_))),
            }
        }
    }

    /// Behind a subterm that never ends, only the proof about loops can say yes.
    #[test]
    fn loops_prove_only_what_is_true(context in any_term(12), a in any_term(4), b in any_term(4)) {
        let terms = [a, b].map(|part| app(abs(context.clone()), part));
        let [Some(x), Some(y)] = terms.each_ref().map(|term| term.normal_form(200)) else {
            return Err(TestCaseError::reject("too long"));
        };
        let omega = Term::of(&load(OMEGA));
        let [a, b] = terms.map(|term| app(app(Var(0), omega.clone()), term).program());
        let verdict = machine::compare(&a, &b, Equality::Beta, &Budget::steps(20_000));
        prop_assert_eq!(matches!(verdict, Verdict::Identical | Verdict::Equivalent(_)), x == y);
    }
}

#[test]
fn each_verdict_has_its_words_and_its_code() {
    assert_eq!(check(&[], "0010", r"\x. x"), (0, "identical\n".into()));
    let lets = (0, "equivalent: they differ only by lets\n".into());
    assert_eq!(check(&[], OMEGA, r"let w = \x. x x in w (\y. y y)"), lets);
    // The function of the inner let is shared in turn.
    assert_eq!(
        check(&[], r"\f. f (f f (f f)) (\x. x x)", r"let w = \x. x x in \f. f (w (f f)) w"),
        lets
    );
    let (factorial, six) =
        (include_str!("../examples/factorial.lam"), r"\f\x. f (f (f (f (f (f x)))))");
    let reduction = (0, "equivalent: they reduce to the same term\n".into());
    assert_eq!(check(&[], factorial, six), reduction);
    assert_eq!(check(&["--eta"], r"\f\x. f x", r"\f. f"), reduction);
    let at_the_root =
        "different\n  standard input reduces to  \\a\\b. a _\n  b reduces to  \\a. a\n";
    assert_eq!(check(&[], r"\f\x. f x", r"\f. f"), (1, at_the_root.into()));
    let (code, text) = check(&[], OMEGA, r"\x. x");
    assert_eq!((code, text.starts_with("undecided")), (3, true));
    blocade(&["check", "-", "-"], "0010").fails(2, &["only one"]);
}

#[test]
fn a_difference_is_found_beside_endless_subterms() {
    let [a, b] = ["x", "f"].map(|last| format!(r"\f. f {OMEGA} (let r = f r in r) (\x. x {last})"));
    let shown = "different\n  both reduce to  \\a. a _ _ (\\b. b [])\n  at [], standard input has  b\n  at [], b has  a\n";
    assert_eq!(check(&[], &a, &b), (1, shown.into()));
}

#[test]
fn recursive_programs_are_compared_loop_by_loop() {
    let by_y = load(
        r"let not = \p\a\b. p b a; two = \f\x. f (f x);
              flip = \l. l (\h\t\u\z. z (two two two not (not h)) (flip t)) l
          in flip",
    );
    let by_hand = |bit: &str| load(format!(r"(\s. s s) (\s\l. l (\h\t\u\z. z ({bit}) (s s t)) l)"));
    let equivalent = Verdict::Equivalent(Reason::Reduction);
    assert_eq!(compare(&by_y, &by_hand(r"\a\b. h b a"), Equality::Beta), equivalent);
    assert_eq!(compare(&by_y, &by_hand(r"\a\b. h b (\c. a c)"), Equality::BetaEta), equivalent);
    assert!(matches!(
        compare(&by_y, &by_hand(r"\a\b. h a b"), Equality::Beta),
        Verdict::Different(_)
    ));
}

#[test]
fn embedded_input_counts() {
    assert_eq!(check(&[], "001001", "001001").0, 0);
    assert_eq!(check(&[], "001001", "001000").0, 1);
    assert_eq!(check(&[], "001001", "0010").0, 1);
    assert_eq!(check(&[], "00101", r"\rest\z. z (\a\b. b) rest").0, 0);
}

#[test]
fn deep_and_doubled_terms_are_matched_by_their_graphs() {
    let mut graph = Graph::new();
    let x = graph.var(0);
    let identity = graph.abs(x);
    let x_in_a_let = graph.app(identity, x);
    let deep = [x, x_in_a_let].map(|leaf| (0..300_000).fold(leaf, |term, _| graph.app(x, term)));
    let doubled = [x, x_in_a_let].map(|leaf| (0..60).fold(leaf, |term, _| graph.app(term, term)));
    for [a, b] in [deep, doubled] {
        assert!(differ_by_lets(&Program::new(&graph, a), &Program::new(&graph, b)));
    }
}

#[test]
fn every_target_that_loads_can_be_verified() {
    let repetitive =
        r"(\x. x x) (\s\i\z. z (\a\b\c. c b a) (\a\b\c. c b a) (\a\b\c. c b a) (s s i))";
    let (bits, packed) =
        (compile(&load(repetitive), "unblc"), compile(&load(repetitive), "unblc8"));
    let inputs = [("blc", [&bits[..], b"011"].concat()), ("blc8", [&packed[..], b"abc"].concat())];
    for target in Registry::new().iter() {
        for ((from, input), trailing) in
            inputs.iter().flat_map(|input| [(input, "keep"), (input, "drop")])
        {
            let arguments =
                ["--verify", "-t", target.name(), "--from", from, "--trailing", trailing];
            let finished = blocade(&arguments, input);
            if target.format().is_some() || target.name() == "c" {
                assert!(finished.stderr.contains("verified"), "{arguments:?}: {}", finished.stderr);
                finished.success();
            } else {
                finished.fails(2, &["cannot load"]);
            }
        }
    }
    let others: [&[&str]; 5] = [
        &["-tc", "--payload", "blocz"],
        &["-tc", "--payload", "blc8", "--extern"],
        &["-tc", "--main"],
        &["-tblc", "-O2", "--effort", "0.1"],
        &["-tbloc", "-O3", "--effort", "0.01"],
    ];
    for flags in others {
        blocade(&[&["--verify"], flags].concat(), repetitive).success();
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_program_of_the_corpus_matches_its_shared_forms() {
    let files = fs::read_dir(corpus::path("bloc")).unwrap().map(|entry| entry.unwrap().path());
    for path in files.chain([corpus::path("edge/doubling-60.bloc")]) {
        let plain = load(fs::read(&path).unwrap());
        assert!(differ_by_lets(&plain, &load(compile(&plain, "blc"))), "{path:?}");
    }
}
