//! The blocks that serve a program's requests, and so the only ones with an effect.
//!
//! A request is data: an output cell with an empty byte, whose tail picks one of the externs. The
//! runtime reads each cell once and in order, so no rewrite of the term can repeat or move a call.
//!
//! ```text
//! serve = \tail. tail call_1 .. call_n
//! call_i = \a1 .. ak next. next (the result of the i-th extern on a1 .. ak)
//! ```

use super::block::{Allocation, Block, BlockId, Computation, Operand, Shape};
use super::module::{DecisionTree, Procedure};
use crate::program::Signature;
use crate::word::Width;

/// Adds them, and returns `serve` if there are any.
pub(super) fn add(procedures: &mut Vec<Procedure>, externs: &[Signature]) -> Option<BlockId> {
    let mut add = |block| {
        procedures.push(Procedure {
            code: DecisionTree { block, cases: Vec::new() },
            partials: Vec::new(),
        });
        BlockId(procedures.len() as u32 - 1)
    };
    let calls =
        externs.iter().zip(0..).map(|(it, number)| call(number, it.parameters.len() as u32));
    let pushes: Vec<_> = calls.map(&mut add).map(Operand::Constant).collect();
    pushes.first()?;
    let pushes = pushes.into_iter().rev().collect();
    Some(add(Block { arity: 1, pushes, head: Operand::Parameter(0), ..Block::default() }))
}

fn call(number: u32, parameters: u32) -> Block {
    let unboxed = (0..parameters).map(|place| Computation::Unbox(Operand::Parameter(place)));
    Block {
        arity: parameters + 1,
        computations: unboxed.chain([Computation::Call(number)]).collect(),
        closures: vec![Allocation { shape: Shape::Number(Width::Word), fields: 0..1 }],
        fields: vec![Operand::Computed(parameters)],
        pushes: vec![Operand::New(0)],
        head: Operand::Parameter(parameters),
        ..Block::default()
    }
}
