//! A term as an array of cells in prefix order, in which every subterm is a range.

use std::ops::{self, Range};
use std::{cell, iter};

use super::draft::Draft;
use crate::Program;
use crate::graph::{Graph, Index, Node};
use crate::shrink::CostModel;

/// The number of binders above a binder. Unlike an index, it is the same at all of its variables.
pub(super) type Level = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    App = 1,
    Abs,
    Var,
}

/// The part of [`Cell::outline`] that describes so many cells.
pub(super) fn outline_mask(cells: usize) -> u16 {
    !u16::MAX.unbounded_shl(2 * cells as u32)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub(super) kind: Kind,
    /// The kinds of the subterm's first cells, two bits each, by which searches reject most cells.
    pub(super) outline: u16,
    /// The de Bruijn index of a variable, and otherwise zero.
    pub(super) index: u32,
    /// The binders above the cell. The program's free variables count as bound outside it.
    pub(super) depth: u32,
    /// The cells of the subterm.
    pub(super) len: u32,
    /// How far back the parent is.
    pub(super) up: u32,
    /// The size of the subterm.
    pub(super) bits: u32,
    /// Bit i is set if index i may be free. The highest bit stands for all from 63 on.
    pub(super) free: i64,
}

impl Cell {
    /// The binder of a variable.
    #[inline]
    pub(super) fn level(&self) -> Level {
        self.depth - 1 - self.index
    }

    /// Whether the subterm surely uses none of the innermost `binders` around it.
    #[inline]
    pub(super) fn ignores(&self, binders: u32) -> bool {
        self.free == 0 || self.free.trailing_zeros() >= binders
    }

    /// The least depth to which the subterm can move.
    #[inline]
    pub(super) fn least_depth(&self) -> u32 {
        if self.free == 0 { 0 } else { self.depth.saturating_sub(self.free.trailing_zeros()) }
    }
}

/// An application and the abstraction that will take its argument. Other such pairs may stand
/// between them: `(\x. \y. body) m n` has two.
#[derive(Clone, Copy, Debug)]
pub(super) struct Let {
    pub(super) app: usize,
    pub(super) abs: usize,
    pub(super) value: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub(super) cells: Vec<Cell>,
    pub(super) model: CostModel,
    /// How many cells its searches have passed: in a deep term, that is most of the work.
    passed: cell::Cell<usize>,
}

impl ops::Index<usize> for Tree {
    type Output = Cell;

    #[inline]
    fn index(&self, at: usize) -> &Cell {
        &self.cells[at]
    }
}

impl Tree {
    pub(super) fn empty(model: CostModel, capacity: usize) -> Self {
        Self { cells: Vec::with_capacity(capacity), model, passed: cell::Cell::new(0) }
    }

    /// Unfolds the program, whose flat size the caller has found to be modest.
    pub(super) fn new(program: &Program, model: CostModel) -> Self {
        let graph = program.graph();
        let mut draft = Draft::new(model, graph.reach(program.root()), 0);
        let mut pending = vec![program.root()];
        while let Some(term) = pending.pop() {
            let node = graph.node(term);
            match node {
                Node::Var(index) => draft.index(index.0),
                Node::Abs(_) => drop(draft.abs()),
                Node::App(..) => draft.app(),
            }
            pending.extend(node.children().rev());
        }
        draft.finish()
    }

