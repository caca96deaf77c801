//! Where to bind one term, given the places that want it.
//!
//! The junctions of neighbouring places form a tree. Each of its groups is served either by one
//! let, at its junction or above a binder further out, or by the best choice for its two halves.

use std::ops::Range;

use super::cost::{self, BIT, Cost};
use super::survey::Survey;
use super::tree::Place;

/// How many binders a let may stand above the places that it serves.
pub(super) const MAX_CLIMB: usize = 64;
/// Where the crossing is this many times what a group is worth, it hardly drops enough further out.
const HOPELESS_CROSSING: Cost = 8;
/// A larger group is judged in this many parts, each by its mean distance.
const PARTS: usize = 16;

/// A term that could be bound.
pub(super) trait Candidate {
    /// What is saved at `place` by a variable that costs nothing.
    fn worth(&self, place: Place) -> Cost;
    /// The size of the term as the value of a let at `site`, for the group that starts at `first`.
    fn size_at(&self, site: Place, first: Place) -> Cost;
    /// Whether the let may stand outside `binder`.
    fn may_leave(&self, binder: Place, first: Place) -> bool;
}

/// One let, for a run of the places.
#[derive(Clone)]
pub(super) struct Site {
    pub(super) place: Place,
    pub(super) serves: Range<usize>,
    pub(super) gain: Cost,
}

struct Group {
    root: Place,
    members: Range<usize>,
    gain: Cost,
    /// Where its sites start in the list of chosen ones.
    first_site: usize,
}

/// Holds the buffers that all candidates of a round share.
pub(super) struct Planner<'a> {
    survey: &'a Survey,
    let_price: Cost,
    junctions: Vec<Place>,
    /// The worth and the depth of all places before each one.
    totals: Vec<(Cost, i64)>,
    /// Groups that wait for their right half, with the junction at which it joins.
    waiting: Vec<(Group, Place)>,
    chosen: Vec<Site>,
}

impl<'a> Planner<'a> {
    /// `earlier` links each place to the one before it that wants the same term.
    pub(super) fn new(survey: &'a Survey, let_price: Cost, earlier: &[Option<Place>]) -> Self {
        let junctions = survey.junctions(earlier);
        Self {
            survey,
            let_price,
            junctions,
            totals: Vec::new(),
            waiting: Vec::new(),
            chosen: Vec::new(),
        }
    }

    /// The most profitable lets for `places`, which are in reading order.
    pub(super) fn plan(&mut self, candidate: &impl Candidate, places: &[Place]) -> &[Site] {
        self.chosen.clear();
        self.totals.clear();
        let mut total = (0, 0);
        self.totals.push(total);
        for &place in places {
            total = (total.0 + candidate.worth(place), total.1 + self.survey.depth(place));
            self.totals.push(total);
        }
        // Every use and the value take two bits at the least, and most terms cannot repay that.
        if total.0 <= (places.len() as i64 + 1) * 2 * BIT + self.let_price {
            return &[];
        }
        for (number, &root) in places.iter().enumerate() {
            let first_site = self.chosen.len();
            let mut group = Group { root, members: number..number + 1, gain: 0, first_site };
            let next = places.get(number + 1).map(|&next| self.junctions[next]);
            while let Some((left, root)) = self.waiting.pop_if(|(_, root)| Some(*root) > next) {
                self.try_one_let(candidate, places, &mut group, Some(root));
                let members = left.members.start..group.members.end;
                group = Group { root, members, gain: left.gain + group.gain, ..left };
            }
            self.try_one_let(candidate, places, &mut group, next);
            self.waiting.extend(next.map(|junction| (group, junction)));
        }
        &self.chosen
    }

    /// Replaces the group's sites by one below `ceiling`, if that gains more.
    #[inline]
    fn try_one_let(
        &mut self,
        candidate: &impl Candidate,
        places: &[Place],
        group: &mut Group,
        ceiling: Option<Place>,
    ) {
        let (first, count) = (places[group.members.start], group.members.len() as i64);
        let worth = self.totals[group.members.end].0 - self.totals[group.members.start].0;
        let mut site = group.root;
        for climbed in 0..=MAX_CLIMB as i64 {
            if site != first {
                let price = self.let_price + candidate.size_at(site, first);
                let least_distance = cost::variable(self.survey.code, climbed);
                let at_best = worth - count * least_distance - price;
                // Further out, the variables grow faster than the value shrinks.
                if at_best <= group.gain && self.value_shrinks_slowly(candidate, site, first, count)
                {
                    return;
                }
                let crossing = self.survey.crossing(site);
                if crossing > HOPELESS_CROSSING * worth {
                    return;
                }
                let price = price + crossing;
                if worth - count * 2 * BIT - price > group.gain {
                    let gain = self.saving(group.members.clone(), site) - price;
                    if gain > group.gain {
                        group.gain = gain;
                        self.chosen.truncate(group.first_site);
                        self.chosen.push(Site { place: site, serves: group.members.clone(), gain });
                    }
                }
            }
            match self.survey.scope(site) {
                Some(binder) if Some(binder) > ceiling && candidate.may_leave(binder, first) => {
                    site = binder;
                }
                _ => return,
            }
        }
    }

    fn value_shrinks_slowly(
        &self,
        candidate: &impl Candidate,
        site: Place,
        first: Place,
        count: i64,
    ) -> bool {
        self.survey.scope(site).is_none_or(|binder| {
            candidate.size_at(site, first) - candidate.size_at(binder, first) <= count * BIT
        })
    }

    /// What the members save by a let at `site`. Those too far from it stay as they are.
    fn saving(&self, members: Range<usize>, site: Place) -> Cost {
        let step = members.len().div_ceil(PARTS);
        let part = |start: usize| {
            let end = members.end.min(start + step);
            let (before, after) = (self.totals[start], self.totals[end]);
            let count = (end - start) as i64;
            let distances = after.1 - before.1 - count * self.survey.depth(site);
            (after.0 - before.0 - cost::variables(self.survey.code, count, distances)).max(0)
        };
        members.clone().step_by(step).map(part).sum()
    }
}
