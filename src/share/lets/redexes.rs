//! Between redexes and lets. The search moves only lets, and shares the parts of redexes only.
//!
//! ```text
//! (\a\b. M) A B   <->   let a = A in let b = B in M
//! ```

use super::analysis::Analysis;
use super::edits::Edits;
use super::tree::{LetKind, LetTree};
use crate::share::prefix_tree::{Pos, PrefixNode};
use crate::share::safety::Safety;

/// Larger bodies of lets hardly ever repeat.
const MAX_SHARED_BODY_NODES: usize = 8;

/// Pairs each abstraction with the argument that it would take, also across other lets, as in
/// `(\a\b. M) A B`. `None` if there is no such pair.
///
/// The search copies and moves the values of lets at will. If work is to be kept, a redex whose
/// argument is a thunk therefore stays one.
pub(super) fn redexes_to_lets(tree: &LetTree, safety: Safety) -> Option<LetTree> {
    let mut edits = Edits::new(tree);
    let mut found = false;
    // In reading order, a run of nodes up to a variable is one path of first children.
    let mut applications = Vec::new();
    for place in tree.positions() {
        match tree[place].kind {
            LetKind::App => applications.push(place),
            LetKind::Abs => {
                if let Some(application) = applications.pop()
                    && (safety == Safety::Meaning
                        || is_no_thunk(tree, tree.second_child(application)))
                {
                    edits.unwrap(application);
                    edits.unwrap(place);
                    edits.wrap(place + 1, place, tree.second_child(application));
                    found = true;
                }
            }
            LetKind::Let => {}
            LetKind::Var(_) | LetKind::Free(_) => applications.clear(),
        }
    }
    found.then(|| edits.apply(tree))
}

/// Whether the term is an abstraction, or a variable that no inlining can turn into anything else.
fn is_no_thunk(tree: &LetTree, mut place: Pos) -> bool {
    while let LetKind::Var(binder) = tree[place].kind
        && tree[binder].kind == LetKind::Let
    {
        place = tree.second_child(binder);
    }
    !matches!(tree[place].kind, LetKind::App | LetKind::Let)
}

/// Spells out the lets with a small body as redexes, whose abstractions may then be shared in turn:
/// `let x = M in x x` holds another copy of `\x. x x`. `None` if there is no such let.
pub(super) fn small_lets_to_redexes(analysis: &Analysis) -> Option<LetTree> {
    let tree = &analysis.tree;
    let mut spelled = LetTree::with_capacity(tree.len());
    let mut new_places = vec![Pos::ROOT; tree.len()];
    for place in tree.positions() {
        let kind = match tree[place].kind {
            LetKind::Let if tree[place + 1].size() <= MAX_SHARED_BODY_NODES => {
                spelled.push(LetKind::App);
                LetKind::Abs
            }
            LetKind::Var(binder) => LetKind::Var(new_places[binder]),
            kind => kind,
        };
        new_places[place] = spelled.push(kind);
    }
    (spelled.len() > tree.len()).then(|| spelled.with_sizes())
}
