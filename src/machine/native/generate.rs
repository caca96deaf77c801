//! The x86-64 code of a block: its checks, its stores, and a jump. Rare paths follow out of line.

use std::mem::offset_of;

use super::Context;
use super::assembler::ConstantOp::{self, Add, Add64, Set, Subtract64};
use super::assembler::Op::{self, Address, Compare, Compare64, Load, Load64, Store, Store64};
use super::assembler::{Assembler, Forward, Place, Register, When};
use crate::machine::code::{Block, Code, MAX_ARITY, Operand, Source};
use crate::machine::heap::{self, Header};
use crate::machine::state::Frame;

const SCRATCH: Register = Register(0);
/// The closure to enter next, while `NODE` is still needed.
const HEAD: Register = Register(1);
/// For arguments whose places on the stack are overwritten. SSE registers take the rest.
const SPARE: [Register; 3] = [Register(2), Register(8), Register(9)];
const NODE: Register = Register(3);
const FUEL: Register = Register(5);
const ENTRIES: Register = Register(6);
const CONTEXT: Register = Register(7);
const STACK: Register = Register(10);
const FRAME: Register = Register(11);
const NEXT: Register = Register(12);
const HEIGHT: Register = Register(13);
const BASE: Register = Register(14);
const HEAP: Register = Register(15);

const CALLEE_SAVED: [Register; 6] = [NODE, FUEL, NEXT, HEIGHT, BASE, HEAP];
const IN_CONTEXT: [(Register, usize); 9] = [
    (HEAP, offset_of!(Context, heap)),
    (STACK, offset_of!(Context, stack)),
    (ENTRIES, offset_of!(Context, entries)),
    (NODE, offset_of!(Context, node)),
    (NEXT, offset_of!(Context, next)),
    (HEIGHT, offset_of!(Context, height)),
    (BASE, offset_of!(Context, base)),
    (FUEL, offset_of!(Context, fuel)),
    (FRAME, offset_of!(Context, frame)),
];

const FRAME_BYTES: i32 = size_of::<Frame>() as i32;
/// Larger blocks stay with the interpreter, which keeps every offset small.
const MAX_OPERANDS: usize = 1 << 12;

/// The addresses of the code that belongs to no block.
#[derive(Clone, Copy)]
pub(super) struct Stubs {
    /// A function that takes a [`Context`], and enters its node.
    pub enter: usize,
    /// Returns from that function.
    pub leave: usize,
    pub indirection: usize,
}

pub(super) fn stubs(origin: usize) -> (Vec<u8>, Stubs) {
    let mut out = Assembler::new(origin);
    let enter = out.here();
    CALLEE_SAVED.into_iter().for_each(|register| out.push(register));
    IN_CONTEXT.into_iter().for_each(|(register, field)| out.op(Load64, register, context(field)));
    dispatch(&mut out);
    let leave = out.here();
    IN_CONTEXT.into_iter().for_each(|(register, field)| out.op(Store64, register, context(field)));
    CALLEE_SAVED.into_iter().rev().for_each(|register| out.pop(register));
    out.ret();
    out.align(16);
    let indirection = out.here();
    out.op(Load, NODE, word(NODE, 1));
    dispatch(&mut out);
    (out.bytes, Stubs { enter, leave, indirection })
}

/// The code of the blocks with these headers, whose `entries` it sets.
pub(super) fn blocks(
    origin: usize,
    stubs: &Stubs,
    code: &Code,
    headers: &[Header],
    entries: &mut [usize],
) -> Vec<u8> {
    let mut out = Assembler::new(origin);
    for &header in headers {
        let Some(block) = &code.blocks[header as usize] else { continue };
        let only_loads = block.words == block.image.len();
        if only_loads && block.image.len() + block.pushes.len() <= MAX_OPERANDS {
            out.align(16);
            entries[header as usize] = out.here();
            let (start, leave, saved, refunds) =
                (out.here(), stubs.leave, Default::default(), Vec::new());
            Generator { out: &mut out, block, header, start, leave, saved, refunds }.generate();
        }
    }
    out.bytes
}

