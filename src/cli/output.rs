//! Writes a result to standard output, or replaces a file with it.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use super::input::named_file;
use super::report::{Failure, Outcome};
use super::{file, progress};

/// Where a result goes.
#[derive(Clone, Copy)]
pub(super) struct Destination<'a>(Option<&'a Path>);

impl<'a> Destination<'a> {
    /// No path, or `-`, is standard output.
    pub(super) fn new(path: Option<&'a Path>) -> Self {
        Self(named_file(path))
    }

    /// Refuses a terminal. Call it before the work for binary output.
    pub(super) fn accept_binary(self) -> Outcome {
        if self.0.is_none() && io::stdout().is_terminal() {
            let advice = "binary output is not written to a terminal; use -o FILE or a pipe";
            return Err(Failure::Usage(advice.to_owned()));
        }
        Ok(())
    }

    pub(super) fn write(self, produce: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        let written = match self.0 {
            Some(path) => file::write(path, produce),
            None => write_standard_output(produce),
        };
        written.map_err(|error| match (error.kind(), self.0) {
            (ErrorKind::BrokenPipe, _) => Failure::Quiet(0),
            (_, Some(path)) => Failure::Error(format!("cannot write {}: {error}", path.display())),
            (_, None) => Failure::Error(format!("cannot write to standard output: {error}")),
        })
    }
}

pub(super) fn print(text: impl AsRef<[u8]>) -> Outcome {
    Destination(None).write(|out| out.write_all(text.as_ref()))
}

/// Prints a line and ends with `code`. A closed pipe must not turn "no" into success.
pub(super) fn answer(line: &str, code: u8) -> Outcome {
    match print(format!("{line}\n")) {
        Ok(()) | Err(Failure::Quiet(_)) => Err(Failure::Quiet(code)),
        failure => failure,
    }
}

fn write_standard_output(produce: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    if io::stdout().is_terminal() {
        progress::stop();
    }
    // `Stdout` would search megabytes of bits for a line break.
    #[cfg(unix)]
    let mut out =
        std::fs::File::from(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?);
    #[cfg(not(unix))]
    let mut out = io::stdout().lock();
    produce(&mut out)?;
    out.flush()
}
