//! A term with de Bruijn indices as a prefix tree, in which a subterm can be replaced in place.
//!
//! Each node sums up its subterm, so that a move knows its exact gain. A let is just a redex.

use std::cell::Cell;
use std::iter;
use std::ops::Deref;

use crate::Program;
use crate::share::prefix_tree::{Pos, PrefixNode, PrefixTree};
use crate::shrink::cost::CostModel;

/// The number of binders above a binder. Unlike an index, it is the same at all of its variables.
pub(super) type BinderLevel = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TermKind {
    App = 1,
    Abs,
    Var,
}

/// The part of [`TermNode::first_kinds`] that describes so many nodes.
pub(super) fn kinds_mask(nodes: usize) -> u16 {
    !u16::MAX.unbounded_shl(2 * nodes as u32)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TermNode {
    pub(super) kind: TermKind,
    /// The kinds of the subterm's first nodes, two bits each, by which searches reject most nodes.
    pub(super) first_kinds: u16,
    /// The de Bruijn index of a variable, and otherwise zero.
    pub(super) index: u32,
    /// The binders above the node. The program's free variables count as bound outside it.
    pub(super) depth: u32,
    /// The nodes of the subterm.
    pub(super) len: u32,
    /// How far back the parent is.
    pub(super) to_parent: u32,
    /// The size of the subterm by the cost model.
    pub(super) bits: u32,
    /// Bit i is set if index i may be free. The highest bit stands for all from 63 on.
    pub(super) free: i64,
}

impl PrefixNode for TermNode {
    fn size(&self) -> usize {
        self.len as usize
    }
}

impl TermNode {
    /// The binder of a variable.
    pub(super) fn level(&self) -> BinderLevel {
        self.depth - 1 - self.index
    }

    /// Whether the subterm surely uses none of the innermost `binders` around it.
    pub(super) fn ignores(&self, binders: u32) -> bool {
        self.free == 0 || self.free.trailing_zeros() >= binders
    }

    /// The least depth to which the subterm can move.
    pub(super) fn least_depth(&self) -> u32 {
        if self.free == 0 { 0 } else { self.depth.saturating_sub(self.free.trailing_zeros()) }
    }
}

/// An application and the abstraction that will take its argument. Other such pairs may stand
/// between them: `(\x. \y. body) m n` has two.
#[derive(Clone, Copy, Debug)]
pub(super) struct LetRedex {
    pub(super) app: Pos,
    pub(super) abs: Pos,
    pub(super) value: Pos,
}

#[derive(Clone, Debug)]
pub(super) struct TermTree {
    pub(super) prefix: PrefixTree<TermNode>,
    pub(super) model: CostModel,
    /// How many nodes its searches have visited: in a deep term, that is most of the work.
    visited: Cell<usize>,
}

impl Deref for TermTree {
    type Target = PrefixTree<TermNode>;

    fn deref(&self) -> &Self::Target {
        &self.prefix
    }
}

impl TermTree {
    pub(super) fn empty(model: CostModel, capacity: usize) -> Self {
        Self { prefix: PrefixTree::with_capacity(capacity), model, visited: Cell::new(0) }
    }

    pub(super) fn program(&self) -> Program {
        self.to_program(|graph, at, child| match self[at].kind {
            TermKind::Var => graph.var(self[at].index),
            TermKind::Abs => graph.abs(child()),
            TermKind::App => graph.app(child(), child()),
        })
    }

    pub(super) fn bits(&self) -> u32 {
        self[Pos::ROOT].bits
    }

    pub(super) fn count_visits(&self, nodes: usize) {
        self.visited.set(self.visited.get() + nodes);
    }

    /// The work that searches have done since the last call.
    pub(super) fn take_steps(&self) -> usize {
        self.visited.take() / 4
    }

    pub(super) fn parent(&self, at: Pos) -> Option<Pos> {
        self.count_visits(1);
        (at > Pos::ROOT).then(|| at - self[at].to_parent as usize)
    }

    /// The node, its parent, and so on to the root.
    pub(super) fn ancestors(&self, at: Pos) -> impl Iterator<Item = Pos> + Clone {
        iter::successors(Some(at), |&at| self.parent(at))
    }

    pub(super) fn common_ancestor(&self, one: Pos, other: Pos) -> Pos {
        let last = one.max(other);
        self.ancestors(one.min(other)).find(|&at| last < self.end(at)).unwrap_or(Pos::ROOT)
    }

    /// The variables of the abstraction at `abs`.
    pub(super) fn uses(&self, abs: Pos) -> impl DoubleEndedIterator<Item = Pos> {
        let depth = self[abs].depth + 1;
        self.iter(self.span(abs))
            .filter(move |(_, node)| {
                (node.kind == TermKind::Var) & (node.depth == depth + node.index)
            })
            .map(|(at, _)| at)
    }

    /// The let whose abstraction is at `abs`, if an argument waits for it.
    pub(super) fn let_of(&self, abs: Pos) -> Option<LetRedex> {
        if self[abs].kind != TermKind::Abs {
            return None;
        }
        let mut waiting = 1;
        for at in Pos::ROOT.until(abs).rev() {
            self.count_visits(1);
            match self[at].kind {
                TermKind::Var => break,
                TermKind::Abs => waiting += 1,
                TermKind::App if waiting > 1 => waiting -= 1,
                TermKind::App => {
                    return Some(LetRedex { app: at, abs, value: self.second_child(at) });
                }
            }
        }
        None
    }

    /// The let that binds the variable at `var`, if it is a let.
    pub(super) fn definition(&self, var: Pos) -> Option<LetRedex> {
        self.let_of(self.binder(var, self[var].level())?)
    }

    /// The abstraction of this level around `at`, unless that is outside the tree.
    pub(super) fn binder(&self, at: Pos, level: BinderLevel) -> Option<Pos> {
        self.ancestors(at).find(|&at| self[at].depth == level)
    }

    /// Whether the node is an abstraction that is no let, so that its body may run many times.
    pub(super) fn is_function(&self, at: Pos) -> bool {
        self[at].kind == TermKind::Abs && self.let_of(at).is_none()
    }

    /// How many abstractions the subterm starts with.
    pub(super) fn arity(&self, at: Pos) -> usize {
        self.run_length(TermKind::Abs, at.until(self.limit()))
    }

    /// How many of `nodes` are of this kind before one is not.
    pub(super) fn run_length(&self, kind: TermKind, nodes: impl Iterator<Item = Pos>) -> usize {
        let run_length = nodes.take_while(|&at| self[at].kind == kind).count();
        self.count_visits(run_length);
        run_length
    }

    /// Whether two subterms are the same, given that their free variables have common binders.
    pub(super) fn is_alpha_equal(&self, one: Pos, other: Pos) -> bool {
        if self[one].len == self[other].len {
            self.count_visits(self[one].size());
        }
        let outside = self[one].depth;
        self.agree(one, other, |a, b| match (a.kind, b.kind) {
            (TermKind::Var, TermKind::Var) if a.level() >= outside => a.index == b.index,
            (TermKind::Var, TermKind::Var) => {
                a.level() == b.level() && b.level() < self[other].depth
            }
            (a, b) => a == b,
        })
    }

    /// Puts `new` in the place of the subterm at `at`.
    pub(super) fn replace(&mut self, at: Pos, new: &TermTree) {
        debug_assert_eq!(self[at].depth, new[Pos::ROOT].depth);
        let to_parent = self[at].to_parent;
        let span = at.0 as usize..self.end(at).0 as usize;
        self.prefix.nodes.splice(span, new.nodes.iter().copied());
        self.prefix.nodes[at].to_parent = to_parent;
        let mut above = self.parent(at);
        while let Some(at) = above {
            self.summarise(at);
            above = self.parent(at);
        }
    }

    /// Works out what a node says of its subterm, from its children.
    pub(super) fn summarise(&mut self, at: Pos) {
        let (len, bits, free, below) = match self[at].kind {
            TermKind::Var => (1, self[at].bits, 1 << self[at].index.min(63), 0),
            TermKind::Abs => {
                let body = self[at + 1];
                let bits = body.bits.saturating_add(self.model.abs_bits());
                (body.len + 1, bits, body.free >> 1, body.first_kinds)
            }
            TermKind::App => {
                let (left, argument) = (self[at + 1], self.second_child(at));
                let right = self[argument];
                self.prefix.nodes[argument].to_parent = left.len + 1;
                let bits = left.bits.saturating_add(right.bits).saturating_add(2);
                let below = left.first_kinds | right.first_kinds.unbounded_shl(2 * left.len);
                (left.len + right.len + 1, bits, left.free | right.free, below)
            }
        };
        let first_kinds = below << 2 | self[at].kind as u16;
        self.prefix.nodes[at] = TermNode { first_kinds, len, bits, free, ..self[at] };
    }
}
