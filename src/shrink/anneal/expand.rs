//! Moves that β-expand: instances of a context become calls, of a new function or an old one.
//!
//! ```text
//! extract   g C[A] C[B]                  ->  let f = \x. C[x] in g (f A) (f B)
//! bind      \y. g M                      ->  let x = M in \y. g x       if y is not free in M
//! fold      let f = \x. C[x] in g C[A]   ->  let f = \x. C[x] in g (f A)
//! ```

use std::ops::Range;

use super::builder::TreeBuilder;
use super::context::{AntiUnifier, Instance, MAX_HOLES, TermContext};
use super::float::outermost_application;
use super::state::{Annealer, Rewrite};
use super::tree::{BinderLevel, TermTree, kinds_mask};
use crate::graph::Index;
use crate::share::prefix_tree::{Pos, PrefixNode};

/// How many subterms are compared with the one that looks for a partner.
const PARTNERS: usize = 8;
/// A context that saves less at each instance is not worth the search for more of them.
const MIN_SAVED_BITS: i64 = 2;

impl Annealer {
    /// Makes a function of what the subterm at `at` has in common with a similar one.
    pub(super) fn extract(&mut self, tree: &TermTree, at: Pos) -> Option<Rewrite> {
        (tree[at].len >= 4).then_some(())?;
        let mut unifier = AntiUnifier::new(tree, 2 + self.rng.below(6) as i64);
        let partner = self.partners(tree, at).into_iter().max_by_key(|&partner| {
            unifier.compare(at, partner, tree[at].depth.min(tree[partner].depth))
        })?;
        let common = tree.common_ancestor(at, partner);
        let saved = unifier.compare(at, partner, tree[common].depth);
        self.budget.spend(unifier.steps + 32);
        (saved >= MIN_SAVED_BITS).then_some(())?;
        self.bind_context(tree, &unifier.context(), common)
    }

    /// Gives the subterm at `at` a let. That can pay for one use, by shortening its variables.
    pub(super) fn bind(&mut self, tree: &TermTree, at: Pos) -> Option<Rewrite> {
        self.sample_by_size(tree, at)?;
        self.budget.spend(tree[at].size() + 8);
        self.bind_context(tree, &TermContext::of_function(tree, at, 0)?, at)
    }

    /// Calls the function of a let wherever its body is spelled out.
    pub(super) fn fold(&mut self, tree: &TermTree, abs: Pos) -> Option<Rewrite> {
        let value = tree.let_of(abs)?.value;
        self.sample_by_size(tree, value)?;
        let holes = self.rng.below(tree.arity(value).min(MAX_HOLES) + 1);
        self.budget.spend(tree[value].size());
        let context = TermContext::of_function(tree, value, holes)?;
        let level = tree[abs].depth;
        let mut instances = self.instances(tree, &context, abs + 1);
        instances.retain(|instance| {
            let call = tree.model.variable_bits(Index(tree[instance.at].depth - 1 - level));
            saved_bits(tree, instance, holes) + 2 >= i64::from(call)
        });
        let scope = tree.common_ancestor(instances.first()?.at, instances.last()?.at);
        let mut builder = TreeBuilder::replacing(tree, scope);
        write_calls(&mut builder, tree, tree.span(scope), &instances, holes, level);
        self.accept_built(tree, scope, builder)
    }

    /// Some subterms, near or far, that start like the one at `at`.
    fn partners(&mut self, tree: &TermTree, at: Pos) -> Vec<Pos> {
        let radius = 16 * self.rng.log_uniform((tree.len() / 16).min(256));
        let mask = kinds_mask(8.min(3 + self.rng.below(8)));
        let (start, end) = (at - radius.min(at.0 as usize), (at + radius).min(tree.limit()));
        let width = (end.0 - start.0) as usize;
        let middle = start + self.rng.below(width);
        let mut partners = Vec::with_capacity(PARTNERS);
        for nodes in [middle..end, start..middle] {
            let alike = tree.iter(nodes).filter(|&(other, node)| {
                (node.first_kinds ^ tree[at].first_kinds) & mask == 0 && other != at
            });
            partners.extend(alike.map(|(other, _)| other).take(PARTNERS - partners.len()));
        }
        self.budget.spend(width / 16);
        partners
    }

    /// Binds the context as a function for its instances in `around`, or in a term above that.
    fn bind_context(
        &mut self,
        tree: &TermTree,
        context: &TermContext,
        around: Pos,
    ) -> Option<Rewrite> {
        let least_depth = context.least_depth();
        let region = (tree.ancestors(around).take(self.rng.log_uniform(256)))
            .take_while(|&region| tree[region].depth >= least_depth)
            .last()?;
        self.sample_by_size(tree, region)?;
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
        let mut builder = TreeBuilder::replacing(tree, app);
        builder.app();
        builder.copy(tree, app..body);
        let level = builder.abs();
        write_calls(&mut builder, tree, body..tree.end(app), &instances, context.holes, level);
        context.write_function(&mut builder);
        self.accept_built(tree, app, builder)
    }

    /// The instances in `region`, from left to right. One may lie in the hole of another.
    fn instances(&mut self, tree: &TermTree, context: &TermContext, region: Pos) -> Vec<Instance> {
        self.budget.spend(tree[region].size() / 4 + 8);
        let mut instances = Vec::new();
        let mut pending = vec![tree.span(region)];
        while let Some(nodes) = pending.pop() {
            let Some(instance) = context.find(tree, nodes.clone()) else { continue };
            self.budget.spend(context.len());
            if !context.newly_shared(tree, instance).all(|part| self.may_share(tree, part)) {
                pending.push(instance.at + 1..nodes.end);
                continue;
            }
            instances.push(instance);
            pending.push(tree.end(instance.at)..nodes.end);
            pending.extend(instance.arguments[..context.holes].iter().map(|&at| tree.span(at)));
        }
        instances.sort_unstable_by_key(|instance| instance.at);
        instances
    }
}

/// What a call saves over the instance, apart from naming the function.
fn saved_bits(tree: &TermTree, instance: &Instance, holes: usize) -> i64 {
    let arguments = instance.arguments[..holes].iter().map(|&at| i64::from(tree[at].bits) + 2);
    i64::from(tree[instance.at].bits) - arguments.sum::<i64>()
}

/// Copies `nodes`, with a call of the variable `function` for each instance.
fn write_calls(
    builder: &mut TreeBuilder,
    tree: &TermTree,
    nodes: Range<Pos>,
    instances: &[Instance],
    holes: usize,
    function: BinderLevel,
) {
    let mut pending = vec![nodes];
    while let Some(nodes) = pending.pop() {
        let next = instances.get(instances.partition_point(|instance| instance.at < nodes.start));
        let Some(instance) = next.filter(|instance| instance.at < nodes.end) else {
            builder.copy(tree, nodes);
            continue;
        };
        builder.copy(tree, nodes.start..instance.at);
        (0..holes).for_each(|_| builder.app());
        builder.var(function);
        pending.push(tree.end(instance.at)..nodes.end);
        pending.extend(instance.arguments[..holes].iter().rev().map(|&at| tree.span(at)));
    }
}
