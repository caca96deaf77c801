//! The x86-64 code of a block: its checks, its stores, and a jump. Rare paths follow out of line.
//!
//! ```text
//! \x\y. x    lea  eax, [r14 + 2]          ; are two arguments at hand?
//!            cmp  r13d, eax
//!            jb   too_few
//!            sub  rbp, 1                  ; one step of fuel
//!            js   leave
//!            mov  ebx, [r10 + r13*4 - 4]  ; the first is the next closure
//!            add  r13d, -2                ; pop both
//!            mov  eax, [r15 + rbx*4]      ; enter it, by its header
//!            jmp  [rsi + rax*8]
//! ```

use std::mem::offset_of;

use super::assembler::ImmediateOpcode::{self, Add, Add64, Set, Subtract64};
use super::assembler::Opcode::{self, Address, Compare, Compare64, Load, Load64, Store, Store64};
use super::assembler::{Assembler, Condition, ForwardJump, Location, Register};
use super::context::{MAX_COMPUTATIONS, NativeContext};
use super::words;
use crate::ir::{Block, BlockId, MAX_ARITY, Operand};
use crate::machine::code::{Code, Instruction, header_for, header_of};
use crate::machine::heap::{self, Header};
use crate::machine::thread::UpdateFrame;

pub(super) const SCRATCH: Register = Register::Rax;
/// The closure to enter next, while `NODE` is still needed.
pub(super) const HEAD: Register = Register::Rcx;
/// For arguments whose places on the stack are overwritten. SSE registers take the rest.
const SPARE: [Register; 3] = [Register::Rdx, Register::R8, Register::R9];
pub(super) const NODE: Register = Register::Rbx;
const FUEL: Register = Register::Rbp;
const ENTRIES: Register = Register::Rsi;
const CONTEXT: Register = Register::Rdi;
const STACK: Register = Register::R10;
pub(super) const FRAME: Register = Register::R11;
pub(super) const NEXT: Register = Register::R12;
pub(super) const HEIGHT: Register = Register::R13;
pub(super) const BASE: Register = Register::R14;
const HEAP: Register = Register::R15;

const CALLEE_SAVED: [Register; 6] = [NODE, FUEL, NEXT, HEIGHT, BASE, HEAP];
const IN_CONTEXT: [(Register, usize); 9] = [
    (HEAP, offset_of!(NativeContext, heap)),
    (STACK, offset_of!(NativeContext, stack)),
    (ENTRIES, offset_of!(NativeContext, entries)),
    (NODE, offset_of!(NativeContext, node)),
    (NEXT, offset_of!(NativeContext, next)),
    (HEIGHT, offset_of!(NativeContext, height)),
    (BASE, offset_of!(NativeContext, base)),
    (FUEL, offset_of!(NativeContext, fuel)),
    (FRAME, offset_of!(NativeContext, frame)),
];

pub(super) const FRAME_BYTES: i32 = size_of::<UpdateFrame>() as i32;
/// Larger blocks stay with the interpreter, which keeps every offset small.
const MAX_OPERANDS: usize = 1 << 12;

/// The addresses of the code that belongs to no block.
#[derive(Clone, Copy)]
pub(super) struct Stubs {
    /// A function that takes a [`NativeContext`], and enters its node.
    pub enter: usize,
    /// Returns from that function.
    pub leave: usize,
    pub indirection: usize,
    /// Those of a byte and of a word.
    pub boxes: [usize; 2],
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
    let boxes = [heap::BYTE, heap::WORD].map(|header| {
        let start = out.here();
        words::enter_box(&mut out, header, leave);
        start
    });
    (out.bytes, Stubs { enter, leave, indirection, boxes })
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
        let Some(instruction) = &code.instructions[header as usize] else { continue };
        let Instruction { block, image, words, .. } = &**instruction;
        let only_loads = *words == image.len() && block.computations.len() <= MAX_COMPUTATIONS;
        if only_loads && image.len() + block.pushes.len() <= MAX_OPERANDS {
            out.align(16);
            entries[header as usize] = out.here();
            let (start, leave, saved, refunds) =
                (out.here(), stubs.leave, Default::default(), Vec::new());
            let out = &mut out;
            Generator { out, code, instruction, block, header, start, leave, saved, refunds }
                .generate();
        }
    }
    out.bytes
}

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
fn entry(first: Header) -> Location {
    Location::Memory { base: ENTRIES, index: Some((SCRATCH, 3)), offset: 8 * first as i32 }
}

pub(super) fn dispatch(out: &mut Assembler) {
    out.op(Load, SCRATCH, word(NODE, 0));
    out.jump_through(entry(0));
}

