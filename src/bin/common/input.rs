//! Reads a program from a file or from standard input.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::path::Path;

use blocade::limits::MAX_INPUT_BYTES;
use blocade::{Format, LoadError, LoadOptions, Program};

use super::progress;
use super::report::{self, Failure, Outcome};

/// The bytes of an input, and where they came from.
pub(crate) struct Source<'a> {
    /// `None` is standard input.
    path: Option<&'a Path>,
    format: Option<Format>,
    pub(crate) bytes: Vec<u8>,
}

impl<'a> Source<'a> {
    /// No path, or `-`, is standard input. No format means that it is detected.
    pub(crate) fn read(path: Option<&'a Path>, format: Option<Format>) -> Outcome<Self> {
        let path = path.filter(|&path| path != Path::new("-"));
        let mut source = Self { path, format, bytes: Vec::new() };
        let bytes = match path {
            Some(path) => read_file(path),
            None => read_standard_input(format),
        };
        source.bytes =
            bytes.map_err(|e| Failure::Error(format!("cannot read {}: {e}", source.name())))?;
        Ok(source)
    }

    /// What messages call the input.
    pub(crate) fn name(&self) -> String {
        match self.path {
            Some(path) => path.display().to_string().replace(char::is_control, "?"),
            None => "standard input".to_owned(),
        }
    }

    pub(crate) fn load(&self) -> Outcome<Program> {
        let mut options = LoadOptions::default();
        options.format = self.format;
        options.extension =
            self.path.and_then(Path::extension).map(|text| text.to_string_lossy().into_owned());
        progress::start(format!("reading {}", self.name()));
        let program = blocade::load(&self.bytes, &options);
        progress::stop();
        program.map_err(|error| self.failure(&error))
    }

    /// The message for a fault in this input. For text it shows the line, and points into it.
    pub(crate) fn failure(&self, error: &LoadError) -> Failure {
        let mut message = format!("{}: {error}", self.name());
        if let (Some(excerpt), Some((line, _))) = (&error.excerpt, error.position.line_column) {
            let (gutter, before) = (" ".repeat(line.to_string().len()), &excerpt.before);
            let indent = " ".repeat(before.chars().count());
            message += &format!("\n {line} | {before}{}\n {gutter} | {indent}^", excerpt.after);
        }
        Failure::Error(message)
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
        let program = blocade::load(text, &LoadOptions::default());
        program.is_ok_and(|program| program.format() == Some(Format::Blc))
    };
    digits >= 2 && (digits + blanks == text.len() || loads_as_bits())
}
