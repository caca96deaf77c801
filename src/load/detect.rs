//! Picks the loader, by the format that was named or else by the content.
//!
//! A magic number decides at once. Otherwise the input is text if it loads as text. What is left is
//! packed BLC or faulty text, and since many byte strings start with a valid term, it is packed only
//! on evidence.

use super::packed::{self, Fit};
use super::request::{LoadOptions, Request, read_nothing};
use super::textual::{self, Reading, Sample};
use super::{bloc, bz2, foreign};
use crate::format::bloc::{Encoding, MAGIC as BLOC_MAGIC};
use crate::format::{Cause, Format, LoadError};
use crate::text::Text;
use crate::{EmbeddedInput, Program, blocz, limits};

const ARCHIVES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"\x1f\x8b\x08", "gzip"),
    (b"\xfd7zXZ\0", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
];

pub(super) fn load(
    bytes: &[u8],
    format: Option<Format>,
    extension: Option<&str>,
    request: &mut Request,
) -> Result<Program, LoadError> {
    if bytes.is_empty() {
        return Err(LoadError::at_bit(0, Cause::Empty));
    }
    if let Some(format) = format {
        return load_as(bytes, format, request);
    }
    if bytes.starts_with(BLOC_MAGIC) {
        return bloc::load(bytes, None).map_err(|error| blame_reencoding(bytes, error));
    }
    if blocz::is_image(bytes) {
        return load_as(bytes, Format::Blocz, request);
    }
    if bz2::is_announced(bytes) {
        return load_as(bytes, Format::Bz2, request);
    }
    if let Some(&(_, kind)) = ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(LoadError::at_bit(0, Cause::Archive { kind }));
    }
    let text = Text::decode(bytes);
    if text.bytes.starts_with(BLOC_MAGIC) {
        return Err(LoadError::at_bit(0, Cause::Reencoded));
    }
    load_unannounced(bytes, &text, extension.and_then(format_of_extension), request)
}

/// How to read `text`, given that it is text.
pub(super) fn reading(text: &Text, format: Option<Format>, extension: Option<&str>) -> Reading {
    let hint = extension.and_then(format_of_extension);
    let detected = || Reading::Detected(textual::format(text, &Sample::of(text), hint));
    format.map_or_else(detected, Reading::Named)
}

fn load_as(bytes: &[u8], format: Format, request: &mut Request) -> Result<Program, LoadError> {
    let content = match format {
        Format::Bloc => return bloc::load(bytes, Some(Encoding::Current)),
        Format::BlocLegacy => return bloc::load(bytes, Some(Encoding::Legacy)),
        Format::Bblc | Format::Blc8 => return packed::load(bytes, format),
        Format::Blocz => {
            load_as(&blocz::decode(bytes, limits::MAX_BLOCZ_DECODED_BYTES)?, Format::Bloc, request)
        }
        Format::Bz2 => {
            let (content, note) = bz2::unpack_nested(bytes, limits::MAX_INPUT_BYTES)?;
            load(&content, None, None, request).map(|mut program| {
                program.notes.extend(note);
                program
            })
        }
        _ => {
            let text = Text::decode(bytes);
            let program = textual::load(&text, Reading::Named(format), request);
            return program.map_err(|error| foreign::explain(&text, error));
        }
    };
    let mut program = content.map_err(LoadError::inside_image)?;
    program.format = Some(format);
    // Their offsets are those of the unpacked file, which the user does not have.
    program.entries = [].into();
    Ok(program)
}

