//! Iterated local search: rounds of moves until none gains, then perturbations to leave that minimum.
//!
//! A perturbation is one round with a false price for lets. At 8 bits less, a let that loses 3 bits
//! is made; if the descent from there ends no larger, its tree is kept.

use super::analysis::Analysis;
use super::batch::Batch;
use super::cost::{BIT, Cost, LET};
use super::{chain, float_in, float_out, redexes};
use crate::share::safety::Safety;

/// A kind of round. It schedules the moves that gain, as far as the batch has room.
type Round = fn(&mut Batch);

const ROUNDS: [Round; 3] = [chain::reorder, float_in::float_in, float_out::float_out];

/// Work is counted in nodes visited by rounds. No descent starts another cycle past a budget between
/// these two. It grows with the cube of the tree, so it binds only the huge and the small, which
/// should compile as fast as a process starts.
const DESCENT_WORK: (usize, usize) = (7_500, 4_000_000);
/// Perturbations start only within a budget between these two, which grows with the tree squared.
const PERTURBATION_WORK: (usize, usize) = (6_000, 1_000_000);

/// The bits that each perturbation adds to the price of a let for one round. A high price undoes the
/// weakest lets, and a low one makes those that pay only together with another move.
const PERTURBATIONS: [Cost; 12] = [20, -8, 8, -4, 60, -16, 30, -6, 120, -2, 12, -12];

/// A tree with the same meaning that is no larger.
pub(super) fn improve(analysis: Analysis, safety: Safety) -> Analysis {
    let max_work =
        (analysis.tree.len() / 50).saturating_pow(3).clamp(DESCENT_WORK.0, DESCENT_WORK.1);
    let mut search = LetSearch { work: 0, max_work, safety };
    let mut best = search.descend(analysis);
    let budget =
        (best.tree.len().saturating_pow(2) / 100).clamp(PERTURBATION_WORK.0, PERTURBATION_WORK.1);
    if search.work < budget
        && let Some(tree) = redexes::small_lets_to_redexes(&best)
        && let Some(perturbed) = search.perturb(&Analysis::new(tree, best.code), -8)
        && perturbed.total() < best.total()
    {
        best = perturbed;
    }
    for surcharge in PERTURBATIONS {
        if search.work >= budget {
            break;
        }
        if let Some(perturbed) =
            search.perturb(&best, surcharge).filter(|s| s.total() <= best.total())
        {
            best = perturbed;
        }
    }
    best
}

struct LetSearch {
    work: usize,
    max_work: usize,
    safety: Safety,
}

impl LetSearch {
    /// The tree after one round and the number of its moves, unless there were none.
    fn round(&mut self, round: Round, mut batch: Batch) -> Option<(Analysis, usize)> {
        let analysis = batch.analysis;
        self.work += analysis.tree.len();
        round(&mut batch);
        let Batch { edits, moves, .. } = batch;
        (moves > 0).then(|| (Analysis::new(edits.apply(&analysis.tree), analysis.code), moves))
    }

    fn descend(&mut self, mut analysis: Analysis) -> Analysis {
        let mut max_moves = [usize::MAX; ROUNDS.len()];
        let mut idle_rounds = 0;
        while idle_rounds < ROUNDS.len() {
            for (round, max_moves) in ROUNDS.into_iter().zip(&mut max_moves) {
                if idle_rounds == ROUNDS.len() {
                    break;
                }
                idle_rounds += 1;
                match self.round(round, Batch::new(&analysis, LET, self.safety, *max_moves)) {
                    Some((next, _)) if next.total() < analysis.total() => {
                        (analysis, idle_rounds) = (next, 0);
                    }
                    // The moves spoiled each other, which the batch sees only roughly.
                    Some((_, moves @ 2..)) => (*max_moves, idle_rounds) = (moves.div_ceil(4), 0),
                    _ => {}
                }
            }
            if self.work >= self.max_work {
                break;
            }
        }
        analysis
    }

    fn perturb(&mut self, analysis: &Analysis, surcharge: Cost) -> Option<Analysis> {
        let round = if surcharge < 0 { float_out::float_out } else { float_in::float_in };
        let (perturbed, _) = self
            .round(round, Batch::new(analysis, LET + surcharge * BIT, self.safety, usize::MAX))?;
        Some(self.descend(perturbed))
    }
}
