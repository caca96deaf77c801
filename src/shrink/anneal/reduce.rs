//! Moves that reduce.
//!
//! ```text
//! inline   let x = M in f x x   ->  f M M
//! unfold   let x = M in f x x   ->  let x = M in f M x
//! eta      \x. M x              ->  M                      if x is not free in M
//! ```
//!
//! Where `M` is a function, the first two go on to contract the new redexes that pay.

use super::builder::TreeBuilder;
use super::safety::MoveSite;
use super::state::{Annealer, Rewrite};
use super::tree::{LetRedex, TermKind, TermTree};
use crate::machine::Equality;
use crate::share::prefix_tree::{Pos, PrefixNode};

/// How many generations of new redexes a move follows up.
const FOLLOW_UPS: u32 = 3;

impl Annealer {
    /// Puts the value of a let in the place of all its uses.
    pub(super) fn inline(&mut self, tree: &TermTree, at: Pos) -> Option<Rewrite> {
        let binding = tree.let_of(at)?;
        self.sample_by_size(tree, binding.app)?;
        let new = self.contract(tree, binding, (tree, binding.app), FOLLOW_UPS)?;
        self.accept(tree, binding.app, new)
    }

    /// Puts the value of a let in the place of one use.
    pub(super) fn unfold(&mut self, tree: &TermTree, var: Pos) -> Option<Rewrite> {
        (tree[var].kind == TermKind::Var).then_some(())?;
        let value = tree.definition(var)?.value;
        let arguments = tree.run_length(TermKind::App, Pos::ROOT.until(var).rev());
        let call = var - arguments.min(tree.arity(value));
        (tree[value].size() <= self.rng.log_uniform(64) + 8).then_some(())?;
        self.sample_by_size(tree, call)?;
        self.may_copy(tree, value, (tree, value)).then_some(())?;
        let mut builder = TreeBuilder::replacing(tree, call);
        builder.copy(tree, call..var);
        builder.copy_subterm(tree, value);
        builder.copy(tree, var + 1..tree.end(call));
        self.budget.spend(2 * builder.len());
        let mut new = builder.finish();
        self.follow_up(&mut new, Pos(var.0 - call.0), (tree, call), FOLLOW_UPS);
        self.accept(tree, call, new)
    }

    /// `\x. f x` to `f`. Where `f` reduces to an abstraction, the two are β-equal as well.
    pub(super) fn eta(&mut self, tree: &TermTree, abs: Pos) -> Option<Rewrite> {
        (tree[abs].kind == TermKind::Abs && tree[abs + 1].kind == TermKind::App).then_some(())?;
        let (function, argument) = (abs + 2, tree[tree.second_child(abs + 1)]);
        let is_redex =
            argument.kind == TermKind::Var && argument.index == 0 && tree[function].ignores(1);
        let is_allowed = is_redex
            && (self.rules.equality == Equality::BetaEta || awaits_argument(tree, function));
        (is_allowed && self.may_share(tree, function)).then_some(())?;
        let mut builder = TreeBuilder::replacing(tree, abs);
        builder.copy_subterm(tree, function);
        self.accept_built(tree, abs, builder)
    }

    /// What the let reduces to, unless that is far larger or copies what it must not.
    fn contract(
        &mut self,
        tree: &TermTree,
        binding: LetRedex,
        site: MoveSite,
        follow_ups: u32,
    ) -> Option<TermTree> {
        let LetRedex { app, abs, value } = binding;
        let uses: Vec<Pos> = tree.uses(abs).collect();
        self.budget.spend(tree[abs].size() / 4 + 8);
        let growth = uses.len().saturating_sub(1) * (tree[value].size() - 1);
        (growth <= 16 + self.rng.log_uniform(256)).then_some(())?;
        let runs_at_most_once = || match uses[..] {
            [var] => !tree.ancestors(var).take_while(|&at| at > abs).any(|at| tree.is_function(at)),
            _ => uses.is_empty(),
        };
        (self.may_copy(tree, value, site) || runs_at_most_once()).then_some(())?;
        let mut builder = TreeBuilder::replacing(tree, app);
        builder.copy(tree, app + 1..abs);
        let mut copied = abs + 1;
        let mut copies = Vec::with_capacity(uses.len());
        for var in uses {
            builder.copy(tree, copied..var);
            copies.push(Pos::ROOT + builder.len());
            builder.copy_subterm(tree, value);
            copied = var + 1;
        }
        builder.copy(tree, copied..value);
        self.budget.spend(2 * builder.len() + 16);
        let mut new = builder.finish();
        // From the right, so that the copies still to come stay where they are.
        for &copy in copies.iter().rev() {
            self.follow_up(&mut new, copy, site, follow_ups);
        }
        Some(new)
    }

    /// Contracts, where that pays, the redexes of a function that was just put at `copy`.
    fn follow_up(&mut self, tree: &mut TermTree, copy: Pos, site: MoveSite, follow_ups: u32) {
        let Some(follow_ups) = follow_ups.checked_sub(1) else { return };
        let mut abs = copy;
        for _ in 0..tree.arity(copy) {
            self.budget.spend(tree.take_steps());
            let Some(binding) = tree.let_of(abs).filter(|_| !self.budget.is_spent()) else { break };
            match self.contract(tree, binding, site, follow_ups) {
                Some(new) if new.bits() <= tree[binding.app].bits => {
                    self.budget.spend(tree.len() / 16);
                    tree.replace(binding.app, &new);
                    abs = abs - 1;
                }
                _ => abs = abs + 1,
            }
        }
    }
}

/// Whether the subterm is a known function with too few arguments.
fn awaits_argument(tree: &TermTree, at: Pos) -> bool {
    let arguments = tree.run_length(TermKind::App, at.until(tree.limit()));
    let head = at + arguments;
    let function = match tree[head].kind {
        TermKind::Var => tree.definition(head).map(|binding| binding.value),
        _ => Some(head),
    };
    function.is_some_and(|function| tree.arity(function) > arguments)
}
