//! Searches and transforms a generated string or tree without expanding it.
//!
//! A program whose normal form is `\s1 ... \sk. tree` is a compressed tree over k symbols, and a
//! string if the tree is a chain that ends in the last. The method is the higher-order model
//! checking of Kobayashi, Matsuda and Shinohara's "Functional Programs as Compressed Data".
//!
//! ```
//! use blocade::query::{self, Options, Pattern, Replacement};
//!
//! // \a \b \e. (\twice. twice twice twice twice (\z. a (b z)) e) (\f \x. f (f x))
//! let bits = "00000001000101010101101010100001111110011111010110\
//!             0000011100111010";
//! let program = blocade::load(bits.as_bytes(), &Default::default())?;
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
mod derive;
mod error;
mod length;
mod pattern;
mod rules;
mod template;
mod write;

use alphabet::Alphabet;
pub use automaton::{Automaton, Transducer};
use budget::Budget;
use check::Checker;
use derive::Derived;
pub use error::{QueryError, SpecError};
pub use length::Natural;
use pattern::{Early, Every, First};
pub use pattern::{Pattern, Replacement};
use rules::Reader;

use crate::Program;

/// The default budget of any program, and what each of its distinct subterms adds.
const BASE_STEPS: u64 = 30_000_000;
const STEPS_PER_TERM: u64 = 100;

/// What [`find`] may spend on looking near the start of the string.
const EARLY_STEPS: u64 = 1_000_000;

/// How to search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most steps of work. `None` is 30 million, and 100 for each distinct subterm.
    pub budget: Option<u64>,
}

/// Whether the string holds `pattern`.
pub fn contains(
    program: &Program,
    pattern: &Pattern,
    options: &Options,
) -> Result<bool, QueryError> {
    let mut budget = begin(program, &pattern.alphabet, options)?;
    is_accepted(program, &First(pattern), &mut budget)
}

/// How often the string holds `pattern`, overlaps included.
pub fn count(
    program: &Program,
    pattern: &Pattern,
    options: &Options,
) -> Result<Natural, QueryError> {
    let mut budget = begin(program, &pattern.alphabet, options)?;
    let mut ticks = None;
    if is_accepted(program, &First(pattern), &mut budget)? {
        ticks = count_ticks(program, &Every(pattern), &mut budget)?;
    }
    Ok(ticks.unwrap_or(0.into()))
}

/// How many symbols precede the first `pattern` in the string, if it holds one.
pub fn find(
    program: &Program,
    pattern: &Pattern,
    options: &Options,
) -> Result<Option<Natural>, QueryError> {
    let mut budget = begin(program, &pattern.alphabet, options)?;
    // Measuring may take as many steps as a grammar for the string has rules. This does not.
    let early = Early { pattern, found: None.into() };
    budget.attempt(EARLY_STEPS, |budget| is_accepted(program, &early, budget))?;
    match early.found.get() {
        Some(position) => Ok(Some((position as u128).into())),
        None => count_ticks(program, &First(pattern), &mut budget),
    }
}

/// Whether `automaton` accepts the tree.
pub fn accepts(
    program: &Program,
    automaton: &Automaton,
    options: &Options,
) -> Result<bool, QueryError> {
    let mut budget = begin(program, automaton.alphabet(), options)?;
    is_accepted(program, automaton, &mut budget)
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

/// Makes sure that the program generates a tree, as a reader may answer from a part of it.
fn begin(program: &Program, alphabet: &Alphabet, options: &Options) -> Result<Budget, QueryError> {
    let default = BASE_STEPS + STEPS_PER_TERM * program.graph().len() as u64;
    let mut budget = Budget::new(options.budget.unwrap_or(default));
    is_accepted(program, alphabet, &mut budget)?;
    Ok(budget)
}

fn is_accepted(
    program: &Program,
    reader: &dyn Reader,
    budget: &mut Budget,
) -> Result<bool, QueryError> {
    Ok(Checker::new(program, reader, budget).run()?.is_some())
}

/// The number that `reader` writes in unary, or `None` if it rejects the string.
fn count_ticks(
    program: &Program,
    reader: &dyn Reader,
    budget: &mut Budget,
) -> Result<Option<Natural>, QueryError> {
    let derived = Derived::new(program, reader, &pattern::unary(), budget)?;
    derived.map(|derived| length::count(&derived, pattern::TICK, budget)).transpose()
}

fn rewrite(
    program: &Program,
    reader: &dyn Reader,
    output: &Alphabet,
    options: &Options,
) -> Result<Option<Program>, QueryError> {
    let mut budget = begin(program, reader.alphabet(), options)?;
    let derived = Derived::new(program, reader, output, &mut budget)?;
    Ok(derived.map(|derived| write::program(&derived, output.len())))
}
