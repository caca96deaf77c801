//! The moves that take a term outwards: a new let, a let that rises, and a use of an existing one.

use std::cmp::Reverse;
use std::ops::Range;

use super::classes::earlier_copies;
use super::cost::{self, BIT, Cost};
use super::edits::Action;
use super::ledger::Ledger;
use super::sites::{Candidate, MAX_CLIMB, Planner};
use super::survey::Survey;
use super::tree::{Cell, Place};

enum Move {
    /// Binds the term at these of the listed copies.
    Bind {
        copies: Range<usize>,
        site: Place,
    },
    Rise {
        binder: Place,
        site: Place,
    },
    /// Replaces a copy of a let's value by its variable.
    Capture {
        copy: Place,
        binder: Place,
    },
}

#[derive(Default)]
struct Proposals {
    moves: Vec<(Cost, Move)>,
    copies: Vec<Place>,
}

/// Books the moves that gain, the most profitable first.
pub(super) fn raise(ledger: &mut Ledger) {
    let mut proposals = Proposals::default();
    proposals.add_classes(ledger.survey, ledger.let_price);
    proposals.add_rises(ledger.survey);
    proposals.moves.sort_by_key(|&(gain, _)| Reverse(gain));
    for (gain, proposal) in proposals.moves {
        // A move that lost most of its gain to earlier ones gets a better site in the next round.
        let least = gain / 2;
        ledger.attempt(|ledger| match proposal {
            Move::Bind { copies, site } => bind(ledger, &proposals.copies[copies], site, least),
            Move::Rise { binder, site } => rise(ledger, binder, site, least),
            Move::Capture { copy, binder } => capture(ledger, copy, binder),
        });
    }
}

/// A term that is spelled out at each of its places.
struct Copies<'a>(&'a Survey);

impl Candidate for Copies<'_> {
    fn worth(&self, place: Place) -> Cost {
        self.0.size(place) + self.0.crossing(place)
    }

    fn size_at(&self, site: Place, first: Place) -> Cost {
        self.0.shifted_size(first, self.0.depth(site) - self.0.depth(first))
    }

    fn may_leave(&self, binder: Place, first: Place) -> bool {
        !self.0.occurs_in(binder, first)
    }
}

impl Proposals {
    fn add_classes(&mut self, survey: &Survey, let_price: Cost) {
        let earlier = earlier_copies(&survey.tree);
        let mut planner = Planner::new(survey, let_price, &earlier);
        let mut is_listed = vec![false; survey.tree.len()];
        let mut class = Vec::new();
        for last in survey.tree.places().rev() {
            // A lone term gains by moving out only if it has free variables to bring nearer.
            if is_listed[last] || earlier[last].is_none() && survey.crossing(last) <= BIT {
                continue;
            }
            class.clear();
            class.extend(std::iter::successors(Some(last), |&copy| earlier[copy]));
            class.iter().for_each(|&copy| is_listed[copy] = true);
            if class.len() > 1 && self.add_captures(survey, &class) {
                continue;
            }
            class.reverse();
            for site in planner.plan(&Copies(survey), &class) {
                let start = self.copies.len();
                self.copies.extend(&class[site.serves.clone()]);
                let copies = start..self.copies.len();
                self.moves.push((site.gain, Move::Bind { copies, site: site.place }));
            }
        }
    }

    /// `class` is in reverse order, so the value of a let comes before the copies in its body.
    fn add_captures(&mut self, survey: &Survey, class: &[Place]) -> bool {
        let before = self.moves.len();
        let mut in_scope: Vec<Place> = Vec::new();
        for &copy in class {
            while in_scope.pop_if(|&mut binder| binder >= copy).is_some() {}
            if let Some(&binder) = in_scope.last() {
                let distance = survey.depth(copy) - survey.depth(binder) - 1;
                let gain = survey.size(copy) - cost::variable(survey.code, distance);
                if gain > 0 {
                    self.moves.push((gain, Move::Capture { copy, binder }));
                }
            }
            let parent = survey.parent(copy);
            if survey.tree.cells[parent] == Cell::Let && copy != parent.next() {
                in_scope.push(parent);
            }
        }
        self.moves.len() > before
    }

