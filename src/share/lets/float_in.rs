//! Moves that take a let inwards. All are one move: inline the let, then bind its value anew at the
//! sites where that pays.
//!
//! ```text
//! inline   let x = M in f x            ->  f M
//! sink     let x = M in f (g x x)      ->  f (let x = M in g x x)
//! split    let x = M in A[x] B[x]      ->  (let x = M in A[x]) (let x = M in B[x])
//! ```
//!
//! A value that goes inwards keeps all its variables in scope, so these moves cannot make each other
//! invalid.

use std::cmp::Reverse;

use super::analysis::Analysis;
use super::batch::Batch;
use super::cost::{self, Cost};
use super::edits::Edit;
use super::sites::{LetCandidate, LetSite, SitePlanner};
use crate::share::prefix_tree::Pos;

/// Schedules the moves that gain, the most profitable first.
pub(super) fn float_in(batch: &mut Batch) {
    let (analysis, let_price) = (batch.analysis, batch.let_price);
    let mut earlier = vec![None; analysis.tree.len()];
    for pair in analysis.tree.lets().flat_map(|binder| analysis.uses(binder).windows(2)) {
        earlier[pair[1]] = Some(pair[0]);
    }
    let mut planner = SitePlanner::new(analysis, let_price, &earlier);
    let mut proposals = Vec::new();
    for binder in analysis.tree.lets() {
        let inlined =
            InlinedLet { analysis, let_price, binder, value: analysis.tree.second_child(binder) };
        let sites = planner.plan(&inlined, analysis.uses(binder));
        let gain =
            inlined.gain(sites, |at| analysis.depth(at), |at| analysis.shift_cost(at), |_, _| ());
        if gain > 0 {
            proposals.push((gain, inlined, sites.to_vec()));
        }
    }
    proposals.sort_by_key(|&(gain, ..)| Reverse(gain));
    for (gain, inlined, sites) in proposals {
        batch.attempt(|batch| inlined.schedule(batch, &sites, gain / 2));
    }
}

/// A let as if its value stood at each of its uses.
struct InlinedLet<'a> {
    analysis: &'a Analysis,
    let_price: Cost,
    binder: Pos,
    value: Pos,
}

impl LetCandidate for InlinedLet<'_> {
    fn saving_at(&self, place: Pos) -> Cost {
        self.size_at(place, place) + self.analysis.shift_cost(place)
    }

    fn size_at(&self, site: Pos, _: Pos) -> Cost {
        let binders = self.analysis.depth(site) - self.analysis.depth(self.binder) - 1;
        self.analysis.shifted_size(self.value, binders)
    }

    fn may_leave(&self, binder: Pos, _: Pos) -> bool {
        binder != self.binder
    }
}

impl InlinedLet<'_> {
    /// The gain of trading the let for lets at `sites`. Tells `serve` which site each use takes.
    fn gain(
        &self,
        sites: &[LetSite],
        depth: impl Fn(Pos) -> i64,
        shift_cost: impl Fn(Pos) -> Cost,
        mut serve: impl FnMut(Pos, Option<usize>),
    ) -> Cost {
        let analysis = self.analysis;
        let (body_depth, free) = (depth(self.value) + 1, analysis.shift_cost(self.value));
        let size_at = |depth: i64| analysis.shifted_size(self.value, depth - body_depth);
        let mut gain = self.let_price + analysis.size(self.value) + shift_cost(self.binder + 1);
        for site in sites {
            gain -= self.let_price + size_at(depth(site.place)) + shift_cost(site.place);
        }
        let mut site = 0;
        for (number, &used) in analysis.uses(self.binder).iter().enumerate() {
            site += usize::from(sites.get(site).is_some_and(|site| site.serves.end == number));
            let used_depth = depth(used);
            let spelled = size_at(used_depth);
            gain += cost::variable(analysis.code, used_depth - body_depth);
            match sites.get(site).filter(|site| site.serves.contains(&number)) {
                Some(LetSite { place, .. }) => {
                    let referred = cost::variable(analysis.code, used_depth - depth(*place));
                    gain -= referred.min(spelled + free);
                    serve(used, (referred <= spelled + free).then_some(site));
                }
                None => {
                    gain -= spelled + analysis.shift_cost(used);
                    serve(used, None);
                }
            }
        }
        gain
    }

    fn schedule(&self, batch: &mut Batch, sites: &[LetSite], least: Cost) -> bool {
        let (analysis, value) = (self.analysis, self.value);
        let mut uses = Vec::with_capacity(analysis.uses(self.binder).len());
        let serve = |used, site| uses.push((used, site));
        let gain = self.gain(sites, |at| batch.depth(at), |at| batch.shift_cost(at), serve);
        let spelled = uses.iter().filter(|(_, site)| site.is_none()).map(|&(used, _)| used);
        let copies: Vec<Pos> = sites.iter().map(|site| site.place).chain(spelled).collect();
        if gain <= least
            || batch.frozen[self.binder]
            || uses.iter().any(|&(used, _)| batch.frozen[used])
            || copies.len() > 1 && !batch.is_intact(value)
        {
            return false;
        }
        let free = batch.shift_cost(value);
        for &copy in &copies {
            batch.move_shift_cost(self.binder, copy, free);
        }
        batch.add_copies(value, self.binder, copies.len() as i64 - 1);
        match copies[..] {
            [only] => batch.deepen(value, batch.depth(only) - batch.depth(value) - 1),
            _ => batch.freeze(value),
        }
        batch.unwrap(self.binder);
        let names: Vec<_> = sites.iter().map(|_| batch.edits.fresh_name()).collect();
        for (site, &name) in sites.iter().zip(&names) {
            batch.wrap(site.place, name, value);
        }
        for (used, site) in uses {
            let action = site.map_or(Edit::Copy(value), |site| Edit::Refer(names[site]));
            batch.edits.set(used, action);
            let new_binder = site.map_or(used, |site| sites[site].place);
            batch.move_shift_cost(new_binder, self.binder, analysis.shift_cost(used));
            batch.mark_changed(used);
        }
        true
    }
}
