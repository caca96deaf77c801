//! Every target that can be loaded again keeps the term, or only adds lets to it.

mod common;

use blocade::targets::Registry;
use blocade::{EmbeddedInput, Format, Options, Trailing};
use common::term::{Term, abs, any_term, app, closed_term};
use common::{compile, compile_with, load, load_as, seeded};
use proptest::prelude::*;

const ADD_LETS: [&str; 5] = ["blc", "bblc", "blc8", "blc2", "lam"];
const SHARED_AND_FLAT: [(&str, &str); 4] =
    [("blc", "unblc"), ("bblc", "unbblc"), ("blc8", "unblc8"), ("blc2", "unblc2")];

/// A term in normal form, in which much repeats: reducing its shared form must give it back.
fn normal_term(steps: usize) -> impl Strategy<Value = Term> {
    fn without_redexes(term: &Term, depth: u32) -> Term {
        match term {
            Term::Var(index) => Term::Var(*index),
            Term::Abs(body) => abs(without_redexes(body, depth + 1)),
            Term::App(function, argument) => {
                let head = match without_redexes(function, depth) {
                    function @ Term::Abs(_) => app(Term::Var(depth), function),
                    function => function,
                };
                app(head, without_redexes(argument, depth))
            }
        }
    }
    any_term(steps).prop_map(|term| without_redexes(&term, 0))
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn lossless_targets_keep_the_term(term in any_term(40)) {
        let program = term.program();
        for target in Registry::new().iter().filter(|target| !ADD_LETS.contains(&target.name())) {
            if let Some(format) = target.format() {
                let loaded = load_as(compile(&program, target.name()), format);
                prop_assert_eq!(&Term::of(&loaded), &term, "{}", target.name());
                prop_assert_eq!(loaded.fingerprint(), program.fingerprint());
            }
        }
    }

    #[test]
    fn the_flat_form_is_the_textbook_encoding(term in any_term(60)) {
        prop_assert_eq!(compile(&term.program(), "unblc"), term.bits().into_bytes());
    }

    #[test]
    fn shared_forms_mean_the_same(term in any_term(50)) {
        let expected = term.normal_form(100);
        prop_assume!(expected.is_some());
        for (name, format) in [("bblc", Format::Bblc), ("blc8", Format::Blc8), ("blc2", Format::Blc2)] {
            let shared = Term::of(&load_as(compile(&term.program(), name), format));
            prop_assert_eq!(&shared.normal_form(2000), &expected, "{}", name);
        }
    }

    #[test]
    fn shared_forms_are_never_larger(term in any_term(80)) {
        let program = term.program();
        for (shared, flat) in SHARED_AND_FLAT {
            prop_assert!(compile(&program, shared).len() <= compile(&program, flat).len());
        }
    }

    #[test]
    fn the_output_does_not_depend_on_the_input_format(term in closed_term(50)) {
        let from_bloc = load(compile(&term.program(), "bloc"));
        for target in ["blc", "bloc"] {
            prop_assert_eq!(compile(&from_bloc, target), compile(&term.program(), target));
        }
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn undoing_the_lets_gives_the_term_back(term in normal_term(120), logarithmic: bool) {
        let (name, format) = if logarithmic { ("blc2", Format::Blc2) } else { ("blc", Format::Blc) };
        let shared = Term::of(&load_as(compile(&term.program(), name), format));
        prop_assert_eq!(shared.normal_form(2000), Some(term));
    }
}

#[test]
fn a_long_list_costs_the_same_at_both_ends() {
    let numeral = |n: usize| abs(abs((0..n).fold(Term::Var(0), |x, _| app(Term::Var(1), x))));
    let shared_bits = |length: usize| {
        let cells: String =
            (0..length).map(|n| format!("00010110{}", numeral(20 + n * n % 3).bits())).collect();
        compile(&load(cells + "000010"), "blc").len()
    };
    let (short, long) = (shared_bits(300), shared_bits(3000));
    assert!(long < 10 * short && long < 3000 * 20, "{short} and {long} bits");
}

#[test]
fn embedded_input_stays_after_a_term_of_its_own_kind() {
    assert_eq!(compile(&load("0010110"), "blc"), b"0010110");
    assert_eq!(compile(&load("0010110"), "unblc2"), b"0010110");
    let packed = load_as(b" hi", Format::Blc8);
    assert_eq!(packed.embedded_input(), Some(&EmbeddedInput::Bytes(b"hi".to_vec())));
    assert_eq!(compile(&packed, "unblc8"), b" hi");
    assert_eq!(compile(&packed, "bblc"), b"\x04hi");
}

#[test]
fn embedded_input_is_otherwise_compiled_into_the_term() {
    let (zero, one) = (abs(abs(Term::Var(1))), abs(abs(Term::Var(0))));
    let cell = |head, tail| abs(app(app(Term::Var(0), head), tail));
    let expected = abs(cell(one, cell(zero, Term::Var(2))));
    let compiled = load(compile(&load("001010"), "bloc"));
    assert_eq!(Term::of(&compiled).normal_form(10), Some(expected));

    let mut options = Options::default();
    options.trailing = Trailing::Drop;
    assert_eq!(compile_with(&load("001010"), "bloc", &options), b"BLoC\x01\x00\x50");
}
