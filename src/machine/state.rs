//! The state of the machine, and how it finds more memory.

use std::collections::VecDeque;

use super::code::{Code, Kind};
use super::heap::{self, Collector, Full, Heap, Ref};
use super::native::Native;
use super::schedule::Schedule;
use super::{Budget, Exhausted, Usage, scope};
use crate::graph::{Graph, TermId};

/// The most steps between two [pauses](super::eval::Stop::Pause). Early in a run they are closer.
const MAX_SLICE: u64 = 1 << 17;
/// How many steps after each pause are sampled.
const SAMPLES_PER_SLICE: u32 = 32;

/// Settings that tests turn down, so that small terms reach every part of the machine.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    /// The least size of the nursery, in words.
    pub nursery: usize,
    /// How often a block is entered before it gets native code.
    pub warm_up: u8,
    /// How many samples decide the cases of a block.
    pub samples: usize,
    /// The fewest steps between two pauses.
    pub slice: u64,
}

impl Tuning {
    pub(super) fn new(budget: &Budget) -> Self {
        Self {
            nursery: (budget.max_memory / 128).clamp(16, 1 << 16) as usize,
            warm_up: 24,
            samples: 20,
            slice: 1 << 11,
        }
    }
}

/// A thunk that waits for its value.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Frame {
    pub thunk: Ref,
    /// The machine's `base` before the thunk was entered.
    pub base: u32,
}

/// A push/enter machine for call by need.
pub(super) struct Machine {
    pub code: Code,
    pub heap: Heap,
    pub native: Native,
    /// The closure to enter.
    pub node: Ref,
    /// Arguments, with the first on top.
    pub stack: Vec<Ref>,
    /// How many of them belong to the frames. Only those above are at hand.
    pub base: usize,
    pub frames: Vec<Frame>,
    pub registers: Vec<Ref>,
    /// Steps until the next pause. It may be overdrawn.
    pub fuel: i64,
    pub samples_due: u32,
    /// The steps taken once the fuel is zero.
    granted: u64,
    /// References that the caller keeps across collections.
    held: VecDeque<Ref>,
    /// How many at the back of `held` may be young.
    fresh: usize,
    /// Bytes that the caller wants counted against the budget.
    pub extra_bytes: u64,
    budget: Budget,
    pub tuning: Tuning,
    schedule: Schedule,
    peak_bytes: u64,
}

impl Machine {
    pub(super) fn new(graph: Graph, budget: &Budget, tuning: Tuning) -> Self {
        let code = Code::new(graph);
        let mut machine = Self {
            heap: Heap::new(code.static_words(), 256 * tuning.nursery),
            code,
            native: Native::new(budget.native_code),
            node: heap::EMPTY_SCOPE,
            stack: Vec::new(),
            base: 0,
            frames: Vec::new(),
            registers: Vec::new(),
            fuel: 0,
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
        self.granted.wrapping_sub(self.fuel as u64)
    }

    /// Grants the steps until the next pause.
    pub(super) fn refuel(&mut self) -> Result<(), Exhausted> {
        let (steps, limit) = (self.steps(), self.budget.max_steps);
        if steps >= limit {
            return Err(Exhausted::Steps(limit));
        }
        let slice = (steps >> 8).clamp(self.tuning.slice, MAX_SLICE);
        self.granted = limit.min(steps.saturating_add(slice));
        self.samples_due = SAMPLES_PER_SLICE;
        self.fuel = (self.granted - steps) as i64;
        self.check_memory()
    }

    /// A thunk for `term`, whose free variables are [`heap::VARIABLE`]s.
    pub(super) fn load(&mut self, term: TermId) -> Result<Ref, Exhausted> {
        let header = self.code.plain(term, Kind::Thunk);
        let indices = self.code.free_indices(term).unwrap_or_default();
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
        let count = self.stack.len();
        self.held.extend(self.stack.drain(..));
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
        let Self { heap, code, node, stack, frames, held, fresh, base, schedule, .. } = self;
        let mut roots = Roots { node, stack, base: *base, frames, held, scanned: 0 };
        let (old, fresh) = (heap.old.len(), std::mem::take(fresh));
        let Some(nursery) = schedule.full_collection(old, heap.nursery.len(), words) else {
            let collected = heap.collect_young(&code.layouts, |gc| roots.relocate(gc, Some(fresh)));
            schedule.note_young(heap.old.len() - old, roots.scanned);
            return collected.map_err(|Full| self.out_of_memory());
        };
        let collected = heap.collect_all(nursery, &code.layouts, |gc| {
            roots.relocate(gc, None);
            code.global_thunks.values().for_each(|&thunk| _ = gc.scan(thunk));
        });
        let live = heap.old.len();
        schedule.note_full(live, roots.scanned);
        // What is live, as much garbage again, and a copy of the live part must all fit.
        let fits = collected.is_ok() && self.bytes() + 8 * live as u64 <= self.budget.max_memory;
        if fits { Ok(()) } else { Err(self.out_of_memory()) }
    }

    /// The memory in use outside the nursery.
    fn bytes(&self) -> u64 {
        let words =
            self.heap.old.len() + self.stack.len() + 2 * self.frames.len() + self.held.len();
        4 * words as u64 + self.extra_bytes
    }

    fn check_memory(&mut self) -> Result<(), Exhausted> {
        self.peak_bytes = self.usage().peak_heap;
        let stack_bytes = 4 * self.stack.len() + 8 * self.frames.len();
        // The stacks double when they grow, and a slice may add this much to them.
        let headroom = 64 * MAX_SLICE as usize;
        let fits = self.bytes() <= self.budget.max_memory
            && self.stack.len() < 1 << 31
            && (stack_bytes < headroom
                || self
                    .stack
                    .try_reserve(headroom)
                    .and(self.frames.try_reserve(MAX_SLICE as usize))
                    .is_ok());
        if fits { Ok(()) } else { Err(self.out_of_memory()) }
    }

    fn out_of_memory(&self) -> Exhausted {
        Exhausted::Memory(self.budget.max_memory)
    }
}

struct Roots<'a> {
    node: &'a mut Ref,
    stack: &'a mut [Ref],
    base: usize,
    frames: &'a mut [Frame],
    held: &'a mut VecDeque<Ref>,
    /// How many arguments were relocated.
    scanned: usize,
}

impl Roots<'_> {
    /// With `fresh`, skips what the last collection saw.
    fn relocate(&mut self, collector: &mut Collector, fresh: Option<usize>) {
        let mut settled = self.base;
        for frame in self.frames.iter_mut().rev() {
            if collector.relocate_busy(&mut frame.thunk) && fresh.is_some() {
                break;
            }
            settled = frame.base as usize;
        }
        let arguments = &mut self.stack[settled..];
        self.scanned = arguments.len();
        let held = self.held.iter_mut().rev().take(fresh.unwrap_or(usize::MAX));
        for root in arguments.iter_mut().chain(held).chain([&mut *self.node]) {
            *root = collector.relocate(*root);
        }
    }
}
