//! Where the closures and the arguments of one block go.

use super::statement::Location;
use super::{MIN_FIELDS, size};
use crate::ir::{Block, Module, Operand, Shape};

pub(super) struct Plan {
    /// The operands to read before any store.
    pub saved: Vec<Operand>,
    /// Where each new closure starts among the new words. One that is built in place is left out.
    pub offsets: Vec<u32>,
    /// How many new words there are.
    pub words: u32,
    /// The stores to the stack, which follow the choice of the head. Slot 0 is the old top.
    pub moves: Vec<(i32, Operand)>,
    pub ending: Ending,
}

/// How a block goes on to its head.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Ending {
    Call,
    /// The head is the last closure, which is a value and gets no argument from the block. A thunk
    /// builds a small one over itself.
    Return(Location),
    /// The block is a thunk's, which waits for the call. Slot -1 is left for its frame.
    Wait,
    /// The thunk's value is a constant, and needs no frame.
    Constant,
}

impl Plan {
    pub(super) fn new(module: &Module, block: &Block) -> Self {
        let (mut offsets, mut words) = (Vec::new(), 0);
        for closure in &block.closures {
            offsets.push(words);
            words += size(module, closure.shape);
        }
        let value = block.closures.last().filter(|last| {
            let is_thunk = matches!(last.shape, Shape::Closure(id) if module.block(id).updates);
            !is_thunk && block.head == Operand::New(offsets.len() as u32 - 1)
        });
        let mut saved = Vec::new();
        let ending = match (block.updates, block.pushes.is_empty(), block.head, value) {
            (true, true, Operand::Constant(_) | Operand::Truth(_), _) => Ending::Constant,
            (true, true, _, Some(value)) if size(module, value.shape) == 1 + MIN_FIELDS => {
                words = offsets.pop().unwrap_or_default();
                saved
                    .extend(block.fields_of(value).get(1).filter(|&&it| it == Operand::Capture(0)));
                Ending::Return(Location::Own(0))
            }
            (true, ..) => Ending::Wait,
            (false, true, _, Some(_)) => Ending::Return(Location::Made(offsets[offsets.len() - 1])),
            (false, ..) => Ending::Call,
        };
        let deepest = block.arity as i32 - 1 - i32::from(ending == Ending::Wait);
        let slots = (0..).map(|number| deepest - number).zip(block.pushes.iter().copied());
        let moves: Vec<_> =
            slots.filter(|&(slot, push)| push != Operand::Parameter(slot as u32)).collect();

        let is_overwritten = |&&(slot, operand): &&(i32, Operand)| {
            let Operand::Parameter(source) = operand else { return false };
            source as i32 > slot && moves.iter().any(|&(other, _)| other == source as i32)
        };
        saved.extend(moves.iter().filter(is_overwritten).map(|it| it.1));
        // The place of a closure whose fields it reads may be overwritten too.
        let read = || block.fields.iter().chain(&block.pushes).chain([&block.head]);
        let owner = |&operand: &Operand| {
            block.as_field(operand).map(|it| it.0).filter(|&it| it != Operand::Itself)
        };
        let opened: Vec<_> = read().filter_map(owner).collect();
        saved.extend(
            read().filter_map(|it| if opened.contains(it) { Some(*it) } else { owner(it) }),
        );
        saved.sort_unstable();
        saved.dedup();
        Self { saved, offsets, words, moves, ending }
    }
}
