//! Where to bind one term, by dynamic programming on the virtual tree of its uses.
//!
//! That is the tree of the lowest common ancestors of neighbouring uses. Each of its groups is
//! served either by one let, at its ancestor or above a binder further out, or by the best choice
//! for its two halves. In `f (g M M) (\a\b\c. h M M)`, one let around everything competes with one
//! around `g M M` and another around `h M M`.

use std::ops::Range;

use super::analysis::Analysis;
use super::cost::{self, BIT, Cost};
use crate::share::prefix_tree::Pos;

/// How many binders a let may stand above the places that it serves.
pub(super) const MAX_HOIST: usize = 64;
/// Where the shift cost is this many times what a group can save, no site further out pays.
const MAX_SHIFT_COST_RATIO: Cost = 8;
/// A larger group is priced in this many parts, each by its mean distance.
const PARTS: usize = 16;

/// A term that could be bound.
pub(super) trait LetCandidate {
    /// What is saved at `place` by a variable that costs nothing.
    fn saving_at(&self, place: Pos) -> Cost;
    /// The size of the term as the value of a let at `site`, for the group that starts at `first`.
    fn size_at(&self, site: Pos, first: Pos) -> Cost;
    /// Whether the let may stand outside `binder`.
    fn may_leave(&self, binder: Pos, first: Pos) -> bool;
}

/// One let, for a run of the places.
#[derive(Clone)]
pub(super) struct LetSite {
    pub(super) place: Pos,
    pub(super) serves: Range<usize>,
    pub(super) gain: Cost,
}

struct UseGroup {
    root: Pos,
    members: Range<usize>,
    gain: Cost,
    /// Where its sites start in the list of chosen ones.
    first_site: usize,
}

/// Holds the buffers that all candidates of a round share.
pub(super) struct SitePlanner<'a> {
    analysis: &'a Analysis,
    let_price: Cost,
    common_ancestors: Vec<Pos>,
    /// The saving and the depth of all places before each one.
    totals: Vec<(Cost, i64)>,
    /// Groups that wait for their right half, with the ancestor at which it joins.
    waiting: Vec<(UseGroup, Pos)>,
    chosen: Vec<LetSite>,
}

impl<'a> SitePlanner<'a> {
    /// `earlier` links each place to the one before it that wants the same term.
    pub(super) fn new(analysis: &'a Analysis, let_price: Cost, earlier: &[Option<Pos>]) -> Self {
        let common_ancestors = analysis.common_ancestors(earlier);
        let (totals, waiting, chosen) = Default::default();
        Self { analysis, let_price, common_ancestors, totals, waiting, chosen }
    }

    /// The most profitable lets for `places`, which are in reading order.
    pub(super) fn plan(&mut self, candidate: &impl LetCandidate, places: &[Pos]) -> &[LetSite] {
        self.chosen.clear();
        self.totals.clear();
        let mut total = (0, 0);
        self.totals.push(total);
        for &place in places {
            total = (total.0 + candidate.saving_at(place), total.1 + self.analysis.depth(place));
            self.totals.push(total);
        }
        // Every use and the value take two bits at the least, and most terms cannot repay that.
        if total.0 <= (places.len() as i64 + 1) * 2 * BIT + self.let_price {
            return &[];
        }
        for (number, &root) in places.iter().enumerate() {
            let first_site = self.chosen.len();
            let mut group = UseGroup { root, members: number..number + 1, gain: 0, first_site };
            let next = places.get(number + 1).map(|&next| self.common_ancestors[next]);
            while let Some((left, root)) = self.waiting.pop_if(|(_, root)| Some(*root) > next) {
                self.try_one_let(candidate, places, &mut group, Some(root));
                let members = left.members.start..group.members.end;
                group = UseGroup { root, members, gain: left.gain + group.gain, ..left };
            }
            self.try_one_let(candidate, places, &mut group, next);
            self.waiting.extend(next.map(|ancestor| (group, ancestor)));
        }
        &self.chosen
    }

    /// Replaces the group's sites by one below `ceiling`, if that gains more.
    fn try_one_let(
        &mut self,
        candidate: &impl LetCandidate,
        places: &[Pos],
        group: &mut UseGroup,
        ceiling: Option<Pos>,
    ) {
        let (first, count) = (places[group.members.start], group.members.len() as i64);
        let total = self.totals[group.members.end].0 - self.totals[group.members.start].0;
        let mut site = group.root;
        for climbed in 0..=MAX_HOIST as i64 {
            if site != first {
                let price = self.let_price + candidate.size_at(site, first);
                let least_distance = cost::variable(self.analysis.code, climbed);
                let at_best = total - count * least_distance - price;
                // Further out, the variables grow faster than the value shrinks.
                let shrinks_slowly = |binder| {
                    candidate.size_at(site, first) - candidate.size_at(binder, first) <= count * BIT
                };
                if at_best <= group.gain && self.analysis.scope(site).is_none_or(shrinks_slowly) {
                    return;
                }
                let shift_cost = self.analysis.shift_cost(site);
                if shift_cost > MAX_SHIFT_COST_RATIO * total {
                    return;
                }
                let price = price + shift_cost;
                if total - count * 2 * BIT - price > group.gain {
                    let gain = self.saving(group.members.clone(), site) - price;
                    if gain > group.gain {
                        group.gain = gain;
                        self.chosen.truncate(group.first_site);
                        let serves = group.members.clone();
                        self.chosen.push(LetSite { place: site, serves, gain });
                    }
                }
            }
            match self.analysis.scope(site) {
                Some(binder) if Some(binder) > ceiling && candidate.may_leave(binder, first) => {
                    site = binder;
                }
                _ => return,
            }
        }
    }

    /// What the members save by a let at `site`. Those too far from it stay as they are.
    fn saving(&self, members: Range<usize>, site: Pos) -> Cost {
        let step = members.len().div_ceil(PARTS);
        let part = |start: usize| {
            let end = members.end.min(start + step);
            let (before, after) = (self.totals[start], self.totals[end]);
            let count = (end - start) as i64;
            let distances = after.1 - before.1 - count * self.analysis.depth(site);
            (after.0 - before.0 - cost::variables(self.analysis.code, count, distances)).max(0)
        };
        members.clone().step_by(step).map(part).sum()
    }
}
