//! Tells the formats apart.
//!
//! A magic number decides at once. Otherwise the input is text if it loads as text. What is left is
//! packed BLC or faulty text, and since many byte strings start with a valid term, it is packed only
//! on evidence.

use super::packed::{self, Fit};
use super::text::Comments;
use super::{Cause, Format, LoadError, bloc, blocz, bz2, load_as, load_text};
use crate::format::FREE_PREFIX;
use crate::format::bloc::MAGIC as BLOC_MAGIC;
use crate::text::Text;
use crate::{EmbeddedInput, Program};

const ARCHIVES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"\x1f\x8b\x08", "gzip"),
    (b"\xfd7zXZ\0", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
];

/// How many characters decide whether a file is text.
const SAMPLE_LENGTH: usize = 64;

pub(super) fn load(bytes: &[u8], extension: Option<&str>) -> Result<Program, LoadError> {
    if bytes.starts_with(BLOC_MAGIC) {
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
    if text.bytes.starts_with(BLOC_MAGIC) {
        return Err(LoadError::at_bit(0, Cause::Reencoded));
    }
    load_unannounced(bytes, &text, extension.and_then(format_of_extension))
}

fn load_unannounced(bytes: &[u8], text: &Text, hint: Option<Format>) -> Result<Program, LoadError> {
    let sample = Sample::of(text);
    let as_text = load_text(text, text_format(text, &sample, hint));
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

/// The text format that the first characters announce.
fn text_format(text: &Text, sample: &Sample, hint: Option<Format>) -> Format {
    let start = text.skip_blank(0, Comments::Any);
    let rest = &text.bytes[start..];
    match (sample.first, hint) {
        (Some('{'), _) => Format::Json,
        (Some('['), Some(Format::Json)) => Format::Json,
        (Some('['), _) => Format::Bruijn,
        (Some('\\' | 'λ'), _) => Format::Lam,
        (Some('('), _) => parenthesised_format(text, start),
        _ if rest.starts_with(b"let") || rest.starts_with(FREE_PREFIX.as_bytes()) => Format::Lam,
        (_, Some(format @ (Format::Blc | Format::Blc2 | Format::Bruijn))) => format,
        _ if sample.is_bit_text() => Format::Blc,
        (_, Some(format @ (Format::Lam | Format::Json))) => format,
        (Some(first), _) if first.is_alphabetic() || sample.has_lambda => Format::Lam,
        _ => Format::Blc,
    }
}

/// Both lambda text and bracket notation may start with parentheses and numbers.
fn parenthesised_format(text: &Text, mut offset: usize) -> Format {
    loop {
        match text.bytes.get(offset) {
            Some(b'(' | b')' | b'0'..=b'9') => offset = text.skip_blank(offset + 1, Comments::Any),
            Some(b'[') | None => return Format::Bruijn,
            Some(_) => return Format::Lam,
        }
    }
}

/// Whether the byte at `offset` is a typo: all that keeps the file from loading as text.
fn is_text_without(bytes: &[u8], offset: usize) -> bool {
    let Some((before, [_, after @ ..])) = bytes.split_at_checked(offset) else { return false };
    let mended = [before, after].concat();
    let text = Text::decode(&mended);
    load_text(&text, text_format(&text, &Sample::of(&text), None)).is_ok()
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

/// The first characters of a file, comments and white space aside.
#[derive(Default)]
struct Sample {
    first: Option<char>,
    length: usize,
    digits: usize,
    unreadable: usize,
    first_unreadable: Option<usize>,
    has_lambda: bool,
}

impl Sample {
    fn of(text: &Text) -> Self {
        let mut sample = Self::default();
        let mut offset = sample.skip_blank(text, 0);
        while let Some((character, width)) = text.char_at(offset)
            && sample.length < SAMPLE_LENGTH
        {
            let is_utf8 = character.len_utf8() == width;
            sample.first.get_or_insert(character);
            sample.length += 1;
            sample.digits += usize::from(matches!(character, '0' | '1'));
            if character.is_control() || !is_utf8 {
                sample.unreadable += 1;
                sample.first_unreadable.get_or_insert(offset);
            }
            sample.has_lambda |= matches!(character, '\\' | 'λ');
            offset = sample.skip_blank(text, offset + width);
        }
        sample
    }

    /// Binary data may hold what starts a comment. A real one is in any code page, but has no
    /// control characters.
    fn skip_blank(&mut self, text: &Text, offset: usize) -> usize {
        let end = text.skip_blank(offset, Comments::Any);
        let is_control = |byte: &&u8| matches!(byte, 0x01..=0x08 | 0x0e..=0x19 | 0x1c..=0x1f);
        self.unreadable += text.bytes[offset..end].iter().filter(is_control).count();
        end
    }

    /// Whether this is bit text, maybe with a typo.
    fn is_bit_text(&self) -> bool {
        let share = if matches!(self.first, Some('0' | '1')) { 2 } else { 3 };
        let opens_other_text = self.first.is_some_and(|first| "\\λ([{".contains(first));
        self.digits > self.unreadable && self.digits * 4 >= self.length * share && !opens_other_text
    }

    fn is_readable(&self) -> bool {
        self.unreadable * 16 <= self.length
    }
}
