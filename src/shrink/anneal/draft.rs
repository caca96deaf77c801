//! Writes a new subterm cell by cell. It takes variables by their binders and works out the
//! indices, so that no rewrite has to shift any.

use std::ops::Range;

use super::tree::{Cell, Kind, Level, Tree};
use crate::graph::Index;
use crate::shrink::CostModel;

pub(super) struct Draft {
    tree: Tree,
    bits: u64,
    /// The depth of the first cell. Binders further out keep their levels.
    base: u32,
    /// The depth of the next cell.
    depth: u32,
    /// The depths of the arguments that are still to be written.
    arguments: Vec<u32>,
    /// The new level of each copied binder, by its old level less `base`.
    levels: Vec<Level>,
}

impl Draft {
    pub(super) fn new(model: CostModel, depth: u32, capacity: usize) -> Self {
        let tree = Tree::empty(model, capacity);
        let (arguments, levels) = (Vec::with_capacity(32), Vec::with_capacity(32));
        Self { tree, bits: 0, base: depth, depth, arguments, levels }
    }

    /// A draft to take the place of the subterm at `at`.
    pub(super) fn replacing(tree: &Tree, at: usize) -> Self {
        Self::new(tree.model, tree[at].depth, tree[at].len as usize + 16)
    }

    pub(super) fn len(&self) -> usize {
        self.tree.len()
    }

    pub(super) fn bits(&self) -> u64 {
        self.bits
    }

    pub(super) fn depth(&self) -> u32 {
        self.depth
    }

    #[inline]
    pub(super) fn app(&mut self) {
        self.push(Kind::App, 0, 2);
        self.arguments.push(self.depth);
    }

    /// Returns the level of the new binder.
    #[inline]
    pub(super) fn abs(&mut self) -> Level {
        self.push(Kind::Abs, 0, self.tree.model.abs_bits());
        self.depth += 1;
        self.depth - 1
    }

    #[inline]
    pub(super) fn index(&mut self, index: u32) {
        self.push(Kind::Var, index, self.tree.model.variable_bits(Index(index)));
        self.depth = self.arguments.pop().unwrap_or(self.base);
    }

    #[inline]
    pub(super) fn var(&mut self, level: Level) {
        self.index(self.depth - 1 - level);
    }

    /// Copies cells of the subterm that is being replaced. The binder of each variable must be
    /// outside that subterm, or have been copied.
    #[inline]
    pub(super) fn copy(&mut self, source: &Tree, cells: Range<usize>) {
        for cell in &source.cells[cells] {
            match cell.kind {
                Kind::App => self.app(),
                Kind::Abs => {
                    let slot = (cell.depth - self.base) as usize;
                    if self.levels.len() <= slot {
                        self.levels.resize(slot + 16, 0);
                    }
                    self.levels[slot] = self.abs();
                }
                Kind::Var => self.var(match cell.level().checked_sub(self.base) {
                    Some(slot) => self.levels[slot as usize],
                    None => cell.level(),
                }),
            }
        }
    }

    /// Copies a subterm from anywhere. The binders of its free variables must keep their levels.
    pub(super) fn graft(&mut self, source: &Tree, at: usize) {
        for cell in &source.cells[source.span(at)] {
            match cell.kind {
                Kind::App => self.app(),
                Kind::Abs => drop(self.abs()),
                Kind::Var if cell.level() < source[at].depth => self.var(cell.level()),
                Kind::Var => self.index(cell.index),
            }
        }
    }

    pub(super) fn finish(mut self) -> Tree {
        for at in (0..self.len()).rev() {
            self.tree.summarise(at);
        }
        debug_assert_eq!(self.tree.end(0), self.len(), "a draft is one whole term");
        self.tree
    }

    #[inline]
    fn push(&mut self, kind: Kind, index: u32, bits: u32) {
        self.bits += u64::from(bits);
        let depth = self.depth;
        self.tree.cells.push(Cell { kind, outline: 0, index, depth, len: 1, up: 1, bits, free: 0 });
    }
}
