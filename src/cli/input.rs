//! Reads a program from a file or from standard input.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::path::{Path, PathBuf};

use super::report::{self, Failure, Outcome};
use super::{progress, values};
use crate::format::shown;
use crate::limits::MAX_INPUT_BYTES;
use crate::{Format, Line, LoadError, LoadOptions, Note, Options, Program, Trailing};

// A doc comment here would replace the summary of each command that has these arguments.
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct InputArgs {
    /// The program, in any format [default: standard input]
    pub(super) file: Option<PathBuf>,
    /// The format of the input [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = values::variants::<Format>())]
    pub(super) from: Option<Format>,
    /// The definition that is the program [default: a final term, or `main`]
    #[arg(long, value_name = "NAME")]
    pub(super) entry: Option<String>,
}

/// A program, what messages call its file, and the size of that file.
pub(super) struct Loaded {
    pub(super) program: Program,
    pub(super) name: String,
    pub(super) file_bytes: usize,
}

impl InputArgs {
    pub(super) fn load(&self) -> Outcome<Loaded> {
        let mut source = self.read(None)?;
        Ok(Loaded { program: source.load()?, name: source.name(), file_bytes: source.bytes.len() })
    }

    /// With `free_names`, the text may have [unbound names](LoadOptions::free_names).
    pub(super) fn read(&self, free_names: Option<&[String]>) -> Outcome<Source<'_>> {
        let mut source = Source::read(self.file.as_deref(), self.from)?;
        source.options.entry.clone_from(&self.entry);
        source.options.free_names = free_names.map(<[_]>::to_vec);
        Ok(source)
    }

    /// The default options for compiling this input.
    pub(super) fn options(&self) -> Options {
        let stem = named_file(self.file.as_deref()).and_then(Path::file_stem);
        let file_stem = stem.map(|stem| stem.to_string_lossy().into_owned());
        Options { file_stem, registry: values::registry().clone(), ..Options::default() }
    }
}

/// `None` for a standard stream, which is no path or `-`.
pub(super) fn named_file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|&path| path != Path::new("-"))
}

/// The bytes of an input, and where they came from.
pub(super) struct Source<'a> {
    /// `None` is standard input.
    path: Option<&'a Path>,
    options: LoadOptions,
    pub(super) bytes: Vec<u8>,
    /// The files that loading has read.
    imports: BTreeSet<PathBuf>,
}

impl<'a> Source<'a> {
    /// No path, or `-`, is standard input. No format means that it is detected.
    pub(super) fn read(path: Option<&'a Path>, format: Option<Format>) -> Outcome<Self> {
        let path = named_file(path);
        let extension = path.and_then(Path::extension).map(|it| it.to_string_lossy().into_owned());
        let options =
            LoadOptions { format, extension, path: path.map(Path::to_owned), ..Default::default() };
        let mut source = Self { path, options, bytes: Vec::new(), imports: BTreeSet::new() };
        let bytes = match path {
            Some(path) => read_file(path),
            None => read_standard_input(format),
        };
        source.bytes =
            bytes.map_err(|e| Failure::Error(format!("cannot read {}: {e}", source.name())))?;
        Ok(source)
    }

    /// What messages call the input.
    pub(super) fn name(&self) -> String {
        match self.path {
            Some(path) => shown(path),
            None => "standard input".to_owned(),
        }
    }

    pub(super) fn load(&mut self) -> Outcome<Program> {
        Ok(self.load_all(false)?.swap_remove(0).program)
    }

    /// The one program, or with `by_lines` that of each line. Reports their notes, except the one
    /// for [`note_padding`].
    pub(super) fn load_all(&mut self, by_lines: bool) -> Outcome<Vec<Line>> {
        progress::start(format!("reading {}", self.name()));
        let read = |path: &Path| {
            self.imports.insert(path.to_owned());
            read_file(path)
        };
        let lines = match by_lines {
            true => crate::load_lines(&self.bytes, &self.options, read),
            false => crate::load_with(&self.bytes, &self.options, read)
                .map(|program| vec![Line { number: 1, program }]),
        };
        progress::stop();
        let lines = lines.map_err(|error| self.failure(&error))?;
        for note in lines.iter().flat_map(|line| line.program.notes()) {
            match note {
                Note::ZeroPadding => {}
                Note::Imported { .. } => report::note(note),
                _ => report::note(format_args!("{}: {note}", self.name())),
            }
        }
        Ok(lines)
    }

    /// The file itself, unless it is standard input, and those that it imports.
    pub(super) fn files(&self) -> (Option<&Path>, &BTreeSet<PathBuf>) {
        (self.path, &self.imports)
    }

    /// The message for a fault in this input. For text it shows the line, and points into it.
    ///
    /// The caret is drawn here because a diagnostics crate has a layout of its own, which would
    /// change the released messages, and the loader has already cut and cleaned the line.
    pub(super) fn failure(&self, error: &LoadError) -> Failure {
        let mut message = match error.file() {
            Some(_) => error.to_string(),
            None => format!("{}: {error}", self.name()),
        };
        if let (Some(excerpt), Some((line, _))) = (&error.excerpt, error.position.line_column) {
            let (gutter, before) = (" ".repeat(line.to_string().len()), &excerpt.before);
            let indent = " ".repeat(before.chars().count());
            message += &format!("\n {line} | {before}{}\n {gutter} | {indent}^", excerpt.after);
        }
        Failure::Error(message)
    }
}

/// Says so if `trailing` keeps embedded input that may be mere padding.
pub(super) fn note_padding(name: &str, program: &Program, trailing: Trailing) {
    if trailing == Trailing::Keep && program.notes().contains(&Note::ZeroPadding) {
        report::note(format_args!("{name}: {}", Note::ZeroPadding));
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > MAX_INPUT_BYTES {
        let cause = format!("it has {length} bytes, and the limit is {MAX_INPUT_BYTES}");
        return Err(io::Error::other(cause));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize)?;
    file.take(MAX_INPUT_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Reads to the end, or to a NUL that follows bit text: the bruijn compiler ends its program so,
/// and keeps the pipe open until it has the result.
fn read_standard_input(format: Option<Format>) -> io::Result<Vec<u8>> {
    if io::stdin().is_terminal() {
        report::note("reading the program from the terminal; end it with Ctrl-D");
    }
    let mut input = io::stdin().lock().take(MAX_INPUT_BYTES + 1);
    let mut bytes = Vec::new();
    let mut chunk = vec![0; 1 << 16];
    let mut may_be_bit_text = matches!(format, None | Some(Format::Blc | Format::Blc2));
    while may_be_bit_text {
        let fresh = match input.read(&mut chunk) {
            Ok(0) => return Ok(bytes),
            Ok(length) => &chunk[..length],
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        };
        bytes.try_reserve(fresh.len())?;
        bytes.extend(fresh);
        if fresh.contains(&0) {
            let end = bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len());
            if is_bit_text(&bytes[..end]) {
                bytes.truncate(end);
                return Ok(bytes);
            }
            may_be_bit_text = false;
        }
    }
    input.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// UTF-16 has a NUL after its first character, and a packed byte may look like a digit or a space.
fn is_bit_text(text: &[u8]) -> bool {
    let digits = text.iter().filter(|byte| matches!(byte, b'0' | b'1')).count();
    let blanks = text.iter().filter(|byte| byte.is_ascii_whitespace()).count();
    let loads_as_bits = || {
        let program = crate::load(text, &LoadOptions::default());
        program.is_ok_and(|program| program.format() == Some(Format::Blc))
    };
    digits >= 2 && (digits + blanks == text.len() || loads_as_bits())
}