fn at(base: Register, offset: i32) -> Place {
    Place::Memory { base, index: None, offset }
}

fn context(field: usize) -> Place {
    at(CONTEXT, field as i32)
}

/// A word of the object at this address. Word 0 is the header.
fn word(object: Register, number: u32) -> Place {
    Place::Memory { base: HEAP, index: Some((object, 2)), offset: 4 * number as i32 }
}

/// An element of the stack. Slot -1 is the top.
fn slot(number: i32) -> Place {
    Place::Memory { base: STACK, index: Some((HEIGHT, 2)), offset: 4 * number }
}

/// The entry for the header `first + SCRATCH`.
fn entry(first: Header) -> Place {
    Place::Memory { base: ENTRIES, index: Some((SCRATCH, 3)), offset: 8 * first as i32 }
}

fn dispatch(out: &mut Assembler) {
    out.op(Load, SCRATCH, word(NODE, 0));
    out.jump_through(entry(0));
}

struct Generator<'a> {
    out: &'a mut Assembler,
    block: &'a Block,
    header: Header,
    start: usize,
    leave: usize,
    /// For each argument that was saved from the stack: how to store it, and from where.
    saved: [Option<(Op, Register)>; MAX_ARITY as usize],
    /// The jumps that leave after the fuel was taken, and before anything else has changed.
    refunds: Vec<Forward>,
}

