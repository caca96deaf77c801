//! Simulated annealing over terms with explicit lets.
//!
//! Each step picks a cell and a move at random, writes the changed subterm as a [`Draft`], and
//! keeps it if it is smaller, or larger by little enough. What counts as little falls to nothing as
//! the budget runs out. Every move is a β-conversion, but for η where that is allowed.

mod context;
mod dice;
mod draft;
mod expand;
mod float;
mod reduce;
mod tree;

use dice::Dice;
use draft::Draft;
use tree::Tree;

use super::budget::Budget;
use super::{CostModel, Rules, knob};
use crate::Program;

/// The largest flat size that is worth unfolding into a tree.
pub(super) const MAX_BITS: u128 = 1 << 21;
/// Temperatures are in these fractions of a bit.
const DEGREES_PER_BIT: u64 = 256;

/// A subterm, and what takes its place.
struct Edit {
    at: usize,
    new: Tree,
}

/// The state of the search, apart from the term.
struct Walk<'a> {
    rules: Rules,
    dice: Dice,
    budget: &'a mut Budget,
    /// By how many bits the move at hand may grow the term.
    slack: i64,
    k: [i64; 5],
}

/// Proposes a change at or around a cell. `None` if it does not apply, or costs too much.
type Move<'a> = fn(&mut Walk<'a>, &Tree, usize) -> Option<Edit>;

/// The smallest term that a walk from `program` meets. Its flat size must not pass [`MAX_BITS`].
pub(super) fn anneal(
    program: &Program,
    model: CostModel,
    rules: Rules,
    budget: &mut Budget,
) -> Program {
    let mut best = Tree::new(program, model);
    let dice = Dice::new(budget.left() + knob("SEED", 0) as u64);
    let k = [knob("K0", 4), knob("K1", 256), knob("K2", 0), knob("K3", 8), knob("K4", 8)];
    let mut walk = Walk { rules, dice, budget, slack: 0, k };
    while !walk.budget.is_spent() {
        let cells = best.len() as u64;
        let steps = walk.budget.left().min(cells * cells * knob("CYCLE", 200) as u64);
        let heat = knob("HEAT", 300) as u64;
        walk.cool(&mut best, steps, heat);
    }
    best.program()
}

impl<'a> Walk<'a> {
    /// Walks from `best` for so many steps, while the temperature falls from `heat` to zero.
    fn cool(&mut self, best: &mut Tree, steps: u64, heat: u64) {
        let moves: [(Move<'a>, usize); 7] = [
            (Self::eta, knob("W0", 8) as usize),
            (Self::inline, knob("W1", 24) as usize),
            (Self::unfold, knob("W2", 4) as usize),
            (Self::float, knob("W3", 30) as usize),
            (Self::fold, knob("W4", 4) as usize),
            (Self::hoist, knob("W5", 1) as usize),
            (Self::extract, knob("W6", 2) as usize),
        ];
        let moves: Vec<_> = moves
            .iter()
            .enumerate()
            .flat_map(|(n, &(step, weight))| vec![(n, step); weight])
            .collect();
        let mut stats = [[0u64; 4]; 7];
        let mut tree = best.clone();
        let end = self.budget.spent() + steps;
        let mut next_snapshot = 0;
        while let Some(left @ 1..) = end.checked_sub(self.budget.spent()) {
            let temperature = left / steps.div_ceil(heat);
            self.slack = (self.dice.decay(temperature) / DEGREES_PER_BIT) as i64;
            self.budget.spend(4);
            let ((n, step), at) =
                (moves[self.dice.below(moves.len())], self.dice.below(tree.len()));
            let before = self.budget.spent();
            let edit = step(self, &tree, at);
            stats[n][0] += self.budget.spent() - before;
            let Some(Edit { at, new }) = edit else { continue };
            stats[n][1] += 1;
            stats[n][2] += u64::from(tree[at].bits.saturating_sub(new.bits()));
            stats[n][3] += u64::from(new.bits().saturating_sub(tree[at].bits));
            let leaves_record = new.bits() > tree[at].bits && tree.bits() < best.bits();
            if leaves_record && self.budget.spent() >= next_snapshot {
                best.clone_from(&tree);
                next_snapshot = self.budget.spent() + tree.len() as u64;
            }
            self.budget.spend(new.len() + tree.len() / 32);
            tree.replace(at, &new);
        }
        if knob("STATS", 0) > 0 {
            eprintln!("{} {stats:?}", tree.bits());
        }
        if tree.bits() <= best.bits() {
            *best = tree;
        }
    }

    /// Rewriting a subterm takes time in proportion to its size, so large ones get fewer turns.
    fn afford(&mut self, tree: &Tree, at: usize) -> Option<()> {
        (self.dice.below(tree[at].len as usize) < self.k[1] as usize).then_some(())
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
