//! Replaces digrams in rounds. Each round counts them all, and takes the most frequent.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::grammar::{Grammar, GrammarSymbol, MAX_RANK, Production, Vertex};
use crate::graph::TermId;
use crate::shrink::budget::PassBudget;

/// A round nests symbols one deeper, so this bounds the recursion over a symbol.
const MAX_ROUNDS: usize = 128;

pub(super) fn replace_digrams(grammar: &mut Grammar, budget: &mut PassBudget) {
    for _ in 0..MAX_ROUNDS {
        let digrams = frequent_digrams(grammar);
        budget.spend(grammar.live.len() * 8);
        let symbols = grammar.rules.len();
        for (digram, places) in digrams {
            replace(grammar, digram, places);
        }
        grammar.live.retain(|&term| grammar.uses[term] > 0);
        if budget.is_spent() || grammar.rules.len() == symbols {
            break;
        }
    }
}

/// The digrams that start at `term`.
fn digrams(grammar: &Grammar, term: TermId) -> impl Iterator<Item = Production> {
    let vertex = &grammar.vertices[term];
    let (outer, rank) = (vertex.symbol, vertex.children.len());
    let children = if outer == Grammar::PLAIN { &[] } else { &vertex.children[..] };
    (0..).zip(children).filter_map(move |(slot, &child)| {
        // A shared child is written once already. To take it apart would copy its children.
        if grammar.uses[child] > 1 {
            return Some(Production::Fix { outer, slot, child });
        }
        let inner = grammar.vertices[child].symbol;
        let fits = inner != Grammar::PLAIN && rank - 1 + grammar.rank(inner) <= MAX_RANK;
        fits.then_some(Production::Nest { outer, slot, inner })
    })
}

/// The digrams that are half as frequent as any, the most frequent first, with their places.
fn frequent_digrams(grammar: &Grammar) -> Vec<(Production, Vec<TermId>)> {
    let all = || grammar.live.iter().flat_map(|&at| digrams(grammar, at).map(move |it| (it, at)));
    let mut counts = FxHashMap::<Production, usize>::default();
    all().for_each(|(digram, _)| *counts.entry(digram).or_default() += 1);
    let least = counts.values().max().map_or(0, |most| most / 2).max(2);
    let frequent = counts.into_iter().filter(|&(_, count)| count >= least);
    let mut places: FxHashMap<Production, Vec<TermId>> =
        frequent.map(|(digram, count)| (digram, Vec::with_capacity(count))).collect();
    all().for_each(|(digram, at)| places.get_mut(&digram).map_or((), |places| places.push(at)));
    let mut frequent: Vec<_> = places.into_iter().collect();
    frequent.sort_unstable_by_key(|(digram, places)| (Reverse(places.len()), *digram));
    frequent
}

/// Makes a symbol of the digram, unless earlier ones of this round have taken too many of its places.
fn replace(grammar: &mut Grammar, digram: Production, mut places: Vec<TermId>) {
    let holds = |grammar: &Grammar, at: TermId| {
        grammar.uses[at] > 0 && digrams(grammar, at).any(|other| other == digram)
    };
    let counted = places.len();
    places.retain(|&at| holds(grammar, at));
    if places.len() < (counted - counted / 4).max(2) {
        return;
    }
    let (slot, rank) = match digram {
        Production::Nest { outer, slot, inner } => {
            (slot, grammar.rank(outer) + grammar.rank(inner) - 1)
        }
        Production::Fix { outer, slot, child } => {
            grammar.uses[child] += 1;
            (slot, grammar.rank(outer) - 1)
        }
        _ => return,
    };
    let symbol = GrammarSymbol(grammar.rules.len() as u32);
    grammar.rules.push((digram, rank));
    // From the root down, so that equal words fall into equal pairs whatever follows them.
    for &at in places.iter().rev() {
        if holds(grammar, at) {
            let outer = grammar.vertices[at].clone();
            let (before, rest) = outer.children.split_at(slot.into());
            let inner = &grammar.vertices[rest[0]];
            let between =
                if matches!(digram, Production::Nest { .. }) { &inner.children[..] } else { &[] };
            let children = before.iter().chain(between).chain(&rest[1..]).copied().collect();
            grammar.vertices[at] = Vertex { symbol, children };
            grammar.uses[rest[0]] -= 1;
        }
    }
}
