//! Why a question cannot be put, or has no answer.

use std::fmt;

use crate::text::printable;

/// Why a query has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum QueryError {
    /// The program has a free variable.
    #[error("the program does not generate a tree: it has a free variable")]
    Open,
    /// The normal form has an abstraction inside the tree, or too many in front of it.
    #[error(
        "the program does not generate a tree over {}: a function stands where a tree should, \
         so it may take more symbols",
        counted(*symbols, "symbol", "symbols")
    )]
    #[non_exhaustive]
    NotATree {
        /// How many symbols the program was given.
        symbols: usize,
    },
    /// The normal form gives a symbol too many children, or too few.
    #[error(
        "wrong arity: the symbol {symbol:?} takes {}, and the program gives it {found}",
        counted(*arity, "child", "children")
    )]
    #[non_exhaustive]
    WrongArity {
        /// Its name.
        symbol: String,
        /// How many children it takes.
        arity: usize,
        /// How many it was given.
        found: usize,
    },
    /// The work passed [`Options::max_steps`](super::Options::max_steps).
    #[error("undecided after {}", counted(*steps, "step", "steps"))]
    #[non_exhaustive]
    OverBudget {
        /// The budget.
        steps: u64,
    },
}

/// A fault in a list of symbols, a pattern, an automaton or a transducer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct SpecError {
    /// In a JSON file, a line and a column, or a path such as `rules[2].symbol`.
    pub place: Option<String>,
    /// What is wrong, in words.
    pub cause: String,
}

impl SpecError {
    pub(super) fn new(cause: impl Into<String>) -> Self {
        Self { place: None, cause: cause.into().chars().map(printable).collect() }
    }

    pub(super) fn at(self, place: impl fmt::Display) -> Self {
        Self { place: Some(place.to_string()), ..self }
    }
}

pub(super) fn counted<N: fmt::Display + PartialEq + From<u8>>(
    n: N,
    one: &str,
    many: &str,
) -> String {
    format!("{n} {}", if n == N::from(1) { one } else { many })
}
