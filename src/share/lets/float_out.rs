//! Moves that share a term, or take a let outwards.
//!
//! ```text
//! bind     f M M                 ->  let x = M in f x x
//! hoist    \y. let x = M in N    ->  let x = M in \y. N      if y is not free in M
//! reuse    let x = M in f x M    ->  let x = M in f x x
//! ```
//!
//! Only a term that [may be shared](crate::share::safety) gets a let, so any let may be hoisted.

use std::cmp::Reverse;

use super::alpha_hash::earlier_copies;
use super::analysis::Analysis;
use super::batch::Batch;
use super::cost::{self, BIT, Cost};
use super::edits::Edit;
use super::sites::{LetCandidate, MAX_HOIST, SitePlanner};
use super::tree::LetKind;
use crate::share::prefix_tree::Pos;

enum OutwardMove {
    Bind { copies: Vec<Pos>, site: Pos },
    Hoist { binder: Pos, site: Pos },
    Reuse { copy: Pos, binder: Pos },
}

/// Moves, each with its gain.
type Proposals = Vec<(Cost, OutwardMove)>;

/// Schedules the moves that gain, the most profitable first.
pub(super) fn float_out(batch: &mut Batch) {
    let mut proposals = binds_and_reuses(batch);
    proposals.extend(batch.analysis.tree.lets().filter_map(|at| best_hoist(batch.analysis, at)));
    proposals.sort_by_key(|&(gain, _)| Reverse(gain));
    for (gain, proposal) in proposals {
        // A move that lost most of its gain to earlier ones gets a better site in the next round.
        let least = gain / 2;
        batch.attempt(|batch| match proposal {
            OutwardMove::Bind { copies, site } => bind(batch, &copies, site, least),
            OutwardMove::Hoist { binder, site } => hoist(batch, binder, site, least),
            OutwardMove::Reuse { copy, binder } => reuse(batch, copy, binder),
        });
    }
}

/// A term that is spelled out at each of its places.
struct SpelledOut<'a>(&'a Analysis);

impl LetCandidate for SpelledOut<'_> {
    fn saving_at(&self, place: Pos) -> Cost {
        self.0.size(place) + self.0.shift_cost(place)
    }

    fn size_at(&self, site: Pos, first: Pos) -> Cost {
        self.0.shifted_size(first, self.0.depth(site) - self.0.depth(first))
    }

    fn may_leave(&self, binder: Pos, first: Pos) -> bool {
        !self.0.occurs_in(binder, first)
    }
}

fn binds_and_reuses(&Batch { analysis, let_price, safety, .. }: &Batch) -> Proposals {
    let earlier = earlier_copies(&analysis.tree);
    let mut planner = SitePlanner::new(analysis, let_price, &earlier);
    let mut is_listed = vec![false; analysis.tree.len()];
    let (mut class, mut proposals) = (Vec::new(), Vec::new());
    for last in analysis.tree.positions().rev() {
        // A lone term gains by moving out only if it has free variables to bring nearer.
        if is_listed[last] || earlier[last].is_none() && analysis.shift_cost(last) <= BIT {
            continue;
        }
        class.clear();
        class.extend(std::iter::successors(Some(last), |&copy| earlier[copy]));
        class.iter().for_each(|&copy| is_listed[copy] = true);
        if !safety.may_share(analysis, last) {
            continue;
        }
        if class.len() > 1 && add_reuses(analysis, &class, &mut proposals) {
            continue;
        }
        class.reverse();
        for site in planner.plan(&SpelledOut(analysis), &class) {
            let copies = class[site.serves.clone()].to_vec();
            proposals.push((site.gain, OutwardMove::Bind { copies, site: site.place }));
        }
    }
    proposals
}

/// `class` is in reverse order, so the value of a let comes before the copies in its body.
fn add_reuses(analysis: &Analysis, class: &[Pos], proposals: &mut Proposals) -> bool {
    let before = proposals.len();
    let mut in_scope: Vec<Pos> = Vec::new();
    for &copy in class {
        while in_scope.pop_if(|&mut binder| binder >= copy).is_some() {}
        if let Some(&binder) = in_scope.last() {
            let distance = analysis.depth(copy) - analysis.depth(binder) - 1;
            let gain = analysis.size(copy) - cost::variable(analysis.code, distance);
            if gain > 0 {
                proposals.push((gain, OutwardMove::Reuse { copy, binder }));
            }
        }
        let parent = analysis.parent(copy);
        if analysis.tree[parent].kind == LetKind::Let && copy != parent + 1 {
            in_scope.push(parent);
        }
    }
    proposals.len() > before
}

