//! Local search on the exact size of the file.
//!
//! Sweeps cannot see the padding of the entries around a term, nor trade an entry for its
//! neighbour. On small programs those are the bytes that remain.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sweep::Choice;
use super::{LONG_REFERENCE_BITS, SHORT_REFERENCE_BITS, SHORT_SLOTS, padded};
use crate::graph::{PerTerm, TermId};

/// Above this many terms, the search gains too little to pay for its tables.
const MAX_TERMS: usize = 30_000;
/// The budget, in terms visited: a base, and more for each term of the graph.
const BASE_VISITS: usize = 4_000;
const VISITS_PER_TERM: usize = 40;
/// A flip that loses more bits than this is not made up for by a second one.
const MAX_LOSS_BITS: i64 = 24;

pub(super) fn polish(choice: &mut Choice) {
    let graph = choice.graph;
    if graph.len() > MAX_TERMS || choice.states.values().any(|state| state.bits > u32::MAX.into()) {
        return;
    }
    let mut search = Search::new(choice);
    let worth_trying = |search: &Search, term: TermId| {
        let state = search.choice.states[term];
        let repeats = state.count > 1 && state.eligible && state.bits > SHORT_REFERENCE_BITS.into();
        repeats || state.reference_bits != 0
    };
    let mut improved = true;
    while improved {
        improved = false;
        for (term, _) in graph.iter().rev() {
            if search.visits > BASE_VISITS + VISITS_PER_TERM * graph.len() {
                return;
            }
            if !worth_trying(&search, term) {
                continue;
            }
            let before = search.choice.states[term].reference_bits;
            let loss = search.flip(term);
            let near_miss = loss <= MAX_LOSS_BITS || before != 0;
            let kept = loss < 0
                || near_miss
                    && search.neighbours(term).into_iter().any(|other| {
                        worth_trying(&search, other) && search.flip_if_it_gains(other, loss)
                    });
            if kept {
                improved = true;
            } else {
                search.set(term, before);
            }
        }
    }
}

struct Search<'a, 'b> {
    choice: &'a mut Choice<'b>,
    /// Each term's parents, as a list threaded through `links`.
    first_link: PerTerm<Option<u32>>,
    links: Vec<(TermId, Option<u32>)>,
    free_short_slots: usize,
    /// Changes of length that are on their way up, smallest term first.
    queue: BinaryHeap<Reverse<(TermId, i64)>>,
    visits: usize,
}

impl<'a, 'b> Search<'a, 'b> {
    fn new(choice: &'a mut Choice<'b>) -> Self {
        let mut first_link = PerTerm::filled(choice.graph, None);
        let mut links = Vec::with_capacity(2 * choice.graph.len());
        for (term, node) in choice.graph.iter() {
            for child in node.children() {
                links.push((term, first_link[child].replace(links.len() as u32)));
            }
        }
        let free_short_slots = SHORT_SLOTS.saturating_sub(choice.entries().len());
        Self { choice, first_link, links, free_short_slots, queue: BinaryHeap::new(), visits: 0 }
    }

    fn parents(&self, term: TermId) -> impl Iterator<Item = TermId> {
        let link = |place: Option<u32>| place.map(|place| self.links[place as usize]);
        std::iter::successors(link(self.first_link[term]), move |&(_, next)| link(next))
            .map(|(parent, _)| parent)
    }

    /// The terms within two steps of `term`, up or down.
    fn neighbours(&self, term: TermId) -> Vec<TermId> {
        let children = |term| self.choice.graph.node(term).children();
        let parents = |term| self.parents(term).take(4);
        let below = children(term).flat_map(|child| children(child).chain([child]));
        let above = parents(term).flat_map(|parent| parents(parent).chain([parent]));
        below.chain(above).collect()
    }

    /// Flips `term`, and keeps that only if it more than makes up for `loss`.
    fn flip_if_it_gains(&mut self, term: TermId, loss: i64) -> bool {
        let before = self.choice.states[term].reference_bits;
        let gains = loss + self.flip(term) < 0;
        if !gains {
            self.set(term, before);
        }
        gains
    }

    fn flip(&mut self, term: TermId) -> i64 {
        let reference_bits = match self.choice.states[term].reference_bits {
            0 if self.free_short_slots > 0 => SHORT_REFERENCE_BITS,
            0 => LONG_REFERENCE_BITS,
            _ => 0,
        };
        self.set(term, reference_bits)
    }

    /// Changes the choice for one term, and returns by how many bits the file grows.
    fn set(&mut self, term: TermId, reference_bits: u8) -> i64 {
        let old = self.choice.states[term];
        self.choice.states[term].reference_bits = reference_bits;
        self.free_short_slots += usize::from(old.reference_bits == SHORT_REFERENCE_BITS);
        self.free_short_slots -= usize::from(reference_bits == SHORT_REFERENCE_BITS);
        let new_entries = i64::from(reference_bits != 0) - i64::from(old.reference_bits != 0);
        let mut growth = new_entries * padded(old.bits) as i64;
        self.tell_parents(
            term,
            self.choice.states[term].written_bits() as i64 - old.written_bits() as i64,
        );
        while let Some(Reverse((term, mut change))) = self.queue.pop() {
            while let Some(&Reverse((_, more))) = self.queue.peek().filter(|next| next.0.0 == term)
            {
                change += more;
                self.queue.pop();
            }
            let state = &mut self.choice.states[term];
            let old_bits = state.bits;
            state.bits = old_bits.wrapping_add_signed(change);
            if state.reference_bits != 0 || term == self.choice.root {
                growth += padded(state.bits) as i64 - padded(old_bits) as i64;
            } else {
                self.tell_parents(term, change);
            }
        }
        growth
    }

    fn tell_parents(&mut self, term: TermId, change: i64) {
        let mut next = self.first_link[term];
        while let Some(place) = next {
            let parent;
            (parent, next) = self.links[place as usize];
            self.queue.push(Reverse((parent, change)));
            self.visits += 1;
        }
    }
}
