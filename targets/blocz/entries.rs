//! Candidate sets of entries, and their order in the file.
//!
//! The model already makes repeats cheap, so blocz wants fewer entries than plain BLoC: a reference
//! hides the tokens from which the model would have learnt. A term becomes an entry if
//!
//! ```text
//! (count - 1) * (length - reference) >= entry
//! ```
//!
//! With `reference` 5 and `entry` 60, a closed term of 25 tokens does so from four uses on. Counts
//! and lengths depend on the other choices, so they are found by fixed-point iteration.

use crate::Program;
use crate::format::bloc::{self, BlocToken, MAX_SHARED};
use crate::graph::{Graph, Node, PerTerm, TermId};

const SWEEP_PAIRS: usize = 3;

/// When a term is worth an entry. All figures are in tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Thresholds {
    pub(super) reference: u64,
    /// Added to `reference` for an open term, whose variables the model predicts best in place.
    pub(super) open: u64,
    /// What an entry must save in all.
    pub(super) entry: u64,
}

impl Thresholds {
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
            counts = graph.written_counts(program.root(), |term, count| {
                is_entry[term] = self.pays(graph, term, count, lengths[term]);
                is_entry[term]
            });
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

/// The entries by their references, which is the file from its end. `None` if the file would take
/// more than `max_bytes`.
///
/// An entry goes in front once its first use has been passed. So in reading order each new reference
/// names the next entry, and needs no number in the image.
pub(super) fn in_order_of_first_use(
    program: &Program,
    is_entry: &PerTerm<bool>,
    max_bytes: u64,
) -> Option<Vec<TermId>> {
    let (graph, root) = (program.graph(), program.root());
    let fits = |references: &PerTerm<Option<u16>>| {
        let bits = bloc::spelled_bits(graph, references);
        let entries = graph.iter().filter(|&(term, _)| is_entry[term] || term == root);
        let bytes = entries.map(|(term, _)| bits[term].div_ceil(8));
        bytes.fold(bloc::HEADER_BYTES, u64::saturating_add) <= max_bytes
    };
    // The size with short references only is a lower bound, and bounds the work below.
    if !fits(&PerTerm::bottom_up(graph, |_, term, _| is_entry[term].then_some(0))) {
        return None;
    }
    let mut uses = graph.written_counts(root, |term, _| is_entry[term]);
    let mut shared = Vec::new();
    let (mut next, mut done) = (Some(root), 0);
    while let Some(entry) = next {
        let tokens: Vec<_> =
            bloc::tokens(graph, entry, |term| is_entry[term].then_some(term)).collect();
        for token in tokens.into_iter().rev() {
            if let BlocToken::Reference(term) = token {
                uses[term] -= 1;
                shared.extend((uses[term] == 0).then_some(term));
            }
        }
        (next, done) = (shared.get(done).copied(), done + 1);
    }
    fits(&bloc::references(graph, &shared)).then_some(shared)
}
