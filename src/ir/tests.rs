//! Small terms, with the blocks that they should have.

use super::link::Profile;
use super::{BlockId, Module, Versions, compile};
use crate::load::{LoadOptions, load};

/// With no training.
fn module(source: &str) -> Module {
    let program = load(source.as_bytes(), &LoadOptions::default()).unwrap();
    let untrained =
        |versions: Versions, _: BlockId| Profile { versions, blocks: Default::default() };
    compile(&program, untrained).unwrap()
}

/// The blocks after the three that every program has.
fn blocks(source: &str) -> String {
    let module = module(source);
    module
        .own()
        .map(|(id, procedure)| format!("\n{id} = {procedure}").trim_end().to_owned())
        .collect()
}

#[track_caller]
fn check(source: &str, expected: &str) {
    let found = blocks(source);
    assert_eq!(found, expected, "{found}");
}

#[test]
fn an_argument_that_is_an_application_becomes_a_thunk() {
    check(
        r"\f \x f (f x)",
        "
b3 = function (p0, p1)
  n0 = b4[p1, p0]
  p0 n0
b4 = thunk [c0, c1]
  c1 c0",
    );
}

#[test]
fn known_functions_are_inlined() {
    check(
        r"(\id \x id id x x) (\y y)",
        "
b3 = function (p0)
  p0 p0",
    );
}

#[test]
fn a_thunk_that_is_used_twice_is_shared() {
    check(
        r"\f \a (\t f t t) (a a)",
        "
b3 = function (p0, p1)
  n0 = b4[p1]
  p0 n0 n0
b4 = thunk [c0]
  c0 c0",
    );
}

#[test]
fn a_thunk_that_is_only_called_is_not_built() {
    check(
        r"\f \a (\t t f) (a a)",
        "
b3 = function (p0, p1)
  p1 p1 p0",
    );
}

#[test]
fn work_does_not_move_under_a_lambda() {
    check(
        r"\a (\t \b t b) (a a)",
        "
b3 = function (p0)
  n0 = b5[p0]
  n1 = b4[n0]
  n1
b4 = function [c0] (p0)
  c0 p0
b5 = thunk [c0]
  c0 c0",
    );
}

#[test]
fn a_pair_is_a_cell_and_no_thunk() {
    check(
        r"let pair = \h \t \z z h t in \f \a f (pair (a f) a)",
        "
b3 = function (p0, p1)
  n0 = b4[p1, p0]
  n1 = b2[n0, p1]
  p0 n1
b4 = thunk [c0, c1]
  c0 c1",
    );
}

#[test]
fn a_negation_becomes_a_truth_value() {
    check(
        r"\f \a f (\x \y a y x)",
        "
b3 = function (p0, p1)
  n0 = b4[p1]
  p0 n0
b4 = function [c0] (p0, p1)
  if c0 is b0
    self becomes b1
    p1
  if c0 is b1
    self becomes b0
    p0
  c0 p1 p0",
    );
}

#[test]
fn a_recursion_is_a_loop_with_no_closure() {
    check(
        r"let go = \l l (\h \t \_ go t) l in go",
        "
b3 = function (p0)
  p0 b4 p0
b4 = function (p0, p1, p2)
  p1 b4 p1",
    );
}

/// The first block of a program with words.
#[track_caller]
fn check_main(source: &str, expected: &str) {
    let module = module(&format!("import word; {source}"));
    let found = format!("\n{}", module.procedures[module.roots.main.index()]);
    assert_eq!(found, expected, "{found}");
}

#[test]
fn a_formula_is_computed_unboxed() {
    check_main(
        r"\x. add (mul x x) (shl 1 4)",
        "
function (p0)
  w0 = unbox p0
  w1 = mul w0 w0
  w2 = add w1 16
  n0 = word[w2]
  n0
",
    );
}

#[test]
fn a_comparison_is_a_branch_and_its_operand_needs_no_thunk() {
    check_main(
        r"\x f. lt x 10 (f (add x 1)) f",
        "
function (p0, p1)
  w0 = unbox p0
  w1 = lt w0 10
  if w1 is b0
    w0 = unbox p0
    w1 = add w0 1
    n0 = word[w1]
    p1 n0
  if w1 is b1
    w0 = unbox p0
    p1
",
    );
}

#[test]
fn a_choice_between_numbers_is_no_branch() {
    check_main(
        r"\x. to_byte (min x 9)",
        "
function (p0)
  w0 = unbox p0
  w1 = lt 9 w0
  w2 = w1 ? 9 : w0
  w3 = and w2 255
  n0 = byte[w3]
  n0
",
    );
}
