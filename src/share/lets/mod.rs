//! Where lets go.
//!
//! A let costs four bits, and a bit for every variable that passes it on the way to its binder; each
//! of its uses costs its distance. So a let must be near its uses, and few others may lie between.
//!
//! [`outline`](mod@outline) makes a first tree from the graph, and [`search`] improves it. Each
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
mod search;
mod sites;
mod survey;
mod tree;
mod vocabulary;

use export::export;
use outline::outline;
use redexes::redexes_to_lets;
use survey::Survey;

use crate::Program;
use crate::graph::IndexCode;

/// Inlining makes new redexes. [`move_lets`] takes them up this many times.
const MAX_GENERATIONS: usize = 4;

/// The term of `program` with lets added, never longer than without them.
pub(crate) fn place_lets(program: &Program, code: IndexCode) -> Program {
    outline(program, code)
        .map(|tree| export(&search::improve(Survey::new(tree, code))))
        .filter(|shared| bits(shared, code) < bits(program, code))
        .unwrap_or_else(|| program.clone())
}

/// Like [`place_lets`], but the program's own redexes count as lets, which may be dropped, inlined
/// and moved. The result is β-equal to the program, and never longer.
pub(crate) fn move_lets(program: &Program, code: IndexCode) -> Program {
    let mut best = program.clone();
    let mut next = outline(program, code).map(|tree| redexes_to_lets(&tree).unwrap_or(tree));
    for _ in 0..MAX_GENERATIONS {
        let Some(tree) = next else { break };
        let survey = search::improve(Survey::new(tree, code));
        let moved = export(&survey);
        if bits(&moved, code) >= bits(&best, code) {
            break;
        }
        (best, next) = (moved, redexes_to_lets(&survey.tree));
    }
    best
}

fn bits(program: &Program, code: IndexCode) -> u128 {
    program.graph().flat_bits(code)[program.root()]
}
