//! Let-floating: the move that takes a let inwards, outwards, or past its neighbours.
//!
//! ```text
//! let x = M in C[N]   <->   C[let x = M in N]      if C has no x and binds no variable of M
//! ```

use super::builder::TreeBuilder;
use super::state::{Annealer, Rewrite};
use super::tree::{LetRedex, TermKind, TermTree};
use crate::share::prefix_tree::{Pos, PrefixNode};
use crate::share::safety::Safety;

impl Annealer {
    pub(super) fn float(&mut self, tree: &TermTree, at: Pos) -> Option<Rewrite> {
        let old = tree.let_of(at)?;
        self.sample_by_size(tree, old.app)?;
        self.budget.spend(tree[at].size() / 8);
        let (first, last) = (tree.uses(at).next()?, tree.uses(at).next_back()?);
        let least_depth = tree[old.value].least_depth();
        let places: Vec<Pos> = tree
            .ancestors(tree.common_ancestor(first, last))
            .take_while(|&place| tree[place].depth >= least_depth)
            .collect();
        self.budget.spend(places.len());
        let here = places.iter().position(|&place| place == at)?;
        let distance = self.rng.log_uniform(places.len());
        let there = match self.rng.one_in(2) {
            true => here.saturating_sub(distance + 1),
            false => (here + distance).min(places.len() - 1),
        };
        let passed = &places[here.min(there) + 1..here.max(there) + 1];
        if self.rules.safety > Safety::Meaning && passed.iter().any(|&at| tree.is_function(at)) {
            let is_safe = match there < here {
                true => self.may_copy(tree, old.value, (tree, old.value)),
                false => self.may_share(tree, old.value),
            };
            is_safe.then_some(())?;
        }
        let body = places[there];
        let app = outermost_application(tree, body, least_depth, Some(old));
        let scope = app.min(old.app);
        if scope < old.app {
            self.sample_by_size(tree, scope)?;
        }
        self.accept_built(tree, scope, rebind(tree, old, scope, app, body))
    }
}

/// Where to apply a new abstraction over `body`: outside as many lets as its value can do without,
/// for in `(\x. \y. body) m n` the variables of `n` do not pay for passing `x`.
pub(super) fn outermost_application(
    tree: &TermTree,
    body: Pos,
    least_depth: u32,
    leaving: Option<LetRedex>,
) -> Pos {
    let (mut outermost, mut waiting) = (body, 0);
    for at in Pos::ROOT.until(body).rev().take_while(|&at| tree[at].depth >= least_depth) {
        match tree[at].kind {
            _ if leaving.is_some_and(|old| at == old.app || at == old.abs) => continue,
            TermKind::Abs => waiting += 1,
            TermKind::App if waiting > 0 => waiting -= 1,
            _ => break,
        }
        if waiting == 0 {
            outermost = at;
        }
    }
    outermost
}

/// `scope` without the let `old`, and with its like applied at `app` and bound over `body`.
fn rebind(tree: &TermTree, old: LetRedex, scope: Pos, app: Pos, body: Pos) -> TreeBuilder {
    let mut builder = TreeBuilder::replacing(tree, scope);
    let copy_around_old = |builder: &mut TreeBuilder, from: Pos, to: Pos| {
        let after = tree.end(old.value)..tree.limit();
        for part in [Pos::ROOT..old.app, old.app + 1..old.abs, old.abs + 1..old.value, after] {
            let (from, to) = (from.max(part.start), to.min(part.end));
            if from < to {
                builder.copy(tree, from..to);
            }
        }
    };
    copy_around_old(&mut builder, scope, app);
    builder.app();
    copy_around_old(&mut builder, app, body);
    let level = builder.abs();
    let mut copied = body;
    for var in tree.uses(old.abs) {
        copy_around_old(&mut builder, copied, var);
        builder.var(level);
        copied = var + 1;
    }
    copy_around_old(&mut builder, copied, tree.end(app));
    builder.copy_subterm(tree, old.value);
    copy_around_old(&mut builder, tree.end(app), tree.end(scope));
    builder
}
