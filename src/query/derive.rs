//! From an accepted run to a program for its output: section 4.2.1 of the paper.
//!
//! Each goal of the run becomes a definition, with one parameter for each thing that it assumes of
//! its arguments. The result is simply typed, and of no higher order than the program was.

use super::QueryError;
use super::alphabet::Alphabet;
use super::budget::Budget;
use super::check::{Checker, Demand, Goal, Level, Question, Reason};
use super::definitions::{Atom, DefId, Definitions};
use super::memo::Memo;
use super::rules::{Piece, Reader};
use crate::Program;

/// What `reader` writes, in the symbols of `output`. `None` if it rejects the tree.
pub(super) fn derive(
    program: &Program,
    reader: &dyn Reader,
    output: &Alphabet,
    budget: &mut Budget,
) -> Result<Option<Definitions>, QueryError> {
    let mut checker = Checker::new(program, reader, budget);
    let Some(reason) = checker.run()? else { return Ok(None) };
    let (definitions, scopes, known, pending) = Default::default();
    let mut deriver = Deriver { checker, output, definitions, scopes, known, pending };
    let root = deriver.declare(Definitions::ROOT, Scope { level: 0, question: None })?;
    deriver.pending.push((root, reason));
    while let Some((id, reason)) = deriver.pending.pop() {
        let body = deriver.body(id, reason)?;
        deriver.definitions.define(id, body);
    }
    Ok(Some(deriver.definitions))
}

/// The parameters that a definition binds, as the checker knows them.
#[derive(Clone, Copy)]
struct Scope {
    level: Level,
    question: Option<Question>,
}

struct Deriver<'a> {
    checker: Checker<'a>,
    output: &'a Alphabet,
    definitions: Definitions,
    scopes: Vec<Scope>,
    /// The definition of each goal, in each home.
    known: Memo<(Question, DefId), DefId>,
    /// The definitions that have no body yet.
    pending: Vec<(DefId, Reason)>,
}

impl Deriver<'_> {
    fn body(&mut self, id: DefId, reason: Reason) -> Result<Box<[Atom]>, QueryError> {
        match reason {
            Reason::Assumed(level, demand) => {
                let owner = self.enclosing(id, level)?;
                Ok([self.parameter(owner, demand)?].into())
            }
            Reason::Call(goals) => goals.into_iter().map(|goal| self.atom(id, goal)).collect(),
            Reason::Rule(rule, children) => self.template(id, &rule.output, &children),
        }
    }

    /// What stands for `goal` in the body of `user`.
    fn atom(&mut self, user: DefId, goal: Goal) -> Result<Atom, QueryError> {
        let level = self.checker.level(goal.0);
        let home = self.enclosing(user, level)?;
        if let Some(id) = self.known.get(goal.0.0, (goal.1, home)) {
            return Ok(Atom::Defined(id));
        }
        match self.checker.explain(goal)? {
            Reason::Assumed(_, demand) => self.parameter(home, demand),
            reason => {
                let id = self.declare(home, Scope { level: level + 1, question: Some(goal.1) })?;
                self.known.get_or_insert_with(goal.0.0, (goal.1, home), || id);
                self.pending.push((id, reason));
                Ok(Atom::Defined(id))
            }
        }
    }

    /// The body of `id`, a symbol whose rule writes `pieces`. Inner nodes get definitions.
    fn template(
        &mut self,
        id: DefId,
        pieces: &[Piece],
        children: &[Option<Demand>],
    ) -> Result<Box<[Atom]>, QueryError> {
        let scope = Scope { level: self.scopes[id as usize].level + 1, question: None };
        let mut trees = Vec::new();
        for (place, &piece) in pieces.iter().enumerate().rev() {
            match piece {
                Piece::Child(child) => {
                    let demand =
                        children[child].expect("a rule writes only children that it reads");
                    trees.push(self.parameter(id, demand)?);
                }
                Piece::Symbol(symbol) => {
                    let children = trees.drain(trees.len() - self.output.arity(symbol)..).rev();
                    let body = [Atom::Symbol(symbol)].into_iter().chain(children).collect();
                    if place == 0 {
                        return Ok(body);
                    }
                    let node = self.declare(id, scope)?;
                    self.definitions.define(node, body);
                    trees.push(Atom::Defined(node));
                }
            }
        }
        Ok(trees.into())
    }

    fn declare(&mut self, home: DefId, scope: Scope) -> Result<DefId, QueryError> {
        let is_tree = |demand: Demand| self.checker.assumptions(demand.question).next().is_none();
        let is_first_order = self.parameters(scope).all(is_tree);
        let parameters = self.parameters(scope).count() as u32;
        self.checker.budget.spend(1 + parameters as usize)?;
        self.scopes.push(scope);
        Ok(self.definitions.declare(home, parameters, is_first_order))
    }

    fn parameters(&self, scope: Scope) -> impl Iterator<Item = Demand> {
        scope.question.into_iter().flat_map(|question| self.checker.assumptions(question))
    }

    fn parameter(&mut self, owner: DefId, demand: Demand) -> Result<Atom, QueryError> {
        let parameters = self.parameters(self.scopes[owner as usize]);
        let index = parameters.take_while(|&other| other != demand).count();
        self.checker.budget.spend(1 + index / 8)?;
        Ok(Atom::Parameter { owner, index: index as u32 })
    }

    /// The function at `level` that holds `id`, or is it.
    fn enclosing(&mut self, mut id: DefId, level: Level) -> Result<DefId, QueryError> {
        while self.scopes[id as usize].level > level {
            self.checker.budget.spend(1)?;
            id = self.definitions.get(id).home;
        }
        Ok(id)
    }
}
