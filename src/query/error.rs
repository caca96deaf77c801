//! Why a question cannot be put, or has no answer.

use std::fmt;

use crate::text::printable;

pub(super) type Result<T, E = QueryError> = std::result::Result<T, E>;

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
        counted(*symbols as u64, "symbol", "symbols")
    )]
    #[non_exhaustive]
    NotATree {
        /// How many symbols the program was given.
        symbols: usize,
    },
    /// The normal form gives a symbol too many children, or too few.
    #[error(
        "wrong arity: the symbol {symbol:?} takes {}, and the program gives it {found}",
        child_count(*arity)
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

fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// `1 child`, `2 children` and so on.
pub(super) fn child_count(count: usize) -> String {
    counted(count as u64, "child", "children")
}
