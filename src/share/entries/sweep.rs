//! Coordinate descent over the choice of entries, with Lagrangian relaxation of the format's limits.
//!
//! A sweep down the graph knows exactly how often each term is written, and a sweep up how long it
//! is. The limits on short references and on entries are met by prices: if a short reference costs 40
//! bits, and saves 8 at each use, then only terms with 5 uses or more take one.

use std::cmp::Reverse;

use crate::Program;
use crate::format::bloc::{HEADER_BYTES, LONG_REFERENCE_BITS, SHORT_REFERENCE_BITS};
use crate::format::bloc::{MAX_SHARED, SHORT_SLOTS, own_bits, padded, reference_bits};
use crate::graph::{Graph, IndexCode, PerTerm, TermId};

/// Above this many terms, a second start and the exchanges gain too little for their time. Up to
/// it, the exchanges cannot pass the limit on entries.
pub(super) const MANY_TERMS: usize = 30_000;
const MAX_SWEEP_PAIRS: usize = 8;
/// On a large graph, later sweeps gain a byte in ten thousand.
const FEW_SWEEP_PAIRS: usize = 3;

/// The shared entries of a BLoC file.
pub(crate) struct Entries {
    /// In the order of their references: the most used first.
    pub(crate) terms: Vec<TermId>,
    /// The size of the whole file.
    pub(crate) bytes: u64,
}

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
    /// Whether it repeats and is longer than a reference.
    fn may_pay(self) -> bool {
        self.count > 1 && self.eligible && self.bits > SHORT_REFERENCE_BITS.into()
    }

    /// Whether its figures may have saturated.
    pub(super) fn is_huge(self) -> bool {
        self.bits >= u32::MAX.into()
    }

    /// How often it is spelled out.
    fn copies(self) -> u32 {
        if self.reference_bits == 0 { self.count } else { 1 }
    }

    /// What the term takes where it is used.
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
    /// The `reference_bits` of an entry that is used `count` times, and what they cost in all.
    fn references(self, count: u32) -> (u8, u64) {
        let short = u64::from(count) * u64::from(SHORT_REFERENCE_BITS) + self.short_slot;
        let long = u64::from(count) * u64::from(LONG_REFERENCE_BITS);
        if short <= long {
            (SHORT_REFERENCE_BITS, short + self.entry)
        } else {
            (LONG_REFERENCE_BITS, long + self.entry)
        }
    }

    /// The cheapest `reference_bits` for a term, and what the term then costs in all.
    fn decide(self, state: TermState) -> (u8, u64) {
        let spelled = u64::from(state.count).saturating_mul(state.bits);
        if !state.may_pay() {
            return (0, spelled);
        }
        let (reference_bits, references) = self.references(state.count);
        let as_entry = padded(state.bits).saturating_add(references);
        if as_entry < spelled || state.is_huge() {
            (reference_bits, as_entry)
        } else {
            (0, spelled)
        }
    }
}

pub(super) struct Selection<'a> {
    pub(super) graph: &'a Graph,
    pub(super) root: TermId,
    pub(super) states: PerTerm<TermState>,
}

impl<'a> Selection<'a> {
    /// A good choice, within the limit on entries. If it `starts_shared`, with every term an entry,
    /// large terms are favoured, and otherwise small ones.
    pub(super) fn by_sweeps(program: &'a Program, min_bits: u64, starts_shared: bool) -> Self {
        let graph = program.graph();
        let mut states =
            PerTerm::filled(graph, TermState { eligible: true, ..TermState::default() });
        if min_bits > SHORT_REFERENCE_BITS.into() {
            let flat_bits = graph.flat_bits(IndexCode::Unary);
            for (term, _) in graph.iter() {
                states[term].eligible = flat_bits[term] >= min_bits.into();
            }
        }
        let mut choice = Self { graph, root: program.root(), states };
        choice.sweep_down(|_, _, _| if starts_shared { SHORT_REFERENCE_BITS } else { 0 });
        choice.descend(if graph.len() > MANY_TERMS { FEW_SWEEP_PAIRS } else { MAX_SWEEP_PAIRS });
        choice
    }

    fn descend(&mut self, max_pairs: usize) {
        let mut prices = Prices::default();
        for pairs in 1.. {
            self.sweep_up(|state| prices.decide(state).0);
            self.recount();
            let changes = self
                .sweep_down(|choice, term, count| choice.decide_with_children(prices, term, count));
            let mut entries = self.entries();
            let old_price = prices.short_slot;
            prices.short_slot = self.price_short_slots(&entries).unwrap_or(old_price * 3 / 4);
            if entries.len() > MAX_SHARED {
                prices.entry =
                    self.price_entries(&mut entries).max(prices.entry + prices.entry / 8 + 1);
            } else if pairs >= max_pairs || (changes == 0 && prices.short_slot == old_price) {
                break;
            }
        }
        self.fill_up(prices);
    }

