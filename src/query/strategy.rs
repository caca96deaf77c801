//! Shares the budget between the two ways to an answer, by dovetailing: checking the program as it
//! is, and checking the first-order grammar that it unfolds to.
//!
//! ```text
//! round 1    check: 1 M steps           unfold: half as many
//! round 2    check: 1/6 of the rest     unfold: as many
//! last       check: all that is left
//! ```

use super::alphabet::Alphabet;
use super::budget::StepBudget;
use super::error::{QueryError, Result};
use super::transitions::TransitionFunction;
use super::{check, unfold, write};
use crate::program::Program;

/// How to search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most steps of work. `None` is 30 million, and 200 for each distinct subterm.
    /// Anything above 2,000 million counts as that.
    pub max_steps: Option<u64>,
}

/// The default budget: so much for any program, and so much for each of its distinct subterms.
const DEFAULT: (u64, u64) = (30_000_000, 200);

/// What checking gets at first. Most programs need no more.
const FIRST_ROUND: (u64, u64) = (1_000_000, 50);

/// Calls `check` on programs for the same tree, and `finish` on its result, until both end within
/// their shares of the budget.
///
/// `check` may answer from a part of the tree, so all of it is first held against `alphabet`.
pub(super) fn answer<C, T>(
    program: &Program,
    alphabet: &Alphabet,
    options: &Options,
    check: impl Fn(&Program, &mut StepBudget) -> Result<C>,
    finish: impl Fn(C, &mut StepBudget) -> Result<T>,
) -> Result<T> {
    if !program.graph().is_closed(program.root()) {
        return Err(QueryError::Open);
    }
    let directly = |budget: &mut StepBudget| {
        check::accepts(program, &TransitionFunction::any_tree(alphabet), budget)?;
        check(program, budget)
    };
    let unfold = |budget: &mut StepBudget| unfold::grammar(program, alphabet, budget);
    let by_grammar = |grammar, budget: &mut StepBudget| {
        finish(check(&write::program(grammar, alphabet.len()), budget)?, budget)
    };
    let steps = |(base, per_term): (u64, u64)| base + per_term * program.graph().len() as u64;
    let mut budget = StepBudget::new(options.max_steps.unwrap_or(steps(DEFAULT)));
    let first = steps(FIRST_ROUND).min(budget.left() / 4);
    // Each round is the steps for checking the program, and then for unfolding it.
    let rounds = [(first, first / 2), (budget.left() / 6, budget.left() / 6)];
    let mut is_unfolded = false;
    for (checking, unfolding) in rounds {
        if let Some(checked) = budget.attempt(checking, directly)? {
            // Only the grammar is left to try, and it is rarely quicker to measure.
            let answer = budget.attempt(budget.left() * 2 / 3, |budget| finish(checked, budget))?;
            return answer.map_or_else(|| by_grammar(unfold(&mut budget)?, &mut budget), Ok);
        }
        if !is_unfolded && let Some(grammar) = budget.attempt(unfolding, unfold)? {
            is_unfolded = true;
            if let Some(answer) =
                budget.attempt(budget.left() * 2 / 3, |budget| by_grammar(grammar, budget))?
            {
                return Ok(answer);
            }
        }
    }
    finish(directly(&mut budget)?, &mut budget)
}