/// Loads a file that has no magic number. `hint` is the format that its extension names.
fn load_unannounced(
    bytes: &[u8],
    text: &Text,
    hint: Option<Format>,
    request: &mut Request,
) -> Result<Program, LoadError> {
    // Many packed programs start with `"`, and a few of those end like a string too.
    if bytes[0] == b'"'
        && hint.is_none_or(|hint| hint == Format::Blc)
        && let Ok(program) = packed::detect(bytes, Fit::FillsFileWithZeroPadding)
    {
        return Ok(program);
    }
    let sample = Sample::of(text);
    let as_text =
        textual::load(text, Reading::Detected(textual::format(text, &sample, hint)), request);
    if let Some(format @ (Format::Bblc | Format::Blc8)) = hint {
        // A few packed bytes may happen to be text, and a space is the identity with any input.
        let looks_like_text = as_text.is_ok() || sample.is_bit_text();
        if !text.is_marked() && (!looks_like_text || bytes.len() < 4 || b" \"".contains(&bytes[0]))
        {
            return load_as(bytes, format, request);
        }
    }
    let Err(error) = as_text else { return as_text };
    let suspect = sample.first_unreadable.unwrap_or(error.position.byte);
    let error = foreign::explain(text, error);
    match hint {
        _ if error.file().is_some() => Err(error),
        _ if sample.is_bit_text() && sample.first_unreadable.is_none() => Err(error),
        _ if sample.is_bit_text() => Err(suggest_packed(bytes, &sample, error)),
        Some(Format::Lam | Format::Bruijn | Format::Json | Format::Blc2) => Err(error),
        _ if text.is_marked() && sample.is_readable() => Err(error),
        _ if text.is_marked() => Err(LoadError::at_bit(0, Cause::Reencoded)),
        Some(format @ (Format::Bloc | Format::Blocz | Format::Bz2)) => {
            load_as(bytes, format, request)
        }
        _ if BLOC_MAGIC.starts_with(bytes) => bloc::load(bytes, None),
        _ if is_text_without(bytes, suspect) => Err(error),
        _ => match packed::detect(bytes, Fit::FillsFileWithZeroPadding) {
            Ok(program) => Ok(program),
            Err(_) if sample.is_readable() => {
                packed_before_text(bytes, text).ok_or_else(|| suggest_packed(bytes, &sample, error))
            }
            Err(_) => packed::detect(bytes, Fit::Closed),
        },
    }
}

/// `.blc` suggests only which kind of text it is: it is used for packed files too.
fn format_of_extension(extension: &str) -> Option<Format> {
    match extension {
        "Blc" => Some(Format::Blc8),
        _ => extension.to_ascii_lowercase().parse().ok(),
    }
}

/// Whether the byte at `offset` is a typo: all that keeps the file from loading as text.
fn is_text_without(bytes: &[u8], offset: usize) -> bool {
    let Some((before, [_, after @ ..])) = bytes.split_at_checked(offset) else { return false };
    let mended = [before, after].concat();
    let text = Text::decode(&mended);
    let request = &mut Request { options: &LoadOptions::default(), read: &mut read_nothing };
    textual::load(&text, reading(&text, None, None), request).is_ok()
}

/// A short packed program with text for its embedded input looks like text as a whole. Its term
/// must then hold bytes that no text has.
fn packed_before_text(bytes: &[u8], text: &Text) -> Option<Program> {
    let program = packed::detect(bytes, Fit::Closed).ok().filter(|_| text.is_verbatim())?;
    let input = match program.embedded_input() {
        Some(EmbeddedInput::Bytes(input)) => input.len(),
        _ => 0,
    };
    let term = Sample::of(&Text::decode(&bytes[..bytes.len() - input]));
    (!term.is_readable()).then_some(program)
}

/// Any text that starts with a space or with punctuation is the packed identity with input. That is
/// worth saying where the text shows no sign of being a term.
fn suggest_packed(bytes: &[u8], sample: &Sample, error: LoadError) -> LoadError {
    let is_named = matches!(error.cause, Cause::Empty | Cause::Truncated | Cause::Foreign { .. });
    let has_marks = sample.has_lambda || sample.has_equals || b"#(-/".contains(&bytes[0]);
    if is_named || has_marks && sample.first_unreadable.is_none() {
        return error;
    }
    match packed::detect(bytes, Fit::Closed).ok().and_then(|program| program.format()) {
        Some(format) if format == Format::Blc8 || sample.first_unreadable.is_some() => {
            LoadError { cause: Cause::MaybePacked { as_text: error.cause.into(), format }, ..error }
        }
        _ => error,
    }
}

/// A shell that takes binary output for text ends it with a line break, and replaces high bytes.
fn blame_reencoding(bytes: &[u8], error: LoadError) -> LoadError {
    if bytes.ends_with(b"\r\n") && str::from_utf8(bytes).is_ok() {
        return LoadError { cause: Cause::Reencoded, ..error };
    }
    error
}