    pub(super) fn program(&self) -> Program {
        let mut graph = Graph::new();
        let mut terms = vec![graph.var(0); self.len()];
        for (at, cell) in self.cells.iter().enumerate().rev() {
            terms[at] = match cell.kind {
                Kind::Var => graph.var(cell.index),
                Kind::Abs => graph.abs(terms[at + 1]),
                Kind::App => graph.app(terms[at + 1], terms[self.argument(at)]),
            };
        }
        Program::new(&graph, terms[0])
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn bits(&self) -> u32 {
        self[0].bits
    }

    #[inline]
    pub(super) fn pass(&self, cells: usize) {
        self.passed.set(self.passed.get() + cells);
    }

    /// The work that searches have done since the last call.
    pub(super) fn take_steps(&self) -> usize {
        self.passed.take() / 4
    }

    #[inline]
    pub(super) fn end(&self, at: usize) -> usize {
        at + self[at].len as usize
    }

    #[inline]
    pub(super) fn span(&self, at: usize) -> Range<usize> {
        at..self.end(at)
    }

    #[inline]
    pub(super) fn argument(&self, app: usize) -> usize {
        self.end(app + 1)
    }

    #[inline]
    pub(super) fn parent(&self, at: usize) -> Option<usize> {
        self.pass(1);
        (at > 0).then(|| at - self[at].up as usize)
    }

    /// The cell, its parent, and so on to the root.
    pub(super) fn ancestors(&self, at: usize) -> impl Iterator<Item = usize> + Clone {
        iter::successors(Some(at), |&at| self.parent(at))
    }

    pub(super) fn common_ancestor(&self, one: usize, other: usize) -> usize {
        let last = one.max(other);
        self.ancestors(one.min(other)).find(|&at| last < self.end(at)).unwrap_or(0)
    }

    /// The variables of the abstraction at `abs`.
    pub(super) fn uses(&self, abs: usize) -> impl DoubleEndedIterator<Item = usize> {
        let depth = self[abs].depth + 1;
        self.span(abs).filter(move |&at| {
            let cell = &self[at];
            (cell.kind == Kind::Var) & (cell.depth == depth + cell.index)
        })
    }

    /// The let whose abstraction is at `abs`, if an argument waits for it.
    pub(super) fn let_of(&self, abs: usize) -> Option<Let> {
        if self[abs].kind != Kind::Abs {
            return None;
        }
        let mut waiting = 1;
        for at in (0..abs).rev() {
            self.pass(1);
            match self[at].kind {
                Kind::Var => break,
                Kind::Abs => waiting += 1,
                Kind::App if waiting > 1 => waiting -= 1,
                Kind::App => return Some(Let { app: at, abs, value: self.argument(at) }),
            }
        }
        None
    }

    /// The let that binds the variable at `var`, if it is a let.
    pub(super) fn definition(&self, var: usize) -> Option<Let> {
        let level = self[var].level();
        self.let_of(self.ancestors(var).find(|&at| self[at].depth == level)?)
    }

    /// How many abstractions the subterm starts with.
    pub(super) fn arity(&self, at: usize) -> usize {
        self.streak(Kind::Abs, at..self.len())
    }

    /// How many of `cells` are of this kind before one is not.
    pub(super) fn streak(&self, kind: Kind, cells: impl Iterator<Item = usize>) -> usize {
        let streak = cells.take_while(|&at| self[at].kind == kind).count();
        self.pass(streak);
        streak
    }

    /// Whether two subterms are the same, given that their free variables have common binders.
    pub(super) fn same(&self, one: usize, other: usize) -> bool {
        if self[one].len != self[other].len {
            return false;
        }
        self.pass(self[one].len as usize);
        let outside = self[one].depth;
        let agree = |(a, b): (&Cell, &Cell)| match (a.kind, b.kind) {
            (Kind::Var, Kind::Var) if a.level() >= outside => a.index == b.index,
            (Kind::Var, Kind::Var) => a.level() == b.level() && b.level() < self[other].depth,
            (a, b) => a == b,
        };
        iter::zip(&self.cells[self.span(one)], &self.cells[self.span(other)]).all(agree)
    }

    /// Puts `new` in the place of the subterm at `at`.
    pub(super) fn replace(&mut self, at: usize, new: &Tree) {
        debug_assert_eq!(self[at].depth, new[0].depth);
        let up = self[at].up;
        self.cells.splice(self.span(at), new.cells.iter().copied());
        self.cells[at].up = up;
        let mut above = self.parent(at);
        while let Some(at) = above {
            self.summarise(at);
            above = self.parent(at);
        }
    }

    /// Works out what a cell says of its subterm, from its children.
    #[inline]
    pub(super) fn summarise(&mut self, at: usize) {
        let (len, bits, free, below) = match self[at].kind {
            Kind::Var => {
                let index = self[at].index;
                (1, self.model.variable_bits(Index(index)), 1 << index.min(63), 0)
            }
            Kind::Abs => {
                let body = self[at + 1];
                let bits = body.bits.saturating_add(self.model.abs_bits());
                (body.len + 1, bits, body.free >> 1, body.outline)
            }
            Kind::App => {
                let (left, argument) = (self[at + 1], self.argument(at));
                let right = self[argument];
                self.cells[argument].up = left.len + 1;
                let bits = left.bits.saturating_add(right.bits).saturating_add(2);
                let below = left.outline | right.outline.unbounded_shl(2 * left.len);
                (left.len + right.len + 1, bits, left.free | right.free, below)
            }
        };
        let outline = below << 2 | self[at].kind as u16;
        self.cells[at] = Cell { outline, len, bits, free, ..self[at] };
    }
}
