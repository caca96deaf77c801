//! The moves of one round, which are scheduled one by one and carried out together.
//!
//! Each let that comes or goes changes what the next is worth. The batch keeps depths and shift
//! costs current, and knows which subtrees may still be moved or compared.

use super::analysis::Analysis;
use super::cost::Cost;
use super::edits::{Edits, LetName};
use super::tree::LetKind;
use crate::share::prefix_tree::Pos;
use crate::share::safety::Safety;

pub(super) struct Batch<'a> {
    pub(super) analysis: &'a Analysis,
    pub(super) edits: Edits,
    /// What moves are charged for a let itself.
    pub(super) let_price: Cost,
    pub(super) safety: Safety,
    pub(super) moves: usize,
    max_moves: usize,
    /// Summed up to a position: its change of depth, and how many hoisted subtrees it is in.
    depths: FenwickTree,
    hoisted: FenwickTree,
    /// Summed over a subtree: its change of shift cost, and how many new references leave it.
    shift_costs: FenwickTree,
    new_references: FenwickTree,
    /// Subtrees that hold an edit.
    changed: Vec<bool>,
    /// Places in subtrees that are dropped, copied or reserved.
    pub(super) frozen: Vec<bool>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(
        analysis: &'a Analysis,
        let_price: Cost,
        safety: Safety,
        max_moves: usize,
    ) -> Self {
        let len = analysis.tree.len();
        Self {
            analysis,
            edits: Edits::new(&analysis.tree),
            let_price,
            safety,
            moves: 0,
            max_moves,
            depths: FenwickTree::new(len),
            hoisted: FenwickTree::new(len),
            shift_costs: FenwickTree::new(len),
            new_references: FenwickTree::new(len),
            changed: vec![false; len],
            frozen: vec![false; len],
        }
    }

    /// Tries a move, if the round has room for one more. `schedule` says whether it was made.
    pub(super) fn attempt(&mut self, schedule: impl FnOnce(&mut Self) -> bool) {
        if self.moves < self.max_moves && schedule(self) {
            self.moves += 1;
        }
    }

    fn end(&self, place: Pos) -> Pos {
        self.analysis.tree.end(place)
    }

    /// The depth of a place, outside the lets that were put around it.
    pub(super) fn depth(&self, place: Pos) -> i64 {
        self.analysis.depth(place) + self.depths.sum(Pos::ROOT, place + 1)
    }

    pub(super) fn shift_cost(&self, place: Pos) -> Cost {
        self.analysis.shift_cost(place) + self.shift_costs.sum(place, self.end(place))
    }

    /// Whether the subtree is still what the analysis saw.
    pub(super) fn is_intact(&self, place: Pos) -> bool {
        !self.frozen[place] && !self.changed[place]
    }

    /// Whether `place` will still be inside its ancestor `site`.
    pub(super) fn stays_under(&self, place: Pos, site: Pos) -> bool {
        self.hoisted.sum(site + 1, place + 1) == 0
    }

    /// Whether the subtree has gained a free variable, so that it cannot leave.
    pub(super) fn has_new_free_variable(&self, place: Pos) -> bool {
        self.new_references.sum(place, self.end(place)) != 0
    }

    pub(super) fn freeze(&mut self, root: Pos) {
        let mut place = root;
        while place < self.end(root) {
            let was_frozen = std::mem::replace(&mut self.frozen[place], true);
            place = if was_frozen { self.end(place) } else { place + 1 };
        }
    }

    pub(super) fn mark_changed(&mut self, mut place: Pos) {
        while !std::mem::replace(&mut self.changed[place], true) {
            place = self.analysis.parent(place);
        }
    }

    pub(super) fn mark_hoisted(&mut self, place: Pos) {
        self.hoisted.transfer(place, self.end(place), 1);
    }

    /// Records a new reference from `place` to a let at its ancestor `site`.
    pub(super) fn add_reference(&mut self, place: Pos, site: Pos) {
        self.new_references.transfer(place, site, 1);
        self.mark_changed(place);
    }

    /// Records that free variables with this shift cost went from one subtree to another.
    pub(super) fn move_shift_cost(&mut self, from: Pos, to: Pos, shift_cost: Cost) {
        self.shift_costs.transfer(to, from, shift_cost);
    }

    /// Records the free variables of `count` more copies of `term` at `place`, or fewer.
    pub(super) fn add_copies(&mut self, term: Pos, place: Pos, count: i64) {
        if self.analysis.shift_cost(term) == 0 || count == 0 {
            return;
        }
        for (inner, node) in self.analysis.tree.iter(self.analysis.tree.span(term)) {
            let shift_cost = self.analysis.shift_cost(inner) * count;
            match node.kind {
                LetKind::Var(binder) if binder < term => {
                    self.move_shift_cost(binder, place, shift_cost)
                }
                LetKind::Free(_) => self.shift_costs.add(place, shift_cost),
                _ => {}
            }
        }
    }

    pub(super) fn deepen(&mut self, place: Pos, binders: i64) {
        self.depths.transfer(place, self.end(place), binders);
    }

    pub(super) fn wrap(&mut self, site: Pos, name: LetName, value: Pos) {
        self.edits.wrap(site, name, value);
        self.depths.transfer(site + 1, self.end(site), 1);
        self.mark_changed(site);
    }

    pub(super) fn unwrap(&mut self, binder: Pos) {
        self.edits.unwrap(binder);
        self.deepen(binder + 1, -1);
        self.mark_changed(binder);
    }
}

/// One number for each position, with updates and sums over ranges in logarithmic time.
struct FenwickTree(Vec<i32>);

impl FenwickTree {
    fn new(len: usize) -> Self {
        Self(vec![0; len + 1])
    }

    fn add(&mut self, place: Pos, amount: i64) {
        let mut slot = place.0 as usize + 1;
        while let Some(sum) = self.0.get_mut(slot) {
            *sum = sum.wrapping_add(amount as i32);
            slot += slot & slot.wrapping_neg();
        }
    }

    /// Adds at one place what it takes from another.
    fn transfer(&mut self, plus: Pos, minus: Pos, amount: i64) {
        if amount != 0 {
            self.add(plus, amount);
            self.add(minus, -amount);
        }
    }

    fn sum(&self, start: Pos, end: Pos) -> i64 {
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
