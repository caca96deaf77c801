//! Simulated annealing over terms with explicit lets.
//!
//! Each step picks a node and a move at random, builds the changed subterm, and keeps it if it is
//! smaller, or larger by little enough. What counts as little falls to nothing as the budget runs
//! out. So the search can pass through a larger term:
//!
//! ```text
//! (\f. f f f f f) I   ->   I I I I I   ->   I I I I   ->  ...  ->   I      with I = \x. x
//! 26 bits                  28               22                      4
//! ```
//!
//! The moves are in [`reduce`], [`float`] and [`expand`]. Each is a β-conversion, but for η where that
//! is allowed. A move that copies or shares a thunk first asks [`safety`].

mod builder;
mod context;
mod expand;
mod float;
mod reduce;
mod safety;
mod state;
#[cfg(test)]
mod tests;
mod tree;

use std::iter;

use state::{Annealer, Rewrite};
use tree::TermTree;

use super::budget::PassBudget;
use super::cost::{CostModel, Rules};
use crate::Program;
use crate::share::prefix_tree::Pos;

/// The largest flat size that is worth unfolding into a tree.
pub(super) const MAX_BITS: u128 = 1 << 20;

/// Temperatures are in these fractions of a bit.
const DEGREES_PER_BIT: u64 = 256;
/// At first, a loss of this much is taken half of the time.
const START_TEMPERATURE: u64 = 450;
/// Cooling takes this many steps times the square of the nodes. A small term has time for many goes.
const COOLING_STEPS: u64 = 200;

/// Proposes a change at or around a node. `None` if it does not apply, or costs too much.
type AnnealMove = fn(&mut Annealer, &TermTree, Pos) -> Option<Rewrite>;

/// The moves, and how often each is tried.
const MOVES: [(AnnealMove, usize); 7] = [
    (Annealer::eta, 8),
    (Annealer::inline, 24),
    (Annealer::unfold, 12),
    (Annealer::float, 30),
    (Annealer::fold, 4),
    (Annealer::bind, 1),
    (Annealer::extract, 4),
];

/// The smallest term that annealing from `program` meets. Its flat size must not pass [`MAX_BITS`].
pub(super) fn anneal(
    program: &Program,
    model: CostModel,
    rules: Rules,
    budget: &mut PassBudget,
) -> Program {
    let mut best = builder::unfold(program, model);
    let mut annealer = Annealer::new(rules, budget.left());
    while !annealer.budget.is_spent() {
        let steps = annealer.budget.left().min((best.len() as u64).pow(2) * COOLING_STEPS);
        cool(&mut annealer, &mut best, steps);
    }
    budget.spend(annealer.budget.spent as usize);
    best.program()
}

/// Searches from `best` for so many steps, while the temperature falls to zero.
fn cool(annealer: &mut Annealer, best: &mut TermTree, steps: u64) {
    let moves: Vec<AnnealMove> = MOVES.iter().flat_map(|&(it, n)| iter::repeat_n(it, n)).collect();
    let mut tree = best.clone();
    let (end, steps_per_degree) =
        (annealer.budget.spent + steps, steps.div_ceil(START_TEMPERATURE));
    let mut next_snapshot = 0;
    while let Some(left @ 1..) = end.checked_sub(annealer.budget.spent) {
        annealer.slack =
            (annealer.rng.exponential(left / steps_per_degree) / DEGREES_PER_BIT) as i64;
        annealer.budget.spend(2 + tree.take_steps());
        let step = moves[annealer.rng.below(moves.len())];
        let at = Pos::ROOT + annealer.rng.below(tree.len());
        let Some(Rewrite { at, new }) = step(annealer, &tree, at) else { continue };
        let leaves_best = new.bits() > tree[at].bits && tree.bits() < best.bits();
        if leaves_best && annealer.budget.spent >= next_snapshot {
            best.clone_from(&tree);
            next_snapshot = annealer.budget.spent + tree.len() as u64;
        }
        annealer.budget.spend(new.len() + tree.len() / 32);
        tree.replace(at, &new);
    }
    if tree.bits() <= best.bits() {
        *best = tree;
    }
}
