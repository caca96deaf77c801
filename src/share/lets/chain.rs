//! A chain of lets, each the body of the one before: its order, and where its values stand.
//!
//! ```text
//! swap   let a = A in let b = B in M   ->  let b = B in let a = A in M    if a is not free in B
//! lift   let a = A in let b = B in M   ->  (\a\b. M) A B                  if a is not free in B
//! ```
//!
//! The order is found by local search on a scheduling problem, and the lifts by dynamic programming.

use super::analysis::Analysis;
use super::batch::Batch;
use super::cost::Cost;
use crate::share::prefix_tree::Pos;

/// How far one step may carry a let along its chain.
const MAX_SLIDE: usize = 48;
const MAX_PASSES: usize = 4;
/// How many binders of its chain a value may be lifted over.
const MAX_LIFT: usize = 16;

/// The lets of a chain are numbered from the outermost.
pub(super) struct LetChain<'a> {
    analysis: &'a Analysis,
    first: Pos,
    /// For each let, those whose values use it, and those that its value uses.
    users: Vec<Vec<usize>>,
    needs: Vec<Vec<usize>>,
}

/// Schedules a better order for each chain that has one.
pub(super) fn reorder(batch: &mut Batch) {
    let analysis = batch.analysis;
    for (first, len) in analysis.tree.chains() {
        batch.attempt(|batch| LetChain::new(analysis, first, len).schedule_best_order(batch));
    }
}

impl<'a> LetChain<'a> {
    pub(super) fn new(analysis: &'a Analysis, first: Pos, len: usize) -> Self {
        let mut chain =
            Self { analysis, first, users: vec![vec![]; len], needs: vec![vec![]; len] };
        let values: Vec<Pos> = (0..len).map(|number| chain.value(number)).collect();
        for number in 0..len {
            let uses = analysis.uses(chain.binder(number));
            // The innermost let's value comes first.
            for &used in &uses[uses.partition_point(|&used| used < values[len - 1])..] {
                let user = values.partition_point(|&value| value > used);
                if chain.users[number].last() != Some(&user) {
                    chain.users[number].push(user);
                    chain.needs[user].push(number);
                }
            }
        }
        chain
    }

    fn binder(&self, number: usize) -> Pos {
        self.first + number
    }

    fn value(&self, number: usize) -> Pos {
        self.analysis.tree.second_child(self.binder(number))
    }

    fn schedule_best_order(&self, batch: &mut Batch) -> bool {
        let order = self.best_order();
        if order.is_sorted() {
            return false;
        }
        let body = self.binder(order.len());
        for &number in order.iter().rev() {
            batch.edits.unwrap(self.binder(number));
            batch.edits.wrap(body, self.binder(number), self.value(number));
        }
        true
    }

    /// Each step inwards costs a let the free variables of its value and saves it its own, whatever
    /// the others do. So this is scheduling by weight under precedence, here by local search.
    fn best_order(&self) -> Vec<usize> {
        let weight = |n| {
            self.analysis.shift_cost(self.value(n)) - self.analysis.use_shift_cost(self.binder(n))
        };
        let mut weights: Vec<Cost> = (0..self.users.len()).map(weight).collect();
        let mut order: Vec<usize> = (0..weights.len()).collect();
        for _ in 0..MAX_PASSES {
            let mut improved = false;
            for successors in [&self.users, &self.needs] {
                improved |= slide_forwards(&mut order, &weights, successors);
                order.reverse();
                weights.iter_mut().for_each(|weight| *weight = -*weight);
            }
            if !improved {
                break;
            }
        }
        order
    }

    /// For each let, over how many binders before it to lift its value, as in `(\a\b. M) A B`.
    /// The spans of the lets must nest like brackets.
    pub(super) fn best_lifts(&self) -> Vec<usize> {
        let len = self.users.len();
        // The best gain, and the last let's lift, for the lets before `end`: in row `end`, column
        // `width` is for the last `width` of them, and the last column is for all.
        let mut best = vec![[(0, 0); MAX_LIFT + 2]; len + 1];
        let column = |width: usize| width.min(MAX_LIFT + 1);
        for last in 0..len {
            let free = self.analysis.shift_cost(self.value(last));
            let room = last - self.needs[last].last().map_or(0, |needed| needed + 1);
            for width in (1..=MAX_LIFT.min(last + 1)).chain([usize::MAX]) {
                let with_lift = |lift: usize| {
                    let before = best[last - lift][column(width - 1 - lift)].0;
                    (before + best[last][lift].0 + free * lift as Cost, lift)
                };
                let lifts = 0..=room.min(MAX_LIFT).min(width - 1);
                let choice = lifts.rev().map(with_lift).max_by_key(|&(gain, _)| gain);
                best[last + 1][column(width)] = choice.unwrap_or_default();
            }
        }
        let mut lifts = vec![0; len];
        let mut spans = vec![(len, usize::MAX)];
        while let Some((end, width)) = spans.pop() {
            if end > 0 && width > 0 {
                let (_, lift) = best[end][column(width)];
                lifts[end - 1] = lift;
                spans.extend([(end - 1, lift), (end - 1 - lift, width - 1 - lift)]);
            }
        }
        lifts
    }
}

/// Moves each let, with those that must follow it, as far back in `order` as pays best.
fn slide_forwards(order: &mut [usize], weights: &[Cost], successors: &[Vec<usize>]) -> bool {
    let mut improved = false;
    // For each let, the last start whose block it belongs to.
    let mut block_of = vec![usize::MAX; order.len()];
    for start in (0..order.len()).rev() {
        block_of[order[start]] = start;
        let (mut block_len, mut block_weight, mut gain, mut best) = (0, 0, 0, (0, start));
        for (&number, end) in order[start..].iter().take(MAX_SLIDE).zip(start + 1..) {
            if block_of[number] == start {
                successors[number].iter().for_each(|&successor| block_of[successor] = start);
                block_len += 1;
                block_weight += weights[number];
            } else {
                gain += block_len * weights[number] - block_weight;
                if gain > best.0 {
                    best = (gain, end);
                }
            }
        }
        order[start..best.1].sort_by_key(|&number| block_of[number] == start);
        improved |= best.0 > 0;
    }
    improved
}
