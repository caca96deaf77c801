//! What every move needs to know about a tree, from three passes over it.

use super::cost::{self, BIT, Cost, LET};
use super::tree::{Cell, Place, Tree};
use crate::graph::IndexCode;

#[derive(Clone, Copy, Default)]
struct Facts {
    size: Cost,
    crossing: i32,
    depth: u32,
    parent: Place,
    /// Meaningful below a binder only.
    scope: Place,
}

pub(super) struct Survey {
    pub(super) tree: Tree,
    pub(super) code: IndexCode,
    facts: Vec<Facts>,
    /// The variables of binder b are `uses[use_starts[b]..use_starts[b + 1]]`, in reading order.
    use_starts: Vec<u32>,
    uses: Vec<Place>,
}

impl Survey {
    pub(super) fn new(tree: Tree, code: IndexCode) -> Self {
        let (facts, use_starts) = (vec![Facts::default(); tree.len()], vec![0; tree.len() + 1]);
        let mut survey = Self { tree, code, facts, use_starts, uses: Vec::new() };
        survey.look_down();
        survey.look_up();
        survey
    }

    fn look_down(&mut self) {
        for place in self.tree.places() {
            let beside = Facts { parent: place, ..self.facts[place] };
            let below = Facts { depth: beside.depth + 1, scope: place, ..beside };
            match self.tree.cells[place] {
                Cell::Var(binder) => {
                    debug_assert!(binder < place && place < self.tree.second(binder));
                    self.use_starts[binder] += 1;
                }
                Cell::Free(_) => {}
                Cell::Abs => self.facts[place.next()] = below,
                cell @ (Cell::App | Cell::Let) => {
                    self.facts[place.next()] = if cell == Cell::Let { below } else { beside };
                    self.facts[self.tree.second(place)] = beside;
                }
            }
        }
        // Each start holds its list's end for now, and `look_up` fills the lists backwards.
        let mut total = 0;
        for start in &mut self.use_starts {
            total += *start;
            *start = total;
        }
        self.uses = vec![Place::ROOT; total as usize];
    }

    fn look_up(&mut self) {
        for place in self.tree.places().rev() {
            let cell = self.tree.cells[place];
            let (size, crossing) = if let Some(index) = self.index(place) {
                let slope = cost::slope(self.code, index) as i32;
                if let Cell::Var(binder) = cell {
                    self.facts[binder].crossing -= slope;
                    self.use_starts[binder] -= 1;
                    self.uses[self.use_starts[binder] as usize] = place;
                }
                (cost::variable(self.code, index), slope)
            } else {
                let first = self.facts[place.next()];
                let second = match cell {
                    Cell::Abs => Facts::default(),
                    _ => self.facts[self.tree.second(place)],
                };
                let own = if cell == Cell::Let { LET } else { 2 * BIT };
                (own + first.size + second.size, first.crossing + second.crossing)
            };
            self.facts[place].size = size;
            self.facts[place].crossing += crossing;
        }
    }

    /// The de Bruijn index, if this is a variable.
    #[inline]
    pub(super) fn index(&self, place: Place) -> Option<i64> {
        match self.tree.cells[place] {
            Cell::Var(binder) => Some(self.depth(place) - self.depth(binder) - 1),
            Cell::Free(index) => Some(self.depth(place) + i64::from(index)),
            _ => None,
        }
    }

    pub(super) fn total(&self) -> Cost {
        self.size(Place::ROOT)
    }

    #[inline]
    pub(super) fn size(&self, place: Place) -> Cost {
        self.facts[place].size
    }

    /// The size of a subterm under `binders` more binders, or fewer if that is negative.
    #[inline]
    pub(super) fn shifted_size(&self, place: Place, binders: i64) -> Cost {
        match self.index(place) {
            Some(index) => cost::variable(self.code, index + binders),
            None => self.size(place) + self.crossing(place) * binders,
        }
    }

    /// What the free variables of a subterm would pay for a let around it.
    #[inline]
    pub(super) fn crossing(&self, place: Place) -> Cost {
        self.facts[place].crossing.into()
    }

    /// What the variables of a let would pay for one more binder just inside it.
    pub(super) fn pull(&self, binder: Place) -> Cost {
        let value = self.tree.second(binder);
        self.crossing(binder.next()) + self.crossing(value) - self.crossing(binder)
    }

    /// How many binders are around a place.
    #[inline]
    pub(super) fn depth(&self, place: Place) -> i64 {
        self.facts[place].depth.into()
    }

    /// The root is its own parent.
    #[inline]
    pub(super) fn parent(&self, place: Place) -> Place {
        self.facts[place].parent
    }

    /// The innermost binder around a place.
    #[inline]
    pub(super) fn scope(&self, place: Place) -> Option<Place> {
        let facts = &self.facts[place];
        (facts.depth > 0).then_some(facts.scope)
    }

    #[inline]
    pub(super) fn uses(&self, binder: Place) -> &[Place] {
        &self.uses[self.use_starts[binder] as usize..self.use_starts[binder.next()] as usize]
    }

    /// Whether the variable of `binder` occurs in the subtree at `place`.
    #[inline]
    pub(super) fn occurs_in(&self, binder: Place, place: Place) -> bool {
        let uses = self.uses(binder);
        let first = uses.get(uses.partition_point(|&used| used < place));
        first.is_some_and(|&used| used < self.tree.ends[place])
    }

    /// For each place that has an `earlier` one, the root of the smallest subtree with both.
    pub(super) fn junctions(&self, earlier: &[Option<Place>]) -> Vec<Place> {
        let mut ancestors: Vec<Place> = Vec::new();
        let junction = |(place, &earlier): (Place, &Option<Place>)| {
            while ancestors.pop_if(|&mut top| self.tree.ends[top] <= place).is_some() {}
            ancestors.push(place);
            let Some(earlier) = earlier else { return Place::ROOT };
            // Most junctions are near, however deep the tree is.
            let near = ancestors.len().saturating_sub(8);
            let range = if ancestors[near] <= earlier { &ancestors[near..] } else { &ancestors };
            range[range.partition_point(|&ancestor| ancestor <= earlier) - 1]
        };
        self.tree.places().zip(earlier).map(junction).collect()
    }
}