    fn add_rises(&mut self, survey: &Survey) {
        for binder in survey.tree.places().filter(|&at| survey.tree.cells[at] == Cell::Let) {
            let value = survey.tree.second(binder);
            let sites = std::iter::successors(survey.scope(binder), |&site| survey.scope(site));
            let best = sites
                .take(MAX_CLIMB)
                .take_while(|&site| !survey.occurs_in(site, value))
                .zip(1..)
                .map(|(site, height)| {
                    (rise_gain(survey, binder, site, height, |at| survey.crossing(at)), site)
                })
                .max();
            if let Some((gain, site)) = best.filter(|&(gain, _)| gain > 0) {
                self.moves.push((gain, Move::Rise { binder, site }));
            }
        }
    }
}

fn rise_gain(
    survey: &Survey,
    binder: Place,
    site: Place,
    height: i64,
    crossing: impl Fn(Place) -> Cost,
) -> Cost {
    let (free, pull) = (crossing(survey.tree.second(binder)), survey.pull(binder));
    (free - pull) * height + (crossing(binder.next()) - pull) - (crossing(site) - free)
}

fn rise(ledger: &mut Ledger, binder: Place, site: Place, least: Cost) -> bool {
    let survey = ledger.survey;
    let value = survey.tree.second(binder);
    let height = ledger.depth(value) - ledger.depth(site);
    if ledger.is_frozen(binder)
        || ledger.is_tethered(value)
        || !ledger.stays_under(value, site)
        || rise_gain(survey, binder, site, height, |at| ledger.crossing(at)) <= least
    {
        return false;
    }
    ledger.move_crossing(binder, site, ledger.crossing(value) - survey.pull(binder));
    ledger.unwrap(binder);
    ledger.wrap(site, binder, value);
    ledger.tether(binder, site);
    ledger.mark_raised(value);
    ledger.mark_changed(value);
    true
}

fn bind(ledger: &mut Ledger, copies: &[Place], site: Place, least: Cost) -> bool {
    let survey = ledger.survey;
    let site_depth = ledger.depth(site);
    let mut gain =
        -ledger.let_price - ledger.crossing(site) - Copies(survey).size_at(site, copies[0]);
    let mut served = Vec::with_capacity(copies.len());
    for &copy in copies {
        let distance = ledger.depth(copy) - site_depth;
        let new_binders = distance - (survey.depth(copy) - survey.depth(site));
        let saving = survey.shifted_size(copy, new_binders) + survey.crossing(copy)
            - cost::variable(survey.code, distance);
        if saving > 0 {
            gain += saving;
            served.push((copy, cost::slope(survey.code, distance)));
        }
    }
    let Some(&(value, _)) = served.first() else { return false };
    let is_available = |&(copy, _): &(Place, Cost)| match served.len() {
        1 => !ledger.is_frozen(copy) && !ledger.is_tethered(copy) && ledger.stays_under(copy, site),
        _ => ledger.is_intact(copy) && ledger.stays_under(copy, site),
    };
    let is_booked = gain > least
        && served.iter().all(is_available)
        && served[1..].iter().all(|&(copy, _)| survey.tree.is_same_term(value, copy));
    if is_booked {
        let name = ledger.edits.fresh_name();
        let free = ledger.crossing(value);
        for &(copy, slope) in &served {
            ledger.edits.set(copy, Action::Refer(name));
            ledger.move_crossing(survey.parent(copy), site, free - slope);
            ledger.tether(copy, site);
        }
        ledger.add_copies(value, site, 1 - served.len() as i64);
        ledger.wrap(site, name, value);
        ledger.mark_raised(value);
    }
    // Even if the move must wait, lesser ones may not make its copies differ.
    if served.len() > 1 && gain > 0 {
        served.iter().for_each(|&(copy, _)| ledger.freeze(copy));
    }
    is_booked
}

fn capture(ledger: &mut Ledger, copy: Place, binder: Place) -> bool {
    let survey = ledger.survey;
    let value = survey.tree.second(binder);
    let distance = ledger.depth(copy) - ledger.depth(value) - 1;
    if !ledger.is_intact(copy)
        || ledger.is_frozen(binder)
        || !ledger.stays_under(copy, binder)
        || survey.size(copy) <= cost::variable(survey.code, distance)
        || !survey.tree.is_same_term(value, copy)
    {
        return false;
    }
    ledger.edits.set(copy, Action::Refer(binder));
    ledger.add_copies(copy, copy, -1);
    ledger.move_crossing(binder, copy, cost::slope(survey.code, distance));
    ledger.tether(copy, binder);
    ledger.freeze(copy);
    true
}