impl Generator<'_> {
    fn generate(mut self) {
        let block = self.block;
        let too_few = block.partials.map(|partials| (self.check_arguments(), partials));
        let cases = self.test_cases();
        self.check_room();
        if let Some(truth_value) = block.becomes {
            self.out.constant(Set, word(NODE, 0), truth_value as i32);
        }
        for (number, &operand) in (0..).zip(&block.image) {
            self.store(word(NEXT, number), operand);
        }
        self.load(self.head_register(), block.head);
        self.replace_arguments();
        let tail_call = block.updates.then(|| self.push_frame());
        let framed = self.out.here();
        self.commit();
        for (jump, case) in cases {
            self.out.land(jump);
            self.jump_to(case);
        }
        if let Some((jump, push)) = tail_call {
            self.out.land(jump);
            self.share_frame(push, framed);
        }
        if let Some((jump, partials)) = too_few {
            self.out.land(jump);
            self.apply_partially(partials);
        }
        self.refunds.drain(..).for_each(|jump| self.out.land(jump));
        self.out.constant(Add64, FUEL, block.steps as i32);
        self.out.jump(self.leave);
    }

    fn head_register(&self) -> Register {
        let reads_node = |operand: &Operand| self.block.origin(operand.register) == Source::Itself;
        if self.block.updates || self.block.pushes.iter().any(reads_node) { HEAD } else { NODE }
    }

    fn growth(&self) -> i32 {
        self.block.pushes.len() as i32 - self.block.arity as i32
    }

    fn check_arguments(&mut self) -> Forward {
        if self.block.arity == 1 {
            self.out.op(Compare, HEIGHT, BASE);
            return self.out.jump_if(When::Equal);
        }
        self.out.op(Address, SCRATCH, at(BASE, self.block.arity as i32));
        self.out.op(Compare, HEIGHT, SCRATCH);
        self.out.jump_if(When::Below)
    }

    fn check_room(&mut self) {
        self.out.constant(Subtract64, FUEL, self.block.steps as i32);
        self.refund_if(When::Negative);
        let needs = [
            (NEXT, self.block.image.len() as i32, offset_of!(Context, nursery_end)),
            (HEIGHT, self.growth(), offset_of!(Context, stack_capacity)),
        ];
        for (register, amount, limit) in needs.into_iter().filter(|need| need.1 > 0) {
            self.out.op(Address, SCRATCH, at(register, amount));
            self.out.op(Compare64, SCRATCH, context(limit));
            self.refund_if(When::Above);
        }
    }

    fn refund_if(&mut self, when: When) {
        self.refunds.push(self.out.jump_if(when));
    }

    fn load(&mut self, into: Register, Operand { register, offset }: Operand) {
        match self.block.source(register) {
            Source::Made if register == Operand::IMAGE => {
                self.out.op(Address, into, at(NEXT, offset as i32))
            }
            Source::Made => self.out.constant(Set, into, offset as i32),
            Source::Itself => self.out.op(Load, into, NODE),
            Source::Parameter(number) => match self.saved[number as usize] {
                Some((store, saved)) => self.out.op(store, saved, into),
                None => self.out.op(Load, into, slot(-1 - number as i32)),
            },
            Source::Field { register, field } => {
                let object = self.in_register(into, Operand::register(register));
                self.out.op(Load, into, word(object, 1 + field));
            }
        }
    }

    /// A register that holds the operand: `spare`, unless another does already.
    fn in_register(&mut self, spare: Register, operand: Operand) -> Register {
        match self.block.source(operand.register) {
            Source::Itself => return NODE,
            Source::Parameter(number) => {
                if let Some((Store, saved)) = self.saved[number as usize] {
                    return saved;
                }
            }
            _ if operand == Operand::register(Operand::IMAGE) => return NEXT,
            _ => {}
        }
        self.load(spare, operand);
        spare
    }

    fn store(&mut self, place: Place, operand: Operand) {
        if operand.register == Operand::ZERO {
            return self.out.constant(Set, place, operand.offset as i32);
        }
        let register = self.in_register(SCRATCH, operand);
        self.out.op(Store, register, place);
    }

    /// Writes the new arguments over the old ones, of which it first saves those it still needs.
    fn replace_arguments(&mut self) {
        let block = self.block;
        let moves = (-(block.arity as i32)..).zip(block.pushes.iter().copied());
        let moves = moves.filter(|&(target, operand)| {
            target >= 0 || block.source(operand.register) != Source::Parameter((-1 - target) as u32)
        });
        let mut spare = SPARE.into_iter();
        for (target, operand) in moves.clone() {
            let Source::Parameter(number) = block.origin(operand.register) else { continue };
            let source = -1 - number as i32;
            if source < target && self.saved[number as usize].is_none() {
                let (load, store, register) = match spare.next() {
                    Some(register) => (Load, Store, register),
                    None => (Op::LoadVector, Op::StoreVector, Register(number as u8)),
                };
                self.out.op(load, register, slot(source));
                self.saved[number as usize] = Some((store, register));
            }
        }
        moves.for_each(|(target, operand)| self.store(slot(target), operand));
    }

    /// Returns the jump to each case.
    fn test_cases(&mut self) -> Vec<(Forward, Header)> {
        if !self.block.cases.is_empty() {
            let head = self.in_register(SCRATCH, self.block.head);
            self.out.op(Load, SCRATCH, word(head, 0));
        }
        let test = |&(callee, case): &(Header, Header)| {
            self.out.constant(ConstantOp::Compare, SCRATCH, callee as i32);
            (self.out.jump_if(When::Equal), case)
        };
        self.block.cases.iter().map(test).collect()
    }

    /// Returns the jump that is taken when no argument is at hand, and the way back from it.
    fn push_frame(&mut self) -> (Forward, usize) {
        self.out.op(Compare, HEIGHT, BASE);
        let (tail_call, push) = (self.out.jump_if(When::Equal), self.out.here());
        self.out.op(Compare64, FRAME, context(offset_of!(Context, frames_end)));
        self.refund_if(When::Equal);
        self.out.constant(Set, word(NODE, 0), heap::BUSY as i32);
        self.out.op(Store, NODE, at(FRAME, offset_of!(Frame, thunk) as i32));
        self.out.op(Store, BASE, at(FRAME, offset_of!(Frame, base) as i32));
        self.out.constant(Add64, FRAME, FRAME_BYTES);
        self.out.op(Load, BASE, HEIGHT);
        (tail_call, push)
    }

    fn commit(&mut self) {
        for (register, amount) in [(NEXT, self.block.image.len() as i32), (HEIGHT, self.growth())] {
            if amount != 0 {
                self.out.constant(Add, register, amount);
            }
        }
        if self.head_register() == HEAD {
            self.out.op(Load, NODE, HEAD);
        }
        match self.block.callee {
            Some(callee) => self.jump_to(callee),
            None => dispatch(self.out),
        }
    }

    /// Goes through the table even to a known block, whose code may be replaced.
    fn jump_to(&mut self, header: Header) {
        self.out.jump_through(at(ENTRIES, 8 * header as i32));
    }

    /// Makes the thunk stand for that of the top frame, if there is one.
    fn share_frame(&mut self, push: usize, framed: usize) {
        self.out.op(Compare64, FRAME, context(offset_of!(Context, frames_start)));
        let no_frame = self.out.jump_if(When::Equal);
        self.out.aim(no_frame, push);
        let full = self.with_barrier(NODE, |out| {
            out.op(Load, SCRATCH, at(FRAME, offset_of!(Frame, thunk) as i32 - FRAME_BYTES));
            out.constant(Set, word(NODE, 0), heap::INDIRECTION as i32);
            out.op(Store, SCRATCH, word(NODE, 1));
            out.jump(framed);
        });
        self.refunds.push(full);
    }

    /// Goes to the block for fewer arguments, or with none at all, updates the waiting thunk.
    fn apply_partially(&mut self, partials: Header) {
        if self.block.arity > 1 {
            self.out.op(Load, SCRATCH, HEIGHT);
            self.out.op(Op::Subtract, SCRATCH, BASE);
            let none = self.out.jump_if(When::Equal);
            self.out.jump_through(entry(partials - 1));
            self.out.land(none);
        }
        self.out.op(Compare64, FRAME, context(offset_of!(Context, frames_start)));
        let no_frame = self.out.jump_if(When::Equal);
        self.out.aim(no_frame, self.leave);
        self.out.op(Load, HEAD, at(FRAME, offset_of!(Frame, thunk) as i32 - FRAME_BYTES));
        let (header, fields) = (self.header, self.block.captures);
        let again = self.start;
        let update = |out: &mut Assembler| {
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
            out.op(Load, BASE, at(FRAME, offset_of!(Frame, base) as i32));
            out.jump(again);
        };
        if fields == 0 {
            return update(self.out);
        }
        let full = self.with_barrier(HEAD, update);
        self.out.aim(full, self.leave);
    }

    /// Remembers `thunk` if it is old, and goes on with `overwrite`, which must end in a jump.
    /// Returns the jump that is taken if there is no room to remember it.
    fn with_barrier(&mut self, thunk: Register, overwrite: impl FnOnce(&mut Assembler)) -> Forward {
        let out = &mut *self.out;
        out.op(Load, SCRATCH, thunk);
        out.op(Op::Subtract, SCRATCH, context(offset_of!(Context, nursery_start)));
        out.op(Compare, SCRATCH, context(offset_of!(Context, nursery_size)));
        let (is_old, rest) = (out.jump_if(When::NotBelow), out.here());
        overwrite(out);
        out.land(is_old);
        let remembered = context(offset_of!(Context, remembered));
        out.op(Load64, SCRATCH, remembered);
        out.op(Compare64, SCRATCH, context(offset_of!(Context, remembered_end)));
        let full = out.jump_if(When::Equal);
        out.op(Store, thunk, at(SCRATCH, 0));
        out.constant(Add64, remembered, 4);
        out.jump(rest);
        full
    }
}
