//! What every move needs to know about a tree: sizes, depths, use lists and shift costs.
//!
//! The *shift cost* of a subterm is what its free variables pay for one more binder around it. Under
//! unary indices that is a bit for each occurrence: 2 for `\x. f x f`, and 0 for a closed term.

use super::cost::{self, BIT, Cost, LET};
use super::tree::{LetKind, LetTree};
use crate::graph::IndexCode;
use crate::share::prefix_tree::Pos;
use crate::share::safety::{Construct, Syntax};

#[derive(Clone, Copy, Default)]
struct NodeFacts {
    size: Cost,
    shift_cost: i32,
    depth: u32,
    parent: Pos,
    /// Meaningful below a binder only.
    scope: Pos,
}

pub(super) struct Analysis {
    pub(super) tree: LetTree,
    pub(super) code: IndexCode,
    facts: Vec<NodeFacts>,
    /// The variables of binder b are `uses[use_starts[b]..use_starts[b + 1]]`, in reading order.
    use_starts: Vec<u32>,
    uses: Vec<Pos>,
}

impl Analysis {
    pub(super) fn new(tree: LetTree, code: IndexCode) -> Self {
        let (facts, use_starts) = (vec![NodeFacts::default(); tree.len()], vec![0; tree.len() + 1]);
        let mut analysis = Self { tree, code, facts, use_starts, uses: Vec::new() };
        analysis.top_down();
        analysis.bottom_up();
        analysis
    }

    fn top_down(&mut self) {
        for place in self.tree.positions() {
            let beside = NodeFacts { parent: place, ..self.facts[place] };
            let below = NodeFacts { depth: beside.depth + 1, scope: place, ..beside };
            match self.tree[place].kind {
                LetKind::Var(binder) => {
                    debug_assert!(binder < place && place < self.tree.second_child(binder));
                    self.use_starts[binder] += 1;
                }
                LetKind::Free(_) => {}
                LetKind::Abs => self.facts[place + 1] = below,
                kind @ (LetKind::App | LetKind::Let) => {
                    self.facts[place + 1] = if kind == LetKind::Let { below } else { beside };
                    self.facts[self.tree.second_child(place)] = beside;
                }
            }
        }
        // Each start holds its list's end for now, and `bottom_up` fills the lists backwards.
        let mut total = 0;
        for start in &mut self.use_starts {
            total += *start;
            *start = total;
        }
        self.uses = vec![Pos::ROOT; total as usize];
    }

    fn bottom_up(&mut self) {
        for place in self.tree.positions().rev() {
            let kind = self.tree[place].kind;
            let (size, shift_cost) = if let Some(index) = self.index(place) {
                let marginal = cost::marginal(self.code, index) as i32;
                if let LetKind::Var(binder) = kind {
                    self.facts[binder].shift_cost -= marginal;
                    self.use_starts[binder] -= 1;
                    self.uses[self.use_starts[binder] as usize] = place;
                }
                (cost::variable(self.code, index), marginal)
            } else {
                let first = self.facts[place + 1];
                let second = match kind {
                    LetKind::Abs => NodeFacts::default(),
                    _ => self.facts[self.tree.second_child(place)],
                };
                let own = if kind == LetKind::Let { LET } else { 2 * BIT };
                (own + first.size + second.size, first.shift_cost + second.shift_cost)
            };
            self.facts[place].size = size;
            self.facts[place].shift_cost += shift_cost;
        }
    }

    /// The de Bruijn index, if this is a variable.
    pub(super) fn index(&self, place: Pos) -> Option<i64> {
        match self.tree[place].kind {
            LetKind::Var(binder) => Some(self.depth(place) - self.depth(binder) - 1),
            LetKind::Free(index) => Some(self.depth(place) + i64::from(index)),
            _ => None,
        }
    }

    pub(super) fn total(&self) -> Cost {
        self.size(Pos::ROOT)
    }

    pub(super) fn size(&self, place: Pos) -> Cost {
        self.facts[place].size
    }

    /// The size of a subterm under `binders` more binders, or fewer if that is negative.
    pub(super) fn shifted_size(&self, place: Pos, binders: i64) -> Cost {
        match self.index(place) {
            Some(index) => cost::variable(self.code, index + binders),
            None => self.size(place) + self.shift_cost(place) * binders,
        }
    }

    /// What the free variables of a subterm pay for one more binder around it.
    pub(super) fn shift_cost(&self, place: Pos) -> Cost {
        self.facts[place].shift_cost.into()
    }

    /// What the variables of a let would pay for one more binder just inside it.
    pub(super) fn use_shift_cost(&self, binder: Pos) -> Cost {
        let value = self.tree.second_child(binder);
        self.shift_cost(binder + 1) + self.shift_cost(value) - self.shift_cost(binder)
    }

    /// How many binders are around a place.
    pub(super) fn depth(&self, place: Pos) -> i64 {
        self.facts[place].depth.into()
    }

    /// The root is its own parent.
    pub(super) fn parent(&self, place: Pos) -> Pos {
        self.facts[place].parent
    }

    /// The innermost binder around a place.
    pub(super) fn scope(&self, place: Pos) -> Option<Pos> {
        let facts = &self.facts[place];
        (facts.depth > 0).then_some(facts.scope)
    }

    pub(super) fn uses(&self, binder: Pos) -> &[Pos] {
        &self.uses[self.use_starts[binder] as usize..self.use_starts[binder + 1] as usize]
    }

    /// Whether the variable of `binder` occurs in the subtree at `place`.
    pub(super) fn occurs_in(&self, binder: Pos, place: Pos) -> bool {
        let uses = self.uses(binder);
        let first = uses.get(uses.partition_point(|&used| used < place));
        first.is_some_and(|&used| used < self.tree.end(place))
    }

    /// For each place that has an `earlier` one, the lowest common ancestor of the two.
    pub(super) fn common_ancestors(&self, earlier: &[Option<Pos>]) -> Vec<Pos> {
        let mut ancestors: Vec<Pos> = Vec::new();
        let common = |(place, &earlier): (Pos, &Option<Pos>)| {
            while ancestors.pop_if(|&mut top| self.tree.end(top) <= place).is_some() {}
            ancestors.push(place);
            let Some(earlier) = earlier else { return Pos::ROOT };
            // Most common ancestors are near, however deep the tree is.
            let near = ancestors.len().saturating_sub(8);
            let range = if ancestors[near] <= earlier { &ancestors[near..] } else { &ancestors };
            range[range.partition_point(|&ancestor| ancestor <= earlier) - 1]
        };
        self.tree.positions().zip(earlier).map(common).collect()
    }
}

impl Syntax for Analysis {
    type Id = Pos;

    fn construct(&self, place: Pos) -> Construct<Pos> {
        let (first, second) = (place + 1, || self.tree.second_child(place));
        match (self.index(place), self.tree[place].kind) {
            (Some(index), _) => Construct::Var(index as u32),
            (_, LetKind::Abs) => Construct::Abs(first),
            (_, LetKind::App) => Construct::App(first, second()),
            _ => Construct::Let { body: first, value: second() },
        }
    }

    fn value_of(&self, variable: Pos) -> Option<Pos> {
        let LetKind::Var(binder) = self.tree[variable].kind else { return None };
        let is_applied = binder > Pos::ROOT && self.tree[binder - 1].kind == LetKind::App;
        match self.tree[binder].kind {
            LetKind::Let => Some(self.tree.second_child(binder)),
            _ => is_applied.then(|| self.tree.end(binder)),
        }
    }
}
