//! What the moves have in common: chance, the budget, and the rule for accepting a change.

use super::builder::TreeBuilder;
use super::tree::TermTree;
use crate::rng::Rng;
use crate::share::prefix_tree::{Pos, PrefixNode};
use crate::shrink::budget::PassBudget;
use crate::shrink::cost::Rules;

/// Rewriting a subterm takes time in proportion to its nodes, so larger ones get fewer turns.
const CHEAP_NODES: usize = 256;

/// A subterm, and what takes its place.
pub(super) struct Rewrite {
    pub(super) at: Pos,
    pub(super) new: TermTree,
}

/// The state of the search, apart from the term.
pub(super) struct Annealer {
    pub(super) rules: Rules,
    pub(super) rng: Rng,
    pub(super) budget: PassBudget,
    /// By how many bits the move at hand may grow the term.
    pub(super) slack: i64,
}

impl Annealer {
    pub(super) fn new(rules: Rules, steps: u64) -> Self {
        Self { rules, rng: Rng::new(steps), budget: PassBudget::new(steps), slack: 0 }
    }

    /// Lets a move go on with a chance that falls with the size of the subterm at `at`.
    pub(super) fn sample_by_size(&mut self, tree: &TermTree, at: Pos) -> Option<()> {
        (self.rng.below(tree[at].size()) < CHEAP_NODES).then_some(())
    }

    /// The Metropolis rule: a gain is taken, and so is a loss within the slack drawn for this move.
    pub(super) fn accept(&self, tree: &TermTree, at: Pos, new: TermTree) -> Option<Rewrite> {
        self.allows(tree, at, new.bits().into()).then_some(Rewrite { at, new })
    }

    /// Like [`Annealer::accept`], but it saves the work of finishing a term that is too large.
    pub(super) fn accept_built(
        &mut self,
        tree: &TermTree,
        at: Pos,
        builder: TreeBuilder,
    ) -> Option<Rewrite> {
        self.budget.spend(builder.len() + 16);
        self.allows(tree, at, builder.bits).then(|| Rewrite { at, new: builder.finish() })
    }

    fn allows(&self, tree: &TermTree, at: Pos, bits: u64) -> bool {
        bits as i64 <= i64::from(tree[at].bits) + self.slack
    }
}
