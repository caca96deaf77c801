//! Extracts frequent contexts from large programs in near-linear time.
//!
//! This is Re-Pair on the graph, as in Lohrey, Maneth and Mennicke's TreeRePair: a symbol and one of
//! its children, where they occur together most often, become one new symbol. Symbols that pay for
//! themselves are written as functions, and the others are spelled out again.
//!
//! ```text
//! f (g a) (f (g b) c)   ->   H a (H b c)      with H = \x\y. f (g x) y
//! ```

mod grammar;
mod pair;
mod write;

use grammar::Grammar;

use super::budget::PassBudget;
use super::cost::CostModel;
use crate::Program;
use crate::share::safety::Safety;

/// The program with calls for its frequent contexts.
pub(super) fn extract(
    program: &Program,
    model: CostModel,
    safety: Safety,
    budget: &mut PassBudget,
) -> Option<Program> {
    let mut grammar = Grammar::new(program, safety);
    pair::replace_digrams(&mut grammar, budget);
    write::write(&grammar, program.graph(), model)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Graph;
    use crate::machine::{self, Equality, Verdict};
    use crate::shrink::testing::{Oracle, samples, terms};

    /// A chain of a few contexts in random order: tuples, calls of free variables, and binders.
    fn records(picks: &[(u8, u8)]) -> Program {
        let mut graph = Graph::new();
        let x = graph.var(0);
        let nil = graph.abs(x);
        let mut rest = nil;
        for &(kind, field) in picks {
            let field = graph.lambdas(field.into(), nil);
            let free = graph.var(u32::from(kind) + 3);
            rest = match kind {
                0 | 1 if graph.is_closed(rest) => {
                    let tuple = graph.apply(x, &[nil, field, rest]);
                    graph.lambdas(usize::from(kind) + 1, tuple)
                }
                2 => graph.apply(free, &[rest, free, field]),
                3 => graph.abs(rest),
                _ => graph.apply(free, &[field, free, rest]),
            };
        }
        Program::new(&graph, rest)
    }

    #[test]
    fn extraction_keeps_the_meaning() {
        let picks = |kinds| prop::collection::vec((0..kinds, 0..3u8), 20..120);
        let picks = (picks(2u8), picks(5), 0..120usize)
            .prop_map(|(closed, open, cut)| [&closed[..], &open[..cut.min(open.len())]].concat());
        let mut oracle = Oracle::default();
        for program in samples(picks, 150).map(|picks| records(&picks)).chain(terms(300)) {
            for model in [CostModel::Blc, CostModel::Bloc] {
                let after =
                    extract(&program, model, Safety::Work, &mut PassBudget::new(1 << 20)).unwrap();
                oracle.assert_equal(&program, &after, false);
                let budget = machine::Budget::steps(100_000);
                let verdict = machine::compare(&program, &after, Equality::Beta, &budget);
                assert!(!matches!(verdict, Verdict::Different(_)), "{verdict:?}");
            }
        }
        oracle.assert_decided(150, 100);
    }
}
