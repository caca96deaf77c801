//! The move that takes a term inwards: undo a let, and bind its value anew where that pays.
//!
//! That inlines a let, sinks it, splits it by region, or spells out its far uses. A value that goes
//! inwards keeps all its variables in scope, so these moves cannot make each other invalid.

use std::cmp::Reverse;

use super::cost::{self, Cost};
use super::edits::Action;
use super::ledger::Ledger;
use super::sites::{Candidate, Planner, Site};
use super::survey::Survey;
use super::tree::{Cell, Place};

/// Books the moves that gain, the most profitable first.
pub(super) fn lower(ledger: &mut Ledger) {
    let (survey, let_price) = (ledger.survey, ledger.let_price);
    let lets = || survey.tree.places().filter(|&place| survey.tree.cells[place] == Cell::Let);
    let mut earlier = vec![None; survey.tree.len()];
    for pair in lets().flat_map(|binder| survey.uses(binder).windows(2)) {
        earlier[pair[1]] = Some(pair[0]);
    }
    let mut planner = Planner::new(survey, let_price, &earlier);
    let mut proposals = Vec::new();
    for binder in lets() {
        let undone = Undone { survey, let_price, binder, value: survey.tree.second(binder) };
        let sites = planner.plan(&undone, survey.uses(binder));
        let gain = undone.gain(sites, |at| survey.depth(at), |at| survey.crossing(at), |_, _| ());
        if gain > 0 {
            proposals.push((gain, undone, sites.to_vec()));
        }
    }
    proposals.sort_by_key(|&(gain, ..)| Reverse(gain));
    for (gain, undone, sites) in proposals {
        ledger.attempt(|ledger| undone.book(ledger, &sites, gain / 2));
    }
}

/// A let as if its value stood at each of its uses.
struct Undone<'a> {
    survey: &'a Survey,
    let_price: Cost,
    binder: Place,
    value: Place,
}

impl Candidate for Undone<'_> {
    fn worth(&self, place: Place) -> Cost {
        self.size_at(place, place) + self.survey.crossing(place)
    }

    fn size_at(&self, site: Place, _: Place) -> Cost {
        let binders = self.survey.depth(site) - self.survey.depth(self.binder) - 1;
        self.survey.shifted_size(self.value, binders)
    }

    fn may_leave(&self, binder: Place, _: Place) -> bool {
        binder != self.binder
    }
}

impl Undone<'_> {
    /// The gain of trading the let for lets at `sites`. Tells `serve` which site each use takes.
    fn gain(
        &self,
        sites: &[Site],
        depth: impl Fn(Place) -> i64,
        crossing: impl Fn(Place) -> Cost,
        mut serve: impl FnMut(Place, Option<usize>),
    ) -> Cost {
        let survey = self.survey;
        let (body_depth, free) = (depth(self.value) + 1, survey.crossing(self.value));
        let size_at = |depth: i64| survey.shifted_size(self.value, depth - body_depth);
        let mut gain = self.let_price + survey.size(self.value) + crossing(self.binder.next());
        for site in sites {
            gain -= self.let_price + size_at(depth(site.place)) + crossing(site.place);
        }
        let mut site = 0;
        for (number, &used) in survey.uses(self.binder).iter().enumerate() {
            site += usize::from(sites.get(site).is_some_and(|site| site.serves.end == number));
            let used_depth = depth(used);
            let spelled = size_at(used_depth);
            gain += cost::variable(survey.code, used_depth - body_depth);
            match sites.get(site).filter(|site| site.serves.contains(&number)) {
                Some(Site { place, .. }) => {
                    let referred = cost::variable(survey.code, used_depth - depth(*place));
                    gain -= referred.min(spelled + free);
                    serve(used, (referred <= spelled + free).then_some(site));
                }
                None => {
                    gain -= spelled + survey.crossing(used);
                    serve(used, None);
                }
            }
        }
        gain
    }

    fn book(&self, ledger: &mut Ledger, sites: &[Site], least: Cost) -> bool {
        let (survey, value) = (self.survey, self.value);
        let mut uses = Vec::with_capacity(survey.uses(self.binder).len());
        let serve = |used, site| uses.push((used, site));
        let gain = self.gain(sites, |at| ledger.depth(at), |at| ledger.crossing(at), serve);
        let spelled = uses.iter().filter(|(_, site)| site.is_none()).map(|&(used, _)| used);
        let copies: Vec<Place> = sites.iter().map(|site| site.place).chain(spelled).collect();
        if gain <= least
            || ledger.is_frozen(self.binder)
            || uses.iter().any(|&(used, _)| ledger.is_frozen(used))
            || copies.len() > 1 && !ledger.is_intact(value)
        {
            return false;
        }
        let free = ledger.crossing(value);
        for &copy in &copies {
            ledger.move_crossing(self.binder, copy, free);
        }
        ledger.add_copies(value, self.binder, copies.len() as i64 - 1);
        match copies[..] {
            [only] => ledger.deepen(value, ledger.depth(only) - ledger.depth(value) - 1),
            _ => ledger.freeze(value),
        }
        ledger.unwrap(self.binder);
        let names: Vec<_> = sites.iter().map(|_| ledger.edits.fresh_name()).collect();
        for (site, &name) in sites.iter().zip(&names) {
            ledger.wrap(site.place, name, value);
        }
        for (used, site) in uses {
            let action = site.map_or(Action::Copy(value), |site| Action::Refer(names[site]));
            ledger.edits.set(used, action);
            let new_binder = site.map_or(used, |site| sites[site].place);
            ledger.move_crossing(new_binder, self.binder, survey.crossing(used));
            ledger.mark_changed(used);
        }
        true
    }
}
