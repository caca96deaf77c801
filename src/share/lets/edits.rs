//! A set of changes to a tree, carried out in one pass.
//!
//! ```text
//! wrap(N, x, M)      N                ->  let x = M in N
//! unwrap(let)        let x = M in N   ->  N
//! set(M, Refer(x))   M                ->  x
//! set(x, Copy(M))    x                ->  M
//! ```

use super::tree::{LetKind, LetTree};
use crate::share::prefix_tree::Pos;

/// A let: the place of one in the tree, or a number past its end for a new one.
pub(super) type LetName = Pos;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edit {
    Keep,
    /// Becomes the variable of this let. Only the value of that let keeps the subtree.
    Refer(LetName),
    /// Becomes a copy of this subtree.
    Copy(Pos),
}

#[derive(Clone, Copy)]
struct NewLet {
    name: LetName,
    value: Pos,
    /// The next let at the same site, counted from 1.
    inner: u32,
}

pub(super) struct Edits {
    actions: Vec<Edit>,
    /// The outermost new let around each place, counted from 1.
    outermost: Vec<u32>,
    new_lets: Vec<NewLet>,
    next_name: LetName,
}

impl Edits {
    pub(super) fn new(tree: &LetTree) -> Self {
        Self {
            actions: vec![Edit::Keep; tree.len()],
            outermost: vec![0; tree.len()],
            new_lets: Vec::new(),
            next_name: tree.limit(),
        }
    }

    pub(super) fn fresh_name(&mut self) -> LetName {
        self.next_name = self.next_name + 1;
        self.next_name - 1
    }

    pub(super) fn set(&mut self, place: Pos, action: Edit) {
        self.actions[place] = action;
    }

    /// Leaves only the body of a let.
    pub(super) fn unwrap(&mut self, binder: Pos) {
        self.set(binder, Edit::Copy(binder + 1));
    }

    /// Puts a let around `site`, outside those that were put there before.
    pub(super) fn wrap(&mut self, site: Pos, name: LetName, value: Pos) {
        self.new_lets.push(NewLet { name, value, inner: self.outermost[site] });
        self.outermost[site] = self.new_lets.len() as u32;
    }

    pub(super) fn apply(&self, tree: &LetTree) -> LetTree {
        let mut edited = LetTree::with_capacity(tree.len() + 2 * self.new_lets.len());
        let mut new_places = vec![Pos::ROOT; self.next_name.0 as usize];
        // Each subtree that is still to be written, and the let whose value it is.
        let mut pending: Vec<(Pos, Option<LetName>)> = vec![(Pos::ROOT, None)];
        while let Some((mut place, mut value_of)) = pending.pop() {
            loop {
                let action = self.actions[place];
                if let Edit::Refer(name) = action
                    && value_of != Some(name)
                {
                    edited.push(LetKind::Var(new_places[name]));
                    break;
                }
                value_of = None;
                let mut new_let = self.outermost[place];
                while new_let > 0 {
                    let NewLet { name, value, inner } = self.new_lets[new_let as usize - 1];
                    new_places[name] = edited.push(LetKind::Let);
                    pending.push((value, Some(name)));
                    new_let = inner;
                }
                if let Edit::Copy(source) = action {
                    place = source;
                    continue;
                }
                let kind = tree[place].kind;
                new_places[place] = edited.push(match kind {
                    LetKind::Var(binder) => LetKind::Var(new_places[binder]),
                    _ => kind,
                });
                match kind {
                    LetKind::Var(_) | LetKind::Free(_) => break,
                    LetKind::Abs => {}
                    LetKind::App | LetKind::Let => pending.push((tree.second_child(place), None)),
                }
                place = place + 1;
            }
        }
        edited.with_sizes()
    }
}
