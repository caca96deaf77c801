//! The x86-64 code for words: a block's computations, and the evaluation of their operands.
//!
//! A number lives in [`NativeContext::numbers`]. An operation works on eax and ecx.

use std::mem::offset_of;

use super::assembler::ImmediateOpcode::{self, Add, Add64, Set};
use super::assembler::Opcode::{self, Address, Compare, Compare64, Load, Store};
use super::assembler::{Assembler, Condition, ForwardJump, Register, Unary};
use super::context::NativeContext;
use super::convention::{
    BASE, FRAME, FRAME_BYTES, HEAD, HEIGHT, NEXT, NODE, SCRATCH, at, context, dispatch, number,
    slot, update, with_barrier, word,
};
use super::operands::Generator;
use crate::ir::{Computation, Operand};
use crate::machine::heap::{self, Header};
use crate::machine::thread::{FORCED, UpdateFrame};
use crate::word::Operation;

/// The entry of a box. With no argument it updates a thunk, and resumes what has forced that.
pub(super) fn enter_box(out: &mut Assembler, header: Header, leave: usize) {
    let start = out.here();
    out.op(Compare, HEIGHT, BASE);
    out.jump_to_if(Condition::Above, leave);
    update(out, header, heap::THUNK_FIELDS, leave, |out| {
        out.constant(ImmediateOpcode::Compare, BASE, 0);
        let is_forced = out.jump_if(Condition::Negative);
        out.jump(start);
        out.bind(is_forced);
        out.constant(Add, BASE, FORCED as i32);
        out.op(Load, NODE, slot(-1));
        out.constant(Add, HEIGHT, -1);
        dispatch(out);
    });
}

impl Generator<'_> {
    /// Returns the jump that is taken for each operand that is no box. That is then in `SCRATCH`.
    pub(super) fn compute(&mut self) -> Vec<(ForwardJump, Operand)> {
        let mut unevaluated = Vec::new();
        for (&computation, result) in self.block.computations.iter().zip(0..) {
            match computation {
                Computation::Unbox(operand) => {
                    self.load(SCRATCH, operand);
                    unevaluated.push((self.unbox(), operand));
                }
                Computation::Apply(operation, a, b) => {
                    self.load(SCRATCH, a);
                    self.load(HEAD, b);
                    apply(self.out, operation);
                }
                Computation::Select(test, yes, no) => {
                    self.load(HEAD, test);
                    self.out.constant(ImmediateOpcode::Compare, HEAD, 1);
                    self.load(HEAD, yes);
                    self.load(SCRATCH, no);
                    self.out.op(Opcode::LoadIfEqual, SCRATCH, HEAD);
                }
                Computation::Call(_) => self.out.jump(self.leave),
            }
            self.out.op(Store, SCRATCH, number(result));
        }
        unevaluated
    }

    fn unbox(&mut self) -> ForwardJump {
        let out = &mut *self.out;
        let again = out.here();
        out.op(Load, HEAD, word(SCRATCH, 0));
        out.constant(ImmediateOpcode::Compare, HEAD, heap::INDIRECTION as i32);
        let is_direct = out.jump_if(Condition::Above);
        out.op(Load, SCRATCH, word(SCRATCH, 1));
        out.jump(again);
        out.bind(is_direct);
        out.constant(Add, HEAD, -(heap::BYTE as i32));
        out.constant(ImmediateOpcode::Compare, HEAD, (heap::WORD - heap::BYTE) as i32);
        let no_box = out.jump_if(Condition::Above);
        out.op(Load, SCRATCH, word(SCRATCH, 1));
        no_box
    }

    /// As `Machine::force` does, for the value of `operand` in `SCRATCH`.
    pub(super) fn force(&mut self, operand: Operand) {
        let (value, leave) = (Register::Rdx, self.leave);
        self.out.op(Load, value, SCRATCH);
        let needs = [
            (NEXT, 3, offset_of!(NativeContext, nursery_end)),
            (HEIGHT, 1, offset_of!(NativeContext, stack_capacity)),
        ];
        for (register, amount, limit) in needs {
            self.out.op(Address, SCRATCH, at(register, amount));
            self.out.op(Compare64, SCRATCH, context(limit));
            self.out.jump_to_if(Condition::Above, leave);
        }
        self.out.op(Compare64, FRAME, context(offset_of!(NativeContext, frames_end)));
        self.out.jump_to_if(Condition::Equal, leave);
        let replace = |out: &mut Assembler, place| {
            out.op(Store, NEXT, place);
            out.constant(Set, word(NEXT, 0), heap::BUSY as i32);
            out.op(Store, NODE, slot(0));
            out.constant(Add, HEIGHT, 1);
            out.constant(Add, BASE, FORCED as i32);
            out.op(Store, NEXT, at(FRAME, offset_of!(UpdateFrame, thunk) as i32));
            out.op(Store, BASE, at(FRAME, offset_of!(UpdateFrame, base) as i32));
            out.constant(Add64, FRAME, FRAME_BYTES);
            out.op(Load, BASE, HEIGHT);
            out.constant(Add, NEXT, 3);
            out.op(Load, NODE, value);
            dispatch(out);
        };
        match (operand, self.block.as_field(operand).unwrap_or_default()) {
            (Operand::Parameter(number), _) => replace(self.out, slot(-1 - number as i32)),
            (_, (closure, field)) => {
                self.load(HEAD, closure);
                let full = with_barrier(self.out, HEAD, |out| replace(out, word(HEAD, 1 + field)));
                self.out.patch(full, leave);
            }
        }
    }
}

/// `eax = operation(eax, ecx)`
fn apply(out: &mut Assembler, operation: Operation) {
    let (a, b, high) = (SCRATCH, HEAD, Register::Rdx);
    // After a comparison, `sbb b, b` is all ones if the first was below, and else zero.
    let keep_if_below = |out: &mut Assembler| {
        out.op(Opcode::SubtractWithBorrow, b, b);
        out.op(Opcode::And, a, b);
    };
    match operation {
        Operation::Add => out.op(Opcode::Plus, a, b),
        Operation::Sub => out.op(Opcode::Subtract, a, b),
        Operation::Mul => out.op(Opcode::Multiply, a, b),
        Operation::And => out.op(Opcode::And, a, b),
        Operation::Or => out.op(Opcode::Or, a, b),
        Operation::Xor => out.op(Opcode::Xor, a, b),
        Operation::Shl | Operation::Shr => {
            out.unary(
                if operation == Operation::Shl { Unary::ShiftLeft } else { Unary::ShiftRight },
                a,
            );
            out.constant(ImmediateOpcode::Compare, b, u32::BITS as i32);
            keep_if_below(out);
        }
        Operation::Eq | Operation::Lt => {
            if operation == Operation::Eq {
                out.op(Opcode::Xor, a, b);
                out.constant(Set, b, 1);
            }
            out.op(Compare, a, b);
            out.constant(Set, a, 1);
            keep_if_below(out);
        }
        Operation::Div | Operation::Rem => {
            // The results for a divisor of 0.
            out.op(Load, high, a);
            out.constant(Set, a, -1);
            out.constant(ImmediateOpcode::Compare, b, 0);
            let by_zero = out.jump_if(Condition::Equal);
            out.op(Load, a, high);
            out.constant(Set, high, 0);
            out.unary(Unary::Divide, b);
            out.bind(by_zero);
            out.op(Load, a, if operation == Operation::Rem { high } else { a });
        }
        Operation::FromByte | Operation::ToByte => unreachable!("translation leaves none"),
    }
}
