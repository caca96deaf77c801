//! Where native code keeps the machine, and the short sequences that all of it uses.

use std::mem::offset_of;

use super::assembler::ImmediateOpcode::{Add64, Set, Subtract64};
use super::assembler::Opcode::{self, Compare, Compare64, Load, Load64, Store};
use super::assembler::{Assembler, Condition, ForwardJump, Location, Register};
use super::context::NativeContext;
use crate::machine::heap::{self, Header};
use crate::machine::thread::UpdateFrame;

pub(super) const SCRATCH: Register = Register::Rax;
/// The closure to enter next, while `NODE` is still needed.
pub(super) const HEAD: Register = Register::Rcx;
/// For arguments whose places on the stack are overwritten. SSE registers take the rest.
pub(super) const SPARE: [Register; 3] = [Register::Rdx, Register::R8, Register::R9];
pub(super) const NODE: Register = Register::Rbx;
pub(super) const FUEL: Register = Register::Rbp;
pub(super) const ENTRIES: Register = Register::Rsi;
pub(super) const CONTEXT: Register = Register::Rdi;
pub(super) const STACK: Register = Register::R10;
pub(super) const FRAME: Register = Register::R11;
pub(super) const NEXT: Register = Register::R12;
pub(super) const HEIGHT: Register = Register::R13;
pub(super) const BASE: Register = Register::R14;
pub(super) const HEAP: Register = Register::R15;

pub(super) const FRAME_BYTES: i32 = size_of::<UpdateFrame>() as i32;

pub(super) fn at(base: Register, offset: i32) -> Location {
    Location::Memory { base, index: None, offset }
}

pub(super) fn context(field: usize) -> Location {
    at(CONTEXT, field as i32)
}

/// A word of the object at this address. Word 0 is the header.
pub(super) fn word(object: Register, number: u32) -> Location {
    Location::Memory { base: HEAP, index: Some((object, 2)), offset: 4 * number as i32 }
}

/// An element of the stack. Slot -1 is the top.
pub(super) fn slot(number: i32) -> Location {
    Location::Memory { base: STACK, index: Some((HEIGHT, 2)), offset: 4 * number }
}

/// The entry for the header `first + SCRATCH`.
pub(super) fn entry(first: Header) -> Location {
    Location::Memory { base: ENTRIES, index: Some((SCRATCH, 3)), offset: 8 * first as i32 }
}

pub(super) fn dispatch(out: &mut Assembler) {
    out.op(Load, SCRATCH, word(NODE, 0));
    out.jump_through(entry(0));
}

/// The result of a computation of the block.
pub(super) fn number(computation: u32) -> Location {
    context(offset_of!(NativeContext, numbers) + 4 * computation as usize)
}

/// Gives the value in `NODE` to the thunk that waits, and goes on with `then`, which must jump.
pub(super) fn update(
    out: &mut Assembler,
    header: Header,
    fields: u32,
    leave: usize,
    then: impl FnOnce(&mut Assembler),
) {
    out.op(Compare64, FRAME, context(offset_of!(NativeContext, frames_start)));
    out.jump_to_if(Condition::Equal, leave);
    out.op(Load, HEAD, at(FRAME, offset_of!(UpdateFrame, thunk) as i32 - FRAME_BYTES));
    let overwrite = |out: &mut Assembler| {
        if fields <= heap::THUNK_FIELDS {
            out.constant(Set, word(HEAD, 0), header as i32);
            for number in 1..=fields {
                out.op(Load, SCRATCH, word(NODE, number));
                out.op(Store, SCRATCH, word(HEAD, number));
            }
        } else {
            out.constant(Set, word(HEAD, 0), heap::INDIRECTION as i32);
            out.op(Store, NODE, word(HEAD, 1));
        }
        out.constant(Subtract64, FRAME, FRAME_BYTES);
        out.op(Load, BASE, at(FRAME, offset_of!(UpdateFrame, base) as i32));
        then(out);
    };
    if fields == 0 {
        return overwrite(out);
    }
    let full = with_barrier(out, HEAD, overwrite);
    out.patch(full, leave);
}

/// Remembers `thunk` if it is old, and goes on with `overwrite`, which must end in a jump.
/// Returns the jump that is taken if there is no room to remember it.
pub(super) fn with_barrier(
    out: &mut Assembler,
    thunk: Register,
    overwrite: impl FnOnce(&mut Assembler),
) -> ForwardJump {
    out.op(Load, SCRATCH, thunk);
    out.op(Opcode::Subtract, SCRATCH, context(offset_of!(NativeContext, nursery_start)));
    out.op(Compare, SCRATCH, context(offset_of!(NativeContext, nursery_size)));
    let (is_old, rest) = (out.jump_if(Condition::NotBelow), out.here());
    overwrite(out);
    out.bind(is_old);
    let remembered = context(offset_of!(NativeContext, remembered));
    out.op(Load64, SCRATCH, remembered);
    out.op(Compare64, SCRATCH, context(offset_of!(NativeContext, remembered_end)));
    let full = out.jump_if(Condition::Equal);
    out.op(Store, thunk, at(SCRATCH, 0));
    out.constant(Add64, remembered, 4);
    out.jump(rest);
    full
}
