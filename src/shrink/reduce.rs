//! Size-driven reduction on the graph, after the optimiser in John Tromp's `blc`.
//!
//! Bottom-up, each term gets a beam of its smallest forms. A redex is contracted freely while that
//! shrinks it, and a given number of times when it does not, so the search ends on every term.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::terms::{substitute, unshift};
use super::{CostModel, Rules};
use crate::Program;
use crate::graph::{Graph, Node, PerTerm, TermId};

/// How wide to search.
#[derive(Clone, Copy)]
pub(super) struct Beam {
    /// The most forms that are kept of one term.
    pub(super) width: usize,
    /// By how many bits they may exceed the smallest.
    pub(super) slack: u64,
    /// How many contractions in a row may fail to shrink.
    pub(super) detours: u8,
    /// Leaves calls of shared functions alone: their code is paid for only once.
    pub(super) spares_shared: bool,
}

pub(super) fn reduce(
    program: &Program,
    beam: Beam,
    model: CostModel,
    rules: Rules,
    budget: &mut Budget,
) -> Program {
    let graph = program.graph().clone();
    let uses = graph.uses();
    let (sizes, forms) = Default::default();
    let originals = graph.len();
    let mut search = Search { graph, originals, uses, sizes, forms, beam, model, rules, budget };
    let goal = Goal { term: program.root(), detours: beam.detours };
    search.solve(goal);
    Program::new(&search.graph, search.forms[&goal][0])
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Goal {
    term: TermId,
    detours: u8,
}

enum Task {
    Open(Goal),
    /// Its children are solved.
    Combine(Goal),
    /// These forms of it are known, and these reducts are solved.
    Close(Goal, Vec<TermId>, Vec<Goal>),
}

struct Search<'a> {
    graph: Graph,
    /// How many terms the program had, which are those that `uses` knows.
    originals: usize,
    uses: PerTerm<u32>,
    sizes: Vec<u64>,
    /// Smallest first, and never empty.
    forms: FxHashMap<Goal, Rc<[TermId]>>,
    beam: Beam,
    model: CostModel,
    rules: Rules,
    budget: &'a mut Budget,
}

impl Search<'_> {
    fn solve(&mut self, root: Goal) {
        let mut tasks = vec![Task::Open(root)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Open(goal) if self.forms.contains_key(&goal) => {}
                Task::Open(goal) if self.budget.is_spent() => self.close(goal, vec![goal.term]),
                Task::Open(goal) => {
                    self.budget.spend(4);
                    tasks.push(Task::Combine(goal));
                    let children = self.graph.node(goal.term).children();
                    tasks.extend(children.map(|term| Task::Open(Goal { term, ..goal })));
                }
                Task::Combine(goal) => {
                    let (forms, reducts) = self.combine(goal);
                    tasks.push(Task::Close(goal, forms, reducts.clone()));
                    tasks.extend(reducts.into_iter().map(Task::Open));
                }
                Task::Close(goal, mut forms, reducts) => {
                    forms.extend(reducts.iter().flat_map(|reduct| self.forms[reduct].iter()));
                    self.close(goal, forms);
                }
            }
        }
    }

    /// The goal's constructor over the forms of its children, and what those reduce to.
    fn combine(&mut self, goal: Goal) -> (Vec<TermId>, Vec<Goal>) {
        let forms_of = |term| Rc::clone(&self.forms[&Goal { term, ..goal }]);
        let (mut forms, mut reducts) = (Vec::new(), Vec::new());
        match self.graph.node(goal.term) {
            Node::Var(_) => forms.push(goal.term),
            Node::Abs(body) => forms.extend(forms_of(body).iter().map(|&body| self.abs(body))),
            Node::App(original, argument) => {
                let (functions, arguments) = (forms_of(original), forms_of(argument));
                let is_spared = self.beam.spares_shared && self.is_shared(original);
                for &function in functions.iter() {
                    for &argument in arguments.iter() {
                        let form = self.graph.app(function, argument);
                        forms.push(form);
                        if !is_spared {
                            reducts.extend(self.contract(form, goal.detours));
                        }
                    }
                }
            }
        }
        (forms, reducts)
    }

    fn is_shared(&self, term: TermId) -> bool {
        term.position() < self.originals && self.uses[term] > 1
    }

    fn abs(&mut self, body: TermId) -> TermId {
        let reduced = match self.graph.node(body) {
            Node::App(function, argument) if self.rules.eta && argument == self.graph.var(0) => {
                unshift(&mut self.graph, function, self.budget)
            }
            _ => None,
        };
        reduced.unwrap_or_else(|| self.graph.abs(body))
    }

    fn contract(&mut self, redex: TermId, detours: u8) -> Option<Goal> {
        let Node::App(function, argument) = self.graph.node(redex) else { return None };
        let Node::Abs(body) = self.graph.node(function) else { return None };
        let term = substitute(&mut self.graph, body, argument, self.budget)?;
        self.measure();
        let shrinks = self.sizes[term.position()] < self.sizes[redex.position()];
        Some(Goal { term, detours: if shrinks { detours } else { detours.checked_sub(1)? } })
    }

    fn close(&mut self, goal: Goal, mut forms: Vec<TermId>) {
        self.budget.spend(forms.len());
        self.measure();
        let size = |form: &TermId| self.sizes[form.position()];
        let limit = forms.iter().map(size).min().unwrap_or(0).saturating_add(self.beam.slack);
        forms.retain(|form| size(form) <= limit);
        forms.sort_unstable_by_key(|form| (size(form), *form));
        forms.dedup();
        forms.truncate(if self.budget.is_spent() { 1 } else { self.beam.width });
        self.forms.insert(goal, forms.into());
    }

    /// Extends `sizes` to the terms that are new.
    fn measure(&mut self) {
        let new = self.graph.len() - self.sizes.len();
        let nodes: Vec<Node> = self.graph.iter().rev().take(new).map(|(_, node)| node).collect();
        for node in nodes.into_iter().rev() {
            let children = node.children().map(|child| self.sizes[child.position()]);
            self.sizes.push(children.fold(self.model.own_bits(node).into(), u64::saturating_add));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shrink::testing::{Oracle, parse, terms};

    fn reduced(program: &Program, detours: u8, eta: bool, steps: u64) -> Program {
        let beam = Beam { width: 8, slack: 2, detours, spares_shared: false };
        reduce(program, beam, CostModel::Blc, Rules { eta }, &mut Budget::new(steps))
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
