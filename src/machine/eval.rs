//! The interpreter, which defines what a step is. Native code takes the same steps, and leaves
//! every rare case to this file.

use super::Exhausted;
use super::code::{Code, Instruction, block_of, header_of, register};
use super::heap::{self, Header, Heap, Ref};
use super::numbers::compute;
use super::scope;
use super::state::Machine;
use super::thread::{FORCED, UpdateFrame};
use crate::ir::{Fetch, Operand};

/// Why evaluation stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// `node` is an abstraction, and the stack is empty.
    Function,
    /// `node` is the variable of this level, and the stack holds its arguments.
    Variable(u32),
    /// `node` is the input that is not yet read.
    Input,
    /// The fuel is used up.
    Pause,
    /// `node` is a thunk whose evaluation was [abandoned](super::thread::Thread::abandon).
    Abandoned,
    /// An operation got something other than a word or a byte.
    NoWord,
}

impl Machine {
    /// Enters `node`, and goes on until there is a weak head normal form or something to see to.
    pub(super) fn evaluate(&mut self) -> Result<Stop, Exhausted> {
        loop {
            if self.samples_due == 0 && self.budget.native_code {
                self.native.run(&self.code, &mut self.heap, &mut self.thread);
            }
            let header = self.heap.header(self.thread.node);
            let stop = match header {
                heap::INDIRECTION => {
                    self.thread.node = self.heap.field(self.thread.node, 0);
                    None
                }
                heap::BUSY..heap::SCOPE => self.enter_built_in(header)?,
                _ => self.enter(header)?,
            };
            if let Some(stop) = stop {
                return Ok(stop);
            }
        }
    }

    #[inline(never)]
    fn enter_built_in(&mut self, header: Header) -> Result<Option<Stop>, Exhausted> {
        let Self { heap, thread, .. } = self;
        Ok(match header {
            heap::STUCK => {
                thread.fuel -= 1;
                thread.stack.push(heap.field(thread.node, 1));
                thread.node = heap.field(thread.node, 0);
                None
            }
            heap::BYTE..=heap::BITS if thread.stack.len() == thread.base => self.update(header),
            heap::BYTE..=heap::BITS => self.expand(header).map(|()| None)?,
            heap::VARIABLE if thread.frames.iter().any(|it| it.is_forced()) => Some(Stop::NoWord),
            heap::VARIABLE => Some(self.get_stuck()?),
            heap::NO_WORD => Some(Stop::NoWord),
            heap::INPUT => Some(Stop::Input),
            _ => Some(Stop::Abandoned),
        })
    }

    /// Finds the block for the arguments at hand, and runs it.
    #[inline]
    fn enter(&mut self, mut header: Header) -> Result<Option<Stop>, Exhausted> {
        let at_hand = self.thread.stack.len() - self.thread.base;
        loop {
            let Some(instruction) = &self.code.instructions[header as usize] else {
                self.translate(header);
                continue;
            };
            let block = &instruction.block;
            if let Some(partials) = block.partials.filter(|_| at_hand < block.arity as usize) {
                self.count(header);
                if at_hand == 0 {
                    return Ok(self.update(header));
                }
                header = header_of(partials) + at_hand as Header - 1;
            } else if !block.computations.is_empty()
                && let Err(slot) =
                    compute(&self.code, block, &self.heap, &self.thread, &mut self.registers)
            {
                self.force(slot)?;
                return Ok(None);
            } else if let Some(case) = self.case(instruction) {
                self.count(header);
                header = case;
            } else if self.thread.fuel <= 0 {
                return Ok(Some(Stop::Pause));
            } else if instruction.words > self.heap.room() {
                // The collector leaves the heights of the stacks as they are, and what was tested.
                self.reserve(instruction.words)?;
            } else {
                if self.samples_due > 0 {
                    self.sample(header);
                }
                self.count(header);
                self.execute(header);
                return Ok(None);
            }
        }
    }

    #[inline]
    fn case(&self, instruction: &Instruction) -> Option<Header> {
        let block = &instruction.block;
        block.cases.first()?;
        let case = match (self.callee(instruction), block.head) {
            (Some(callee), _) => block.cases.iter().find(|case| header_of(case.0) == callee)?,
            (None, Operand::Truth(test)) => {
                let holds = self.registers[register::computed(block) + test as usize];
                &block.cases[usize::from(holds == 0)]
            }
            _ => return None,
        };
        Some(header_of(case.1))
    }

    /// The header of the block's head, if that exists before the block runs.
    #[inline]
    fn callee(&self, instruction: &Instruction) -> Option<Header> {
        Some(self.heap.header(instruction.tested.as_ref()?.follow(&self.heap, &self.thread)))
    }

    /// Counts an entry to a block, which gets native code once it is warm.
    #[inline]
    fn count(&mut self, header: Header) {
        let Some(instruction) = &mut self.code.instructions[header as usize] else { return };
        if instruction.entries == self.tuning.warm_up {
            self.native.request(header);
        }
        instruction.entries = instruction.entries.saturating_add(1);
    }

    /// Notes what a block is about to call. Samples are taken by the count of steps, so the cases,
    /// and the steps that they save, do not depend on native code.
    #[cold]
    fn sample(&mut self, header: Header) {
        self.samples_due -= 1;
        let instruction = self.code.instructions[header as usize].as_ref();
        let Some(callee) = instruction.and_then(|it| self.callee(it)) else { return };
        if self.code.note_call(header, callee, self.tuning.samples) {
            self.native.request(header);
        }
    }

