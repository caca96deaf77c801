//! Runs a program on streams: its input is a lazy list, and its output is read off a list.

mod convention;
mod lists;
mod streams;
mod training;

use std::io::{self, Read, Write};

use lists::Runner;
use streams::Streams;
pub(crate) use training::train;

use super::state::{Machine, Tuning};
use super::{Budget, Exhausted, Usage};
use crate::Program;
use crate::ir::Versions;

/// What the elements of a program's input and output lists are.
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
pub enum Io {
    /// Lists of eight bits, highest first.
    Bytes,
    /// Bits: the lowest of each input byte, and written as ASCII `0` and `1`.
    Bits,
    /// Bytes as Church numerals, as in Universal Lambda.
    Church,
    /// Bytes as the binary numbers of the language bruijn.
    Bruijn,
}

/// How a run ended, and what it took.
#[derive(Debug)]
#[must_use]
#[non_exhaustive]
pub struct Run {
    /// `Ok` if the output list came to its end.
    pub result: Result<(), RunError>,
    /// The work up to that point.
    pub usage: Usage,
}

/// Why a run ended before the end of its output.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The program has a free variable.
    #[error(
        "the program is open: index {index} is free at its root, and only a closed term can run"
    )]
    #[non_exhaustive]
    Open {
        /// The greatest free index.
        index: u32,
    },
    /// The output, or one of its tails, is neither a cell nor nil.
    #[error("the output is not a list{}", after(*.elements))]
    #[non_exhaustive]
    NotAList {
        /// How many elements were written.
        elements: u64,
    },
    /// An element of the output is not what the mode expects.
    #[error("element {} of the output is not a {}", elements + 1, element_name(*.expected))]
    #[non_exhaustive]
    BadElement {
        /// How many elements were written.
        elements: u64,
        /// The mode of the run.
        expected: Io,
        /// The other mode, if the element looks as if it belongs to that.
        resembles: Option<Io>,
    },
    /// An operation on words got a value that is no list of 8 or 32 bits.
    #[error("an operation on words got something other than a word or a byte")]
    NoWord,
    /// The program cannot run here, for this reason.
    #[error("{0}")]
    Unsupported(String),
    /// The budget ran out.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    /// The input stream failed.
    #[error("cannot read the input: {0}")]
    Read(io::Error),
    /// The output stream failed.
    #[error("cannot write the output: {0}")]
    Write(io::Error),
}

fn after(elements: u64) -> String {
    if elements == 0 { String::new() } else { format!(" after element {elements}") }
}

fn element_name(io: Io) -> &'static str {
    match io {
        Io::Bytes => "list of 8 bits",
        Io::Bits => "bit",
        Io::Church => "Church numeral",
        Io::Bruijn => "binary number of bruijn",
    }
}

/// Applies `program` to its embedded input followed by `input`, and writes the list it yields.
///
/// Both streams are buffered here. `input` is read only when the program needs more. `output` is
/// flushed before each such read, and at short intervals during long computations. To cut an
/// endless run short, let `output` fail.
///
/// ```
/// use blocade::machine::{Budget, Io, run};
///
/// let identity = blocade::load(b"0010", &Default::default())?;
/// let mut output = Vec::new();
/// run(&identity, Io::Bytes, &Budget::default(), &mut &b"echo"[..], &mut output).result?;
/// assert_eq!(output, b"echo");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run(
    program: &Program,
    io: Io,
    budget: &Budget,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Run {
    run_tuned(program, io, budget, Tuning::new(budget), input, output)
}

pub(super) fn run_tuned(
    program: &Program,
    io: Io,
    budget: &Budget,
    tuning: Tuning,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Run {
    if let Some(index) = program.graph().reach(program.root()).checked_sub(1) {
        return Run { result: Err(RunError::Open { index }), usage: Usage::default() };
    }
    let program = &match io.adapt(program) {
        Ok(adapted) => adapted,
        Err(reason) => {
            let result = Err(RunError::Unsupported(reason));
            return Run { result, usage: Usage::default() };
        }
    };
    let streams = Streams::new(program.embedded_input(), input, output);
    let machine = Machine::new(Versions::for_run(program.graph().clone()), budget, tuning);
    let Run { result, usage } = Runner::new(machine, io, streams).run(program.root());
    let result = result.map_err(|error| match error {
        RunError::BadElement { .. } if !program.interface().externs.is_empty() => {
            RunError::Unsupported(
                "the program calls C, or writes something other than bytes: compile it with \
             -t c-code --main, and link the functions that it declares"
                    .to_owned(),
            )
        }
        error => error,
    });
    Run { result, usage }
}
