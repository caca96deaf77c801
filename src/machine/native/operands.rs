//! The state of the code generator, and how it loads and stores the operands of a block.

use super::assembler::ImmediateOpcode::{Add, Set};
use super::assembler::Opcode::{Address, Load, Store};
use super::assembler::{Assembler, ForwardJump, Location, Register};
use super::convention::{NEXT, NODE, SCRATCH, at, number, slot, word};
use crate::ir::{Block, MAX_ARITY, Operand};
use crate::machine::code::{Code, Instruction};
use crate::machine::heap::Header;

/// Where an argument is kept while its place on the stack is overwritten.
#[derive(Clone, Copy)]
pub(super) enum Saved {
    In(Register),
    /// In the SSE register with the argument's number.
    InXmm,
}

pub(super) struct Generator<'a> {
    pub out: &'a mut Assembler,
    pub code: &'a Code,
    pub instruction: &'a Instruction,
    pub block: &'a Block,
    pub header: Header,
    pub start: usize,
    pub leave: usize,
    pub saved: [Option<Saved>; MAX_ARITY as usize],
    /// The jumps that leave after the fuel was taken, and before anything else has changed.
    pub refunds: Vec<ForwardJump>,
}

impl Generator<'_> {
    pub(super) fn load(&mut self, into: Register, operand: Operand) {
        if let Some(address) = self.code.literal(operand) {
            self.out.constant(Set, into, address as i32);
        } else if let Some((closure, field)) = self.block.as_field(operand) {
            let object = self.in_register(into, closure);
            self.out.op(Load, into, word(object, 1 + field));
        } else if let Operand::Computed(computation) | Operand::Truth(computation) = operand {
            self.out.op(Load, into, number(computation));
            if matches!(operand, Operand::Truth(_)) {
                self.out.constant(Add, into, self.code.boolean(false) as i32);
            }
        } else if let Operand::New(number) = operand {
            self.out.op(Address, into, at(NEXT, self.instruction.offsets[number as usize] as i32));
        } else if let Operand::Parameter(number) = operand {
            match self.saved[number as usize] {
                Some(Saved::In(register)) => self.out.op(Load, into, register),
                Some(Saved::InXmm) => self.out.store_xmm(number as u8, into),
                None => self.out.op(Load, into, slot(-1 - number as i32)),
            }
        } else {
            self.out.op(Load, into, NODE);
        }
    }

    /// A register that holds the operand: `spare`, unless another does already.
    pub(super) fn in_register(&mut self, spare: Register, operand: Operand) -> Register {
        match operand {
            Operand::Itself => return NODE,
            Operand::New(0) => return NEXT,
            Operand::Parameter(number) => {
                if let Some(Saved::In(register)) = self.saved[number as usize] {
                    return register;
                }
            }
            _ => {}
        }
        self.load(spare, operand);
        spare
    }

    pub(super) fn store(&mut self, location: Location, operand: Operand) {
        if let Some(address) = self.code.literal(operand) {
            return self.out.constant(Set, location, address as i32);
        }
        let register = self.in_register(SCRATCH, operand);
        self.out.op(Store, register, location);
    }
}
