//! Words: chains such as `a (b (c ... end))`, `end c b a` and lists, and short programs for them.

mod chains;
mod dictionary;
mod morphism;
mod numeral;
mod runs;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::terms::{shift, substitute};
use crate::Program;
use crate::graph::{Graph, Node, PerTerm, TermId};
use chains::{Chains, Side};

/// How to write a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// A phrase that follows itself becomes a loop.
    Runs,
    /// A word that a substitution makes from its own result becomes a loop over that.
    Morphisms,
    /// After the runs, the letters and phrases of a long text get lets.
    Dictionary,
}

/// The program with its words rewritten, as far as the budget goes.
pub(super) fn rewrite(program: &Program, method: Method, budget: &mut Budget) -> Program {
    let nested = rewrite_side(program, Side::Argument, method, budget);
    rewrite_side(&nested, Side::Function, method, budget)
}

fn rewrite_side(program: &Program, side: Side, method: Method, budget: &mut Budget) -> Program {
    let source = program.graph();
    let chains = Chains::new(source, side);
    let mut writer = Writer { graph: source.clone(), numerals: FxHashMap::default(), budget };
    let mut rewritten = PerTerm::filled(source, program.root());
    for (term, node) in source.iter() {
        rewritten[term] = writer.graph.intern(node.map(|child| rewritten[child]));
        let Some((word, end)) = chains.word(term, &rewritten, &mut writer.graph) else { continue };
        let shorter = match method {
            Method::Runs => writer.roll_runs(&word),
            Method::Morphisms => writer.generate(&word),
            Method::Dictionary => writer.roll_runs(&word).map(|rolled| {
                // A few short runs would only break up the phrases.
                let text = if 2 * rolled.len() < word.len() { &rolled } else { &word };
                writer.abbreviate(text).unwrap_or(rolled)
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

/// One link of a chain: what is done to the rest of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Letter {
    /// This is applied to the rest.
    Function(TermId),
    /// The rest is applied to this.
    Argument(TermId),
    /// A list cell such as `\z. z head rest`, as the closed function that makes it of the rest.
    Cell(TermId),
}

impl Letter {
    fn term(self) -> TermId {
        let (Self::Function(term) | Self::Argument(term) | Self::Cell(term)) = self;
        term
    }

    /// The letter with a term that stands for its own.
    fn with_term(self, term: TermId) -> Self {
        if let Self::Argument(_) = self { Self::Argument(term) } else { Self::Function(term) }
    }
}

/// Builds the terms that generate words. Its methods give up when the budget ends.
struct Writer<'a> {
    graph: Graph,
    numerals: FxHashMap<u32, numeral::Numeral>,
    budget: &'a mut Budget,
}

impl Writer<'_> {
    /// The chain with these letters, the outermost first.
    fn spell(&mut self, word: &[Letter], end: TermId) -> Option<TermId> {
        word.iter().try_rfold(end, |rest, &letter| match (letter, self.graph.node(letter.term())) {
            (Letter::Cell(_), Node::Abs(body)) if self.graph.is_closed(rest) => {
                substitute(&mut self.graph, body, rest, self.budget)
            }
            (Letter::Argument(argument), _) => Some(self.graph.app(rest, argument)),
            _ => Some(self.graph.app(letter.term(), rest)),
        })
    }

    /// The function that puts the word before its argument.
    fn compose(&mut self, word: &[Letter]) -> Option<TermId> {
        if let [Letter::Function(function) | Letter::Cell(function)] = word {
            return Some(*function);
        }
        let word: Vec<_> = word.iter().map(|&it| self.shifted(it, 1)).collect::<Option<_>>()?;
        let end = self.graph.var(0);
        let body = self.spell(&word, end)?;
        Some(self.graph.abs(body))
    }

    fn shifted(&mut self, letter: Letter, binders: usize) -> Option<Letter> {
        Some(letter.with_term(shift(&mut self.graph, letter.term(), binders as u32, self.budget)?))
    }
}
