//! Simulated annealing over terms with explicit lets.
//!
//! Each step picks a cell and a move at random, writes the changed subterm as a draft, and
//! keeps it if it is smaller, or larger by little enough. What counts as little falls to nothing as
//! the budget runs out. Every move is a β-conversion, but for η where that is allowed.

mod context;
mod dice;
mod draft;
mod expand;
mod float;
mod reduce;
#[cfg(test)]
mod tests;
mod tree;

use std::iter;

use dice::Dice;
use draft::Draft;
use tree::Tree;

use super::budget::Budget;
use super::{CostModel, Rules};
use crate::Program;

/// The largest flat size that is worth unfolding into a tree.
pub(super) const MAX_BITS: u128 = 1 << 20;

/// Temperatures are in these fractions of a bit.
const DEGREES_PER_BIT: u64 = 256;
/// At first, a loss of this much is taken half of the time.
const HEAT: u64 = 450;
/// Cooling takes this many steps times the square of the cells. A small term has time for many goes.
const COOLING_STEPS: u64 = 200;
/// Rewriting a subterm takes time in proportion to its cells, so larger ones get fewer turns.
const CHEAP_CELLS: usize = 256;

/// Proposes a change at or around a cell. `None` if it does not apply, or costs too much.
type Move = fn(&mut Walk, &Tree, usize) -> Option<Edit>;

/// The moves, and how often each is tried.
const MOVES: [(Move, usize); 7] = [
    (Walk::eta, 8),
    (Walk::inline, 24),
    (Walk::unfold, 12),
    (Walk::float, 30),
    (Walk::fold, 4),
    (Walk::hoist, 1),
    (Walk::extract, 4),
];

/// The smallest term that a walk from `program` meets. Its flat size must not pass [`MAX_BITS`].
pub(super) fn anneal(
    program: &Program,
    model: CostModel,
    rules: Rules,
    budget: &mut Budget,
) -> Program {
    let mut best = Tree::new(program, model);
    let mut walk = Walk::new(rules, budget.left());
    while !walk.budget.is_spent() {
        let steps = walk.budget.left().min((best.len() as u64).pow(2) * COOLING_STEPS);
        walk.cool(&mut best, steps);
    }
    budget.spend(walk.budget.spent() as usize);
    best.program()
}

/// A subterm, and what takes its place.
struct Edit {
    at: usize,
    new: Tree,
}

/// The state of the search, apart from the term.
struct Walk {
    rules: Rules,
    dice: Dice,
    budget: Budget,
    /// By how many bits the move at hand may grow the term.
    slack: i64,
}

impl Walk {
    fn new(rules: Rules, steps: u64) -> Self {
        Self { rules, dice: Dice::new(steps), budget: Budget::new(steps), slack: 0 }
    }

    /// Walks from `best` for so many steps, while the temperature falls to zero.
    fn cool(&mut self, best: &mut Tree, steps: u64) {
        let moves: Vec<Move> = MOVES.iter().flat_map(|&(it, n)| iter::repeat_n(it, n)).collect();
        let mut tree = best.clone();
        let (end, steps_per_degree) = (self.budget.spent() + steps, steps.div_ceil(HEAT));
        let mut next_snapshot = 0;
        while let Some(left @ 1..) = end.checked_sub(self.budget.spent()) {
            self.slack = (self.dice.decay(left / steps_per_degree) / DEGREES_PER_BIT) as i64;
            self.budget.spend(2 + tree.take_steps());
            let (step, at) = (moves[self.dice.below(moves.len())], self.dice.below(tree.len()));
            let Some(Edit { at, new }) = step(self, &tree, at) else { continue };
            let leaves_record = new.bits() > tree[at].bits && tree.bits() < best.bits();
            if leaves_record && self.budget.spent() >= next_snapshot {
                best.cells.clone_from(&tree.cells);
                next_snapshot = self.budget.spent() + tree.len() as u64;
            }
            self.budget.spend(new.len() + tree.len() / 32);
            tree.replace(at, &new);
        }
        if tree.bits() <= best.bits() {
            *best = tree;
        }
    }

    /// Whether it is the turn of the subterm at `at`.
    fn afford(&mut self, tree: &Tree, at: usize) -> Option<()> {
        (self.dice.below(tree[at].len as usize) < CHEAP_CELLS).then_some(())
    }

    fn accepts(&self, tree: &Tree, at: usize, bits: u64) -> bool {
        bits as i64 <= i64::from(tree[at].bits) + self.slack
    }

    fn judge(&mut self, tree: &Tree, at: usize, draft: Draft) -> Option<Edit> {
        self.budget.spend(draft.len() + 16);
        self.accepts(tree, at, draft.bits()).then(|| Edit { at, new: draft.finish() })
    }

    fn judge_tree(&self, tree: &Tree, at: usize, new: Tree) -> Option<Edit> {
        self.accepts(tree, at, new.bits().into()).then_some(Edit { at, new })
    }
}
