//! Work follows the graph, and nothing recurses on the depth of a term.

mod common;

use blocade::targets::Registry;
use blocade::{CompileError, Options, limits};
use common::term::Term;
use common::{compile, load, shapes};

#[test]
fn three_million_levels_fit_the_stack_of_a_test() {
    for program in [shapes::chain(3_000_000), shapes::spine(3_000_000)] {
        for target in ["unblc", "blc", "bloc"] {
            assert!(load(compile(&program, target)).has_same_term(&program), "{target}");
        }
    }
}

#[test]
fn entries_fill_the_count_that_is_positive_as_a_signed_number() {
    let program = shapes::repeated_pairs(40_000);
    let file = compile(&program, "bloc");
    let count = u16::from_le_bytes([file[4], file[5]]);
    assert_eq!(count, limits::MAX_ENTRIES_WRITTEN);
    assert!(load(file).has_same_term(&program));
}

#[test]
fn open_terms_that_double_stay_small() {
    let registry = Registry::new();
    for (index, binders, under_binder) in
        [(0, 1, false), (3, 0, false), (0, 1, true), (70, 71, true)]
    {
        let program = shapes::open_doubling(60, index, binders, under_binder);
        assert!(load(compile(&program, "bloc")).has_same_term(&program));
        assert!(compile(&program, "blc").len() < 200_000);
        if program.flat_bits() > limits::DEFAULT_MAX_OUTPUT_BYTES.into() {
            let flat =
                blocade::compile(&program, registry.get("unblc").unwrap(), &Options::default());
            assert!(
                matches!(flat, Err(CompileError::TooLarge { size, .. }) if size == program.flat_bits())
            );
        }
    }
}

#[test]
fn open_terms_that_double_keep_their_meaning() {
    for (index, binders, under_binder) in
        [(0, 1, false), (9, 2, false), (20, 21, true), (70, 3, true)]
    {
        let program = shapes::open_doubling(9, index, binders, under_binder);
        let shared = load(compile(&program, "blc"));
        assert!(shared.flat_bits() < program.flat_bits() / 2);
        assert_eq!(Term::of(&shared).normal_form(2000), Some(Term::of(&program)));
    }
}
