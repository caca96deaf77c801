//! What a caller asks of the loaders, and what it gets.

use std::io;
use std::path::{Path, PathBuf};

use crate::format::Format;
use crate::program::Program;

/// What is known about an input beside its bytes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The format. `None` detects it.
    pub format: Option<Format>,
    /// The file's extension without the dot, which may tell the bit order of packed BLC.
    pub extension: Option<String>,
    /// The file's path. Its imports are relative to it, and without it to the empty path.
    pub path: Option<PathBuf>,
    /// In lambda text, the definition that is the program.
    pub entry: Option<String>,
    /// With a list, unbound names in lambda text are [free variables](Program::free_names). The
    /// listed ones get the first indices, so that two programs can agree on them.
    pub free_names: Option<Vec<String>>,
}

/// One of the programs of a text that has a term on each line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// The line that it starts on, from 1.
    pub number: usize,
    /// The term, with the definitions that it uses.
    pub program: Program,
}

impl Line {
    pub(super) fn first(program: Program) -> Self {
        Self { number: 1, program }
    }
}

pub(super) struct Request<'a> {
    pub(super) options: &'a LoadOptions,
    /// Gives the content of an imported file.
    pub(super) read: &'a mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
}

pub(super) fn read_nothing(_: &Path) -> io::Result<Vec<u8>> {
    Err(io::Error::other("`blocade::load` reads no files, and `blocade::load_with` does"))
}
