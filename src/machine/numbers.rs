//! Words as numbers: the computations of a block, and boxes that behave as lists of bits.

use super::Exhausted;
use super::code::{Code, header_of, register};
use super::heap::{self, Header, Heap, Ref};
use super::state::Machine;
use super::thread::{FORCED, Thread, UpdateFrame};
use crate::ir::{Block, Computation, Operand};

/// Where an operand is.
pub(super) enum OperandSlot {
    Argument(u32),
    Field(Ref, u32),
}

/// Fills in the block's registers for computations, or finds an operand that is no box yet.
#[inline(never)]
pub(super) fn compute(
    code: &Code,
    block: &Block,
    heap: &Heap,
    thread: &Thread,
    registers: &mut [u32],
) -> Result<(), OperandSlot> {
    for (&computation, result) in block.computations.iter().zip(register::computed(block)..) {
        let read = |operand| code.word(block, &[], operand).read(registers);
        let peek = |operand| thread.peek(heap, block, operand).unwrap_or_default();
        registers[result] = match computation {
            Computation::Apply(operation, a, b) => operation.apply(read(a), read(b)),
            Computation::Select(test, yes, no) => read(if read(test) == 1 { yes } else { no }),
            Computation::Unbox(slot) => {
                let object = heap.resolve(peek(slot));
                match (heap.header(object), slot, block.as_field(slot)) {
                    (heap::BYTE | heap::WORD, ..) => heap.field(object, 0),
                    (_, Operand::Parameter(number), _) => {
                        return Err(OperandSlot::Argument(number));
                    }
                    (.., field) => {
                        let (closure, field) = field.unwrap_or_default();
                        return Err(OperandSlot::Field(peek(closure), field));
                    }
                }
            }
            Computation::Call(_) => unreachable!("only a linked module has calls"),
        };
    }
    Ok(())
}

impl Machine {
    /// Evaluates an operand to a box. That takes its place, and then `node` is entered again.
    #[inline(never)]
    pub(super) fn force(&mut self, slot: OperandSlot) -> Result<(), Exhausted> {
        // After a collection, entering `node` comes here again.
        if self.heap.room() < 3 {
            return self.reserve(3);
        }
        let Self { heap, thread, .. } = self;
        let result = heap.add([heap::BUSY, 0, 0]);
        let place = match slot {
            OperandSlot::Argument(number) => thread.stack.iter_mut().nth_back(number as usize),
            OperandSlot::Field(closure, field) => {
                heap.note_change(closure);
                heap.words.get_mut((closure + 1 + field) as usize)
            }
        };
        let operand = place.map_or(heap::THE_NO_WORD, |place| std::mem::replace(place, result));
        thread.stack.push(thread.node);
        thread.frames.push(UpdateFrame { thunk: result, base: thread.base as u32 + FORCED });
        (thread.base, thread.node) = (thread.stack.len(), heap.resolve(operand));
        Ok(())
    }

    /// The value of an operand has turned out to be a function, and so is read as a list.
    pub(super) fn pack(&mut self) {
        let pack = self.code.versions.pack.and_then(|it| self.code.literal(Operand::Constant(it)));
        self.thread.stack.push(self.thread.node);
        self.thread.node = pack.unwrap_or(heap::THE_NO_WORD);
    }

    /// A box that is applied becomes the first cell of its list.
    pub(super) fn expand(&mut self, header: Header) -> Result<(), Exhausted> {
        self.reserve(3)?;
        let Self { code, heap, thread, .. } = self;
        let [zero, one] = [true, false].map(|value| code.boolean(value));
        let (bits, shift) = (heap.field(thread.node, 0), if header == heap::BYTE { 24 } else { 0 });
        let rest = (bits << 1 | u32::from(header != heap::BITS)) << shift;
        let tail = if rest << 1 == 0 { one } else { heap.add([heap::BITS, rest, 0]) };
        let head = if bits << shift >> 31 == 0 { zero } else { one };
        heap.overwrite(thread.node, [header_of(code.versions.cell), head, tail]);
        Ok(())
    }
}
