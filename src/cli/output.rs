//! Writes a result to standard output, or replaces a file with it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::input::named_file;
use super::progress;
use super::report::{Failure, Outcome};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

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
            Some(path) => write_file(path, produce),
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
    let mut out = File::from(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?);
    #[cfg(not(unix))]
    let mut out = io::stdout().lock();
    produce(&mut out)?;
    out.flush()
}

/// A regular file is replaced only once the new one is whole. A device or a pipe is written to.
fn write_file(
    path: &Path,
    produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let names_a_stream = path.starts_with("/dev/fd") || path == Path::new("/dev/stdout");
    if names_a_stream || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return produce(&mut File::options().append(true).open(path)?);
    }
    let path = follow_links(path)?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    // Unlike the usual private temporary file, this gets the permissions of any new file.
    let mut draft = tempfile::Builder::new()
        .prefix(".blocade-")
        .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    produce(draft.as_file_mut())?;
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}

/// The file that `path` stands for, which need not exist.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}
