//! The interpreter, which defines what a step is. Native code takes the same steps, and leaves
//! every rare case to this file.

use super::Exhausted;
use super::code::{Block, Fetch, Operand, Source};
use super::heap::{self, Header, Ref};
use super::scope;
use super::state::{Frame, Machine};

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
    /// `node` is a thunk whose evaluation was [abandoned](Machine::abandon).
    Abandoned,
}

impl Machine {
    /// Enters `node`, and goes on until there is a weak head normal form or something to see to.
    pub(super) fn evaluate(&mut self) -> Result<Stop, Exhausted> {
        loop {
            if self.samples_due == 0 {
                self.run_native();
            }
            let header = self.heap.header(self.node);
            let stop = match header {
                heap::INDIRECTION => {
                    self.node = self.heap.field(self.node, 0);
                    None
                }
                heap::STUCK => {
                    self.fuel -= 1;
                    self.stack.push(self.heap.field(self.node, 1));
                    self.node = self.heap.field(self.node, 0);
                    None
                }
                heap::VARIABLE => Some(self.get_stuck()?),
                heap::INPUT => Some(Stop::Input),
                heap::BUSY | heap::BUSY_AND_SEEN => Some(Stop::Abandoned),
                _ => self.enter(header)?,
            };
            if let Some(stop) = stop {
                return Ok(stop);
            }
        }
    }

    /// Gives up on the evaluation under way. The thunks that waited for it never get a value.
    pub(super) fn abandon(&mut self) {
        self.stack.clear();
        self.frames.clear();
        self.base = 0;
    }

