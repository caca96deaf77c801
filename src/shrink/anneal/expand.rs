//! The moves that β-expand: instances of a context become calls, of a new function or an old one.

use std::ops::Range;

use super::context::{Comparison, Context, Instance, MAX_HOLES};
use super::draft::Draft;
use super::float::outermost_application;
use super::tree::{Level, Tree, outline_mask};
use super::{Edit, Walk};
use crate::graph::Index;

/// How many subterms are compared with the one that looks for a partner.
const PARTNERS: usize = 8;
/// A context that saves less at each instance is not worth the search for more of them.
const MIN_SAVED_BITS: i64 = 2;

impl Walk {
    /// Makes a function of what the subterm at `at` has in common with a similar one.
    pub(super) fn extract(&mut self, tree: &Tree, at: usize) -> Option<Edit> {
        (tree[at].len >= 4).then_some(())?;
        let mut comparison = Comparison::new(tree, 2 + self.dice.below(6) as i64);
        let partner = self.partners(tree, at).into_iter().max_by_key(|&partner| {
            comparison.compare(at, partner, tree[at].depth.min(tree[partner].depth))
        })?;
        let common = tree.common_ancestor(at, partner);
        let saved = comparison.compare(at, partner, tree[common].depth);
        self.budget.spend(comparison.steps + 32);
        (saved >= MIN_SAVED_BITS).then_some(())?;
        let mut context = comparison.context();
        if context.holes > 1 && self.dice.one_in(2) {
            context.swap_holes(self.dice.below(context.holes), self.dice.below(context.holes));
        }
        self.bind(tree, &context, common)
    }

    /// Gives the subterm at `at` a let. That can pay for one use, by shortening its variables.
    pub(super) fn hoist(&mut self, tree: &Tree, at: usize) -> Option<Edit> {
        self.afford(tree, at)?;
        self.budget.spend(tree[at].len as usize + 8);
        self.bind(tree, &Context::of_function(tree, at, 0)?, at)
    }

    /// Calls the function of a let wherever its body is spelled out.
    pub(super) fn fold(&mut self, tree: &Tree, abs: usize) -> Option<Edit> {
        let value = tree.let_of(abs)?.value;
        self.afford(tree, value)?;
        let holes = self.dice.below(tree.arity(value).min(MAX_HOLES) + 1);
        self.budget.spend(tree[value].len as usize);
        let context = Context::of_function(tree, value, holes)?;
        let level = tree[abs].depth;
        let mut instances = self.instances(tree, &context, abs + 1);
        instances.retain(|instance| {
            let call = tree.model.variable_bits(Index(tree[instance.at].depth - 1 - level));
            saved_bits(tree, instance, holes) + 2 >= i64::from(call)
        });
        let scope = tree.common_ancestor(instances.first()?.at, instances.last()?.at);
        let mut draft = Draft::replacing(tree, scope);
        write_calls(&mut draft, tree, tree.span(scope), &instances, holes, level);
        self.judge(tree, scope, draft)
    }

    /// Some subterms, near or far, that start like the one at `at`.
    fn partners(&mut self, tree: &Tree, at: usize) -> Vec<usize> {
        let radius = 16 * self.dice.magnitude((tree.len() / 16).min(256));
        let mask = outline_mask(8.min(3 + self.dice.below(8)));
        let window = at.saturating_sub(radius)..(at + radius).min(tree.len());
        let middle = window.start + self.dice.below(window.len());
        let mut partners = Vec::with_capacity(PARTNERS);
        for cells in [middle..window.end, window.start..middle] {
            let alike = (cells.clone().zip(&tree.cells[cells])).filter(|&(other, cell)| {
                (cell.outline ^ tree[at].outline) & mask == 0 && other != at
            });
            partners.extend(alike.map(|(other, _)| other).take(PARTNERS - partners.len()));
        }
        self.budget.spend(window.len() / 16);
        partners
    }

    /// Binds the context as a function for its instances in `around`, or in a term above that.
    fn bind(&mut self, tree: &Tree, context: &Context, around: usize) -> Option<Edit> {
        let least_depth = context.least_depth();
        let region = (tree.ancestors(around).take(self.dice.magnitude(256)))
            .take_while(|&region| tree[region].depth >= least_depth)
            .last()?;
        self.afford(tree, region)?;
        let instances = self.instances(tree, context, region);
        let body = match instances[..] {
            [] => return None,
            [only] if context.holes == 0 && tree[only.at].free != 0 => region,
            [first, .., last] => tree.common_ancestor(first.at, last.at),
            [_] => return None,
        };
        if instances.len() > 1 {
            // Most contexts are hopeless, and this finds out without writing anything.
            let saved = |instance| saved_bits(tree, instance, context.holes) - 2;
            let price = 4 + 2 * (context.holes + context.len()) as i64;
            (instances.iter().map(saved).sum::<i64>() + self.slack >= price).then_some(())?;
        }
        let app = outermost_application(tree, body, least_depth, None);
        let mut draft = Draft::replacing(tree, app);
        draft.app();
        draft.copy(tree, app..body);
        let level = draft.abs();
        write_calls(&mut draft, tree, body..tree.end(app), &instances, context.holes, level);
        context.write_function(&mut draft);
        self.judge(tree, app, draft)
    }

    /// The instances in `region`, from left to right. One may lie in the hole of another.
    fn instances(&mut self, tree: &Tree, context: &Context, region: usize) -> Vec<Instance> {
        self.budget.spend(tree[region].len as usize / 4 + 8);
        let mut instances = Vec::new();
        let mut pending = vec![tree.span(region)];
        while let Some(cells) = pending.pop() {
            if let Some(instance) = context.find(tree, cells.clone()) {
                self.budget.spend(context.len());
                instances.push(instance);
                pending.push(tree.end(instance.at)..cells.end);
                pending.extend(instance.arguments[..context.holes].iter().map(|&at| tree.span(at)));
            }
        }
        instances.sort_unstable_by_key(|instance| instance.at);
        instances
    }
}

/// What a call saves over the instance, apart from naming the function.
fn saved_bits(tree: &Tree, instance: &Instance, holes: usize) -> i64 {
    let arguments = instance.arguments[..holes].iter().map(|&at| i64::from(tree[at].bits) + 2);
    i64::from(tree[instance.at].bits) - arguments.sum::<i64>()
}

/// Copies `cells`, with a call of the variable `function` for each instance.
fn write_calls(
    draft: &mut Draft,
    tree: &Tree,
    cells: Range<usize>,
    instances: &[Instance],
    holes: usize,
    function: Level,
) {
    let mut pending = vec![cells];
    while let Some(cells) = pending.pop() {
        let next = instances.get(instances.partition_point(|instance| instance.at < cells.start));
        let Some(instance) = next.filter(|instance| instance.at < cells.end) else {
            draft.copy(tree, cells);
            continue;
        };
        draft.copy(tree, cells.start..instance.at);
        (0..holes).for_each(|_| draft.app());
        draft.var(function);
        pending.push(tree.end(instance.at)..cells.end);
        pending.extend(instance.arguments[..holes].iter().rev().map(|&at| tree.span(at)));
    }
}
