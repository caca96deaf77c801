//! How compiled code keeps its closures in an arena of words, in whichever language it is written.
//!
//! [`lower()`] turns a procedure into [`Statement`]s, which a back end has only to spell.

mod lower;
mod plan;
mod statement;

pub(super) use lower::lower;
pub(super) use statement::{Exit, Expression, Location, Statement, Test};

use crate::ir::{Block, Module, Shape};
use crate::program::Interface;

/// Every object has room for this many fields, so that a small value can be written over a thunk.
const MIN_FIELDS: u32 = 2;
/// What the runtime itself may take in a step: an input byte, and the unread input after it.
const RUNTIME_WORDS: u32 = 6;

/// What a runtime has to know about a program.
pub(super) struct Layout {
    /// The first block whose closures do not fit over a thunk.
    pub large: usize,
    /// The first block of a thunk.
    pub thunks: usize,
    /// The free words that every step may count on.
    pub headroom: u32,
    /// For each of the program's own blocks, the words of a closure. A constant has none.
    pub sizes: Vec<u32>,
}

impl Layout {
    pub(super) fn new(module: &Module, interface: &Interface) -> Self {
        let blocks = || module.own().map(|(_, procedure)| &procedure.code.block);
        let is_constant = |block: &Block| !block.updates && block.captures == 0;
        let after = |is_it: fn(&Block) -> bool| {
            Module::CELL.index() + 1 + blocks().filter(|block| is_it(block)).count()
        };
        // A step also takes a word for a frame or for an argument of a cell.
        let steps =
            module.procedures.iter().flat_map(|procedure| procedure.blocks()).map(|block| {
                let made: u32 =
                    block.closures.iter().map(|closure| size(module, closure.shape)).sum();
                made + (block.pushes.len() as u32 + 1).saturating_sub(block.arity)
            });
        // The call of an export boxes and pushes its arguments.
        let calls =
            interface.exports.iter().map(|(it, _)| RUNTIME_WORDS + 4 * it.parameters.len() as u32);
        let own_size = |block: &Block| 1 + block.captures.max(MIN_FIELDS);
        Self {
            large: after(is_small),
            thunks: after(|block| !block.updates),
            // The collector needs one more.
            headroom: steps.chain(calls).fold(RUNTIME_WORDS, u32::max) + 1,
            sizes: blocks().map(|it| if is_constant(it) { 0 } else { own_size(it) }).collect(),
        }
    }
}

fn size(module: &Module, shape: Shape) -> u32 {
    let Shape::Closure(block) = shape else { return 1 + MIN_FIELDS };
    1 + module.block(block).captures.max(MIN_FIELDS)
}

/// Whether its closures are values that fit over a thunk.
fn is_small(block: &Block) -> bool {
    !block.updates && block.captures <= MIN_FIELDS
}
