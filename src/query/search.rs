//! Shares the budget between the two ways to an answer: the program as it is, or its grammar.

use super::alphabet::Alphabet;
use super::budget::Budget;
use super::{Options, QueryError, check, unfold, write};
use crate::Program;

/// The default budget: so much for any program, and so much for each of its distinct subterms.
const DEFAULT: Steps = Steps { base: 30_000_000, per_term: 200 };

/// What each way gets at first. Most programs need no more.
const FIRST_ROUND: Steps = Steps { base: 1_000_000, per_term: 50 };

struct Steps {
    base: u64,
    per_term: u64,
}

impl Steps {
    fn of(&self, program: &Program) -> u64 {
        self.base + self.per_term * program.graph().len() as u64
    }
}

/// Calls `check` on programs for the same tree, and `finish` on its result, until both end within
/// their shares of the budget.
///
/// `check` may answer from a part of the tree, so all of it is first held against `alphabet`.
pub(super) fn search<C, T>(
    program: &Program,
    alphabet: &Alphabet,
    options: &Options,
    check: impl Fn(&Program, &mut Budget) -> Result<C, QueryError>,
    finish: impl Fn(C, &mut Budget) -> Result<T, QueryError>,
) -> Result<T, QueryError> {
    if !program.graph().is_closed(program.root()) {
        return Err(QueryError::Open);
    }
    let directly = |budget: &mut Budget| {
        check::accepts(program, alphabet, budget)?;
        check(program, budget)
    };
    let by_grammar = |budget: &mut Budget| {
        // A grammar takes more to check than to find, so one that is slow to come is of no use.
        let unfold = |budget: &mut Budget| unfold::grammar(program, alphabet, budget);
        let grammar = budget.attempt(budget.left() / 3, unfold)?.ok_or(budget.exhausted())?;
        finish(check(&write::program(grammar, alphabet.len()), budget)?, budget)
    };
    let mut budget = Budget::new(options.max_steps.unwrap_or(DEFAULT.of(program)));
    let first_round = FIRST_ROUND.of(program).min(budget.left() / 4);
    if let Some(checked) = budget.attempt(first_round, directly)? {
        let answer = budget.attempt(budget.left() * 2 / 3, |budget| finish(checked, budget))?;
        return answer.map_or_else(|| by_grammar(&mut budget), Ok);
    }
    match budget.attempt(budget.left() / 2, by_grammar)? {
        Some(answer) => Ok(answer),
        None => finish(directly(&mut budget)?, &mut budget),
    }
}
