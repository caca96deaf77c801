//! From bytes to a [`Program`]: detection, and one file per format.

mod bit_text;
mod blc;
mod bloc;
mod bracket;
mod builder;
mod bz2;
mod detect;
mod foreign;
mod json;
mod lam;
mod memo;
mod packed;
mod request;
mod text;
mod textual;

use std::io;
use std::path::Path;

pub use bloc::bloc_table;
pub use request::{Line, LoadOptions};

use crate::format::{Cause, LoadError};
use crate::text::Text;
use crate::{Program, limits};
use request::Request;

/// Reads a program. One that imports files needs [`load_with`].
///
/// ```
/// use blocade::{Format, LoadOptions, load};
///
/// let identity = load(b"BLoC\x01\x00\x50", &LoadOptions::default())?;
/// assert_eq!(identity.format(), Some(Format::Bloc));
/// assert_eq!(identity.flat_bits(), 4);
///
/// let error = load(b"0012", &LoadOptions::default()).unwrap_err();
/// assert_eq!(error.position.byte, 3);
/// # Ok::<(), blocade::LoadError>(())
/// ```
pub fn load(bytes: &[u8], options: &LoadOptions) -> Result<Program, LoadError> {
    load_with(bytes, options, request::read_nothing)
}

/// Reads a program, and calls `read` for the content of each file that it imports.
///
/// The path is the imported one, joined to the folder of the importing file, which for the input
/// is that of [`LoadOptions::path`]. A file may be asked for more than once. In a build script:
///
/// ```no_run
/// use std::{fs, path::Path};
///
/// let read = |path: &Path| {
///     println!("cargo::rerun-if-changed={}", path.display());
///     fs::read(path)
/// };
/// let path = Path::new("src/filter.lam");
/// let mut options = blocade::LoadOptions::default();
/// options.path = Some(path.to_owned());
/// let program = blocade::load_with(&read(path)?, &options, read)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn load_with(
    bytes: &[u8],
    options: &LoadOptions,
    mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Result<Program, LoadError> {
    check_length(bytes)?;
    let request = &mut Request { options, read: &mut read };
    let program = detect::load(bytes, options.format, options.extension.as_deref(), request)?;
    match (&options.entry, program.format()) {
        (Some(name), Some(format)) if !textual::has_definitions(format) => {
            Err(LoadError::at_bit(0, Cause::NoDefinition { name: name.clone(), nearest: None }))
        }
        _ => Ok(program),
    }
}

/// Like [`load_with`], for text with a term on each line. An indented line continues a term, and
/// definitions serve all of them. A file in a format without lines gives one program.
///
/// ```
/// let text = b"twice = \\f x. f (f x)\ntwice\ntwice twice\n";
/// let lines = blocade::load_lines(text, &Default::default(), |path| std::fs::read(path))?;
/// assert_eq!(lines.iter().map(|line| line.number).collect::<Vec<_>>(), [2, 3]);
/// # Ok::<(), blocade::LoadError>(())
/// ```
pub fn load_lines(
    bytes: &[u8],
    options: &LoadOptions,
    mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Result<Vec<Line>, LoadError> {
    check_length(bytes)?;
    let request = &mut Request { options, read: &mut read };
    let (text, extension) = (Text::decode(bytes), options.extension.as_deref());
    match detect::load(bytes, options.format, extension, request) {
        Ok(program) if !program.format().is_some_and(textual::has_lines) => {
            Ok(vec![Line::first(program)])
        }
        Err(error) if !options.format.is_none_or(textual::has_lines) => Err(error),
        Err(error) if error.position.line_column.is_none() => Err(error),
        _ => textual::load_lines(&text, detect::reading(&text, options.format, extension), request),
    }
}

fn check_length(bytes: &[u8]) -> Result<(), LoadError> {
    if bytes.len() as u64 > limits::MAX_INPUT_BYTES {
        return Err(LoadError::at_bit(limits::MAX_INPUT_BYTES * 8, Cause::InputTooLarge));
    }
    Ok(())
}
