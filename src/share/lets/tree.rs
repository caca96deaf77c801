//! A term as a tree in reading order, whose variables name their binders.
//!
//! Indices would change with every let that comes or goes. Names do not.

use std::ops::{Index, IndexMut};

/// The position of a cell in its tree. An ancestor's is smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place(pub(super) u32);

impl Place {
    pub(super) const ROOT: Place = Place(0);

    /// The place after the last one of `table`.
    pub(super) fn after<T>(table: &[T]) -> Place {
        Place(table.len() as u32)
    }

    /// The next cell, which is the first child if there is one.
    pub(super) fn next(self) -> Place {
        Place(self.0 + 1)
    }

    pub(super) fn until(self, end: Place) -> impl DoubleEndedIterator<Item = Place> {
        (self.0..end.0).map(Place)
    }
}

impl<T> Index<Place> for Vec<T> {
    type Output = T;

    #[inline]
    fn index(&self, place: Place) -> &T {
        &self[place.0 as usize]
    }
}

impl<T> IndexMut<Place> for Vec<T> {
    #[inline]
    fn index_mut(&mut self, place: Place) -> &mut T {
        &mut self[place.0 as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    /// The variable of the abstraction or let at this place.
    Var(Place),
    /// A variable that has this index at the root of an open program.
    Free(u32),
    Abs,
    App,
    /// Followed by its body and then its value, which is outside its scope.
    Let,
}

pub(super) struct Tree {
    pub(super) cells: Vec<Cell>,
    /// The place after each subtree.
    pub(super) ends: Vec<Place>,
}

impl Tree {
    pub(super) fn new(cells: Vec<Cell>) -> Self {
        let mut ends = vec![Place::ROOT; cells.len()];
        for place in Place::ROOT.until(Place::after(&cells)).rev() {
            ends[place] = match cells[place] {
                Cell::Var(_) | Cell::Free(_) => place.next(),
                Cell::Abs => ends[place.next()],
                Cell::App | Cell::Let => ends[ends[place.next()]],
            };
        }
        Self { cells, ends }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn places(&self) -> impl DoubleEndedIterator<Item = Place> + use<> {
        Place::ROOT.until(Place::after(&self.cells))
    }

    pub(super) fn subtree(&self, root: Place) -> impl Iterator<Item = Place> + use<> {
        root.until(self.ends[root])
    }

    /// The argument of an application, or the value of a let.
    #[inline]
    pub(super) fn second(&self, place: Place) -> Place {
        self.ends[place.next()]
    }

    /// The first let and the length of every run of lets, each of which is the body of the last.
    pub(super) fn chains(&self) -> impl Iterator<Item = (Place, usize)> {
        let is_let = |place: Place| self.cells[place] == Cell::Let;
        self.places()
            .filter(move |&at| is_let(at) && (at == Place::ROOT || !is_let(Place(at.0 - 1))))
            .map(move |first| (first, self.subtree(first).take_while(|&at| is_let(at)).count()))
    }

    /// Whether two subtrees differ only in the names of their own binders.
    pub(super) fn is_same_term(&self, one: Place, other: Place) -> bool {
        self.subtree(one).zip(self.subtree(other)).all(|(left, right)| {
            match (self.cells[left], self.cells[right]) {
                (Cell::Var(mine), Cell::Var(theirs)) if mine >= one || theirs >= other => {
                    mine >= one && theirs >= other && mine.0 - one.0 == theirs.0 - other.0
                }
                (left, right) => left == right,
            }
        })
    }
}
