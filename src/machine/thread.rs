//! The registers and the stacks of an evaluation, which the interpreter and native code share.

use super::heap::{Collector, Heap, Ref};
use crate::ir::{Block, Operand};

/// A thunk that waits for its value.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct UpdateFrame {
    pub thunk: Ref,
    /// The thread's `base` before the thunk was entered, with [`FORCED`] added for an operand.
    pub base: u32,
}

/// Marks the frame of an operand, whose closure waits on the stack to be entered again.
pub(super) const FORCED: u32 = 1 << 31;

impl UpdateFrame {
    pub(super) fn is_forced(self) -> bool {
        self.base >= FORCED
    }
}

#[derive(Default)]
pub(super) struct Thread {
    /// The closure to enter.
    pub node: Ref,
    /// Arguments, with the first on top.
    pub stack: Vec<Ref>,
    /// How many of them belong to the frames. Only those above are at hand.
    pub base: usize,
    pub frames: Vec<UpdateFrame>,
    /// Steps until the next pause. It may be overdrawn.
    pub fuel: i64,
}

impl Thread {
    /// Gives up on the evaluation under way. The thunks that waited for it never get a value.
    pub(super) fn abandon(&mut self) {
        self.stack.clear();
        self.frames.clear();
        self.base = 0;
    }

    /// An argument or a field, before its block runs.
    pub(super) fn peek(&self, heap: &Heap, block: &Block, operand: Operand) -> Option<Ref> {
        match operand {
            Operand::Itself => Some(self.node),
            Operand::Parameter(number) => Some(self.stack[self.stack.len() - 1 - number as usize]),
            _ => {
                let (closure, field) = block.as_field(operand)?;
                Some(heap.field(self.peek(heap, block, closure)?, field))
            }
        }
    }

    /// Relocates the frames and the arguments, and returns how many arguments. A young collection
    /// skips those that the last collection saw.
    pub(super) fn relocate_stacks(&mut self, collector: &mut Collector, is_young: bool) -> usize {
        let mut settled = self.base;
        for frame in self.frames.iter_mut().rev() {
            if collector.relocate_busy(&mut frame.thunk) && is_young {
                break;
            }
            settled = (frame.base % FORCED) as usize;
        }
        let arguments = &mut self.stack[settled..];
        arguments.iter_mut().for_each(|argument| *argument = collector.relocate(*argument));
        arguments.len()
    }
}