fn best_hoist(analysis: &Analysis, binder: Pos) -> Option<(Cost, OutwardMove)> {
    let value = analysis.tree.second_child(binder);
    let sites = std::iter::successors(analysis.scope(binder), |&site| analysis.scope(site));
    let sites = sites.take(MAX_HOIST).take_while(|&site| !analysis.occurs_in(site, value));
    let gain =
        |site, height| hoist_gain(analysis, binder, site, height, |it| analysis.shift_cost(it));
    let (gain, site) = sites.zip(1..).map(|(site, height)| (gain(site, height), site)).max()?;
    (gain > 0).then_some((gain, OutwardMove::Hoist { binder, site }))
}

fn hoist_gain(
    analysis: &Analysis,
    binder: Pos,
    site: Pos,
    height: i64,
    shift_cost: impl Fn(Pos) -> Cost,
) -> Cost {
    let (free, use_shift_cost) =
        (shift_cost(analysis.tree.second_child(binder)), analysis.use_shift_cost(binder));
    (free - use_shift_cost) * height + (shift_cost(binder + 1) - use_shift_cost)
        - (shift_cost(site) - free)
}

fn hoist(batch: &mut Batch, binder: Pos, site: Pos, least: Cost) -> bool {
    let analysis = batch.analysis;
    let value = analysis.tree.second_child(binder);
    let height = batch.depth(value) - batch.depth(site);
    if batch.frozen[binder]
        || batch.has_new_free_variable(value)
        || !batch.stays_under(value, site)
        || hoist_gain(analysis, binder, site, height, |at| batch.shift_cost(at)) <= least
    {
        return false;
    }
    batch.move_shift_cost(binder, site, batch.shift_cost(value) - analysis.use_shift_cost(binder));
    batch.unwrap(binder);
    batch.wrap(site, binder, value);
    batch.add_reference(binder, site);
    batch.mark_hoisted(value);
    batch.mark_changed(value);
    true
}

fn bind(batch: &mut Batch, copies: &[Pos], site: Pos, least: Cost) -> bool {
    let analysis = batch.analysis;
    let site_depth = batch.depth(site);
    let mut gain =
        -batch.let_price - batch.shift_cost(site) - SpelledOut(analysis).size_at(site, copies[0]);
    let mut served = Vec::with_capacity(copies.len());
    for &copy in copies {
        let distance = batch.depth(copy) - site_depth;
        let new_binders = distance - (analysis.depth(copy) - analysis.depth(site));
        let saving = analysis.shifted_size(copy, new_binders) + analysis.shift_cost(copy)
            - cost::variable(analysis.code, distance);
        if saving > 0 {
            gain += saving;
            served.push((copy, cost::marginal(analysis.code, distance)));
        }
    }
    let Some(&(value, _)) = served.first() else { return false };
    let is_available = |&(copy, _): &(Pos, Cost)| match served.len() {
        1 => {
            !batch.frozen[copy]
                && !batch.has_new_free_variable(copy)
                && batch.stays_under(copy, site)
        }
        _ => batch.is_intact(copy) && batch.stays_under(copy, site),
    };
    let is_scheduled = gain > least
        && served.iter().all(is_available)
        && served[1..].iter().all(|&(copy, _)| analysis.tree.is_alpha_equal(value, copy));
    if is_scheduled {
        let name = batch.edits.fresh_name();
        let free = batch.shift_cost(value);
        for &(copy, marginal) in &served {
            batch.edits.set(copy, Edit::Refer(name));
            batch.move_shift_cost(analysis.parent(copy), site, free - marginal);
            batch.add_reference(copy, site);
        }
        batch.add_copies(value, site, 1 - served.len() as i64);
        batch.wrap(site, name, value);
        batch.mark_hoisted(value);
    }
    // Even if the move must wait, lesser ones may not make its copies differ.
    if served.len() > 1 && gain > 0 {
        served.iter().for_each(|&(copy, _)| batch.freeze(copy));
    }
    is_scheduled
}

fn reuse(batch: &mut Batch, copy: Pos, binder: Pos) -> bool {
    let analysis = batch.analysis;
    let value = analysis.tree.second_child(binder);
    let distance = batch.depth(copy) - batch.depth(value) - 1;
    if !batch.is_intact(copy)
        || batch.frozen[binder]
        || !batch.stays_under(copy, binder)
        || analysis.size(copy) <= cost::variable(analysis.code, distance)
        || !analysis.tree.is_alpha_equal(value, copy)
    {
        return false;
    }
    batch.edits.set(copy, Edit::Refer(binder));
    batch.add_copies(copy, copy, -1);
    batch.move_shift_cost(binder, copy, cost::marginal(analysis.code, distance));
    batch.add_reference(copy, binder);
    batch.freeze(copy);
    true
}
