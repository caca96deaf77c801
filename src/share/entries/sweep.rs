//! Coordinate descent over the choice of entries.
//!
//! A sweep down the graph knows exactly how often each term is written, and a sweep up how long it
//! is. The two limits of the format, on short references and on entries, are met by prices.

use std::cmp::Reverse;

use super::{Entries, HEADER_BYTES, LONG_REFERENCE_BITS, SHORT_REFERENCE_BITS, SHORT_SLOTS};
use super::{own_bits, padded};
use crate::graph::{Graph, IndexCode, PerTerm, TermId};
use crate::{Program, limits};

const MAX_SWEEP_PAIRS: usize = 6;
/// The program is an entry too.
const MAX_SHARED: usize = limits::MAX_ENTRIES_WRITTEN as usize - 1;

#[derive(Clone, Copy, Default)]
pub(super) struct TermState {
    /// The length of the term when it is spelled out, with references to the entries inside it.
    pub(super) bits: u64,
    /// How often it is written, spelled out or as a reference.
    pub(super) count: u32,
    /// The length of a reference to it, or 0 if it is no entry.
    pub(super) reference_bits: u8,
    /// Whether it may become an entry.
    pub(super) eligible: bool,
}

impl TermState {
    /// What the term takes where it is used.
    #[inline]
    pub(super) fn written_bits(self) -> u64 {
        if self.reference_bits == 0 { self.bits } else { self.reference_bits.into() }
    }
}

/// In bits: what a short reference slot and an entry are worth to the terms that go without.
#[derive(Clone, Copy, Default)]
struct Prices {
    short_slot: u64,
    entry: u64,
}

impl Prices {
    /// The cheapest `reference_bits` for a term.
    #[inline]
    fn decide(self, state: TermState) -> u8 {
        if state.count < 2 || !state.eligible {
            return 0;
        }
        let count = u64::from(state.count);
        let short = count * u64::from(SHORT_REFERENCE_BITS) + self.short_slot;
        let long = count * u64::from(LONG_REFERENCE_BITS);
        let as_entry = padded(state.bits).saturating_add(short.min(long) + self.entry);
        if as_entry >= count.saturating_mul(state.bits) && state.bits < u32::MAX.into() {
            0
        } else if short <= long {
            SHORT_REFERENCE_BITS
        } else {
            LONG_REFERENCE_BITS
        }
    }
}

#[derive(Clone)]
pub(super) struct Choice<'a> {
    pub(super) graph: &'a Graph,
    pub(super) root: TermId,
    pub(super) states: PerTerm<TermState>,
}

impl<'a> Choice<'a> {
    /// A good choice, within the limit on entries.
    pub(super) fn by_sweeps(program: &'a Program, min_bits: u64) -> Self {
        let graph = program.graph();
        let mut states =
            PerTerm::filled(graph, TermState { eligible: true, ..TermState::default() });
        if min_bits > SHORT_REFERENCE_BITS.into() {
            let flat_bits = graph.flat_bits(IndexCode::Unary);
            for (term, _) in graph.iter() {
                states[term].eligible = flat_bits[term] >= min_bits.into();
            }
        }
        // The first guess at the counts: every term that could be an entry is one.
        for child in graph.iter().flat_map(|(_, node)| node.children()) {
            states[child].count += 1;
        }
        let mut choice = Self { graph, root: program.root(), states };
        choice.descend();
        choice
    }

    fn descend(&mut self) {
        let mut prices = Prices::default();
        for sweeps in 1.. {
            self.sweep_up(|state| prices.decide(state));
            let changes = self.sweep_down(|state| prices.decide(state));
            let mut entries = self.entries();
            prices.short_slot = 0;
            if entries.len() > SHORT_SLOTS {
                let by_count = |&term: &TermId| Reverse(self.states[term].count);
                let (_, &mut first_long, _) =
                    entries.select_nth_unstable_by_key(SHORT_SLOTS, by_count);
                let saving = u64::from(LONG_REFERENCE_BITS - SHORT_REFERENCE_BITS);
                prices.short_slot = saving * u64::from(self.states[first_long].count);
            }
            if entries.len() > MAX_SHARED {
                prices.entry =
                    self.price_out(&mut entries).max(prices.entry + prices.entry / 8 + 1);
            } else if sweeps >= MAX_SWEEP_PAIRS || (sweeps > 1 && changes * 1000 <= entries.len()) {
                break;
            }
        }
        self.settle();
    }

    /// The gain of the best entry that does not fit, or less: entries that go make others worth more.
    fn price_out(&self, entries: &mut [TermId]) -> u64 {
        let gain = |&term: &TermId| {
            let state = self.states[term];
            let cost = u64::from(state.count) * u64::from(state.reference_bits);
            state.bits.saturating_mul(u64::from(state.count) - 1).saturating_sub(cost)
        };
        let (_, first_out, _) =
            entries.select_nth_unstable_by_key(MAX_SHARED, |t| Reverse(gain(t)));
        gain(first_out).min(u32::MAX.into())
    }

    #[inline]
    fn sweep_up(&mut self, decide: impl Fn(TermState) -> u8) {
        for (term, node) in self.graph.iter() {
            let add = |sum: u64, child| sum.saturating_add(self.states[child].written_bits());
            let bits = node.children().fold(own_bits(node), add);
            let state = &mut self.states[term];
            state.bits = bits;
            state.reference_bits = decide(*state);
        }
    }

    /// Returns how many terms changed between entry and not.
    #[inline]
    fn sweep_down(&mut self, decide: impl Fn(TermState) -> u8) -> usize {
        self.states.values_mut().for_each(|state| state.count = 0);
        self.states[self.root].count = 1;
        let mut changes = 0;
        for (term, node) in self.graph.iter().rev() {
            let state = &mut self.states[term];
            let decision = decide(*state);
            changes += usize::from((decision == 0) != (state.reference_bits == 0));
            state.reference_bits = decision;
            let copies = if decision == 0 { state.count } else { 1 };
            for child in node.children() {
                self.states[child].count = self.states[child].count.saturating_add(copies);
            }
        }
        changes
    }

    pub(super) fn entries(&self) -> Vec<TermId> {
        let terms = self.graph.iter().map(|(term, _)| term);
        terms.filter(|&term| self.states[term].reference_bits != 0).collect()
    }

    /// Gives the short references to the most used entries, and makes every figure exact.
    pub(super) fn settle(&mut self) -> Entries {
        self.sweep_down(|state| state.reference_bits);
        let mut terms = self.entries();
        terms.sort_unstable_by_key(|&term| (Reverse(self.states[term].count), term));
        for (rank, &term) in terms.iter().enumerate() {
            self.states[term].reference_bits =
                if rank < SHORT_SLOTS { SHORT_REFERENCE_BITS } else { LONG_REFERENCE_BITS };
        }
        self.sweep_up(|state| state.reference_bits);
        let sizes =
            terms.iter().chain([&self.root]).map(|&term| self.states[term].bits.div_ceil(8));
        Entries { bytes: sizes.fold(HEADER_BYTES, u64::saturating_add), terms }
    }
}
