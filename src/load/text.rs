//! Text as people save it: the one place that knows encodings, comments and line numbers.

use std::borrow::Cow;

use super::{Cause, Excerpt, LoadError, Position};

/// How many characters an [`Excerpt`] shows on either side of a fault.
const EXCERPT_SIDE: usize = 60;

/// Text without its byte-order mark, in UTF-8 or a one-byte code page. All syntax but `λ` is
/// ASCII, so which of the two matters only to messages.
pub(super) struct Text<'a> {
    pub(super) bytes: Cow<'a, [u8]>,
    file_bytes: usize,
    mark_bytes: usize,
    was_utf16: bool,
}

impl<'a> Text<'a> {
    pub(super) fn decode(file: &'a [u8]) -> Self {
        let file_bytes = file.len();
        let utf16 = |mark_bytes: usize, unit: fn([u8; 2]) -> u16| {
            let (pairs, odd_byte) = file[mark_bytes..].as_chunks();
            let units = pairs.iter().map(|&pair| unit(pair));
            let text: String = char::decode_utf16(units.chain(odd_byte.iter().map(|_| 0xfffd)))
                .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect();
            Self { bytes: text.into_bytes().into(), file_bytes, mark_bytes, was_utf16: true }
        };
        match file {
            [0xef, 0xbb, 0xbf, rest @ ..] => {
                Self { bytes: rest.into(), file_bytes, mark_bytes: 3, was_utf16: false }
            }
            [0xff, 0xfe, ..] => utf16(2, u16::from_le_bytes),
            [0xfe, 0xff, ..] => utf16(2, u16::from_be_bytes),
            _ if reads_as_utf16(file, u16::from_le_bytes) => utf16(0, u16::from_le_bytes),
            _ if reads_as_utf16(file, u16::from_be_bytes) => utf16(0, u16::from_be_bytes),
            _ => Self { bytes: file.into(), file_bytes, mark_bytes: 0, was_utf16: false },
        }
    }

    /// Whether the file starts with a byte-order mark.
    pub(super) fn is_marked(&self) -> bool {
        self.mark_bytes > 0
    }

    /// Whether an offset in the text is the same offset in the file.
    pub(super) fn is_verbatim(&self) -> bool {
        !self.is_marked() && !self.was_utf16
    }

    /// The character at `offset`, and its length in bytes. What is not UTF-8 is taken as Latin-1.
    #[inline]
    pub(super) fn char_at(&self, offset: usize) -> Option<(char, usize)> {
        if let Some(&byte @ ..0x80) = self.bytes.get(offset) {
            return Some((byte.into(), 1));
        }
        let ahead = self.bytes.get(offset..self.bytes.len().min(offset + 4))?;
        match ahead.utf8_chunks().next()?.valid().chars().next() {
            Some(character) => Some((character, character.len_utf8())),
            None => Some((ahead[0].into(), 1)),
        }
    }

    /// Where the character that covers `offset` starts, or the end of the text.
    fn character_start(&self, offset: usize) -> usize {
        let covers = |&at: &usize| self.char_at(at).is_some_and(|(_, length)| at + length > offset);
        (offset.saturating_sub(3)..=offset).find(covers).unwrap_or(self.bytes.len())
    }

    /// The offset of the first thing from `offset` on that is not white space or a comment.
    #[inline]
    pub(super) fn skip_blank(&self, mut offset: usize, comments: Comments) -> usize {
        loop {
            let rest = &self.bytes[offset..];
            offset += match rest {
                [b' ' | b'\t'..=b'\r', ..] => 1,
                [b'-', b'-', ..] => line_length(rest),
                [b';' | b'#', ..] if comments == Comments::Any => line_length(rest),
                // A no-break space, and the byte-order mark that `cat` leaves between two files.
                [0xc2, 0xa0, ..] => 2,
                [0xa0, ..] => 1,
                [0xef, 0xbb, 0xbf, ..] => 3,
                // C strings end in NUL, and DOS files in Ctrl-Z.
                [0 | 0x1a, ..] if rest.iter().all(|byte| b"\0\x1a\r\n".contains(byte)) => {
                    rest.len()
                }
                _ => return offset,
            };
        }
    }

