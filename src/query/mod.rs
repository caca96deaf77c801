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

mod alphabet;
mod automaton;
mod budget;
mod check;
mod definitions;
mod derive;
mod error;
mod length;
mod memo;
mod pattern;
mod rules;
mod scope;
mod search;
mod template;
mod unfold;
mod write;

use alphabet::Alphabet;
pub use automaton::{Automaton, Transducer};
use budget::Budget;
use definitions::Definitions;
use derive::derive;
pub use error::{QueryError, SpecError};
pub use length::Natural;
use pattern::{Early, Every, First};
pub use pattern::{Pattern, Replacement};
use rules::Reader;
use search::search;

use crate::Program;

/// How to search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most steps of work. `None` is 30 million, and 200 for each distinct subterm.
    /// Anything above 2,000 million counts as that.
    pub max_steps: Option<u64>,
}

/// Whether the string holds `pattern`.
pub fn contains(
    program: &Program,
    pattern: &Pattern,
    options: &Options,
) -> Result<bool, QueryError> {
    decide(program, &First(pattern), options)
}

/// How often the string holds `pattern`, overlaps included.
pub fn count(
    program: &Program,
    pattern: &Pattern,
    options: &Options,
) -> Result<Natural, QueryError> {
    let check = |program: &Program, budget: &mut Budget| {
        Ok(match check::accepts(program, &First(pattern), budget)? {
            true => derive(program, &Every(pattern), &pattern::unary(), budget)?.map(Number::Ticks),
            false => None,
        })
    };
    Ok(search(program, &pattern.alphabet, options, check, measure)?.unwrap_or(0.into()))
}

/// How many symbols precede the first `pattern` in the string, if it holds one.
pub fn find(
    program: &Program,
    pattern: &Pattern,
    options: &Options,
) -> Result<Option<Natural>, QueryError> {
    let check = |program: &Program, budget: &mut Budget| {
        // Measuring may take as many steps as a grammar for the string has rules. This does not.
        let early = Early { pattern, found: None.into() };
        budget.attempt(budget.left() / 4, |budget| check::accepts(program, &early, budget))?;
        Ok(match early.found.get() {
            Some(position) => Some(Number::Known(position)),
            None => derive(program, &First(pattern), &pattern::unary(), budget)?.map(Number::Ticks),
        })
    };
    search(program, &pattern.alphabet, options, check, measure)
}

/// Whether `automaton` accepts the tree.
pub fn accepts(
    program: &Program,
    automaton: &Automaton,
    options: &Options,
) -> Result<bool, QueryError> {
    decide(program, automaton, options)
}

/// A program for the string with every match replaced, from left to right and without overlaps.
pub fn replace(
    program: &Program,
    replacement: &Replacement,
    options: &Options,
) -> Result<Program, QueryError> {
    let rewritten = rewrite(program, replacement, replacement.alphabet(), options)?;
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
    rewrite(program, &transducer.automaton, &transducer.output, options)
}

fn decide(program: &Program, reader: &dyn Reader, options: &Options) -> Result<bool, QueryError> {
    let check = |program: &Program, budget: &mut Budget| check::accepts(program, reader, budget);
    search(program, reader.alphabet(), options, check, |accepted, _| Ok(accepted))
}

fn rewrite(
    program: &Program,
    reader: &dyn Reader,
    output: &Alphabet,
    options: &Options,
) -> Result<Option<Program>, QueryError> {
    let check = |program: &Program, budget: &mut Budget| derive(program, reader, output, budget);
    search(program, reader.alphabet(), options, check, |definitions, _| {
        Ok(definitions.map(|definitions| write::program(definitions, output.len())))
    })
}

/// A count or a position, as the checker leaves it.
enum Number {
    Known(usize),
    /// A program that writes it in unary.
    Ticks(Definitions),
}

fn measure(number: Option<Number>, budget: &mut Budget) -> Result<Option<Natural>, QueryError> {
    match number {
        None => Ok(None),
        Some(Number::Known(number)) => Ok(Some((number as u128).into())),
        Some(Number::Ticks(ticks)) => length::count(&ticks, pattern::TICK, budget).map(Some),
    }
}
