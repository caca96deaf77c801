// ---- The collector: Cheney's algorithm, in steps. The program waits until it is done. ----

impl Machine<'_> {
    /// Gives the program its room until the next collection, and lets it go on if that is enough.
    fn grant_room(&mut self) {
        let (state, half) = (&mut self.state, self.heap.len());
        let room = state.top.wrapping_sub(state.free);
        let live = half.wrapping_sub(room);
        let wanted = if let Some(peak) = &mut state.peak {
            *peak = live.wrapping_add(live / 16).wrapping_add(HEADROOM).max(*peak).min(half);
            peak.wrapping_sub(live)
        } else if size_of::<Word>() > 2 {
            // On a computer, more would only miss the caches.
            live.saturating_mul(8).saturating_add(0x8000 + HEADROOM)
        } else {
            half
        };
        state.free = state.free.wrapping_add(room.saturating_sub(wanted));
        state.phase = if room < HEADROOM { Phase::OutOfMemory } else { Phase::Evaluating };
    }

    /// The stack is the one root, with `node` on top: the headroom has a word for that.
    fn start_collection(&mut self) -> Option<()> {
        let state = &mut self.state;
        state.top = state.top.wrapping_sub(1);
        slots(self.heap).get(state.top)?.store(state.node);
        state.roots = self.heap.len().wrapping_sub(state.top);
        (state.free, state.scan, state.phase) = (0, 0, Phase::Collecting);
        core::mem::swap(&mut self.heap, &mut self.other);
        Some(())
    }

    /// A step looks at one word, first of the stack and then of the copies. Returns the steps left.
    #[inline(never)]
    fn collect(&mut self, steps: usize) -> Option<usize> {
        let (state, from, to) = (&mut self.state, slots(self.other), slots(self.heap));
        let (mut spaces, mut words) = (Spaces { from, to, free: state.free }, 1);
        if state.roots != 0 {
            words = state.roots.min(steps);
            let end = state.top.wrapping_add(state.roots);
            let start = end.wrapping_sub(words);
            state.roots = state.roots.wrapping_sub(words);
            copy(from.get(start..end)?, to.get(start..end)?);
            relocate(&mut spaces, to.get(..end)?, start)?;
            state.free = spaces.free;
        } else if state.scan != state.free {
            let start = state.scan;
            let end = start.saturating_add(steps).min(state.top);
            state.scan = relocate(&mut spaces, to.get(..end)?, start)?;
            state.free = spaces.free;
            words = state.scan.wrapping_sub(start).max(1);
        } else {
            state.node = to.get(state.top)?.load();
            state.top = state.top.wrapping_add(1);
            self.grant_room();
        }
        Some(steps.saturating_sub(words))
    }
}

#[inline(always)]
fn copy(from: &[Slot], to: &[Slot]) {
    for (from, to) in from.iter().zip(to) {
        to.set(from.get());
    }
}

/// Copies what the words from `scan` on refer to, to the end of `scanned` or of the copies. A header
/// looks like a constant, and is passed over as one. Returns how far it came.
#[inline(never)]
fn relocate(spaces: &mut Spaces<'_>, scanned: &[Slot], mut scan: usize) -> Option<usize> {
    while scan != spaces.free {
        let Some(slot) = scanned.get(scan) else { break };
        let node = slot.load();
        if node >= CONSTANTS {
            spaces.forward(slot, node.wrapping_sub(CONSTANTS))?;
        } else if node < APPLY {
            scan = scan.wrapping_add(2); // Its fields are no references.
        }
        scan = scan.wrapping_add(1);
    }
    Some(scan)
}

/// Its functions stand apart, since together they need more registers than a small processor has.
struct Spaces<'a> {
    from: &'a [Slot],
    to: &'a [Slot],
    free: usize,
}

impl Spaces<'_> {
    /// Makes `slot` follow the old object at `place`, and copies that unless it has moved.
    #[inline(never)]
    fn forward(&mut self, slot: &Slot, place: usize) -> Option<()> {
        let old: &Small = window(self.from, place)?;
        match *SIZES.get(old[0].load())? {
            3 => {
                let new: &Small = window(self.to, self.free)?;
                new[0].set(old[0].get());
                new[1].set(old[1].get());
                new[2].set(old[2].get());
                self.leave_address(old, slot, 3);
            }
            0 if old[0].load() == MOVED => slot.set(old[1].get()),
            _ => return self.forward_any(slot),
        }
        Some(())
    }

    /// The same for the rarer objects.
    #[inline(never)]
    fn forward_any(&mut self, slot: &Slot) -> Option<()> {
        while let Some(place) = slot.load().checked_sub(CONSTANTS) {
            let old: &Small = window(self.from, place)?;
            let words = usize::from(*SIZES.get(old[0].load())?);
            if words != 0 {
                copy(self.from.get(place..)?.get(..words)?, self.to.get(self.free..)?);
                self.leave_address(old, slot, words);
                break;
            }
            // It has become a constant, has moved, or is an indirection.
            slot.set(if old[0].load() > MOVED { old[0].get() } else { old[1].get() });
            if old[0].load() != INDIRECTION {
                break;
            }
        }
        Some(())
    }

    /// `old` has been copied to the free words.
    #[inline(always)]
    fn leave_address(&mut self, old: &Small, slot: &Slot, words: usize) {
        old[0].store(MOVED);
        old[1].store(self.free.wrapping_add(CONSTANTS));
        slot.store(self.free.wrapping_add(CONSTANTS));
        self.free = self.free.wrapping_add(words);
    }
}
