//! Type-directed specialisation: from an accepted run to a program for its output. This is section
//! 4.2.1 of Kobayashi, Matsuda and Shinohara's paper.
//!
//! Each goal of the run becomes a definition, with one parameter for each thing that it assumes of
//! its arguments. The result is simply typed, and of no higher order than the program was. With a
//! transducer that swaps the states p and q at each `a`:
//!
//! ```text
//! twice = \f\x. f (f x)    at  (q -> p) & (p -> q) -> p -> p
//! Twice f_qp f_pq x_p = f_qp (f_pq x_p)
//! ```

use super::alphabet::Alphabet;
use super::budget::StepBudget;
use super::check::{Checker, Demand, Justification, Question, Subgoal};
use super::definitions::{Atom, DefId, Definitions};
use super::error::Result;
use super::krivine::Nesting;
use super::memo::Memo;
use super::transitions::{OutputNode, TransitionFunction};
use crate::program::Program;

/// What `transitions` writes, in the symbols of `output`. `None` if it rejects the tree.
pub(super) fn derive(
    program: &Program,
    transitions: &TransitionFunction,
    output: &Alphabet,
    budget: &mut StepBudget,
) -> Result<Option<Definitions>> {
    let mut checker = Checker::new(program, transitions, budget);
    let Some(justification) = checker.run()? else { return Ok(None) };
    let (definitions, signatures, known, pending) = Default::default();
    let mut deriver = Deriver { checker, output, definitions, signatures, known, pending };
    let root = deriver.declare(Definitions::ROOT, Signature { nesting: 0, question: None })?;
    deriver.pending.push((root, justification));
    while let Some((id, justification)) = deriver.pending.pop() {
        let body = deriver.body(id, justification)?;
        deriver.definitions.define(id, body);
    }
    Ok(Some(deriver.definitions))
}

/// The parameters that a definition binds, as the checker knows them.
#[derive(Clone, Copy)]
struct Signature {
    nesting: Nesting,
    question: Option<Question>,
}

struct Deriver<'a> {
    checker: Checker<'a>,
    output: &'a Alphabet,
    definitions: Definitions,
    signatures: Vec<Signature>,
    /// The definition of each goal, in each parent.
    known: Memo<(Question, DefId), DefId>,
    /// The definitions that have no body yet.
    pending: Vec<(DefId, Justification)>,
}

impl Deriver<'_> {
    fn body(&mut self, id: DefId, justification: Justification) -> Result<Box<[Atom]>> {
        match justification {
            Justification::Assumed(nesting, demand) => {
                let owner = self.enclosing(id, nesting)?;
                Ok([self.parameter(owner, demand)?].into())
            }
            Justification::Call(goals) => {
                goals.into_iter().map(|goal| self.atom(id, goal)).collect()
            }
            Justification::Transition(rule, children) => self.template(id, &rule.output, &children),
        }
    }

    /// What stands for `goal` in the body of `user`.
    fn atom(&mut self, user: DefId, goal: Subgoal) -> Result<Atom> {
        let nesting = self.checker.nesting(goal.0);
        let parent = self.enclosing(user, nesting)?;
        if let Some(id) = self.known.get(goal.0, (goal.1, parent)) {
            return Ok(Atom::Defined(id));
        }
        match self.checker.explain(goal)? {
            Justification::Assumed(_, demand) => self.parameter(parent, demand),
            justification => {
                let id = self
                    .declare(parent, Signature { nesting: nesting + 1, question: Some(goal.1) })?;
                self.known.get_or_insert_with(goal.0, (goal.1, parent), || id);
                self.pending.push((id, justification));
                Ok(Atom::Defined(id))
            }
        }
    }

    /// The body of `id`, a symbol whose rule writes `nodes`. Inner nodes get definitions.
    fn template(
        &mut self,
        id: DefId,
        nodes: &[OutputNode],
        children: &[Option<Demand>],
    ) -> Result<Box<[Atom]>> {
        let signature =
            Signature { nesting: self.signatures[id as usize].nesting + 1, question: None };
        let mut trees = Vec::new();
        for (place, &output) in nodes.iter().enumerate().rev() {
            match output {
                OutputNode::Child(child) => {
                    let demand =
                        children[child].expect("a rule writes only children that it reads");
                    trees.push(self.parameter(id, demand)?);
                }
                OutputNode::Symbol(symbol) => {
                    let children = trees.drain(trees.len() - self.output.arity(symbol)..).rev();
                    let body = [Atom::Symbol(symbol)].into_iter().chain(children).collect();
                    if place == 0 {
                        return Ok(body);
                    }
                    let node = self.declare(id, signature)?;
                    self.definitions.define(node, body);
                    trees.push(Atom::Defined(node));
                }
            }
        }
        Ok(trees.into())
    }

    fn declare(&mut self, parent: DefId, signature: Signature) -> Result<DefId> {
        let is_tree = |demand: Demand| self.checker.assumptions(demand.question).next().is_none();
        let is_first_order = self.parameters(signature).all(is_tree);
        let parameters = self.parameters(signature).count() as u32;
        self.checker.budget.spend(1 + parameters as usize)?;
        self.signatures.push(signature);
        Ok(self.definitions.declare(parent, parameters, is_first_order))
    }

    fn parameters(&self, signature: Signature) -> impl Iterator<Item = Demand> {
        signature.question.into_iter().flat_map(|question| self.checker.assumptions(question))
    }

    fn parameter(&mut self, owner: DefId, demand: Demand) -> Result<Atom> {
        let parameters = self.parameters(self.signatures[owner as usize]);
        let index = parameters.take_while(|&other| other != demand).count();
        self.checker.budget.spend(1 + index / 8)?;
        Ok(Atom::Parameter { owner, index: index as u32 })
    }

    /// The function at `nesting` that holds `id`, or is it.
    fn enclosing(&mut self, mut id: DefId, nesting: Nesting) -> Result<DefId> {
        while self.signatures[id as usize].nesting > nesting {
            self.checker.budget.spend(1)?;
            id = self.definitions.get(id).parent;
        }
        Ok(id)
    }
}