    #[cold]
    fn translate(&mut self, header: Header) {
        let id = block_of(header).expect("built-in headers are entered without a block");
        let block = &self.code.translate(id).block;
        let registers = register::computed(block) + block.computations.len();
        self.registers.resize(registers.max(self.registers.len()), 0);
        self.copy_statics();
    }

    #[inline]
    fn execute(&mut self, header: Header) {
        let Self { code, heap, thread, registers, .. } = self;
        let Some(instruction) = &code.instructions[header as usize] else { return };
        let (block, node, image) = (&instruction.block, thread.node, heap.next);
        thread.fuel -= instruction.steps;
        heap.next += instruction.image.len();
        let (fixed, rest) = registers.split_at_mut(register::CAPTURES);
        (fixed[register::IMAGE], fixed[register::ITSELF]) = (image as Ref, node);
        let (captures, below) =
            (block.captures as usize, thread.stack.len() - block.arity as usize);
        let fields = &heap.words[node as usize + 1..];
        match fields.first_chunk::<{ register::FEW }>().filter(|_| captures <= register::FEW) {
            Some(few) => rest[..register::FEW].copy_from_slice(few),
            None => rest[..captures].copy_from_slice(&fields[..captures]),
        }
        let arguments = thread.stack[below..].iter().rev();
        fixed[register::PARAMETERS..].iter_mut().zip(arguments).for_each(|(to, from)| *to = *from);
        thread.stack.truncate(below);
        let registers = &mut registers[..];
        if !block.fetches.is_empty() {
            fetch(code, instruction, heap, registers);
        }
        if let Some(truth_value) = block.becomes {
            heap.words[node as usize] = header_of(truth_value);
        }
        match thread.frames.last() {
            _ if !block.updates => {}
            // Both thunks get the same value, so a loop of tail calls needs only one frame.
            Some(frame) if thread.stack.len() == thread.base => {
                heap.overwrite(node, [heap::INDIRECTION, frame.thunk]);
            }
            _ => {
                heap.words[node as usize] = heap::BUSY;
                thread.frames.push(UpdateFrame { thunk: node, base: thread.base as u32 });
                thread.base = thread.stack.len();
            }
        }
        for (word, source) in heap.words[image..].iter_mut().zip(&instruction.image) {
            *word = source.read(registers);
        }
        thread.stack.extend(instruction.pushes.iter().map(|push| push.read(registers)));
        thread.node = instruction.head.read(registers);
    }

    /// Gives the function in `node` to the thunk that waits for it, if there is one.
    #[inline(always)]
    fn update(&mut self, header: Header) -> Option<Stop> {
        let Some(&frame) = self.thread.frames.last() else { return Some(Stop::Function) };
        if frame.is_forced() && !matches!(header, heap::BYTE | heap::WORD) {
            self.pack();
            return None;
        }
        self.thread.frames.pop();
        self.thread.base = (frame.base % FORCED) as usize;
        let thunk = frame.thunk;
        let (heap, node) = (&mut self.heap, self.thread.node);
        match self.code.layouts[header as usize].fields {
            0 => heap.words[thunk as usize] = header,
            1 => heap.overwrite(thunk, [header, heap.field(node, 0)]),
            2 => heap.overwrite(thunk, [header, heap.field(node, 0), heap.field(node, 1)]),
            _ => heap.overwrite(thunk, [heap::INDIRECTION, node]),
        }
        if frame.is_forced() {
            self.thread.node = self.thread.stack.pop().unwrap_or_default();
        }
        None
    }

    /// Gives every waiting thunk its value: the variable in `node`, with the arguments so far.
    fn get_stuck(&mut self) -> Result<Stop, Exhausted> {
        let level = self.heap.field(self.thread.node, 0);
        if !self.thread.frames.is_empty() {
            self.reserve(3 * self.thread.stack.len())?;
        }
        let (mut value, mut applied) = (self.thread.node, self.thread.stack.len());
        while let Some(UpdateFrame { thunk, base }) = self.thread.frames.pop() {
            for &argument in self.thread.stack[self.thread.base..applied].iter().rev() {
                value = self.heap.add([heap::STUCK, value, argument]);
            }
            self.heap.overwrite(thunk, [heap::INDIRECTION, value]);
            (applied, self.thread.base) = (self.thread.base, base as usize);
        }
        Ok(Stop::Variable(level))
    }
}

#[inline(never)]
fn fetch(code: &Code, instruction: &Instruction, heap: &mut Heap, registers: &mut [Ref]) {
    let Instruction { block, owners, offsets, .. } = instruction;
    let results = register::CAPTURES + block.captures as usize..;
    for ((fetch, owner), result) in block.fetches.iter().zip(owners).zip(results) {
        let read = |operand| code.word(block, offsets, operand).read(registers);
        registers[result] = match *fetch {
            Fetch::Field { field, .. } => heap.field(owner.read(registers), field),
            Fetch::Lookup(index) => scope::lookup(heap, registers[register::CAPTURES], index),
            Fetch::Extend { list, value } => scope::extend(heap, read(list), read(value)),
            Fetch::Forget { list, index } => scope::forget(heap, read(list), index),
        };
    }
}
