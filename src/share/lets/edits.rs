//! A batch of changes to a tree, carried out in one pass.

use super::tree::{Cell, Place, Tree};

/// A let: the place of one in the tree, or a number past its end for a new one.
pub(super) type Name = Place;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Keep,
    /// Becomes the variable of this let. Only the value of that let keeps the subtree.
    Refer(Name),
    /// Becomes a copy of this subtree.
    Copy(Place),
}

#[derive(Clone, Copy)]
struct Wrapper {
    name: Name,
    value: Place,
    /// The next let at the same site, counted from 1.
    inner: u32,
}

pub(super) struct Edits {
    actions: Vec<Action>,
    /// The outermost new let around each place, counted from 1.
    outermost: Vec<u32>,
    wrappers: Vec<Wrapper>,
    next_name: Name,
}

impl Edits {
    pub(super) fn new(tree: &Tree) -> Self {
        Self {
            actions: vec![Action::Keep; tree.len()],
            outermost: vec![0; tree.len()],
            wrappers: Vec::new(),
            next_name: Place::after(&tree.cells),
        }
    }

    pub(super) fn fresh_name(&mut self) -> Name {
        let name = self.next_name;
        self.next_name = name.next();
        name
    }

    pub(super) fn set(&mut self, place: Place, action: Action) {
        self.actions[place] = action;
    }

    /// Leaves only the body of a let.
    pub(super) fn unwrap(&mut self, binder: Place) {
        self.set(binder, Action::Copy(binder.next()));
    }

    /// Puts a let around `site`, outside those that were put there before.
    pub(super) fn wrap(&mut self, site: Place, name: Name, value: Place) {
        self.wrappers.push(Wrapper { name, value, inner: self.outermost[site] });
        self.outermost[site] = self.wrappers.len() as u32;
    }

    pub(super) fn apply(&self, tree: &Tree) -> Tree {
        let mut cells = Vec::with_capacity(tree.len() + 2 * self.wrappers.len());
        let mut new_places = vec![Place::ROOT; self.next_name.0 as usize];
        // Each subtree that is still to be written, and the let whose value it is.
        let mut pending: Vec<(Place, Option<Name>)> = vec![(Place::ROOT, None)];
        while let Some((mut place, mut value_of)) = pending.pop() {
            loop {
                let action = self.actions[place];
                if let Action::Refer(name) = action
                    && value_of != Some(name)
                {
                    cells.push(Cell::Var(new_places[name]));
                    break;
                }
                value_of = None;
                let mut wrapper = self.outermost[place];
                while wrapper > 0 {
                    let Wrapper { name, value, inner } = self.wrappers[wrapper as usize - 1];
                    new_places[name] = Place::after(&cells);
                    cells.push(Cell::Let);
                    pending.push((value, Some(name)));
                    wrapper = inner;
                }
                if let Action::Copy(source) = action {
                    place = source;
                    continue;
                }
                new_places[place] = Place::after(&cells);
                let cell = tree.cells[place];
                cells.push(match cell {
                    Cell::Var(binder) => Cell::Var(new_places[binder]),
                    _ => cell,
                });
                match cell {
                    Cell::Var(_) | Cell::Free(_) => break,
                    Cell::Abs => {}
                    Cell::App | Cell::Let => pending.push((tree.second(place), None)),
                }
                place = place.next();
            }
        }
        Tree::new(cells)
    }
}
