//! Native code for the blocks that run often, on x86-64 Linux.
//!
//! It takes exactly the steps of the interpreter. Whenever it meets something rare (a block with
//! no code, a full nursery or stack, a variable) it returns before the step, and the interpreter
//! takes that one. It is several times faster, which is what all the `unsafe` here is for.

#![allow(unsafe_code, reason = "generated code has to be mapped and called")]

mod assembler;
mod context;
mod convention;
mod generate;
mod operands;
mod pages;
mod words;

use std::mem;

use context::NativeContext;
use generate::Stubs;
use pages::Pages;

use super::code::Code;
use super::heap::{self, Header, Heap, Ref};
use super::thread::Thread;

/// Hot blocks are collected for this many warm-ups' worth of steps, since each batch costs system calls.
const BATCH_STEPS: u32 = 8;

pub(super) struct Native {
    /// `None` until a block is hot.
    pages: Option<(Pages, Stubs)>,
    /// By header, the address of its code, or else of the code that returns.
    entries: Vec<usize>,
    is_enabled: bool,
    /// The blocks that wait for their code.
    hot: Vec<Header>,
    steps_waited: u32,
    batch_steps: u32,
}

impl Native {
    pub(super) fn new(is_enabled: bool, warm_up: u32) -> Self {
        let (entries, hot, batch_steps) = (Vec::new(), Vec::new(), BATCH_STEPS * warm_up);
        Self { pages: None, entries, is_enabled, hot, steps_waited: 0, batch_steps }
    }

    /// Asks for new code for a block. What it had is out of date at once.
    pub(super) fn request(&mut self, header: Header) {
        if let (Some((_, stubs)), Some(entry)) =
            (&self.pages, self.entries.get_mut(header as usize))
        {
            *entry = stubs.leave;
        }
        self.hot.extend(self.is_enabled.then_some(header));
    }

    #[cold]
    fn compile(&mut self, code: &Code) -> Option<()> {
        let (pages, stubs) = match &mut self.pages {
            Some(present) => present,
            absent => {
                let mut pages = Pages::reserve()?;
                let (bytes, stubs) = generate::stubs(pages.end());
                pages.append(&bytes)?;
                absent.insert((pages, stubs))
            }
        };
        self.entries.resize(code.layouts.len(), stubs.leave);
        self.entries[heap::INDIRECTION as usize] = stubs.indirection;
        self.entries[heap::BYTE as usize..=heap::WORD as usize].copy_from_slice(&stubs.boxes);
        let bytes = generate::blocks(pages.end(), stubs, code, &self.hot, &mut self.entries);
        self.hot.clear();
        self.steps_waited = 0;
        pages.append(&bytes)
    }

    /// Takes as many steps as there is native code for.
    #[inline]
    pub(super) fn run(&mut self, code: &Code, heap: &mut Heap, thread: &mut Thread) {
        self.steps_waited += u32::from(!self.hot.is_empty());
        if self.steps_waited > self.batch_steps && self.compile(code).is_none() {
            // The system refuses, or the pages are full: the interpreter does it all.
            *self = Native::new(false, 0);
        }
        let Some((_, stubs)) = self.pages else { return };
        let entry = self.entries.get(heap.header(thread.node) as usize);
        if entry.is_some_and(|&entry| entry != stubs.leave) {
            self.entries.resize(code.layouts.len(), stubs.leave);
            self.call(stubs, heap, thread);
        }
    }

    fn call(&mut self, stubs: Stubs, heap: &mut Heap, thread: &mut Thread) {
        let Thread { stack, frames, .. } = thread;
        let (frames_start, remembered) = (frames.as_mut_ptr(), heap.remembered.as_mut_ptr());
        let mut context = NativeContext {
            heap: heap.words.as_mut_ptr(),
            stack: stack.as_mut_ptr(),
            entries: self.entries.as_ptr(),
            node: thread.node as usize,
            next: heap.next,
            height: stack.len(),
            base: thread.base,
            fuel: thread.fuel,
            frame: frames_start.wrapping_add(frames.len()),
            remembered: remembered.wrapping_add(heap.remembered.len()),
            nursery_start: heap.nursery.start,
            nursery_size: heap.nursery.len(),
            nursery_end: heap.nursery.end,
            stack_capacity: stack.capacity(),
            frames_start,
            frames_end: frames_start.wrapping_add(frames.capacity()),
            remembered_end: remembered.wrapping_add(heap.remembered.capacity()),
            numbers: [const { mem::MaybeUninit::uninit() }; context::MAX_COMPUTATIONS],
        };
        // SAFETY: `stubs.enter` is a function of this type in pages that `self` keeps mapped.
        // The code relies on the invariant of the heap: every reference in `node`, on the stacks
        // and in a reachable object is the address of a whole object, whose header has an entry
        // and whose fields are as its layout says. It checks the end of the nursery and the three
        // capacities before it writes, and fills every element below the lengths that it returns.
        unsafe {
            let enter =
                mem::transmute::<usize, extern "sysv64" fn(&mut NativeContext)>(stubs.enter);
            enter(&mut context);
            stack.set_len(context.height);
            frames.set_len(context.frame.offset_from_unsigned(frames_start));
            heap.remembered.set_len(context.remembered.offset_from_unsigned(remembered));
        }
        (thread.node, heap.next) = (context.node as Ref, context.next);
        (thread.base, thread.fuel) = (context.base, context.fuel);
    }
}
