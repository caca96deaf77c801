//! Builds a new subterm node by node. It takes variables by the levels of their binders and works
//! out the indices, so that no rewrite has to shift any.
//!
//! At depth 0, the calls `abs(); abs(); app(); var(0); var(1)` build `\\ 1 0`.

use std::ops::Range;

use super::tree::{BinderLevel, TermKind, TermNode, TermTree};
use crate::Program;
use crate::graph::{Index, Node};
use crate::share::prefix_tree::{Pos, PrefixNode};
use crate::shrink::cost::CostModel;

/// The tree of a program, whose flat size the caller has found to be modest.
pub(super) fn unfold(program: &Program, model: CostModel) -> TermTree {
    let graph = program.graph();
    let mut builder = TreeBuilder::new(model, graph.reach(program.root()), 0);
    let mut pending = vec![program.root()];
    while let Some(term) = pending.pop() {
        let node = graph.node(term);
        match node {
            Node::Var(index) => builder.index(index.0),
            Node::Abs(_) => drop(builder.abs()),
            Node::App(..) => builder.app(),
        }
        pending.extend(node.children().rev());
    }
    builder.finish()
}

pub(super) struct TreeBuilder {
    tree: TermTree,
    pub(super) bits: u64,
    /// The depth of the first node. Binders further out keep their levels.
    base: u32,
    /// The depth of the next node.
    pub(super) depth: u32,
    /// The depths of the arguments that are still to be written.
    arguments: Vec<u32>,
    /// The new level of each copied binder, by its old level less `base`.
    levels: Vec<BinderLevel>,
}

impl TreeBuilder {
    fn new(model: CostModel, depth: u32, capacity: usize) -> Self {
        let tree = TermTree::empty(model, capacity);
        let (arguments, levels) = (Vec::with_capacity(32), Vec::with_capacity(32));
        Self { tree, bits: 0, base: depth, depth, arguments, levels }
    }

    /// A builder of what is to take the place of the subterm at `at`.
    pub(super) fn replacing(tree: &TermTree, at: Pos) -> Self {
        Self::new(tree.model, tree[at].depth, tree[at].size() + 16)
    }

    pub(super) fn len(&self) -> usize {
        self.tree.len()
    }

    pub(super) fn app(&mut self) {
        self.push(TermKind::App, 0, 2);
        self.arguments.push(self.depth);
    }

    /// Returns the level of the new binder.
    pub(super) fn abs(&mut self) -> BinderLevel {
        self.push(TermKind::Abs, 0, self.tree.model.abs_bits());
        self.depth += 1;
        self.depth - 1
    }

    pub(super) fn index(&mut self, index: u32) {
        self.push(TermKind::Var, index, self.tree.model.variable_bits(Index(index)));
        self.depth = self.arguments.pop().unwrap_or(self.base);
    }

    pub(super) fn var(&mut self, level: BinderLevel) {
        self.index(self.depth - 1 - level);
    }

    /// Copies nodes of the subterm that is being replaced. The binder of each variable must be
    /// outside that subterm, or have been copied.
    pub(super) fn copy(&mut self, source: &TermTree, nodes: Range<Pos>) {
        for (_, node) in source.iter(nodes) {
            match node.kind {
                TermKind::App => self.app(),
                TermKind::Abs => {
                    let slot = (node.depth - self.base) as usize;
                    if self.levels.len() <= slot {
                        self.levels.resize(slot + 16, 0);
                    }
                    self.levels[slot] = self.abs();
                }
                TermKind::Var => self.var(match node.level().checked_sub(self.base) {
                    Some(slot) => self.levels[slot as usize],
                    None => node.level(),
                }),
            }
        }
    }

    /// Copies a subterm from anywhere. The binders of its free variables must keep their levels.
    pub(super) fn copy_subterm(&mut self, source: &TermTree, at: Pos) {
        for (_, node) in source.iter(source.span(at)) {
            match node.kind {
                TermKind::App => self.app(),
                TermKind::Abs => drop(self.abs()),
                TermKind::Var if node.level() < source[at].depth => self.var(node.level()),
                TermKind::Var => self.index(node.index),
            }
        }
    }

    pub(super) fn finish(mut self) -> TermTree {
        for at in self.tree.positions().rev() {
            self.tree.summarise(at);
        }
        debug_assert_eq!(self.tree.end(Pos::ROOT), self.tree.limit(), "one whole term was built");
        self.tree
    }

    fn push(&mut self, kind: TermKind, index: u32, bits: u32) {
        self.bits += u64::from(bits);
        let depth = self.depth;
        self.tree.prefix.push(TermNode {
            kind,
            first_kinds: 0,
            index,
            depth,
            len: 1,
            to_parent: 1,
            bits,
            free: 0,
        });
    }
}