    /// The error for finding something else at `offset` than what was `expected`.
    #[cold]
    pub(super) fn unexpected(&self, offset: usize, expected: &'static str) -> LoadError {
        let found = match self.char_at(offset) {
            None => "the end of the input".to_owned(),
            Some((character, _)) if character.is_ascii_graphic() => format!("`{character}`"),
            Some((character, _)) => format!("{character:?}"),
        };
        self.error(offset, Cause::Expected { expected, found })
    }

    /// The error for a fault at `offset`, with its line and column.
    #[cold]
    pub(super) fn error(&self, offset: usize, cause: Cause) -> LoadError {
        // The JSON parser counts bytes, and may stop inside a character.
        let (before, after) = self.bytes.split_at(self.character_start(offset));
        let ends_line = |at: usize| match before[at] {
            b'\r' => self.bytes.get(at + 1) != Some(&b'\n'),
            byte => byte == b'\n',
        };
        let line = 1 + (0..before.len()).filter(|&at| ends_line(at)).count();
        let line_start = (0..before.len()).rfind(|&at| ends_line(at)).map_or(0, |at| at + 1);
        let column = 1 + characters(&before[line_start..]).count();
        let byte = self.mark_bytes
            + if self.was_utf16 {
                characters(before).map(|character| 2 * character.len_utf16()).sum()
            } else {
                before.len()
            };
        // UTF-16 that is cut inside a unit ends in a character of one byte.
        let byte = byte.min(self.file_bytes);
        let skipped = (column - 1).saturating_sub(EXCERPT_SIDE);
        let after = &after[..line_length(after).min(4 * EXCERPT_SIDE)];
        let excerpt = Excerpt {
            before: characters(&before[line_start..]).skip(skipped).map(printable).collect(),
            after: characters(after).take(EXCERPT_SIDE).map(printable).collect(),
        };
        let position = Position { byte, bit: None, line_column: Some((line, column)) };
        LoadError { position, cause, excerpt: Some(Box::new(excerpt)) }
    }
}

/// A text file without its byte-order mark, and in UTF-8 if it was in UTF-16.
pub(crate) fn transcode(file: &[u8]) -> Cow<'_, [u8]> {
    Text::decode(file).bytes
}

/// What starts a comment, which runs to the end of its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comments {
    /// `--`, `;` or `#`.
    Any,
    /// Only `--`.
    Dashes,
}

pub(super) fn line_length(text: &[u8]) -> usize {
    text.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(text.len())
}

/// Whether a file with no byte-order mark starts like UTF-16: with ASCII text and lambdas, but for
/// what comments hold.
fn reads_as_utf16(file: &[u8], unit: fn([u8; 2]) -> u16) -> bool {
    let units = || file.as_chunks().0.iter().take(256).map(|&pair| unit(pair));
    let is_plain = |unit: u16| matches!(unit, 0x09..=0x0d | 0x20..=0x7e | 0x03bb);
    let plain = units().filter(|&unit| is_plain(unit)).count();
    let opens_comment = units().next().is_some_and(|unit| b"#-;".map(u16::from).contains(&unit));
    file.len() >= 4
        && units().next().is_some_and(is_plain)
        && (opens_comment || plain * 2 > units().count())
        && file.len().is_multiple_of(2)
        && units().all(|unit| is_plain(unit) || unit >= 0xa0)
        && (opens_comment || plain >= 8 || plain == units().count())
}

pub(super) fn characters(bytes: &[u8]) -> impl Iterator<Item = char> {
    bytes.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| byte.into()))
    })
}

/// What stands for a character of a file in a message, so that it cannot steer the terminal.
pub(crate) fn printable(character: char) -> char {
    match character {
        '\t' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
