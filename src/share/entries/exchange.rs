//! Local search on the exact size of the file, by ejection chains.
//!
//! Sweeps cannot see the padding of the entries around a term. On small programs those are the
//! bytes that remain, and it takes several changes at once to win one: spelling out `M` may lose a
//! byte, and make `f M` long enough to gain two as an entry.

use super::sweep::Selection;
use crate::format::bloc::{self, LONG_REFERENCE_BITS, SHORT_REFERENCE_BITS, SHORT_SLOTS};
use crate::graph::{IndexCode, PerTerm, TermId};
use crate::rng::Rng;

/// The budget, in terms visited.
const VISITS_PER_CANDIDATE: usize = 150;
const MAX_VISITS: usize = 500_000;
/// How far padding plausibly takes a flip's true loss below its estimate.
const PADDING_SLACK: i64 = 16;
/// A flip that loses more bits than this is not made up for by other flips.
const MAX_LOSS_BITS: i64 = 32;

/// `choice` must be finalized.
pub(super) fn improve(choice: &mut Selection) {
    if choice.states.values().any(|state| state.is_huge()) {
        return;
    }
    let mut search = ExchangeSearch::new(choice);
    let count = search.candidates.len();
    let budget = MAX_VISITS.min(VISITS_PER_CANDIDATE * count);
    let mut rng = Rng::new(1);
    while search.visits < budget {
        search.try_exchange(rng.below(count) as u32);
    }
    for candidate in search.candidates {
        choice.states[candidate.term].reference_bits = candidate.reference_bits;
    }
}

/// A term that repeats in the flat form and is longer than a reference.
struct RepeatedTerm {
    term: TermId,
    bits: i64,
    count: i64,
    reference_bits: u8,
    /// How often it stands in the part of the program that no candidate covers.
    uncovered: i64,
    children: [Option<u32>; 2],
    parents: Vec<u32>,
}

#[derive(Default)]
struct ExchangeSearch {
    candidates: Vec<RepeatedTerm>,
    program_bits: i64,
    free_short_slots: usize,
    /// By how many bits the file has grown.
    growth: i64,
    visits: usize,
    pending: Vec<u32>,
    /// In the current exchange: the terms whose figures changed, and how to undo each flip.
    affected: Vec<u32>,
    flipped: Vec<(u32, u8)>,
}

impl ExchangeSearch {
    fn new(choice: &Selection) -> Self {
        let graph = choice.graph;
        let (occurrences, flat) =
            (graph.occurrences(choice.root), graph.flat_bits(IndexCode::Unary));
        let mut numbers = PerTerm::filled(graph, None);
        let mut candidates: Vec<RepeatedTerm> = Vec::new();
        for (term, node) in graph.iter() {
            let (state, number) = (choice.states[term], candidates.len() as u32);
            let is_candidate =
                occurrences[term] > 1 && state.eligible && flat[term] > SHORT_REFERENCE_BITS.into();
            let mut children = node.children().filter_map(|child| numbers[child]);
            let children: [Option<u32>; 2] = [children.next(), children.next()];
            for child in children.into_iter().flatten() {
                let child = &mut candidates[child as usize];
                if is_candidate { child.parents.push(number) } else { child.uncovered += 1 }
            }
            if is_candidate {
                numbers[term] = Some(number);
                candidates.push(RepeatedTerm {
                    term,
                    bits: state.bits as i64,
                    count: state.count.into(),
                    reference_bits: state.reference_bits,
                    uncovered: 0,
                    children,
                    parents: Vec::new(),
                });
            }
        }
        Self {
            candidates,
            program_bits: choice.states[choice.root].bits as i64,
            free_short_slots: SHORT_SLOTS.saturating_sub(choice.entries().len()),
            ..Self::default()
        }
    }

    /// Flips a term at a loss, and then each term that gains by that. Keeps it all unless the file
    /// has grown, so that the search also drifts among equal sizes.
    fn try_exchange(&mut self, first: u32) {
        let before = self.growth;
        let RepeatedTerm { reference_bits, .. } = self.candidates[first as usize];
        self.affected.clear();
        if !self.try_flip(first, MAX_LOSS_BITS) {
            return;
        }
        self.flipped.clear();
        self.flipped.push((first, reference_bits));
        let mut next = 0;
        while let Some(&other) = self.affected.get(next).filter(|_| self.growth > before) {
            next += 1;
            let old = self.candidates[other as usize].reference_bits;
            if other != first && self.try_flip(other, -1) {
                self.flipped.push((other, old));
            }
        }
        while self.growth > before
            && let Some((number, old)) = self.flipped.pop()
        {
            self.try_set(number, old, i64::MAX / 2);
        }
    }

    fn try_flip(&mut self, number: u32, tolerance: i64) -> bool {
        self.visits += 1;
        let candidate = &self.candidates[number as usize];
        let reference_bits = match candidate.reference_bits {
            0 if candidate.count < 2 => return false,
            0 if self.free_short_slots > 0 => SHORT_REFERENCE_BITS,
            0 => LONG_REFERENCE_BITS,
            _ => 0,
        };
        self.try_set(number, reference_bits, tolerance)
    }

    /// Makes a term an entry or ends that, unless the file would grow by more than `tolerance`.
    fn try_set(&mut self, number: u32, new: u8, tolerance: i64) -> bool {
        let RepeatedTerm { bits, count, reference_bits: old, .. } =
            self.candidates[number as usize];
        let direction = if new == 0 { -1 } else { 1 };
        let change = direction * (i64::from(old.max(new)) - bits);
        let own_growth = direction * padded(bits);
        if count.saturating_mul(change).saturating_add(own_growth) > tolerance + PADDING_SLACK {
            return false;
        }
        let affected = self.affected.len();
        let growth = own_growth + self.lengthen_uses(number, change);
        if growth > tolerance {
            self.lengthen_uses(number, -change);
            self.affected.truncate(affected);
            return false;
        }
        self.growth += growth;
        self.candidates[number as usize].reference_bits = new;
        self.free_short_slots += usize::from(old == SHORT_REFERENCE_BITS);
        self.free_short_slots -= usize::from(new == SHORT_REFERENCE_BITS);
        self.add_copies(number, direction * (1 - count));
        true
    }

    /// Makes every use of a term longer, and returns by how much the file grows.
    fn lengthen_uses(&mut self, number: u32, change: i64) -> i64 {
        let (mut growth, old_program_bits) = (0, self.program_bits);
        let mut next = Some(number);
        while let Some(number) = next {
            let candidate = &self.candidates[number as usize];
            self.program_bits += candidate.uncovered * change;
            self.pending.extend(&candidate.parents);
            next = None;
            while let Some(parent) = self.pending.pop() {
                self.visits += 1;
                self.affected.push(parent);
                let holder = &mut self.candidates[parent as usize];
                holder.bits += change;
                if holder.reference_bits == 0 {
                    next = Some(parent);
                    break;
                }
                growth += padded(holder.bits) - padded(holder.bits - change);
            }
        }
        growth + padded(self.program_bits) - padded(old_program_bits)
    }

    /// Counts the parts of more copies of a term.
    fn add_copies(&mut self, number: u32, copies: i64) {
        self.pending.extend(self.candidates[number as usize].children.into_iter().flatten());
        while let Some(part) = self.pending.pop() {
            self.visits += 1;
            self.affected.push(part);
            let part = &mut self.candidates[part as usize];
            part.count += copies;
            if part.reference_bits == 0 {
                self.pending.extend(part.children.into_iter().flatten());
            }
        }
    }
}

fn padded(bits: i64) -> i64 {
    bloc::padded(bits as u64) as i64
}
