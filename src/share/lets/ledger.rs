//! The state of a tree in the middle of a round, when some moves are booked but none is carried out.
//!
//! Each let that comes or goes changes what the next is worth. The ledger keeps depths and
//! crossings current, and knows which subtrees may still be moved or compared.

use super::cost::Cost;
use super::edits::{Edits, Name};
use super::survey::Survey;
use super::tree::{Cell, Place};

pub(super) struct Ledger<'a> {
    pub(super) survey: &'a Survey,
    pub(super) edits: Edits,
    /// What moves reckon for a let itself.
    pub(super) let_price: Cost,
    moves: usize,
    max_moves: usize,
    /// Sums up to a place: its change of depth, and how many raised subtrees it is in.
    depths: Sums,
    raised: Sums,
    /// Sums over a subtree: its change of crossing, and how many new references leave it.
    crossings: Sums,
    tethers: Sums,
    /// Subtrees that hold an edit.
    changed: Vec<bool>,
    /// Places in subtrees that are dropped, copied or reserved.
    frozen: Vec<bool>,
}

impl<'a> Ledger<'a> {
    pub(super) fn new(survey: &'a Survey, let_price: Cost, max_moves: usize) -> Self {
        let len = survey.tree.len();
        Self {
            survey,
            edits: Edits::new(&survey.tree),
            let_price,
            moves: 0,
            max_moves,
            depths: Sums::new(len),
            raised: Sums::new(len),
            crossings: Sums::new(len),
            tethers: Sums::new(len),
            changed: vec![false; len],
            frozen: vec![false; len],
        }
    }

    /// Tries a move, if the round has room for one more. `book` says whether it was made.
    pub(super) fn attempt(&mut self, book: impl FnOnce(&mut Self) -> bool) {
        if self.moves < self.max_moves && book(self) {
            self.moves += 1;
        }
    }

    /// The edits, and how many moves they make up.
    pub(super) fn close(self) -> (Edits, usize) {
        (self.edits, self.moves)
    }

    fn end(&self, place: Place) -> Place {
        self.survey.tree.ends[place]
    }

    /// The depth of a place, outside the lets that were put around it.
    pub(super) fn depth(&self, place: Place) -> i64 {
        self.survey.depth(place) + self.depths.between(Place::ROOT, place.next())
    }

    pub(super) fn crossing(&self, place: Place) -> Cost {
        self.survey.crossing(place) + self.crossings.between(place, self.end(place))
    }

    pub(super) fn is_frozen(&self, place: Place) -> bool {
        self.frozen[place]
    }

    /// Whether the subtree is still what the survey saw.
    pub(super) fn is_intact(&self, place: Place) -> bool {
        !self.frozen[place] && !self.changed[place]
    }

    /// Whether `place` will still be inside its ancestor `site`.
    pub(super) fn stays_under(&self, place: Place, site: Place) -> bool {
        self.raised.between(site.next(), place.next()) == 0
    }

    /// Whether the subtree has gained a free variable, so that it cannot leave.
    pub(super) fn is_tethered(&self, place: Place) -> bool {
        self.tethers.between(place, self.end(place)) != 0
    }

    pub(super) fn freeze(&mut self, root: Place) {
        let mut place = root;
        while place < self.end(root) {
            let was_frozen = std::mem::replace(&mut self.frozen[place], true);
            place = if was_frozen { self.end(place) } else { place.next() };
        }
    }

    pub(super) fn mark_changed(&mut self, mut place: Place) {
        while !std::mem::replace(&mut self.changed[place], true) {
            place = self.survey.parent(place);
        }
    }

    pub(super) fn mark_raised(&mut self, place: Place) {
        self.raised.shift(place, self.end(place), 1);
    }

    /// Books a new reference from `place` to a let at its ancestor `site`.
    pub(super) fn tether(&mut self, place: Place, site: Place) {
        self.tethers.shift(place, site, 1);
        self.mark_changed(place);
    }

    /// Books that free variables which pay `crossing` went from one subtree to another.
    pub(super) fn move_crossing(&mut self, from: Place, to: Place, crossing: Cost) {
        self.crossings.shift(to, from, crossing);
    }

    /// Books the free variables of `count` more copies of `term` at `place`, or fewer.
    pub(super) fn add_copies(&mut self, term: Place, place: Place, count: i64) {
        if self.survey.crossing(term) == 0 || count == 0 {
            return;
        }
        for inner in self.survey.tree.subtree(term) {
            let crossing = self.survey.crossing(inner) * count;
            match self.survey.tree.cells[inner] {
                Cell::Var(binder) if binder < term => self.move_crossing(binder, place, crossing),
                Cell::Free(_) => self.crossings.add(place, crossing),
                _ => {}
            }
        }
    }

    pub(super) fn deepen(&mut self, place: Place, binders: i64) {
        self.depths.shift(place, self.end(place), binders);
    }

    pub(super) fn wrap(&mut self, site: Place, name: Name, value: Place) {
        self.edits.wrap(site, name, value);
        self.depths.shift(site.next(), self.end(site), 1);
        self.mark_changed(site);
    }

    pub(super) fn unwrap(&mut self, binder: Place) {
        self.edits.unwrap(binder);
        self.deepen(binder.next(), -1);
        self.mark_changed(binder);
    }
}

/// A Fenwick tree: one number for each place, with quick sums over ranges.
struct Sums(Vec<i32>);

impl Sums {
    fn new(len: usize) -> Self {
        Self(vec![0; len + 1])
    }

    fn add(&mut self, place: Place, amount: i64) {
        let mut slot = place.0 as usize + 1;
        while let Some(sum) = self.0.get_mut(slot) {
            *sum = sum.wrapping_add(amount as i32);
            slot += slot & slot.wrapping_neg();
        }
    }

    /// Adds at one place what it takes from another.
    fn shift(&mut self, plus: Place, minus: Place, amount: i64) {
        if amount != 0 {
            self.add(plus, amount);
            self.add(minus, -amount);
        }
    }

    fn between(&self, start: Place, end: Place) -> i64 {
        let (mut low, mut high, mut sum) = (start.0 as usize, end.0 as usize, 0i32);
        while high > low {
            sum = sum.wrapping_add(self.0[high]);
            high &= high - 1;
        }
        while low > high {
            sum = sum.wrapping_sub(self.0[low]);
            low &= low - 1;
        }
        sum.into()
    }
}
