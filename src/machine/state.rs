//! The state of the machine, and how it finds more memory.

use std::collections::VecDeque;

use super::code::Code;
use super::heap::{self, Collector, Heap, HeapFull, Ref};
use super::native::Native;
use super::schedule::Schedule;
use super::thread::Thread;
use super::{Budget, Exhausted, Usage, scope};
use crate::graph::TermId;
use crate::ir::{ClosureKind, Versions};

/// The most steps between two [pauses](super::eval::Stop::Pause). Early in a run they are closer.
const MAX_SLICE: u64 = 1 << 17;

/// Settings that tests turn down, so that small terms reach every part of the machine.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    /// The least size of the nursery, in words.
    pub nursery: usize,
    /// How often a block is entered before it gets native code.
    pub warm_up: u32,
    /// How many samples decide the cases of a block.
    pub samples: usize,
    /// The fewest steps between two pauses.
    pub slice: u64,
    /// How many steps after each pause are sampled.
    pub sampled_steps: u32,
}

impl Tuning {
    pub(super) fn new(budget: &Budget) -> Self {
        Self {
            nursery: (budget.max_memory / 128).clamp(16, 1 << 16) as usize,
            warm_up: 24,
            samples: 20,
            slice: 1 << 11,
            sampled_steps: 32,
        }
    }
}

/// A push/enter machine for call by need.
pub(super) struct Machine {
    pub code: Code,
    pub heap: Heap,
    pub native: Native,
    pub thread: Thread,
    pub registers: Vec<Ref>,
    pub samples_due: u32,
    /// The steps taken once the fuel is zero.
    granted: u64,
    /// References that the caller keeps across collections.
    held: VecDeque<Ref>,
    /// How many at the back of `held` may be young.
    fresh: usize,
    /// Bytes that the caller wants counted against the budget.
    pub extra_bytes: u64,
    pub budget: Budget,
    pub tuning: Tuning,
    schedule: Schedule,
    peak_bytes: u64,
}

impl Machine {
    pub(super) fn new(versions: Versions, budget: &Budget, tuning: Tuning) -> Self {
        let code = Code::new(versions);
        let mut machine = Self {
            heap: Heap::new(code.static_words(), 16 * tuning.nursery),
            code,
            native: Native::new(budget.native_code, tuning.warm_up),
            thread: Thread::default(),
            registers: Vec::new(),
            samples_due: 0,
            granted: 0,
            held: VecDeque::new(),
            fresh: 0,
            extra_bytes: 0,
            budget: budget.clone(),
            tuning,
            schedule: Schedule::new(tuning.nursery, budget.max_memory),
            peak_bytes: 0,
        };
        machine.copy_statics();
        machine
    }

    pub(super) fn usage(&self) -> Usage {
        let young = 4 * (self.heap.next - self.heap.nursery.start) as u64;
        Usage { steps: self.steps(), peak_heap: self.peak_bytes.max(self.bytes() + young) }
    }

    pub(super) fn steps(&self) -> u64 {
        self.granted.wrapping_sub(self.thread.fuel as u64)
    }

    /// Grants the steps until the next pause.
    pub(super) fn refuel(&mut self) -> Result<(), Exhausted> {
        let (steps, limit) = (self.steps(), self.budget.max_steps);
        if steps >= limit {
            return Err(Exhausted::Steps(limit));
        }
        let slice = (steps >> 8).clamp(self.tuning.slice, MAX_SLICE);
        self.granted = limit.min(steps.saturating_add(slice));
        self.samples_due = self.tuning.sampled_steps;
        self.thread.fuel = (self.granted - steps) as i64;
        self.check_memory()
    }

    /// A thunk for `term`, whose free variables are [`heap::VARIABLE`]s.
    pub(super) fn load(&mut self, term: TermId) -> Result<Ref, Exhausted> {
        let header = self.code.plain(term, ClosureKind::Thunk);
        let indices = self.code.versions.free_indices(term).unwrap_or_default();
        self.reserve(3 + (1 + scope::WORDS_PER_OP) * indices.len())?;
        let heap = &mut self.heap;
        let mut fields: Vec<Ref> =
            indices.iter().map(|&index| scope::lookup(heap, heap::EMPTY_SCOPE, index)).collect();
        fields.resize(self.code.layouts[header as usize].fields as usize, heap::EMPTY_SCOPE);
        let thunk = heap.add([header]);
        fields.into_iter().for_each(|field| _ = heap.add([field]));
        Ok(thunk)
    }

