//! Letters, and how a word of them becomes a term again.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Node, TermId};
use crate::shrink::budget::PassBudget;
use crate::shrink::terms::{shift, substitute};

/// One link of a chain: what is done to the rest of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Letter {
    /// This is applied to the rest.
    Function(TermId),
    /// The rest is applied to this.
    Argument(TermId),
    /// A list cell such as `\z. z head rest`, as the closed function that makes it of the rest.
    Cell(TermId),
}

impl Letter {
    pub(super) fn term(self) -> TermId {
        let (Self::Function(term) | Self::Argument(term) | Self::Cell(term)) = self;
        term
    }

    /// The letter with a term that stands for its own.
    pub(super) fn with_term(self, term: TermId) -> Self {
        if let Self::Argument(_) = self { Self::Argument(term) } else { Self::Function(term) }
    }
}

/// A term that is β-equal to a Church numeral, and its size as BLC.
#[derive(Clone, Copy)]
pub(super) struct Numeral {
    pub(super) term: TermId,
    pub(super) bits: u32,
}

/// Builds the terms that generate words. Its methods give up when the budget ends.
pub(super) struct WordWriter<'a> {
    pub(super) graph: Graph,
    pub(super) numerals: FxHashMap<u32, Numeral>,
    pub(super) budget: &'a mut PassBudget,
}

impl WordWriter<'_> {
    /// The chain with these letters, the outermost first.
    pub(super) fn spell(&mut self, word: &[Letter], end: TermId) -> Option<TermId> {
        word.iter().try_rfold(end, |rest, &letter| match (letter, self.graph.node(letter.term())) {
            (Letter::Cell(_), Node::Abs(body)) if self.graph.is_closed(rest) => {
                substitute(&mut self.graph, body, rest, self.budget)
            }
            (Letter::Argument(argument), _) => Some(self.graph.app(rest, argument)),
            _ => Some(self.graph.app(letter.term(), rest)),
        })
    }

    /// The function that puts the word before its argument.
    pub(super) fn compose(&mut self, word: &[Letter]) -> Option<TermId> {
        if let [Letter::Function(function) | Letter::Cell(function)] = word {
            return Some(*function);
        }
        let word: Vec<_> = word.iter().map(|&it| self.shifted(it, 1)).collect::<Option<_>>()?;
        let end = self.graph.var(0);
        let body = self.spell(&word, end)?;
        Some(self.graph.abs(body))
    }

    pub(super) fn shifted(&mut self, letter: Letter, binders: usize) -> Option<Letter> {
        Some(letter.with_term(shift(&mut self.graph, letter.term(), binders as u32, self.budget)?))
    }
}
