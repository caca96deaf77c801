//! Words: chains such as `a (b (c ... end))`, `end c b a` and lists, and short programs for them.

mod chains;
mod dictionary;
mod morphism;
mod numeral;
mod runs;
#[cfg(test)]
mod tests;
mod writer;

use rustc_hash::FxHashMap;

use super::budget::PassBudget;
use crate::Program;
use crate::graph::PerTerm;
use crate::share::safety::Safety;
use chains::{ChainSide, Chains};
use writer::{Letter, WordWriter};

/// How to write a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WordMethod {
    /// A phrase that follows itself becomes a loop.
    Runs,
    /// A word that a substitution makes from its own result becomes a loop over that.
    Morphisms,
    /// After the runs, the letters and phrases of a long text get lets.
    Dictionary,
}

/// The program with its words rewritten, as far as the budget goes.
pub(super) fn rewrite(
    program: &Program,
    method: WordMethod,
    safety: Safety,
    budget: &mut PassBudget,
) -> Program {
    let nested = rewrite_side(program, ChainSide::Argument, method, safety, budget);
    rewrite_side(&nested, ChainSide::Function, method, safety, budget)
}

fn rewrite_side(
    program: &Program,
    side: ChainSide,
    method: WordMethod,
    safety: Safety,
    budget: &mut PassBudget,
) -> Program {
    let source = program.graph();
    let chains = Chains::new(source, side);
    let mut writer = WordWriter { graph: source.clone(), numerals: FxHashMap::default(), budget };
    let mut rewritten = PerTerm::filled(source, program.root());
    for (term, node) in source.iter() {
        rewritten[term] = writer.graph.intern(node.map(|child| rewritten[child]));
        let Some((word, end)) = chains.word(term, &rewritten, &mut writer.graph) else { continue };
        // Equal letters become one, and what follows a cell leaves the cell's abstraction.
        let may_share = |term| safety.may_share(&writer.graph, term);
        let cells = word.iter().filter(|letter| matches!(letter, Letter::Cell(_))).count();
        let is_safe = word.iter().all(|letter| may_share(letter.term()))
            && (cells == 0 || cells == word.len() && may_share(end));
        if safety == Safety::Space && !is_safe {
            continue;
        }
        let shorter = match method {
            WordMethod::Runs => writer.encode_runs(&word),
            WordMethod::Morphisms => writer.encode_morphic(&word),
            WordMethod::Dictionary => writer.encode_runs(&word).map(|encoded| {
                // A few short runs would only break up the phrases.
                let text = if 2 * encoded.len() < word.len() { &encoded } else { &word };
                writer.encode_with_dictionary(text).unwrap_or(encoded)
            }),
        };
        let shorter = shorter.filter(|shorter| *shorter != word);
        if let Some(new) = shorter.and_then(|shorter| writer.spell(&shorter, rewritten[end])) {
            rewritten[term] = new;
        }
    }
    if rewritten[program.root()] == program.root() {
        return program.clone();
    }
    Program::new(&writer.graph, rewritten[program.root()])
}
