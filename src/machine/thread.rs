//! The registers and the stacks of an evaluation, which the interpreter and native code share.

use super::heap::{Collector, Heap, Ref};
use crate::ir::{Block, Operand};

/// A thunk that waits for its value.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct UpdateFrame {
    pub thunk: Ref,
    /// The thread's `base` before the thunk was entered.
    pub base: u32,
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
    /// The heights of `frames` whose top frame is for an operand. Its closure waits on the stack.
    pub forced: Vec<usize>,
    /// Steps until the next pause. It may be overdrawn.
    pub fuel: i64,
}

impl Thread {
    /// Gives up on the evaluation under way. The thunks that waited for it never get a value.
    pub(super) fn abandon(&mut self) {
        self.stack.clear();
        self.frames.clear();
        self.forced.clear();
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

    /// The frames from this height up are ordinary ones.
    #[inline]
    pub(super) fn floor(&self) -> usize {
        self.forced.last().copied().unwrap_or(0)
    }

    /// Relocates the frames and the arguments, and returns how many arguments. A young collection
    /// skips those that the last collection saw.
    pub(super) fn relocate_stacks(&mut self, collector: &mut Collector, is_young: bool) -> usize {
        let mut settled = self.base;
        for frame in self.frames.iter_mut().rev() {
            if collector.relocate_busy(&mut frame.thunk) && is_young {
                break;
            }
            settled = frame.base as usize;
        }
        let arguments = &mut self.stack[settled..];
        arguments.iter_mut().for_each(|argument| *argument = collector.relocate(*argument));
        arguments.len()
    }
}