    /// Finds the block for the arguments at hand, and runs it.
    #[inline]
    fn enter(&mut self, mut header: Header) -> Result<Option<Stop>, Exhausted> {
        let at_hand = self.stack.len() - self.base;
        loop {
            let Some(block) = &self.code.blocks[header as usize] else {
                self.translate(header);
                continue;
            };

            if let Some(partials) = block.partials.filter(|_| at_hand < block.arity as usize) {
                self.count(header);
                if at_hand == 0 {
                    return Ok(self.update(header));
                }
                header = partials + at_hand as Header - 1;
            } else if let Some(case) = self.case(block) {
                self.count(header);
                header = case;
            } else if self.fuel <= 0 {
                return Ok(Some(Stop::Pause));
            } else if block.words > self.heap.room() {
                // The collector leaves the heights of the stacks as they are, and what was tested.
                self.reserve(block.words)?;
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
    fn case(&self, block: &Block) -> Option<Header> {
        block.cases.first()?;
        let callee = self.callee(block)?;
        block.cases.iter().find(|case| case.0 == callee).map(|case| case.1)
    }

    /// The header of the block's head, if that exists before the block runs.
    fn callee(&self, block: &Block) -> Option<Header> {
        let head = self.peek(block, block.head.register).filter(|_| block.callee.is_none());
        Some(self.heap.header(head?))
    }

    fn peek(&self, block: &Block, register: u32) -> Option<Ref> {
        match block.source(register) {
            Source::Itself => Some(self.node),
            Source::Parameter(number) => Some(self.stack[self.stack.len() - 1 - number as usize]),
            Source::Field { register, field } => {
                Some(self.heap.field(self.peek(block, register)?, field))
            }
            Source::Made => None,
        }
    }

    /// Counts an entry to a block, which gets native code once it is warm.
    #[inline]
    fn count(&mut self, header: Header) {
        let Some(block) = &mut self.code.blocks[header as usize] else { return };
        if block.entered == self.tuning.warm_up {
            self.native.request(header);
        }
        block.entered = block.entered.saturating_add(1);
    }

    /// Notes what a block is about to call. Samples are taken by the count of steps, so the cases,
    /// and the steps that they save, do not depend on native code.
    #[cold]
    fn sample(&mut self, header: Header) {
        self.samples_due -= 1;
        let block = self.code.blocks[header as usize].as_ref();
        let Some(callee) = block.and_then(|block| self.callee(block)) else { return };
        if self.code.note_call(header, callee, self.tuning.samples) {
            self.native.request(header);
        }
    }

    #[cold]
    fn translate(&mut self, header: Header) {
        let registers = self.code.translate(header).registers();
        self.registers.resize(registers.max(self.registers.len()), 0);
        self.copy_statics();
    }

    #[inline]
    fn execute(&mut self, header: Header) {
        let Self { code, heap, stack, frames, registers, .. } = self;
        let Some(block) = &code.blocks[header as usize] else { return };
        let (node, image) = (self.node, heap.next);
        self.fuel -= block.steps;
        heap.next += block.image.len();
        registers[Operand::IMAGE as usize] = image as Ref;
        registers[Operand::ITSELF as usize] = node;
        for field in 0..block.captures {
            registers[(Operand::CAPTURES + field) as usize] = heap.field(node, field);
        }
        for register in &mut registers[Operand::PARAMETERS as usize..][..block.arity as usize] {
            *register = stack.pop().unwrap_or_default();
        }
        for (fetch, result) in
            block.fetches.iter().zip((Operand::CAPTURES + block.captures) as usize..)
        {
            registers[result] = match *fetch {
                Fetch::Field { register, field } => heap.field(registers[register as usize], field),
                Fetch::Lookup(index) => {
                    scope::lookup(heap, registers[Operand::CAPTURES as usize], index)
                }
                Fetch::Extend { list, value } => {
                    scope::extend(heap, list.read(registers), value.read(registers))
                }
            };
        }
        if let Some(truth_value) = block.becomes {
            heap.words[node as usize] = truth_value;
        }
        match frames.last() {
            _ if !block.updates => {}
            // Both thunks get the same value, so a loop of tail calls needs only one frame.
            Some(frame) if stack.len() == self.base => {
                heap.overwrite(node, [heap::INDIRECTION, frame.thunk]);
            }
            _ => {
                heap.words[node as usize] = heap::BUSY;
                frames.push(Frame { thunk: node, base: self.base as u32 });
                self.base = stack.len();
            }
        }
        for (word, operand) in heap.words[image..].iter_mut().zip(&block.image) {
            *word = operand.read(registers);
        }
        stack.extend(block.pushes.iter().map(|operand| operand.read(registers)));
        self.node = block.head.read(registers);
    }

    /// Gives the function in `node` to the thunk that waits for it, if there is one.
    #[inline]
    fn update(&mut self, header: Header) -> Option<Stop> {
        let Some(Frame { thunk, base }) = self.frames.pop() else { return Some(Stop::Function) };
        self.base = base as usize;
        let (heap, node) = (&mut self.heap, self.node);
        match self.code.layouts[header as usize].fields {
            0 => heap.words[thunk as usize] = header,
            1 => heap.overwrite(thunk, [header, heap.field(node, 0)]),
            2 => heap.overwrite(thunk, [header, heap.field(node, 0), heap.field(node, 1)]),
            _ => heap.overwrite(thunk, [heap::INDIRECTION, node]),
        }
        None
    }

    /// Gives every waiting thunk its value: the variable in `node`, with the arguments so far.
    fn get_stuck(&mut self) -> Result<Stop, Exhausted> {
        let level = self.heap.field(self.node, 0);
        if !self.frames.is_empty() {
            self.reserve(3 * self.stack.len())?;
        }
        let (mut value, mut applied) = (self.node, self.stack.len());
        while let Some(Frame { thunk, base }) = self.frames.pop() {
            for &argument in self.stack[self.base..applied].iter().rev() {
                value = self.heap.add([heap::STUCK, value, argument]);
            }
            self.heap.overwrite(thunk, [heap::INDIRECTION, value]);
            (applied, self.base) = (self.base, base as usize);
        }
        Ok(Stop::Variable(level))
    }
}
