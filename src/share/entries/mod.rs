//! Which subterms become entries of a BLoC file.
//!
//! With every other choice fixed, the best choice for one term follows from how often it is
//! written and how long it is. [`sweep`] makes that choice for all terms in turn, and [`polish`]
//! then searches against the exact, padded size.

mod polish;
mod sweep;

use crate::Program;
use crate::graph::{IndexCode, Node, TermId};
use sweep::{Choice, Start};

const HEADER_BYTES: u64 = 6;
const SHORT_REFERENCE_BITS: u8 = 13;
const LONG_REFERENCE_BITS: u8 = 21;
/// How many entries a short reference can name.
const SHORT_SLOTS: usize = 256;
/// Above this many terms, a second start and the polish gain too little for their time. Up to it,
/// the polish cannot pass the limit on entries.
const MANY_TERMS: usize = 30_000;

/// The shared entries of a BLoC file.
pub(crate) struct Entries {
    /// In the order of their references: the most used first.
    pub(crate) terms: Vec<TermId>,
    /// The size of the whole file.
    pub(crate) bytes: u64,
}

/// Chooses entries, none of them shorter than `min_bits` as flat BLC.
pub(crate) fn choose_entries(program: &Program, min_bits: u64) -> Entries {
    if program.graph().len() > MANY_TERMS {
        return Choice::by_sweeps(program, min_bits, Start::NothingShared).settle();
    }
    let [one, other] = [Start::NothingShared, Start::EverythingShared].map(|start| {
        let mut choice = Choice::by_sweeps(program, min_bits, start);
        choice.settle();
        polish::polish(&mut choice);
        choice.settle()
    });
    std::cmp::min_by_key(one, other, |entries| entries.bytes)
}

/// The bits that a node takes apart from its children.
#[inline]
fn own_bits(node: Node) -> u64 {
    match node {
        Node::Var(index) => IndexCode::Unary.bits(index),
        Node::Abs(_) => 3,
        Node::App(..) => 2,
    }
}

#[inline]
fn padded(bits: u64) -> u64 {
    bits.saturating_add(7) & !7
}

#[cfg(test)]
mod tests {
    use proptest::strategy::{Strategy, ValueTree};
    use proptest::test_runner::TestRunner;

    use super::*;
    use crate::graph::PerTerm;
    use crate::testing;

    /// The smallest file, by trying every set of repeated terms. `None` if there are too many.
    fn optimum(program: &Program) -> Option<u64> {
        let (graph, root) = (program.graph(), program.root());
        let occurrences = graph.occurrences(root);
        let flat = graph.flat_bits(IndexCode::Unary);
        let terms = graph.iter().map(|(term, _)| term);
        let repeated: Vec<_> = terms.filter(|&t| occurrences[t] > 1 && flat[t] > 8).collect();
        if !(4..=14).contains(&repeated.len()) {
            return None;
        }
        let size = |set: u32| {
            let mut bytes = HEADER_BYTES;
            PerTerm::bottom_up(graph, |written: &PerTerm<u64>, term, node| {
                let bits =
                    own_bits(node) + node.children().map(|child| written[child]).sum::<u64>();
                let is_entry = repeated.binary_search(&term).is_ok_and(|n| set >> n & 1 == 1);
                if is_entry || term == root {
                    bytes += bits.div_ceil(8);
                }
                if is_entry { SHORT_REFERENCE_BITS.into() } else { bits }
            });
            bytes
        };
        (0..1 << repeated.len()).map(size).min()
    }

    #[test]
    fn the_choice_is_close_to_the_optimum() {
        let mut runner = TestRunner::new(testing::seeded(1));
        let (mut cases, mut optimal, mut best_total, mut total) = (0, 0, 0, 0);
        while cases < 500 {
            let program = testing::program(48).new_tree(&mut runner).unwrap().current();
            let Some(best) = optimum(&program) else { continue };
            let bytes = choose_entries(&program, 0).bytes;
            assert!((best..=best + 2).contains(&bytes), "{bytes} bytes against {best}");
            cases += 1;
            optimal += u32::from(bytes == best);
            best_total += best;
            total += bytes;
        }
        println!("optimal on {optimal} of {cases} terms; {total} bytes against {best_total}");
        assert!(optimal >= 480 && total * 1000 <= best_total * 1002);
    }
}
