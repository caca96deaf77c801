//! Which generations to collect, and how large to make the nursery. All sizes are in words.

/// The nursery grows, up to this many times its least size, while collections copy much.
const MAX_GROWTH: usize = 8;
/// It aims to be this many times what a collection copies.
const WORDS_PER_COPY: usize = 16;

pub(super) struct Schedule {
    least_nursery: usize,
    /// The old generation never waits for a collection beyond this size.
    ceiling: usize,
    /// What the last full collection copied, and how many arguments it scanned.
    live: usize,
    stack: usize,
    /// The same for the last young one.
    promoted: usize,
    rescanned: usize,
}

impl Schedule {
    pub(super) fn new(least_nursery: usize, max_bytes: u64) -> Self {
        let ceiling = usize::try_from(max_bytes / 8).unwrap_or(usize::MAX);
        Self { least_nursery, ceiling, live: 0, stack: 0, promoted: 0, rescanned: 0 }
    }

    /// If a full collection is due, the size of the nursery after it, which is at least `needed`.
    pub(super) fn full_collection(
        &self,
        old: usize,
        nursery: usize,
        needed: usize,
    ) -> Option<usize> {
        let full_cost = self.live + self.stack;
        let least = self.least_nursery;
        let wanted =
            (WORDS_PER_COPY * self.promoted.min(full_cost)).clamp(least, MAX_GROWTH * least);
        // Arguments with no frame between them are scanned every time.
        let wanted = wanted.max(needed).max(self.rescanned).max(self.live / 16);
        // A dead old cell of a lazy list keeps all the young ones after it alive. Where that costs
        // more than copying all that is really live, generations do not pay.
        let is_cheaper = self.promoted > full_cost;
        let is_due = old >= (2 * self.live + self.stack + least).min(self.ceiling);
        (is_cheaper || is_due || needed > nursery || wanted > 2 * nursery).then_some(wanted)
    }

    pub(super) fn note_young(&mut self, promoted: usize, rescanned: usize) {
        (self.promoted, self.rescanned) = (promoted, rescanned);
    }

    pub(super) fn note_full(&mut self, live: usize, stack: usize) {
        (self.live, self.stack) = (live, stack);
        // The memory of a bad young collection fades, so that they get another chance.
        self.promoted -= self.promoted.div_ceil(32);
    }
}
