//! The move that takes a let elsewhere: inwards, outwards, or past its neighbours.

use super::draft::Draft;
use super::tree::{Kind, Let, Tree};
use super::{Edit, Walk};

impl Walk {
    pub(super) fn float(&mut self, tree: &Tree, at: usize) -> Option<Edit> {
        let old = tree.let_of(at)?;
        self.afford(tree, old.app)?;
        self.budget.spend(tree[at].len as usize / 8);
        let (first, last) = (tree.uses(at).next()?, tree.uses(at).next_back()?);
        let least_depth = tree[old.value].least_depth();
        let places: Vec<usize> = tree
            .ancestors(tree.common_ancestor(first, last))
            .take_while(|&place| tree[place].depth >= least_depth)
            .collect();
        self.budget.spend(places.len());
        let here = places.iter().position(|&place| place == at)?;
        let distance = self.dice.magnitude(places.len());
        let body = match self.dice.one_in(2) {
            true => places[here.saturating_sub(distance + 1)],
            false => places[(here + distance).min(places.len() - 1)],
        };
        let app = outermost_application(tree, body, least_depth, Some(old));
        let scope = app.min(old.app);
        if scope < old.app {
            self.afford(tree, scope)?;
        }
        self.judge(tree, scope, rebind(tree, old, scope, app, body))
    }
}

/// Where to apply a new abstraction over `body`: outside as many lets as its value can do without,
/// for in `(\x. \y. body) m n` the variables of `n` do not pay for passing `x`.
pub(super) fn outermost_application(
    tree: &Tree,
    body: usize,
    least_depth: u32,
    leaving: Option<Let>,
) -> usize {
    let (mut outermost, mut waiting) = (body, 0);
    for at in (0..body).rev().take_while(|&at| tree[at].depth >= least_depth) {
        match tree[at].kind {
            _ if leaving.is_some_and(|old| at == old.app || at == old.abs) => continue,
            Kind::Abs => waiting += 1,
            Kind::App if waiting > 0 => waiting -= 1,
            _ => break,
        }
        if waiting == 0 {
            outermost = at;
        }
    }
    outermost
}

/// `scope` without the let `old`, and with its like applied at `app` and bound over `body`.
fn rebind(tree: &Tree, old: Let, scope: usize, app: usize, body: usize) -> Draft {
    let mut draft = Draft::replacing(tree, scope);
    let copy_around_old = |draft: &mut Draft, from: usize, to: usize| {
        let after = tree.end(old.value)..tree.len();
        for part in [0..old.app, old.app + 1..old.abs, old.abs + 1..old.value, after] {
            let (from, to) = (from.max(part.start), to.min(part.end));
            if from < to {
                draft.copy(tree, from..to);
            }
        }
    };
    copy_around_old(&mut draft, scope, app);
    draft.app();
    copy_around_old(&mut draft, app, body);
    let level = draft.abs();
    let mut copied = body;
    for var in tree.uses(old.abs) {
        copy_around_old(&mut draft, copied, var);
        draft.var(level);
        copied = var + 1;
    }
    copy_around_old(&mut draft, copied, tree.end(app));
    draft.graft(tree, old.value);
    copy_around_old(&mut draft, tree.end(app), tree.end(scope));
    draft
}
