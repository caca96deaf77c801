//! Tells the formats apart.

use super::packed::{self, Fit};
use super::text::{Comments, Text};
use super::{Cause, Format, LoadError, bloc, blocz, bz2, load_as, load_text};
use crate::Program;

const ARCHIVES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"\x1f\x8b\x08", "gzip"),
    (b"\xfd7zXZ\0", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
];

/// How many characters outside comments decide whether a file is text.
const SAMPLE_LENGTH: usize = 64;

pub(super) fn load(bytes: &[u8], extension: Option<&str>) -> Result<Program, LoadError> {
    if bytes.starts_with(bloc::MAGIC) {
        return bloc::load(bytes, None).map_err(|error| blame_reencoding(bytes, error));
    }
    if blocz::is_announced(bytes) {
        return blocz::load(bytes);
    }
    if bz2::is_announced(bytes) {
        return bz2::load(bytes);
    }
    if let Some(&(_, kind)) = ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(LoadError::at_bit(0, Cause::Archive { kind }));
    }
    let text = Text::decode(bytes);
    if text.bytes.starts_with(bloc::MAGIC) {
        return Err(LoadError::at_bit(0, Cause::Reencoded));
    }
    if bloc::MAGIC.starts_with(bytes) && extension == Some("bloc") {
        return Err(LoadError::at_bit(bytes.len() as u64 * 8, Cause::TruncatedHeader));
    }
    let sample = Sample::of(&text);
    let as_bit_text =
        || load_text(&text, if extension == Some("blc2") { Format::Blc2 } else { Format::Blc });
    let packed_format = match extension {
        Some("bblc") => Some(Format::Bblc),
        Some("blc8" | "Blc") => Some(Format::Blc8),
        _ => None,
    };
    match packed_format {
        // A few packed bytes may happen to be digits, but not a whole word of them.
        Some(_) if sample.is_bit_text() && sample.digits >= 4 => as_bit_text(),
        Some(format) => load_as(bytes, format),
        None if sample.is_bit_text() => as_bit_text(),
        None if text.is_marked() && !sample.is_readable() => packed::detect(bytes, Fit::FillsFile)
            .map_err(|_| LoadError::at_bit(0, Cause::Reencoded)),
        None if sample.is_readable() => as_bit_text().or_else(|error| {
            // A very short packed program can be printable: the identity is a space.
            if bytes.iter().any(|byte| b"01\\[(\n".contains(byte)) {
                return Err(error);
            }
            packed::detect(bytes, Fit::FillsFileWithZeroPadding).map_err(|_| error)
        }),
        None => packed::detect(bytes, Fit::Closed),
    }
}

/// A shell that takes binary output for text ends it with a line break, and replaces high bytes.
fn blame_reencoding(bytes: &[u8], error: LoadError) -> LoadError {
    if bytes.ends_with(b"\r\n") && str::from_utf8(bytes).is_ok() {
        return LoadError { cause: Cause::Reencoded, ..error };
    }
    error
}

/// The first characters of a file, comments and white space aside.
#[derive(Default)]
struct Sample {
    first: Option<char>,
    length: usize,
    digits: usize,
    unreadable: usize,
}

impl Sample {
    fn of(text: &Text) -> Self {
        let mut sample = Self::default();
        let mut offset = text.skip_blank(0, Comments::Any);
        while let Some((character, width)) = text.char_at(offset) {
            let is_utf8 = character.len_utf8() == width;
            sample.first.get_or_insert(character);
            sample.length += 1;
            sample.digits += usize::from(matches!(character, '0' | '1'));
            sample.unreadable += usize::from(character.is_control() || !is_utf8);
            if sample.length == SAMPLE_LENGTH {
                break;
            }
            offset = text.skip_blank(offset + width, Comments::Any);
        }
        sample
    }

    /// Whether this is bit text, maybe with a typo.
    fn is_bit_text(&self) -> bool {
        let opens_other_text = self.first.is_some_and(|first| "\\λ([{".contains(first));
        self.length > 0 && self.digits * 4 >= self.length * 3 && !opens_other_text
    }

    fn is_readable(&self) -> bool {
        self.unreadable * 16 <= self.length
    }
}