/// Where an argument is kept while its place on the stack is overwritten.
#[derive(Clone, Copy)]
enum Saved {
    In(Register),
    /// In the SSE register with the argument's number.
    InXmm,
}

pub(super) struct Generator<'a> {
    pub out: &'a mut Assembler,
    code: &'a Code,
    instruction: &'a Instruction,
    pub block: &'a Block,
    header: Header,
    start: usize,
    pub leave: usize,
    saved: [Option<Saved>; MAX_ARITY as usize],
    /// The jumps that leave after the fuel was taken, and before anything else has changed.
    refunds: Vec<ForwardJump>,
}

impl Generator<'_> {
    fn generate(mut self) {
        let block = self.block;
        let too_few = block.partials.map(|partials| (self.check_arguments(), partials));
        let unevaluated = self.compute();
        let cases = self.test_cases();
        self.check_room();
        if let Some(truth_value) = block.becomes {
            self.out.constant(Set, word(NODE, 0), header_of(truth_value) as i32);
        }
        self.build_closures();
        self.load(self.head_register(), block.head);
        self.replace_arguments();
        let tail_call = block.updates.then(|| self.push_frame());
        let framed = self.out.here();
        self.commit();
        for (jump, case) in cases {
            self.out.bind(jump);
            self.jump_to(case);
        }
        for (jump, operand) in unevaluated {
            self.out.bind(jump);
            self.saved = Default::default();
            self.force(operand);
        }
        if let Some((jump, push)) = tail_call {
            self.out.bind(jump);
            self.share_frame(push, framed);
        }
        if let Some((jump, partials)) = too_few {
            self.out.bind(jump);
            self.apply_partially(partials);
        }
        self.refunds.drain(..).for_each(|jump| self.out.bind(jump));
        self.out.constant(Add64, FUEL, self.instruction.steps as i32);
        self.out.jump(self.leave);
    }

    fn head_register(&self) -> Register {
        let reads_node = |&operand: &Operand| self.block.origin(operand) == Operand::Itself;
        if self.block.updates || self.block.pushes.iter().any(reads_node) { HEAD } else { NODE }
    }

    fn growth(&self) -> i32 {
        self.block.pushes.len() as i32 - self.block.arity as i32
    }

    fn check_arguments(&mut self) -> ForwardJump {
        if self.block.arity == 1 {
            self.out.op(Compare, HEIGHT, BASE);
            return self.out.jump_if(Condition::Equal);
        }
        self.out.op(Address, SCRATCH, at(BASE, self.block.arity as i32));
        self.out.op(Compare, HEIGHT, SCRATCH);
        self.out.jump_if(Condition::Below)
    }

    fn check_room(&mut self) {
        self.out.constant(Subtract64, FUEL, self.instruction.steps as i32);
        self.refund_if(Condition::Negative);
        let needs = [
            (NEXT, self.instruction.image.len() as i32, offset_of!(NativeContext, nursery_end)),
            (HEIGHT, self.growth(), offset_of!(NativeContext, stack_capacity)),
        ];
        for (register, amount, limit) in needs.into_iter().filter(|need| need.1 > 0) {
            self.out.op(Address, SCRATCH, at(register, amount));
            self.out.op(Compare64, SCRATCH, context(limit));
            self.refund_if(Condition::Above);
        }
    }

    fn refund_if(&mut self, condition: Condition) {
        self.refunds.push(self.out.jump_if(condition));
    }

    /// Writes the new closures behind `NEXT`.
    fn build_closures(&mut self) {
        for (closure, &start) in self.block.closures.iter().zip(&self.instruction.offsets) {
            let header = header_for(closure.shape);
            self.out.constant(Set, word(NEXT, start), header as i32);
            let fields = self.block.fields_of(closure);
            for number in 0..self.code.layouts[header as usize].fields {
                let field = fields.get(number as usize).copied().unwrap_or(Operand::EmptyScope);
                self.store(word(NEXT, start + 1 + number), field);
            }
        }
    }

    pub(super) fn load(&mut self, into: Register, operand: Operand) {
        if let Some(address) = self.code.literal(operand) {
            self.out.constant(Set, into, address as i32);
        } else if let Some((closure, field)) = self.block.as_field(operand) {
            let object = self.in_register(into, closure);
            self.out.op(Load, into, word(object, 1 + field));
        } else if let Operand::Computed(computation) | Operand::Truth(computation) = operand {
            self.out.op(Load, into, words::number(computation));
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
    fn in_register(&mut self, spare: Register, operand: Operand) -> Register {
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

    fn store(&mut self, location: Location, operand: Operand) {
        if let Some(address) = self.code.literal(operand) {
            return self.out.constant(Set, location, address as i32);
        }
        let register = self.in_register(SCRATCH, operand);
        self.out.op(Store, register, location);
    }

    /// Writes the new arguments over the old ones, of which it first saves those it still needs.
    fn replace_arguments(&mut self) {
        let block = self.block;
        let moves = (-(block.arity as i32)..).zip(block.pushes.iter().copied());
        let moves = moves.filter(|&(target, operand)| {
            target >= 0 || operand != Operand::Parameter((-1 - target) as u32)
        });
        let mut spare = SPARE.into_iter();
        for (target, operand) in moves.clone() {
            let Operand::Parameter(number) = block.origin(operand) else { continue };
            let source = -1 - number as i32;
            if source < target && self.saved[number as usize].is_none() {
                let saved = spare.next().map_or(Saved::InXmm, Saved::In);
                match saved {
                    Saved::In(register) => self.out.op(Load, register, slot(source)),
                    Saved::InXmm => self.out.load_xmm(number as u8, slot(source)),
                }
                self.saved[number as usize] = Some(saved);
            }
        }
        moves.for_each(|(target, operand)| self.store(slot(target), operand));
    }

    /// Returns the jump to each case.
    fn test_cases(&mut self) -> Vec<(ForwardJump, BlockId)> {
        if !self.block.cases.is_empty() {
            let head = self.in_register(SCRATCH, self.block.head);
            self.out.op(Load, SCRATCH, word(head, 0));
        }
        let test = |&(callee, case): &(BlockId, BlockId)| {
            self.out.constant(ImmediateOpcode::Compare, SCRATCH, header_of(callee) as i32);
            (self.out.jump_if(Condition::Equal), case)
        };
        self.block.cases.iter().map(test).collect()
    }

    /// Returns the jump that is taken if no argument is at hand, and the way back from it.
    fn push_frame(&mut self) -> (ForwardJump, usize) {
        self.out.op(Compare, HEIGHT, BASE);
        let (tail_call, push) = (self.out.jump_if(Condition::Equal), self.out.here());
        self.out.op(Compare64, FRAME, context(offset_of!(NativeContext, frames_end)));
        self.refund_if(Condition::Equal);
        self.out.constant(Set, word(NODE, 0), heap::BUSY as i32);
        self.out.op(Store, NODE, at(FRAME, offset_of!(UpdateFrame, thunk) as i32));
        self.out.op(Store, BASE, at(FRAME, offset_of!(UpdateFrame, base) as i32));
        self.out.constant(Add64, FRAME, FRAME_BYTES);
        self.out.op(Load, BASE, HEIGHT);
        (tail_call, push)
    }

    fn commit(&mut self) {
        for (register, amount) in
            [(NEXT, self.instruction.image.len() as i32), (HEIGHT, self.growth())]
        {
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
    fn jump_to(&mut self, block: BlockId) {
        self.out.jump_through(at(ENTRIES, 8 * header_of(block) as i32));
    }

    /// Makes the thunk stand for that of the top frame, if there is one.
    fn share_frame(&mut self, push: usize, framed: usize) {
        self.out.op(Compare64, FRAME, context(offset_of!(NativeContext, frames_start)));
        self.out.jump_to_if(Condition::Equal, push);
        let full = with_barrier(self.out, NODE, |out| {
            out.op(Load, SCRATCH, at(FRAME, offset_of!(UpdateFrame, thunk) as i32 - FRAME_BYTES));
            out.constant(Set, word(NODE, 0), heap::INDIRECTION as i32);
            out.op(Store, SCRATCH, word(NODE, 1));
            out.jump(framed);
        });
        self.refunds.push(full);
    }

    /// Goes to the block for fewer arguments, or with none at all, updates the waiting thunk.
    fn apply_partially(&mut self, partials: BlockId) {
        if self.block.arity > 1 {
            self.out.op(Load, SCRATCH, HEIGHT);
            self.out.op(Opcode::Subtract, SCRATCH, BASE);
            let none = self.out.jump_if(Condition::Equal);
            self.out.jump_through(entry(header_of(partials) - 1));
            self.out.bind(none);
        }
        let (again, leave) = (self.start, self.leave);
        if self.code.versions.pack.is_some() {
            // The interpreter packs a function that is the value of an operand.
            self.out.op(Compare64, FRAME, context(offset_of!(NativeContext, frames_start)));
            self.out.jump_to_if(Condition::Equal, leave);
            let base = at(FRAME, offset_of!(UpdateFrame, base) as i32 - FRAME_BYTES);
            self.out.constant(ImmediateOpcode::Compare, base, 0);
            self.out.jump_to_if(Condition::Negative, leave);
        }
        update(self.out, self.header, self.block.captures, leave, |out| out.jump(again));
    }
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
