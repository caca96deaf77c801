//! Local search: rounds of moves until none gains, then shakes to leave that minimum.

use super::cost::{BIT, Cost, LET};
use super::ledger::Ledger;
use super::survey::Survey;
use super::{chain, lower, raise, redexes};

/// A kind of round. It books the moves that gain, as far as the ledger has room.
type Pass = fn(&mut Ledger);

const PASSES: [Pass; 3] = [chain::reorder, lower::lower, raise::raise];

/// Work is counted in cells visited by rounds. No descent starts another cycle past a budget between
/// these two. It grows with the cube of the tree, so it binds only the huge and the small, which
/// should compile as fast as a process starts.
const DESCENT_WORK: (usize, usize) = (7_500, 4_000_000);
/// Shakes start only within a budget between these two, which grows with the square of the tree.
const SHAKE_WORK: (usize, usize) = (6_000, 1_000_000);

/// The bits that each shake adds to the price of a let for one round. A high price undoes the
/// weakest lets, and a low one makes those that pay only together with another move.
const SHAKES: [Cost; 12] = [20, -8, 8, -4, 60, -16, 30, -6, 120, -2, 12, -12];

/// A tree with the same meaning that is no larger.
pub(super) fn improve(survey: Survey) -> Survey {
    let max_work = (survey.tree.len() / 50).saturating_pow(3).clamp(DESCENT_WORK.0, DESCENT_WORK.1);
    let mut search = Search { work: 0, max_work };
    let mut best = search.descend(survey);
    let budget = (best.tree.len().saturating_pow(2) / 100).clamp(SHAKE_WORK.0, SHAKE_WORK.1);
    if search.work < budget
        && let Some(tree) = redexes::small_lets_to_redexes(&best)
        && let Some(shaken) = search.shake(&Survey::new(tree, best.code), -8)
        && shaken.total() < best.total()
    {
        best = shaken;
    }
    for surcharge in SHAKES {
        if search.work >= budget {
            break;
        }
        if let Some(shaken) = search.shake(&best, surcharge).filter(|s| s.total() <= best.total()) {
            best = shaken;
        }
    }
    best
}

struct Search {
    work: usize,
    max_work: usize,
}

impl Search {
    /// The tree after one round and the number of its moves, unless there were none.
    fn round(&mut self, pass: Pass, mut ledger: Ledger) -> Option<(Survey, usize)> {
        let survey = ledger.survey;
        self.work += survey.tree.len();
        pass(&mut ledger);
        let (edits, moves) = ledger.close();
        (moves > 0).then(|| (Survey::new(edits.apply(&survey.tree), survey.code), moves))
    }

    fn descend(&mut self, mut survey: Survey) -> Survey {
        let mut max_moves = [usize::MAX; PASSES.len()];
        let mut idle_rounds = 0;
        while idle_rounds < PASSES.len() {
            for (pass, max_moves) in PASSES.into_iter().zip(&mut max_moves) {
                if idle_rounds == PASSES.len() {
                    break;
                }
                idle_rounds += 1;
                match self.round(pass, Ledger::new(&survey, LET, *max_moves)) {
                    Some((next, _)) if next.total() < survey.total() => {
                        (survey, idle_rounds) = (next, 0);
                    }
                    // The moves spoiled each other, which the ledger sees only roughly.
                    Some((_, moves @ 2..)) => (*max_moves, idle_rounds) = (moves.div_ceil(4), 0),
                    _ => {}
                }
            }
            if self.work >= self.max_work {
                break;
            }
        }
        survey
    }

    fn shake(&mut self, survey: &Survey, surcharge: Cost) -> Option<Survey> {
        let pass = if surcharge < 0 { raise::raise } else { lower::lower };
        let (shaken, _) =
            self.round(pass, Ledger::new(survey, LET + surcharge * BIT, usize::MAX))?;
        Some(self.descend(shaken))
    }
}
