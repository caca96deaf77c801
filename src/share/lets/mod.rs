//! Where lets go: common subexpression elimination and let-floating, by size.
//!
//! A let costs four bits, and a bit for every variable that passes it on the way to its binder; each
//! of its uses costs its distance. So a let must be near its uses, and few others may lie between.
//!
//! ```text
//! \f. f M M   ->   \f. let x = M in f x x   =   \f. (\x. f x x) M
//! ```
//!
//! This saves one `M`. It costs 4 bits for the let, 2 for each `x`, and 1 as `f` moves away.
//!
//! [`initial`] makes a first tree from the graph, and [`search`] improves it in rounds. Each round
//! takes an [`analysis`] of the tree, schedules as many profitable moves as go together in a
//! [`batch`], and carries out their [`edits`] in one pass.

mod alpha_hash;
mod analysis;
mod batch;
mod chain;
mod cost;
mod edits;
mod export;
mod float_in;
mod float_out;
mod initial;
mod preselect;
mod redexes;
mod search;
mod sites;
mod tree;

use analysis::Analysis;
use export::export;
use initial::initial_tree;
use redexes::redexes_to_lets;

use super::opaque::Hidden;
use super::safety::Safety;
use crate::Program;
use crate::graph::IndexCode;

/// Inlining makes new redexes. [`move_lets`] takes them up this many times.
const MAX_GENERATIONS: usize = 4;

/// The term of `program` with lets added, never longer than without them. That repeats no work, as
/// a new let at worst goes back to the places from which it came.
pub(crate) fn place_lets(program: &Program, code: IndexCode, safety: Safety) -> Program {
    initial_tree(program, code, safety)
        .map(|tree| export(&search::improve(Analysis::new(tree, code), safety)))
        .filter(|shared| shared.flat_bits_in(code) < program.flat_bits_in(code))
        .unwrap_or_else(|| program.clone())
}

/// Like [`place_lets`], but no let takes a part of a jet.
pub(crate) fn place_lets_around_jets(
    program: &Program,
    code: IndexCode,
    safety: Safety,
) -> Program {
    let shared = Hidden::new(program).and_then(|it| {
        let shared = it.bind(&place_lets(&it.open, code, safety))?;
        (!it.has_jets() || shared.flat_bits_in(code) < program.flat_bits_in(code)).then_some(shared)
    });
    shared.unwrap_or_else(|| program.clone())
}

/// Like [`place_lets`], but the program's own redexes count as lets, which may be dropped, inlined
/// and moved. The result is β-equal to the program, and never longer.
pub(crate) fn move_lets(program: &Program, code: IndexCode, safety: Safety) -> Program {
    let mut best = program.clone();
    let mut next = initial_tree(program, code, safety)
        .map(|tree| redexes_to_lets(&tree, safety).unwrap_or(tree));
    for _ in 0..MAX_GENERATIONS {
        let Some(tree) = next else { break };
        let analysis = search::improve(Analysis::new(tree, code), safety);
        let moved = export(&analysis);
        if moved.flat_bits_in(code) >= best.flat_bits_in(code) {
            break;
        }
        (best, next) = (moved, redexes_to_lets(&analysis.tree, safety));
    }
    best
}
