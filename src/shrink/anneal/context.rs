//! Contexts: terms with holes. They are found by anti-unification, matched by first-order pattern
//! matching, and written as functions.
//!
//! ```text
//! f a (g a)  and  f b (g b)   have the context   f _0 (g _0),   whose function is   \x. f x (g x)
//! ```

use std::ops::Range;

use super::builder::TreeBuilder;
use super::tree::{BinderLevel, TermKind, TermTree, kinds_mask};
use crate::share::prefix_tree::Pos;

pub(super) const MAX_HOLES: usize = 5;
/// An [`AntiUnifier`] looks no deeper than this, which bounds its recursion.
const MAX_NESTING: u32 = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PatternNode {
    App,
    Abs,
    /// A variable that the context binds, by its index.
    Inner(u32),
    /// A variable that is bound outside.
    Outer(BinderLevel),
    /// Holes of one number hold the same term.
    Hole(usize),
}

#[derive(Debug, Default)]
pub(super) struct TermContext {
    /// In prefix order.
    pattern: Vec<PatternNode>,
    pub(super) holes: usize,
}

/// A subterm that is a context with its holes filled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instance {
    pub(super) at: Pos,
    pub(super) arguments: [Pos; MAX_HOLES],
}

impl TermContext {
    /// The function at `at` as a context, with its first `holes` parameters for holes.
    /// `None` unless it uses them all.
    pub(super) fn of_function(tree: &TermTree, at: Pos, holes: usize) -> Option<Self> {
        let (outside, body) = (tree[at].depth, at + holes);
        let pattern: Vec<PatternNode> = tree
            .iter(tree.span(body))
            .map(|(_, node)| match node.kind {
                TermKind::App => PatternNode::App,
                TermKind::Abs => PatternNode::Abs,
                TermKind::Var if node.level() < outside => PatternNode::Outer(node.level()),
                TermKind::Var if node.level() >= tree[body].depth => PatternNode::Inner(node.index),
                TermKind::Var => PatternNode::Hole((node.level() - outside) as usize),
            })
            .collect();
        let uses_all = (0..holes).all(|hole| pattern.contains(&PatternNode::Hole(hole)));
        (uses_all && !matches!(pattern[0], PatternNode::Hole(_))).then_some(Self { pattern, holes })
    }

    /// The least depth at which the context's function can stand.
    pub(super) fn least_depth(&self) -> u32 {
        let depth =
            |part: &PatternNode| if let PatternNode::Outer(level) = part { level + 1 } else { 0 };
        self.pattern.iter().map(depth).max().unwrap_or(0)
    }

    pub(super) fn len(&self) -> usize {
        self.pattern.len()
    }

    /// The first instance among `nodes`, which must be in the scope of the outer variables.
    pub(super) fn find(&self, tree: &TermTree, nodes: Range<Pos>) -> Option<Instance> {
        let kinds = self.pattern.iter().take(8).map_while(|part| match part {
            PatternNode::App => Some(TermKind::App),
            PatternNode::Abs => Some(TermKind::Abs),
            PatternNode::Inner(_) | PatternNode::Outer(_) => Some(TermKind::Var),
            PatternNode::Hole(_) => None,
        });
        let (first_kinds, known) =
            kinds.fold((0, 0), |(bits, n), kind| (bits | (kind as u16) << (2 * n), n + 1));
        let (mask, len) = (kinds_mask(known), self.len() as u32);
        let mut likely = tree
            .iter(nodes)
            .filter(|(_, node)| (node.first_kinds & mask == first_kinds) & (node.len >= len));
        likely.find_map(|(at, _)| self.instance(tree, at))
    }

    fn instance(&self, tree: &TermTree, at: Pos) -> Option<Instance> {
        const UNSEEN: Pos = Pos(u32::MAX);
        let outside = tree[at].depth;
        let (mut next, mut arguments) = (at, [UNSEEN; MAX_HOLES]);
        for &part in &self.pattern {
            tree.count_visits(1);
            let node = &tree[next];
            let fits = match part {
                PatternNode::App => node.kind == TermKind::App,
                PatternNode::Abs => node.kind == TermKind::Abs,
                PatternNode::Inner(index) => node.kind == TermKind::Var && node.index == index,
                PatternNode::Outer(level) => node.kind == TermKind::Var && node.level() == level,
                PatternNode::Hole(hole) => {
                    let first = arguments[hole].min(next);
                    arguments[hole] = first;
                    node.ignores(node.depth - outside)
                        && (first == next || tree.is_alpha_equal(first, next))
                }
            };
            fits.then_some(())?;
            next = next + if let PatternNode::Hole(_) = part { node.len as usize } else { 1 };
        }
        Some(Instance { at, arguments })
    }

