//! Where lets go.
//!
//! A let costs four bits, and a bit for every variable that passes it on the way to its binder; each
//! of its uses costs its distance. So a let must be near its uses, and few others may lie between.
//!
//! [`outline`] makes a first tree from the graph. Rounds of local search then improve it: each
//! round [surveys](survey) the tree, books as many profitable moves as go together in a [`ledger`],
//! and carries them out as one batch of [`edits`].

mod chain;
mod classes;
mod cost;
mod edits;
mod export;
mod ledger;
mod lower;
mod outline;
mod raise;
mod redexes;
mod sites;
mod survey;
mod tree;
mod vocabulary;

use cost::Cost;
use ledger::Ledger;
use outline::{Plan, outline};
use survey::Survey;
use tree::Place;

use crate::Program;
use crate::graph::IndexCode;

/// A kind of round. It books at most the given number of moves.
type Pass = fn(&mut Ledger, usize);

const PASSES: [Pass; 3] = [chain::reorder, lower::lower, raise::raise];

pub(crate) fn knob(name: &str, default: i64) -> i64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

/// The term of `program` with lets added, never longer than without them.
pub(crate) fn place_lets(program: &Program, code: IndexCode) -> Program {
    let t0 = std::time::Instant::now();
    let words = vocabulary::choose(program, code);
    let priority = |term| words[term].is_chosen().then_some(words[term].count);
    let Some(tree) = outline(program, &Plan { priority: &priority, cuts_lists: true }) else {
        return program.clone();
    };
    if knob("TRACE", 0) > 0 {
        eprintln!(
            "outline {:?} graph {} cells {}",
            t0.elapsed(),
            program.graph().len(),
            tree.len()
        );
    }
    let survey = search(Survey::new(tree, code));
    let shared = export::export(&survey, &export::best_lifts(&survey));
    if knob("TRACE", 0) > 0 {
        eprintln!("total {:?} {} -> {}", t0.elapsed(), size(&survey) / 16, shared.flat_bits());
    }
    let bits = |program: &Program| program.graph().flat_bits(code)[program.root()];
    if bits(&shared) < bits(program) { shared } else { program.clone() }
}

/// Like [`place_lets`], but the program's own redexes count as lets, which may be dropped, inlined
/// and moved. The result is β-equal to the program, and never longer.
pub(crate) fn move_lets(program: &Program, code: IndexCode) -> Program {
    let words = vocabulary::choose(program, code);
    let priority = |term| words[term].is_chosen().then_some(words[term].count);
    let Some(tree) = outline(program, &Plan { priority: &priority, cuts_lists: true }) else {
        return program.clone();
    };
    let bits = |program: &Program| program.graph().flat_bits(code)[program.root()];
    let mut best = program.clone();
    let mut tree = redexes::redexes_to_lets(&tree).unwrap_or(tree);
    for _ in 0..4 {
        let survey = search(Survey::new(tree, code));
        let moved = export::export(&survey, &export::best_lifts(&survey));
        if bits(&moved) >= bits(&best) {
            break;
        }
        best = moved;
        let Some(next) = redexes::redexes_to_lets(&survey.tree) else { break };
        tree = next;
    }
    best
}

fn size(survey: &Survey) -> Cost {
    survey.size(Place::ROOT)
}

fn search(mut survey: Survey) -> Survey {
    let mut max_moves = [usize::MAX; PASSES.len()];
    for _ in 0..knob("CYCLES", 40) {
        let before = size(&survey);
        let mut will_retry = false;
        for (n, (pass, max_moves)) in PASSES.iter().zip(&mut max_moves).enumerate() {
            let t0 = std::time::Instant::now();
            let mut ledger = Ledger::new(&survey);
            pass(&mut ledger, *max_moves);
            let Ledger { edits, moves, .. } = ledger;
            if moves == 0 {
                continue;
            }
            let next = Survey::new(edits.apply(&survey.tree), survey.code);
            if knob("TRACE", 0) > 1 {
                eprintln!(
                    "pass {n} moves {moves} {} -> {} cells {} {:?}",
                    size(&survey) / 16,
                    size(&next) / 16,
                    next.tree.len(),
                    t0.elapsed()
                );
            }
            if size(&next) < size(&survey) {
                survey = next;
            } else if moves > 1 {
                // The moves spoiled each other, which the ledger sees only roughly.
                *max_moves = moves.div_ceil(4);
                will_retry = true;
            }
        }
        let least_gain = if survey.tree.len() > 200_000 { before / 4 } else { 0 };
        if before - size(&survey) <= least_gain && !will_retry {
            break;
        }
    }
    survey
}
