//! Which subterms become entries of a BLoC file.
//!
//! With every other choice fixed, the best choice for one term follows from how often it is written
//! and how long it is. A term of 30 bits that is written 3 times takes 90 bits, or as an entry 32
//! with its padding and 3 references of 13: 71. [`sweep`] makes that choice for all terms in turn, and
//! [`exchange`] then searches against the exact, padded size.

mod exchange;
mod sweep;

pub(crate) use sweep::Entries;
use sweep::{MANY_TERMS, Selection};

use crate::Program;

/// Chooses entries, none of them shorter than `min_bits` as flat BLC.
pub(crate) fn choose_entries(program: &Program, min_bits: u64) -> Entries {
    if program.graph().len() > MANY_TERMS {
        return Selection::by_sweeps(program, min_bits, false).finalize();
    }
    let [one, other] = [false, true].map(|starts_shared| {
        let mut choice = Selection::by_sweeps(program, min_bits, starts_shared);
        choice.finalize();
        exchange::improve(&mut choice);
        choice.finalize()
    });
    std::cmp::min_by_key(one, other, |entries| entries.bytes)
}

#[cfg(test)]
mod tests {
    use proptest::strategy::{Strategy, ValueTree};
    use proptest::test_runner::TestRunner;

    use super::*;
    use crate::format::bloc::{HEADER_BYTES, SHORT_REFERENCE_BITS, own_bits};
    use crate::graph::{IndexCode, PerTerm};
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
