//! Extracts frequent contexts from large programs in near-linear time.
//!
//! This is Re-Pair on the graph, as in Lohrey, Maneth and Mennicke's TreeRePair: a symbol and one of
//! its children, where they occur together most often, become one new symbol. Symbols that pay for
//! themselves are written as functions, and the others are spelled out again.

mod grammar;
mod pair;
mod write;

use grammar::Grammar;

use super::CostModel;
use super::budget::Budget;
use crate::Program;

/// The program with calls for its frequent contexts.
pub(super) fn extract(program: &Program, model: CostModel, budget: &mut Budget) -> Option<Program> {
    let mut grammar = Grammar::new(program);
    pair::pair_up(&mut grammar, budget);
    write::write(&grammar, program.graph(), model)
}
