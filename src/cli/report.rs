//! Everything that goes to standard error, and the exit code.

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use anstyle::{AnsiColor, Style};

use super::{draft, progress};
use crate::machine::Exhausted;

const ERROR: Style = AnsiColor::Red.on_default().bold();
const NOTE: Style = AnsiColor::Cyan.on_default().bold();

/// The exit code for "undecided within the budget".
pub(super) const UNDECIDED: u8 = 3;

/// Why a command ends early.
#[derive(Debug)]
pub(super) enum Failure {
    /// Exit 1.
    Error(String),
    /// Exit 2: the call itself is wrong.
    Usage(String),
    /// Exit 3: a budget ran out.
    Undecided(String),
    /// The command has said all there is to say, and exits with this code.
    Quiet(u8),
}

pub(super) type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    /// The same failure, with its place in front of the message.
    pub(super) fn at(self, place: &str) -> Self {
        match self {
            Self::Error(message) => Self::Error(format!("{place}: {message}")),
            Self::Undecided(message) => Self::Undecided(format!("{place}: {message}")),
            _ => self,
        }
    }
}

impl From<crate::CompileError> for Failure {
    fn from(error: crate::CompileError) -> Self {
        use crate::CompileError::{EmbeddedInput, InvalidOption, TooLarge};
        match error {
            InvalidOption(message) => Self::Usage(message),
            TooLarge { .. } => Self::Error(format!(
                "{error}; choose a target that shares terms, or raise --max-output"
            )),
            EmbeddedInput { .. } => {
                Self::Error(format!("{error}; pass --trailing keep or --trailing drop"))
            }
            _ => Self::Error(error.to_string()),
        }
    }
}

/// Prints a line on standard error, in colour where that is wanted.
pub(super) fn line(text: impl Display) {
    // With standard error gone, there is nobody left to tell.
    progress::suspend(|| drop(writeln!(anstream::stderr(), "{text}")));
}

pub(super) fn note(text: impl Display) {
    line(format_args!("{NOTE}note{NOTE:#}: {text}"));
}

pub(super) fn exit(outcome: Outcome) -> ExitCode {
    progress::stop();
    let (code, message) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Quiet(code)) => return code.into(),
        Err(Failure::Error(message)) => (1, message),
        Err(Failure::Usage(message)) => (2, message),
        Err(Failure::Undecided(message)) => (UNDECIDED, message),
    };
    line(format_args!("{ERROR}error{ERROR:#}: {message}"));
    code.into()
}

/// Ends the process with exit 1, as the system has refused `bytes` of memory, and leaves no
/// temporary file. It is for a global allocator to call, where Rust would otherwise abort.
#[cold]
pub fn exit_for_lack_of_memory(bytes: usize) -> ! {
    draft::discard();
    // This may have interrupted `line`, and must not allocate, so it has no colour and no lock.
    let _ = writeln!(std::io::stderr(), "error: {} ({bytes} bytes)", Exhausted::System);
    std::process::exit(1)
}
