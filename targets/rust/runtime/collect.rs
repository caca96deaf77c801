// ---- The collector: Cheney's algorithm, in steps. The program waits until it is done. ----

impl Machine<'_> {
    /// Gives the program its room until the next collection, and lets it go on if that is enough.
    fn grant_room(&mut self) {
        let (state, half) = (&mut self.state, self.heap.len());
        let room = state.top.wrapping_sub(state.next.wrapping_sub(CONSTANTS));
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
        state.next = state.next.wrapping_add(room.saturating_sub(wanted));
        state.phase = if room < HEADROOM { Phase::OutOfMemory } else { Phase::Evaluating };
    }

    /// The stack is the one root, with `node` on top: the headroom has a word for that.
    fn start_collection(&mut self) -> Option<()> {
        let state = &mut self.state;
        state.top = state.top.wrapping_sub(1);
        slots(self.heap).get(state.top)?.store(state.node);
        state.roots = self.heap.len().wrapping_sub(state.top);
        (state.next, state.scan, state.phase) = (CONSTANTS, 0, Phase::Collecting);
        core::mem::swap(&mut self.heap, &mut self.other);
        Some(())
    }

    /// A step looks at one word, first of the stack and then of the copies. Returns the steps left.
    #[inline(never)]
    fn collect(&mut self, steps: usize) -> Option<usize> {
        let (state, from, to) = (&mut self.state, slots(self.other), slots(self.heap));
        let mut words = 1;
        if state.roots != 0 {
            words = state.roots.min(steps);
            let end = state.top.wrapping_add(state.roots);
            let start = end.wrapping_sub(words);
            state.roots = state.roots.wrapping_sub(words);
            copy(from.get(start..end)?, to.get(start..end)?);
            relocate(from, to, &mut state.next, start, end)?;
        } else if state.scan != state.next.wrapping_sub(CONSTANTS) {
            let start = state.scan;
            let end = start.saturating_add(steps).min(state.top);
            state.scan = relocate(from, to, &mut state.next, start, end)?;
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

/// Copies what the words from `scan` on refer to, up to `end` or to the end of the copies. A header
/// looks like a constant, and is passed over as one. Returns how far it came.
#[inline(never)]
fn relocate(from: &[Slot], to: &[Slot], next: &mut Ref, mut scan: usize, end: usize) -> Option<usize> {
    let (mut free, scanned) = (next.wrapping_sub(CONSTANTS), to.get(..end)?);
    while scan != free {
        let Some(slot) = scanned.get(scan) else { break };
        let node = slot.load();
        let Some(place) = node.checked_sub(CONSTANTS) else {
            // The fields of some objects are no references.
            scan = scan.wrapping_add(if node < APPLY { 3 } else { 1 });
            continue;
        };
        let old: &Small = from.get(place..place.wrapping_add(3))?.first_chunk()?;
        let header = old[0].load();
        let words = usize::from(*SIZES.get(header)?);
        if words != 0 {
            fill(window(to, free)?, header, old[1].load(), old[2].load());
            old[0].store(MOVED);
            old[1].store(free.wrapping_add(CONSTANTS));
            slot.store(free.wrapping_add(CONSTANTS));
            let mut word = 3;
            while word < words {
                to.get(free.wrapping_add(word))?.set(from.get(place.wrapping_add(word))?.get());
                word = word.wrapping_add(1);
            }
            free = free.wrapping_add(words);
        } else if header > MOVED {
            slot.store(header); // It has become a constant.
        } else {
            slot.set(old[1].get());
            if header == INDIRECTION {
                continue;
            }
        }
        scan = scan.wrapping_add(1);
    }
    *next = free.wrapping_add(CONSTANTS);
    Some(scan)
}
