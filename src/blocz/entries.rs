//! Candidate sets of entries.
//!
//! The model already makes repeats cheap, so blocz wants fewer entries than plain BLoC: a reference
//! hides the tokens from which the model would have learnt.

use crate::graph::{Graph, Node, PerTerm, TermId};
use crate::{Program, limits};

const SWEEP_PAIRS: usize = 3;
/// The program is an entry too.
pub(super) const MAX_SHARED: usize = limits::MAX_ENTRIES_WRITTEN as usize - 1;

/// When a term is worth an entry. All figures are in tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Prices {
    pub(super) reference: u64,
    /// Added to `reference` for an open term, whose variables the model judges best in place.
    pub(super) open: u64,
    /// What an entry must save in all.
    pub(super) entry: u64,
}

impl Prices {
    /// Decides by alternate sweeps: up the graph for the lengths, and down it for the counts.
    /// `None` if there are too many entries.
    pub(super) fn choose(self, program: &Program) -> Option<PerTerm<bool>> {
        let graph = program.graph();
        let mut is_entry = PerTerm::filled(graph, false);
        let uses = graph.uses();
        let mut counts = PerTerm::bottom_up(graph, |_, term, _| u64::from(uses[term]));
        for _ in 0..SWEEP_PAIRS {
            let lengths = PerTerm::bottom_up(graph, |lengths: &PerTerm<u64>, term, node| {
                let written = |child| if is_entry[child] { self.reference } else { lengths[child] };
                let length =
                    node.children().map(written).fold(own_length(node), u64::saturating_add);
                is_entry[term] = self.pays(graph, term, counts[term], length);
                length
            });
            counts.values_mut().for_each(|count| *count = 0);
            counts[program.root()] = 1;
            for (term, node) in graph.iter().rev() {
                is_entry[term] = self.pays(graph, term, counts[term], lengths[term]);
                let copies = if is_entry[term] { 1 } else { counts[term] };
                for child in node.children() {
                    counts[child] = counts[child].saturating_add(copies);
                }
            }
        }
        (is_entry.values().filter(|&&is_entry| is_entry).count() <= MAX_SHARED).then_some(is_entry)
    }

    fn pays(self, graph: &Graph, term: TermId, count: u64, length: u64) -> bool {
        let reference = self.reference + if graph.is_closed(term) { 0 } else { self.open };
        count > 1 && (count - 1).saturating_mul(length.saturating_sub(reference)) >= self.entry
    }
}

/// A far variable takes many questions and many bits of BLoC, so it counts as many tokens.
fn own_length(node: Node) -> u64 {
    match node {
        Node::Var(index) => 1 + u64::from(index.0) / 64,
        _ => 1,
    }
}
