//! What the moves ask of [`Safety`], for terms of the tree.

use super::state::Annealer;
use super::tree::{BinderLevel, TermKind, TermTree};
use crate::share::prefix_tree::{Pos, PrefixNode};
use crate::share::safety::{Construct, Safety, Syntax};

/// The bits that a move must gain if no other can undo it.
const MIN_LASTING_GAIN: i64 = 1;

/// The place in the whole term at which a move is at work.
pub(super) type MoveSite<'a> = (&'a TermTree, Pos);

/// A tree that is to stand at `site` or below it, and so sees the lets around that.
struct TreeAtSite<'a> {
    tree: &'a TermTree,
    site: MoveSite<'a>,
    /// Whether to see the function that a recursion passes to itself. That misleads about sharing:
    /// once `x x` is shared within `x`, each unfolding holds the next.
    sees_recursion: bool,
}

/// A node of either tree of a [`TreeAtSite`].
#[derive(Clone, Copy, PartialEq, Eq)]
struct SitedNode {
    is_around: bool,
    at: Pos,
}

impl Annealer {
    pub(super) fn may_copy(&self, tree: &TermTree, at: Pos, site: MoveSite) -> bool {
        let node = SitedNode { is_around: false, at };
        self.rules.safety.may_copy(
            &TreeAtSite { tree, site, sees_recursion: true },
            node,
            tree[at].free == 0,
        )
    }

    /// Where work is kept, a thunk that is shared stays so. A search that could do that at a loss
    /// would soon be stuck, so this also takes away the slack of the move at hand.
    pub(super) fn may_share(&mut self, tree: &TermTree, at: Pos) -> bool {
        if self.rules.safety == Safety::Work && !self.may_copy(tree, at, (tree, at)) {
            self.slack = -MIN_LASTING_GAIN;
        }
        let node = SitedNode { is_around: true, at };
        self.rules
            .safety
            .may_share(&TreeAtSite { tree, site: (tree, at), sees_recursion: false }, node)
    }
}

impl TreeAtSite<'_> {
    fn tree_of(&self, node: SitedNode) -> &TermTree {
        if node.is_around { self.site.0 } else { self.tree }
    }

    /// What the binder of this level around `at` always stands for.
    fn value_at_level(&self, tree: &TermTree, at: Pos, level: BinderLevel) -> Option<Pos> {
        let abs = tree.binder(at, level)?;
        let itself = || (self.sees_recursion && takes_only_itself(tree, abs)).then_some(abs);
        tree.let_of(abs).map(|it| it.value).or_else(itself)
    }
}

impl Syntax for TreeAtSite<'_> {
    type Id = SitedNode;

    fn construct(&self, node: SitedNode) -> Construct<SitedNode> {
        let (tree, at, child) = (self.tree_of(node), node.at, |at| SitedNode { at, ..node });
        self.site.0.count_visits(4);
        match tree[at].kind {
            TermKind::Var => Construct::Var(tree[at].index),
            TermKind::Abs => Construct::Abs(child(at + 1)),
            TermKind::App => Construct::App(child(at + 1), child(tree.second_child(at))),
        }
    }

    fn value_of(&self, node: SitedNode) -> Option<SitedNode> {
        let (tree, (whole, site)) = (self.tree_of(node), self.site);
        let level = tree[node.at].level();
        if node.is_around || level >= whole[site].depth {
            return Some(SitedNode { at: self.value_at_level(tree, node.at, level)?, ..node });
        }
        Some(SitedNode { is_around: true, at: self.value_at_level(whole, site, level)? })
    }
}

/// Whether `abs` is the `W` of a recursion `(\x. x x) W` or `W W`, and uses its own variable only
/// as `x x`. Then it is never applied to anything but itself.
fn takes_only_itself(tree: &TermTree, abs: Pos) -> bool {
    let Some(app) = tree.parent(abs).filter(|&it| tree[it].kind == TermKind::App) else {
        return false;
    };
    let function = match tree[app + 1].kind {
        TermKind::Var => tree.definition(app + 1).map_or(app + 1, |it| it.value),
        _ => app + 1,
    };
    let is_doubler = || {
        tree[function].kind == TermKind::Abs
            && tree[function].len == 4
            && tree.uses(function).count() == 2
    };
    if function == abs || !(is_doubler() || tree.is_alpha_equal(app + 1, abs)) {
        return false;
    }
    tree.count_visits(tree[abs].size() / 4);
    let uses: Vec<Pos> = tree.uses(abs).collect();
    uses.chunks(2)
        .all(|it| matches!(*it, [x, y] if y == x + 1 && tree[x - 1].kind == TermKind::App))
}
