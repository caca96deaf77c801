//! Searches and transforms a generated string or tree without expanding it.
//!
//! A program whose normal form is `\s1 ... \sk. tree` is a compressed tree over k symbols, and a
//! string if the tree is a chain that ends in the last. The method is the higher-order model
//! checking of Kobayashi, Matsuda and Shinohara's "Functional Programs as Compressed Data".
//!
//! ```
//! use blocade::query::{self, Options, Pattern, Replacement};
//!
//! let text = r"\a\b\e. let twice = \f\x. f (f x) in twice twice twice twice (\z. a (b z)) e";
//! let program = blocade::load(text.as_bytes(), &Default::default())?;
//! let (symbols, options) = (["a", "b", "e"], Options::default());
//!
//! let ba = Pattern::new(&symbols, "ba")?;
//! assert_eq!(query::count(&program, &ba, &options)?.to_string(), "65535");
//!
//! let rewritten = query::replace(&program, &Replacement::new(&symbols, "ab", "bb")?, &options)?;
//! assert!(!query::contains(&rewritten, &ba, &options)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A query becomes a transducer (`pattern`, `automaton`), and `strategy` tries two ways to run it:
//
//     program ────────────────────────┬─ check ─▶ yes or no
//        └─ unfold ─▶ grammar ─ write ┘    └─ derive ─▶ grammar ─┬─ write ──▶ program
//                                                                └─ length ─▶ number

mod alphabet;
mod automaton;
mod budget;
mod check;
mod definitions;
mod derive;
mod error;
mod krivine;
mod length;
mod memo;
mod pattern;
mod strategy;
mod template;
mod transitions;
mod unfold;
mod write;

use alphabet::Alphabet;
pub use automaton::{Automaton, Transducer};
use budget::StepBudget;
use definitions::Definitions;
use derive::derive;
use error::Result;
pub use error::{QueryError, SpecError};
pub use length::Natural;
pub use pattern::{Pattern, Replacement};
pub use strategy::Options;
use strategy::answer;
use transitions::TransitionFunction;

use crate::program::Program;

/// Whether the string holds `pattern`.
pub fn contains(
    program: &Program,
    pattern: &Pattern,
    options: &Options,
) -> Result<bool, QueryError> {
    decide(program, &pattern.first_match(), options)
}

/// How often the string holds `pattern`, overlaps included.
pub fn count(
    program: &Program,
    pattern: &Pattern,
    options: &Options,
) -> Result<Natural, QueryError> {
    let (first, every) = (pattern.first_match(), pattern.every_match());
    let check = |program: &Program, budget: &mut StepBudget| {
        Ok(match check::accepts(program, &first, budget)? {
            true => derive(program, &every, &pattern::unary(), budget)?.map(Tally::Ticks),
            false => None,
        })
    };
    Ok(answer(program, first.alphabet, options, check, measure)?.unwrap_or(0.into()))
}

/// How many symbols precede the first `pattern` in the string, if it holds one.
pub fn find(
    program: &Program,
    pattern: &Pattern,
    options: &Options,
) -> Result<Option<Natural>, QueryError> {
    let first = pattern.first_match();
    let check = |program: &Program, budget: &mut StepBudget| {
        // Measuring may take as many steps as a grammar for the string has rules. This does not.
        let found = None.into();
        let early = pattern.early_match(&found);
        budget.attempt(budget.left() / 4, |budget| check::accepts(program, &early, budget))?;
        Ok(match found.get() {
            Some(position) => Some(Tally::Known(position)),
            None => derive(program, &first, &pattern::unary(), budget)?.map(Tally::Ticks),
        })
    };
    answer(program, first.alphabet, options, check, measure)
}

/// Whether `automaton` accepts the tree.
pub fn accepts(
    program: &Program,
    automaton: &Automaton,
    options: &Options,
) -> Result<bool, QueryError> {
    decide(program, &automaton.transitions(), options)
}

/// A program for the string with every match replaced, from left to right and without overlaps.
pub fn replace(
    program: &Program,
    replacement: &Replacement,
    options: &Options,
) -> Result<Program, QueryError> {
    let transitions = replacement.transitions();
    let rewritten = rewrite(program, &transitions, transitions.alphabet, options)?;
    Ok(rewritten.expect("a replacement has a rule for every symbol in every state"))
}

/// A program for what `transducer` writes, or `None` if it rejects the tree.
///
/// Each node is rewritten by the first rule of the file whose states accept its children.
pub fn transduce(
    program: &Program,
    transducer: &Transducer,
    options: &Options,
) -> Result<Option<Program>, QueryError> {
    rewrite(program, &transducer.automaton.transitions(), &transducer.output, options)
}

fn decide(program: &Program, transitions: &TransitionFunction, options: &Options) -> Result<bool> {
    let check = |program: &_, budget: &mut _| check::accepts(program, transitions, budget);
    answer(program, transitions.alphabet, options, check, |accepted, _| Ok(accepted))
}

fn rewrite(
    program: &Program,
    transitions: &TransitionFunction,
    output: &Alphabet,
    options: &Options,
) -> Result<Option<Program>> {
    let check = |program: &_, budget: &mut _| derive(program, transitions, output, budget);
    answer(program, transitions.alphabet, options, check, |definitions, _| {
        Ok(definitions.map(|definitions| write::program(definitions, output.len())))
    })
}

/// A count or a position, as the checker leaves it.
enum Tally {
    Known(usize),
    /// A program that writes it in unary.
    Ticks(Definitions),
}

fn measure(tally: Option<Tally>, budget: &mut StepBudget) -> Result<Option<Natural>> {
    match tally {
        None => Ok(None),
        Some(Tally::Known(number)) => Ok(Some((number as u128).into())),
        Some(Tally::Ticks(ticks)) => length::count(&ticks, pattern::TICK, budget).map(Some),
    }
}
