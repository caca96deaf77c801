//! Shrinking reductions on the graph, after the optimiser in John Tromp's `blc`.
//!
//! ```text
//! beta   (\x. M) N   ->  M[x := N]
//! eta    \x. M x     ->  M              if x is not free in M
//! ```
//!
//! Bottom-up, each term gets its smallest form. A redex is contracted freely while that shrinks it,
//! and a given number of times when it does not, so the search ends on every term. With one such
//! detour, `(\f. f f f f) I` becomes `I I I I`, which is no smaller, and then `I`.

use rustc_hash::FxHashMap;

use super::budget::PassBudget;
use super::cost::CostModel;
use super::terms::{substitute, unshift};
use crate::Program;
use crate::graph::{Graph, Node, TermId};
use crate::machine::Equality;

/// `detours` is how many contractions in a row may fail to shrink.
pub(super) fn reduce(
    program: &Program,
    detours: u8,
    model: CostModel,
    equality: Equality,
    budget: &mut PassBudget,
) -> Program {
    let graph = program.graph().clone();
    let mut reducer = ShrinkingReducer { graph, sizes: Vec::new(), model, equality, budget };
    let root = reducer.smallest_form(Reduction { term: program.root(), detours });
    Program::new(&reducer.graph, root)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Reduction {
    term: TermId,
    detours: u8,
}

enum ReductionStage {
    Start,
    /// Its children have their smallest forms.
    Rebuild,
    /// It was rebuilt as this redex, whose reduct has its smallest form.
    Choose(TermId, Reduction),
}

struct ShrinkingReducer<'a> {
    graph: Graph,
    /// Flat sizes, by the position of the term.
    sizes: Vec<u64>,
    model: CostModel,
    equality: Equality,
    budget: &'a mut PassBudget,
}

impl ShrinkingReducer<'_> {
    fn smallest_form(&mut self, root: Reduction) -> TermId {
        let mut best = FxHashMap::default();
        let mut pending = vec![(root, ReductionStage::Start)];
        while let Some((goal, stage)) = pending.pop() {
            let node = self.graph.node(goal.term);
            let form = match stage {
                ReductionStage::Start if best.contains_key(&goal) => continue,
                ReductionStage::Start if self.budget.is_spent() => goal.term,
                ReductionStage::Start => {
                    self.budget.spend(5);
                    pending.push((goal, ReductionStage::Rebuild));
                    let start = |term| (Reduction { term, ..goal }, ReductionStage::Start);
                    pending.extend(node.children().map(start));
                    continue;
                }
                ReductionStage::Rebuild => {
                    let node = node.map(|term| best[&Reduction { term, ..goal }]);
                    let form = self.eta(node).unwrap_or_else(|| self.graph.intern(node));
                    if let Some(reduct) = self.beta(form, goal.detours) {
                        pending.push((goal, ReductionStage::Choose(form, reduct)));
                        pending.push((reduct, ReductionStage::Start));
                        continue;
                    }
                    form
                }
                ReductionStage::Choose(redex, reduct) => {
                    std::cmp::min_by_key(redex, best[&reduct], |&form| (self.size(form), form))
                }
            };
            best.insert(goal, form);
        }
        best[&root]
    }

    fn eta(&mut self, node: Node) -> Option<TermId> {
        let Node::Abs(body) = node else { return None };
        let Node::App(function, argument) = self.graph.node(body) else { return None };
        (self.equality == Equality::BetaEta && argument == self.graph.var(0)).then_some(())?;
        unshift(&mut self.graph, function, self.budget)
    }

    fn beta(&mut self, redex: TermId, detours: u8) -> Option<Reduction> {
        let Node::App(function, argument) = self.graph.node(redex) else { return None };
        let Node::Abs(body) = self.graph.node(function) else { return None };
        let term = substitute(&mut self.graph, body, argument, self.budget)?;
        let shrinks = self.size(term) < self.size(redex);
        Some(Reduction { term, detours: if shrinks { detours } else { detours.checked_sub(1)? } })
    }

    /// Measures the terms that are new, and gives the size of this one.
    fn size(&mut self, term: TermId) -> u64 {
        let new = self.graph.len() - self.sizes.len();
        let nodes: Vec<Node> = self.graph.iter().rev().take(new).map(|(_, node)| node).collect();
        for node in nodes.into_iter().rev() {
            let children = node.children().map(|child| self.sizes[child.position()]);
            self.sizes.push(children.fold(self.model.own_bits(node), u64::saturating_add));
        }
        self.sizes[term.position()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shrink::testing::{Oracle, parse, terms};

    fn reduced(program: &Program, detours: u8, eta: bool, steps: u64) -> Program {
        let equality = if eta { Equality::BetaEta } else { Equality::Beta };
        reduce(program, detours, CostModel::Blc, equality, &mut PassBudget::new(steps))
    }

    #[test]
    fn reduction_keeps_the_meaning_wherever_its_budget_ends() {
        let mut oracle = Oracle::default();
        for (program, case) in terms(1500).zip(0..) {
            let eta = case % 2 == 0;
            let after = reduced(&program, 1, eta, [30, 200, 100_000][case % 3]);
            assert!(after.flat_bits() <= program.flat_bits());
            oracle.assert_equal(&program, &after, eta);
        }
        oracle.assert_decided(300, 90);
    }

    #[test]
    fn a_detour_passes_through_a_larger_term() {
        let program = parse(r"\a. (\f. f f f f) (\x. x) a");
        assert!(reduced(&program, 0, false, 1000).has_same_term(&program));
        assert!(reduced(&program, 1, false, 1000).has_same_term(&parse(r"\a. a")));
    }
}
