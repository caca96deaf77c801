//! Text as people save it: the one place that knows encodings.

use std::borrow::Cow;

/// Text without its byte-order mark, in UTF-8 or a one-byte code page. All syntax but `λ` is
/// ASCII, so which of the two matters only to messages.
pub(crate) struct Text<'a> {
    pub(crate) bytes: Cow<'a, [u8]>,
    file_bytes: usize,
    mark_bytes: usize,
    was_utf16: bool,
}

impl<'a> Text<'a> {
    pub(crate) fn decode(file: &'a [u8]) -> Self {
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

    pub(crate) fn borrowed(&self) -> Text<'_> {
        Text { bytes: Cow::Borrowed(&self.bytes), ..*self }
    }

    pub(crate) fn into_owned(self) -> Text<'static> {
        Text { bytes: self.bytes.into_owned().into(), ..self }
    }

    /// Whether the file starts with a byte-order mark.
    pub(crate) fn is_marked(&self) -> bool {
        self.mark_bytes > 0
    }

    /// Whether an offset in the text is the same offset in the file.
    pub(crate) fn is_verbatim(&self) -> bool {
        !self.is_marked() && !self.was_utf16
    }

    /// The character at `offset`, and its length in bytes. What is not UTF-8 is taken as Latin-1.
    #[inline]
    pub(crate) fn char_at(&self, offset: usize) -> Option<(char, usize)> {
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
    pub(crate) fn character_start(&self, offset: usize) -> usize {
        let covers = |&at: &usize| self.char_at(at).is_some_and(|(_, length)| at + length > offset);
        (offset.saturating_sub(3)..=offset).find(covers).unwrap_or(self.bytes.len())
    }

    /// The offset in the file of the character that starts at `offset` in the text.
    pub(crate) fn file_offset(&self, mut offset: usize) -> usize {
        if self.was_utf16 {
            offset = characters(&self.bytes[..offset]).map(|c| 2 * c.len_utf16()).sum();
        }
        // UTF-16 that is cut inside a unit ends in a character of one byte.
        self.file_bytes.min(self.mark_bytes + offset)
    }
}

/// A text file without its byte-order mark, and in UTF-8 if it was in UTF-16.
pub(crate) fn transcode(file: &[u8]) -> Cow<'_, [u8]> {
    Text::decode(file).bytes
}

/// Whether a file with no byte-order mark starts like UTF-16: with ASCII text and lambdas, but for
/// what comments hold.
fn reads_as_utf16(file: &[u8], unit: fn([u8; 2]) -> u16) -> bool {
    let units = || file.as_chunks().0.iter().take(256).map(|&pair| unit(pair));
    let is_plain = |unit: u16| matches!(unit, 0x09..=0x0d | 0x20..=0x7e | 0x03bb);
    let plain = units().filter(|&unit| is_plain(unit)).count();
    let opens_comment = units().next().is_some_and(|unit| b"#-;/{".map(u16::from).contains(&unit));
    file.len() >= 4
        && units().next().is_some_and(is_plain)
        && (opens_comment || plain * 2 > units().count())
        && file.len().is_multiple_of(2)
        && units().all(|unit| is_plain(unit) || unit >= 0xa0)
        && (opens_comment || plain >= 8 || plain == units().count())
}

pub(crate) fn characters(bytes: &[u8]) -> impl Iterator<Item = char> {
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