    /// Brings the statics that the code has added into the heap.
    pub(super) fn copy_statics(&mut self) {
        self.heap.add_statics(&self.code.statics);
    }

    pub(super) fn hold(&mut self, object: Ref) {
        self.held.push_back(object);
        self.fresh += 1;
    }

    /// Moves the whole stack to the held references, and says how many there were.
    pub(super) fn hold_arguments(&mut self) -> u32 {
        let count = self.thread.stack.len();
        self.held.extend(self.thread.stack.drain(..));
        self.fresh += count;
        count as u32
    }

    pub(super) fn oldest_two(&self) -> Option<[Ref; 2]> {
        Some([*self.held.front()?, *self.held.get(1)?])
    }

    pub(super) fn take_newest(&mut self) -> Ref {
        self.fresh = self.fresh.saturating_sub(1);
        self.held.pop_back().unwrap_or(heap::EMPTY_SCOPE)
    }

    pub(super) fn take_oldest(&mut self) -> Ref {
        self.held.pop_front().unwrap_or(heap::EMPTY_SCOPE)
    }

    /// Makes room for `words` in the nursery. Every object may move.
    #[inline]
    pub(super) fn reserve(&mut self, words: usize) -> Result<(), Exhausted> {
        if self.heap.room() < words { self.collect(words) } else { Ok(()) }
    }

    #[cold]
    fn collect(&mut self, words: usize) -> Result<(), Exhausted> {
        self.peak_bytes = self.usage().peak_heap;
        let Self { heap, code, thread, held, fresh, schedule, .. } = self;
        let (old, fresh, mut scanned) = (heap.old.len(), std::mem::take(fresh), 0);
        let mut roots = |collector: &mut Collector, is_young| {
            scanned = thread.relocate_stacks(collector, is_young);
            let held = held.iter_mut().rev().take(if is_young { fresh } else { usize::MAX });
            held.chain([&mut thread.node]).for_each(|root| *root = collector.relocate(*root));
        };
        let Some(nursery) = schedule.full_collection(old, heap.nursery.len(), words) else {
            let collected = heap.collect_young(&code.layouts, |collector| roots(collector, true));
            schedule.note_young(heap.old.len() - old, scanned);
            return collected.map_err(|full| self.exhausted(full));
        };
        let collected = heap.collect_all(nursery, &code.layouts, |collector| {
            roots(collector, false);
            code.global_thunks.iter().for_each(|&thunk| collector.scan(thunk));
        });
        let live = heap.old.len();
        schedule.note_full(live, scanned);
        collected.map_err(|full| self.exhausted(full))?;
        // What is live, as much garbage again, and a copy of the live part must all fit.
        let fits = self.bytes() + 8 * live as u64 <= self.budget.max_memory;
        if fits { Ok(()) } else { Err(self.out_of_memory()) }
    }

    /// The memory in use outside the nursery.
    fn bytes(&self) -> u64 {
        let words = self.heap.old.len()
            + self.thread.stack.len()
            + 2 * self.thread.frames.len()
            + self.held.len();
        4 * words as u64 + self.extra_bytes
    }

    fn check_memory(&mut self) -> Result<(), Exhausted> {
        self.peak_bytes = self.usage().peak_heap;
        let stack_bytes = 4 * self.thread.stack.len() + 8 * self.thread.frames.len();
        // The stacks double when they grow, and a slice may add this much to them.
        let headroom = 64 * MAX_SLICE as usize;
        if self.bytes() > self.budget.max_memory || self.thread.stack.len() >= 1 << 31 {
            return Err(self.out_of_memory());
        }
        if stack_bytes >= headroom {
            let Thread { stack, frames, .. } = &mut self.thread;
            let reserved = stack.try_reserve(headroom).and(frames.try_reserve(MAX_SLICE as usize));
            reserved.map_err(|_| Exhausted::System)?;
        }
        Ok(())
    }

    fn exhausted(&self, full: HeapFull) -> Exhausted {
        match full {
            HeapFull::OutOfAddresses => self.out_of_memory(),
            HeapFull::Refused => Exhausted::System,
        }
    }

    fn out_of_memory(&self) -> Exhausted {
        Exhausted::Memory(self.budget.max_memory)
    }
}
