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
use super::cost::{CostModel, Rules};
use super::terms::{substitute, unshift};
use crate::Program;
use crate::graph::{Graph, Node, TermId};
use crate::machine::Equality;

/// The most nodes in which to look for the one use of a variable.
const MAX_SEARCHED_NODES: usize = 4096;

/// `detours` is how many contractions in a row may fail to shrink. With none, calls of a shared
/// function stay: its code is paid for only once, which the flat size does not show.
pub(super) fn reduce(
    program: &Program,
    detours: u8,
    model: CostModel,
    rules: Rules,
    budget: &mut PassBudget,
) -> Program {
    let (graph, uses) = (program.graph().clone(), program.graph().uses());
    let is_spared = |node| matches!(node, Node::App(function, _) if uses[function] > 1);
    let spared = graph.iter().map(|(_, node)| detours == 0 && is_spared(node)).collect();
    let mut reducer = ShrinkingReducer { graph, sizes: Vec::new(), spared, model, rules, budget };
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
    /// Likewise, the calls that stay.
    spared: Vec<bool>,
    model: CostModel,
    rules: Rules,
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
                    if self.spared.get(goal.term.position()) != Some(&true)
                        && let Some(reduct) = self.beta(form, goal.detours)
                    {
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
        let is_redex = self.rules.equality == Equality::BetaEta && argument == self.graph.var(0);
        (is_redex && self.rules.safety.may_share(&self.graph, function)).then_some(())?;
        unshift(&mut self.graph, function, self.budget)
    }

    fn beta(&mut self, redex: TermId, detours: u8) -> Option<Reduction> {
        let Node::App(function, argument) = self.graph.node(redex) else { return None };
        let Node::Abs(body) = self.graph.node(function) else { return None };
        let may_copy =
            self.rules.safety.may_copy(&self.graph, argument, self.graph.is_closed(argument));
        (may_copy || self.runs_at_most_once(body)).then_some(())?;
        let term = substitute(&mut self.graph, body, argument, self.budget)?;
        let shrinks = self.size(term) < self.size(redex);
        Some(Reduction { term, detours: if shrinks { detours } else { detours.checked_sub(1)? } })
    }

    /// Whether index 0 has at most one use in `body`, under no abstractions but those of lets.
    fn runs_at_most_once(&mut self, body: TermId) -> bool {
        // Each term with the index, its arguments, and how many uses one in it counts as.
        let (mut pending, mut uses) = (vec![(body, 0, 0, 1)], 0);
        for _ in 0..MAX_SEARCHED_NODES {
            let Some((term, index, arguments, weight)) = pending.pop() else { break };
            self.budget.spend(1);
            match self.graph.node(term) {
                _ if self.graph.reach(term) <= index => {}
                Node::Var(found) => uses += if found.0 == index { weight } else { 0 },
                Node::Abs(body) if arguments == 0 => pending.push((body, index + 1, 0, 2)),
                Node::Abs(body) => pending.push((body, index + 1, arguments - 1, weight)),
                Node::App(left, right) => pending
                    .extend([(left, index, arguments + 1, weight), (right, index, 0, weight)]),
            }
            if uses > 1 {
                return false;
            }
        }
        pending.is_empty()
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
    use crate::shrink::testing::{Oracle, free_rules, parse, terms};

    fn reduced(program: &Program, detours: u8, eta: bool, steps: u64) -> Program {
        reduce(program, detours, CostModel::Blc, free_rules(eta), &mut PassBudget::new(steps))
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
