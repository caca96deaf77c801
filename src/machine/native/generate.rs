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
use super::assembler::{Assembler, Condition, ForwardJump, Register};
use super::context::{MAX_COMPUTATIONS, NativeContext};
use super::convention::{
    BASE, ENTRIES, FRAME, FRAME_BYTES, FUEL, HEAD, HEAP, HEIGHT, NEXT, NODE, SCRATCH, SPARE, STACK,
    at, context, dispatch, entry, slot, update, with_barrier, word,
};
use super::operands::{Generator, Saved};
use super::words;
use crate::ir::{BlockId, Operand};
use crate::machine::code::{Code, Instruction, header_for, header_of};
use crate::machine::heap::{self, Header};
use crate::machine::thread::UpdateFrame;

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