    /// A price drops all entries of about the same gain together. This gives the places that it
    /// left empty to other terms, at ever lower prices.
    fn fill_up(&mut self, mut prices: Prices) {
        while prices.entry > 0 {
            let mut room = MAX_SHARED - self.entries().len();
            if room == 0 {
                return;
            }
            prices.entry = prices.entry * 7 / 8;
            self.sweep_up(|state| state.reference_bits);
            self.sweep_down(|choice, term, count| match choice.states[term].reference_bits {
                0 if room > 0 => {
                    let reference_bits = choice.decide_with_children(prices, term, count);
                    room -= usize::from(reference_bits != 0);
                    reference_bits
                }
                _ if count < 2 => 0,
                reference_bits => reference_bits,
            });
        }
    }

    /// The best `reference_bits` for a term that is now written `count` times, given that its
    /// children may answer: an entry often pays only if its child ceases to be one.
    fn decide_with_children(&self, prices: Prices, term: TermId, count: u32) -> u8 {
        let (old, node) = (self.states[term], self.graph.node(term));
        let state = TermState { count, ..old };
        if !state.may_pay() || state.is_huge() {
            return prices.decide(state).0;
        }
        let cost_of = |copies: u32| {
            let child_cost = |child: TermId| {
                let child = self.states[child];
                let count = child.count.saturating_sub(old.copies()).saturating_add(copies);
                prices.decide(TermState { count, ..child }).1
            };
            node.children()
                .map(child_cost)
                .fold(u64::from(copies) * own_bits(node), u64::saturating_add)
        };
        let (reference_bits, references) = prices.references(count);
        let as_entry = cost_of(1).saturating_add(references + padded(state.bits) - state.bits);
        if as_entry < cost_of(count) { reference_bits } else { 0 }
    }

    /// What a short reference would save the best entry that gets none.
    fn price_short_slots(&self, entries: &[TermId]) -> Option<u64> {
        let bid = |&term: &TermId| {
            let (state, count) = (self.states[term], u64::from(self.states[term].count));
            let spelled = state.bits.saturating_mul(count).saturating_sub(padded(state.bits));
            let without = spelled.min(count * u64::from(LONG_REFERENCE_BITS));
            Reverse(without.saturating_sub(count * u64::from(SHORT_REFERENCE_BITS)))
        };
        let mut bids: Vec<_> = entries.iter().map(bid).collect();
        (bids.len() > SHORT_SLOTS).then(|| bids.select_nth_unstable(SHORT_SLOTS).1.0)
    }

    /// The gain of the best entry that does not fit, or less: entries that go make others worth more.
    fn price_entries(&self, entries: &mut [TermId]) -> u64 {
        let gain = |&term: &TermId| {
            let state = self.states[term];
            let cost = u64::from(state.count) * u64::from(state.reference_bits);
            state.bits.saturating_mul(u64::from(state.count) - 1).saturating_sub(cost)
        };
        let (_, first_out, _) =
            entries.select_nth_unstable_by_key(MAX_SHARED, |t| Reverse(gain(t)));
        gain(first_out).min(u32::MAX.into())
    }

    fn sweep_up(&mut self, decide: impl Fn(TermState) -> u8) {
        for (term, node) in self.graph.iter() {
            let add = |sum: u64, child| sum.saturating_add(self.states[child].written_bits());
            let bits = node.children().fold(own_bits(node), add);
            let state = &mut self.states[term];
            state.bits = bits;
            state.reference_bits = decide(*state);
        }
    }

    /// `decide` gets each term with its new count. Returns how many changed between entry and not.
    fn sweep_down(&mut self, mut decide: impl FnMut(&Self, TermId, u32) -> u8) -> usize {
        let mut counts = PerTerm::filled(self.graph, 0u32);
        counts[self.root] = 1;
        let mut changes = 0;
        for (term, node) in self.graph.iter().rev() {
            let decision = decide(self, term, counts[term]);
            let state = &mut self.states[term];
            changes += usize::from((decision == 0) != (state.reference_bits == 0));
            (state.count, state.reference_bits) = (counts[term], decision);
            for child in node.children() {
                counts[child] = counts[child].saturating_add(state.copies());
            }
        }
        changes
    }

    fn recount(&mut self) {
        self.sweep_down(|choice, term, _| choice.states[term].reference_bits);
    }

    pub(super) fn entries(&self) -> Vec<TermId> {
        let terms = self.graph.iter().map(|(term, _)| term);
        terms.filter(|&term| self.states[term].reference_bits != 0).collect()
    }

    /// Gives the short references to the most used entries, and makes every figure exact.
    pub(super) fn finalize(&mut self) -> Entries {
        self.recount();
        let mut terms = self.entries();
        terms.sort_unstable_by_key(|&term| (Reverse(self.states[term].count), term));
        for (rank, &term) in terms.iter().enumerate() {
            self.states[term].reference_bits = reference_bits(rank as u16);
        }
        self.sweep_up(|state| state.reference_bits);
        let sizes =
            terms.iter().chain([&self.root]).map(|&term| self.states[term].bits.div_ceil(8));
        Entries { bytes: sizes.fold(HEADER_BYTES, u64::saturating_add), terms }
    }
}
