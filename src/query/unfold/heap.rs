//! Call-by-need evaluation, with symbols and holes for constants.

use rustc_hash::FxHashMap;

use crate::graph::PerTerm;
use crate::query::QueryError;
use crate::query::alphabet::Symbol;
use crate::query::budget::Budget;
use crate::query::definitions::{DefId, Definitions};
use crate::query::scope::{self, Env, Envs};
use crate::{Graph, Node, TermId};

pub(super) type CellId = u32;

#[derive(Clone, Copy)]
pub(super) enum Cell {
    /// A lambda, or an application that has not been evaluated.
    Closure(TermId, Env),
    /// An evaluated application, and its value.
    Evaluated(CellId),
    Symbol(Symbol),
    /// A symbol with some of its children: all but the last, and the last.
    Applied(CellId, CellId),
    /// A parameter of a definition, which stands for a tree.
    Hole(DefId, u32),
}

pub(super) struct Heap<'a> {
    graph: &'a Graph,
    shared: PerTerm<bool>,
    /// Each with its home: the innermost definition whose holes it can reach.
    cells: Vec<(Cell, DefId)>,
    shared_cells: FxHashMap<(TermId, Env), CellId>,
    envs: Envs<CellId>,
    /// Arguments, the first on top.
    pub(super) stack: Vec<CellId>,
}

impl<'a> Heap<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let (shared, envs) = (scope::shared_terms(graph), Envs::new());
        let (cells, shared_cells, stack) = Default::default();
        Self { graph, shared, cells, shared_cells, envs, stack }
    }

    pub(super) fn get(&self, id: CellId) -> Cell {
        self.cells[id as usize].0
    }

    pub(super) fn home(&self, id: CellId) -> DefId {
        self.cells[id as usize].1
    }

    pub(super) fn add(&mut self, cell: Cell) -> CellId {
        let home = match cell {
            Cell::Closure(_, env) => self.envs.rank(env),
            Cell::Evaluated(value) => self.home(value),
            Cell::Symbol(_) => Definitions::ROOT,
            Cell::Applied(function, argument) => self.home(function).max(self.home(argument)),
            Cell::Hole(owner, _) => owner,
        };
        self.cells.push((cell, home));
        self.cells.len() as CellId - 1
    }

    /// Evaluates a cell to a lambda, a hole or an applied symbol. A hole ends the work at once.
    pub(super) fn force(
        &mut self,
        mut cell: CellId,
        budget: &mut Budget,
    ) -> Result<CellId, QueryError> {
        // The cells under evaluation, each with the height of the stack below its arguments.
        let mut updates: Vec<(CellId, usize)> = Vec::new();
        let floor = self.stack.len();
        loop {
            budget.spend(1)?;
            let base = updates.last().map_or(floor, |update| update.1);
            cell = match (self.get(cell), self.stack[base..].last()) {
                (Cell::Hole(..), _) => return Ok(cell),
                (Cell::Evaluated(value), _) => value,
                (Cell::Closure(term, env), _) if !self.is_lambda(term) => {
                    updates.push((cell, self.stack.len()));
                    self.reduce(term, env, self.stack.len(), budget)?
                }
                (Cell::Closure(term, env), Some(_)) => self.reduce(term, env, base, budget)?,
                (_, Some(&argument)) => {
                    self.stack.pop();
                    self.add(Cell::Applied(cell, argument))
                }
                (_, None) => {
                    let Some((done, _)) = updates.pop() else { return Ok(cell) };
                    self.cells[done as usize].0 = Cell::Evaluated(cell);
                    cell
                }
            };
        }
    }

    /// Reduces `term`, applied to `stack[base..]`, until its head is a variable, a term with
    /// several parents or a lambda without an argument. Returns that, and leaves its arguments.
    pub(super) fn reduce(
        &mut self,
        mut term: TermId,
        mut env: Env,
        base: usize,
        budget: &mut Budget,
    ) -> Result<CellId, QueryError> {
        loop {
            budget.spend(1)?;
            match (self.graph.node(term), self.stack[base..].last()) {
                (Node::App(function, argument), _) => {
                    let argument = self.delay(argument, env);
                    self.stack.push(argument);
                    if self.shared[function] {
                        return Ok(self.delay(function, env));
                    }
                    term = function;
                }
                (Node::Abs(body), Some(&argument)) => {
                    self.stack.pop();
                    (term, env) = (body, self.envs.bind(env, argument, self.home(argument)));
                }
                _ => return Ok(self.delay(term, env)),
            }
        }
    }

    pub(super) fn is_lambda(&self, term: TermId) -> bool {
        matches!(self.graph.node(term), Node::Abs(_))
    }

    fn delay(&mut self, term: TermId, env: Env) -> CellId {
        if let Node::Var(index) = self.graph.node(term) {
            return self.envs.look_up(env, index);
        }
        let env = if self.graph.is_closed(term) { Env::EMPTY } else { env };
        if self.shared[term] || env == Env::EMPTY {
            let fresh = self.cells.len() as CellId;
            let cell = *self.shared_cells.entry((term, env)).or_insert(fresh);
            if cell != fresh {
                return cell;
            }
        }
        self.add(Cell::Closure(term, env))
    }
}
