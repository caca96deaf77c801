//! Picks the loader, by the format that was named or else by the content.
//!
//! A magic number decides at once. Otherwise the input is text if it loads as text. What is left is
//! packed BLC or faulty text, and since many byte strings start with a valid term, it is packed only
//! on evidence.

use super::packed::{self, Fit};
use super::textual::{self, Sample};
use super::{bloc, bz2};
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
) -> Result<Program, LoadError> {
    if bytes.is_empty() {
        return Err(LoadError::at_bit(0, Cause::Empty));
    }
    if let Some(format) = format {
        return load_as(bytes, format);
    }
    if bytes.starts_with(BLOC_MAGIC) {
        return bloc::load(bytes, None).map_err(|error| blame_reencoding(bytes, error));
    }
    if blocz::is_image(bytes) {
        return load_as(bytes, Format::Blocz);
    }
    if bz2::is_announced(bytes) {
        return load_as(bytes, Format::Bz2);
    }
    if let Some(&(_, kind)) = ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(LoadError::at_bit(0, Cause::Archive { kind }));
    }
    let text = Text::decode(bytes);
    if text.bytes.starts_with(BLOC_MAGIC) {
        return Err(LoadError::at_bit(0, Cause::Reencoded));
    }
    load_unannounced(bytes, &text, extension.and_then(format_of_extension))
}

fn load_as(bytes: &[u8], format: Format) -> Result<Program, LoadError> {
    let content = match format {
        Format::Bloc => return bloc::load(bytes, Some(Encoding::Current)),
        Format::BlocLegacy => return bloc::load(bytes, Some(Encoding::Legacy)),
        Format::Bblc | Format::Blc8 => return packed::load(bytes, format),
        Format::Blocz => {
            load_as(&blocz::decode(bytes, limits::MAX_BLOCZ_DECODED_BYTES)?, Format::Bloc)
        }
        Format::Bz2 => load(&bz2::unpack_nested(bytes, limits::MAX_INPUT_BYTES)?, None, None),
        _ => return textual::load(&Text::decode(bytes), format),
    };
    let mut program = content.map_err(LoadError::inside_image)?;
    program.format = Some(format);
    // Their offsets are those of the unpacked file, which the user does not have.
    program.entries = [].into();
    Ok(program)
}

/// Loads a file that has no magic number. `hint` is the format that its extension names.
fn load_unannounced(bytes: &[u8], text: &Text, hint: Option<Format>) -> Result<Program, LoadError> {
    let sample = Sample::of(text);
    let as_text = textual::load(text, textual::format(text, &sample, hint));
    if let Some(format @ (Format::Bblc | Format::Blc8)) = hint {
        // A few packed bytes may happen to be text, and a space is the identity with any input.
        let looks_like_text = as_text.is_ok() || sample.is_bit_text();
        if !text.is_marked() && (!looks_like_text || bytes.len() < 4 || bytes[0] == b' ') {
            return load_as(bytes, format);
        }
    }
    let Err(error) = as_text else { return as_text };
    let suspect = sample.first_unreadable.unwrap_or(error.position.byte);
    match hint {
        _ if sample.is_bit_text() => Err(error),
        Some(Format::Lam | Format::Bruijn | Format::Json | Format::Blc2) => Err(error),
        _ if text.is_marked() && sample.is_readable() => Err(error),
        _ if text.is_marked() => Err(LoadError::at_bit(0, Cause::Reencoded)),
        Some(format @ (Format::Bloc | Format::Blocz | Format::Bz2)) => load_as(bytes, format),
        _ if BLOC_MAGIC.starts_with(bytes) => bloc::load(bytes, None),
        _ if is_text_without(bytes, suspect) => Err(error),
        _ => match packed::detect(bytes, Fit::FillsFileWithZeroPadding) {
            Ok(program) => Ok(program),
            Err(_) if sample.is_readable() => packed_before_text(bytes, text).ok_or(error),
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
    textual::load(&text, textual::format(&text, &Sample::of(&text), None)).is_ok()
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

/// A shell that takes binary output for text ends it with a line break, and replaces high bytes.
fn blame_reencoding(bytes: &[u8], error: LoadError) -> LoadError {
    if bytes.ends_with(b"\r\n") && str::from_utf8(bytes).is_ok() {
        return LoadError { cause: Cause::Reencoded, ..error };
    }
    error
}
