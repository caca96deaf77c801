//! The pipeline from a loaded program to a target's output.

use crate::shrink::{Level, shrink};
use crate::targets::c::COptions;
use crate::targets::{BloczOptions, Output, Target};
use crate::{EmbeddedInput, Program, embed, limits};

/// How to compile.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How far the term may change to become smaller.
    pub level: Level,
    /// Scales every budget of the search above [`Level::O1`]. The default is 1.
    pub effort: f64,
    /// What becomes of embedded input.
    pub trailing: Trailing,
    /// The largest output to produce, in bytes.
    pub max_output: u64,
    /// The stem of the input's file name, from which a target may derive a name for the program.
    pub file_stem: Option<String>,
    /// BLoC only: no term below this many bits of flat BLC becomes an entry.
    pub min_entry_bits: u64,
    /// The settings of the `c` target.
    pub c: COptions,
    /// The settings of the `blocz` target.
    pub blocz: BloczOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            level: Level::O1,
            effort: 1.0,
            trailing: Trailing::Keep,
            max_output: limits::DEFAULT_MAX_OUTPUT_BYTES,
            file_stem: None,
            min_entry_bits: 0,
            c: COptions::default(),
            blocz: BloczOptions::default(),
        }
    }
}

/// What becomes of the input that follows the term in a BLC file.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Trailing {
    /// Write it after the term where the target can, and otherwise compile it into the term.
    Keep,
    /// Leave it out.
    Drop,
    /// Refuse the program.
    Error,
}

/// Why a program has no output in a target.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompileError {
    /// The output would pass [`Options::max_output`].
    #[error("the output would take {} bytes, and the limit is {limit}", at_least(*size))]
    #[non_exhaustive]
    TooLarge {
        /// Its size in bytes. `u128::MAX` stands for that or more.
        size: u128,
        /// The limit in bytes.
        limit: u64,
    },
    /// The program has embedded input, and [`Trailing::Error`] was asked for.
    #[error("the term is followed by {amount} of embedded input")]
    #[non_exhaustive]
    EmbeddedInput {
        /// How much there is, in words.
        amount: String,
    },
    /// The options make no sense for the target, for the reason given.
    #[error("{0}")]
    InvalidOption(String),
    /// The target cannot hold this program, for the reason given.
    #[error("{0}")]
    Unsupported(String),
}

/// Lowers `program` to `target`. Nothing is written until [`Output::write_to`] is called.
pub fn compile(
    program: &Program,
    target: &dyn Target,
    options: &Options,
) -> Result<Output, CompileError> {
    let (program, note) = settle_embedded_input(program, target, options.trailing)?;
    let mut output = match options.level {
        Level::O1 => target.lower(&program, options)?,
        _ => shrink(&program, target, options)?,
    };
    if output.size() > options.max_output.into() {
        return Err(CompileError::TooLarge { size: output.size(), limit: options.max_output });
    }
    output.notes.splice(0..0, note);
    Ok(output)
}

/// Leaves the program with only such embedded input as the target keeps.
fn settle_embedded_input(
    program: &Program,
    target: &dyn Target,
    trailing: Trailing,
) -> Result<(Program, Option<String>), CompileError> {
    let mut settled = program.clone();
    let Some(input) = program.embedded_input() else {
        return Ok((settled, None));
    };
    match trailing {
        Trailing::Keep if target.keeps(input) => Ok((settled, None)),
        Trailing::Keep => {
            let note = format!("compiled {} of embedded input into the term", amount(input));
            Ok((embed::prepend_input(program, input)?, Some(note)))
        }
        Trailing::Drop => {
            settled.embedded_input = None;
            Ok((settled, None))
        }
        Trailing::Error => Err(CompileError::EmbeddedInput { amount: amount(input) }),
    }
}

fn amount(input: &EmbeddedInput) -> String {
    let (count, unit) = match input {
        EmbeddedInput::Bits(bits) => (bits.len(), "bit"),
        EmbeddedInput::Bytes(bytes) => (bytes.len(), "byte"),
    };
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}

fn at_least(size: u128) -> String {
    if size == u128::MAX { "more than 10^37".into() } else { size.to_string() }
}