    /// The parts of an instance that a call computes once for several uses: the arguments that stand
    /// twice or under a binder, or all of it if there are none.
    pub(super) fn newly_shared(&self, tree: &TermTree, it: Instance) -> impl Iterator<Item = Pos> {
        let is_shared = move |&(hole, argument): &(usize, Pos)| {
            let mut uses = self.pattern.iter().filter(|&&part| part == PatternNode::Hole(hole));
            tree[argument].depth > tree[it.at].depth || uses.nth(1).is_some()
        };
        let arguments = (0..self.holes).zip(it.arguments).filter(is_shared);
        arguments.map(|(_, argument)| argument).chain((self.holes == 0).then_some(it.at))
    }

    pub(super) fn write_function(&self, builder: &mut TreeBuilder) {
        let first_parameter = builder.depth;
        for _ in 0..self.holes {
            builder.abs();
        }
        for &part in &self.pattern {
            match part {
                PatternNode::App => builder.app(),
                PatternNode::Abs => drop(builder.abs()),
                PatternNode::Inner(index) => builder.index(index),
                PatternNode::Outer(level) => builder.var(level),
                PatternNode::Hole(hole) => builder.var(first_parameter + hole as u32),
            }
        }
    }
}

/// Finds what two subterms have in common: their anti-unifier, without the parts that do not pay.
pub(super) struct AntiUnifier<'a> {
    tree: &'a TermTree,
    /// What a hole is taken to cost, in bits.
    hole_price: i64,
    roots: (Pos, Pos),
    /// Binders below this level are the same ones for both subterms.
    shared_depth: u32,
    pattern: Vec<PatternNode>,
    holes: Vec<(Pos, Pos)>,
    pub(super) steps: usize,
}

impl<'a> AntiUnifier<'a> {
    pub(super) fn new(tree: &'a TermTree, hole_price: i64) -> Self {
        let (roots, pattern, holes) = Default::default();
        Self { tree, hole_price, roots, shared_depth: 0, pattern, holes, steps: 0 }
    }

    /// Roughly the bits that the common context would save at each instance.
    pub(super) fn compare(&mut self, one: Pos, other: Pos, shared_depth: u32) -> i64 {
        self.roots = (one, other);
        self.shared_depth = shared_depth;
        self.pattern.clear();
        self.holes.clear();
        self.descend(one, other, 0).unwrap_or(i64::MIN)
    }

    /// The context of the last comparison, which must have succeeded.
    pub(super) fn context(self) -> TermContext {
        TermContext { pattern: self.pattern, holes: self.holes.len() }
    }

    /// Writes the two subterms as what they share or as a hole, whichever saves more.
    fn unify(&mut self, one: Pos, other: Pos, nesting: u32) -> Option<i64> {
        let tree = self.tree;
        let (pattern, holes) = (self.pattern.len(), self.holes.len());
        let shared = self.descend(one, other, nesting);
        let binders = tree[one].depth - tree[self.roots.0].depth;
        let is_movable = tree[one].ignores(binders) && tree[other].ignores(binders);
        if !is_movable || (shared.is_some() && self.holes.len() == holes) {
            return shared;
        }
        let is_same =
            |&(a, b): &(Pos, Pos)| tree.is_alpha_equal(a, one) && tree.is_alpha_equal(b, other);
        let (hole, saved) = match self.holes[..holes].iter().position(is_same) {
            Some(hole) => (hole, i64::from(tree[one].bits.min(tree[other].bits))),
            None => (holes, -self.hole_price),
        };
        if hole == MAX_HOLES || shared.is_some_and(|shared| shared > saved) {
            return shared;
        }
        self.pattern.truncate(pattern);
        self.pattern.push(PatternNode::Hole(hole));
        self.holes.truncate(holes);
        self.holes.extend((hole == holes).then_some((one, other)));
        Some(saved)
    }

    /// Writes the constructor that the two subterms start with, if it is the same, and the rest.
    fn descend(&mut self, one: Pos, other: Pos, nesting: u32) -> Option<i64> {
        self.steps += 2;
        let tree = self.tree;
        let (a, b) = (&tree[one], &tree[other]);
        (a.kind == b.kind && nesting < MAX_NESTING).then_some(())?;
        match a.kind {
            TermKind::Abs => {
                self.pattern.push(PatternNode::Abs);
                Some(2 + self.unify(one + 1, other + 1, nesting + 1)?)
            }
            TermKind::App => {
                self.pattern.push(PatternNode::App);
                let left = self.unify(one + 1, other + 1, nesting + 1)?;
                let (one, other) = (tree.second_child(one), tree.second_child(other));
                Some(2 + left + self.unify(one, other, nesting + 1)?)
            }
            TermKind::Var => {
                let is_inner = a.level() >= tree[self.roots.0].depth;
                let (part, agrees) = match is_inner {
                    true => (PatternNode::Inner(a.index), a.index == b.index),
                    false => {
                        let is_shared = a.level() < self.shared_depth;
                        (PatternNode::Outer(a.level()), is_shared && a.level() == b.level())
                    }
                };
                self.pattern.push(part);
                agrees.then_some(i64::from(a.bits.min(b.bits)))
            }
        }
    }
}
