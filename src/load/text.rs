//! What the loaders of text share: white space, comments, and errors with a line and a column.

use std::ops::Range;

use crate::format::{Cause, Excerpt, LoadError, Position};
use crate::text::{Text, characters, printable};

/// How many characters an [`Excerpt`] shows on either side of a fault.
const EXCERPT_SIDE: usize = 60;

impl Text<'_> {
    /// The offset of the first thing from `offset` on that is not white space or a comment.
    ///
    /// ```text
    /// blank = (space | ("--" | "//" | ";" | "#") rest-of-line | block-comment)*
    /// ```
    #[inline]
    pub(super) fn skip_blank(&self, mut offset: usize, comments: Comments) -> usize {
        loop {
            let rest = &self.bytes[offset..];
            offset += match rest {
                [b' ' | b'\t'..=b'\r', ..] => 1,
                [b'-', b'-', ..] => line_length(rest),
                [b';' | b'#', ..] if comments == Comments::Any => line_length(rest),
                [b'/', b'/', ..] if comments == Comments::Any => line_length(rest),
                [b'/' | b'{', ..] if comments == Comments::Any => {
                    match block_comment(rest, false) {
                        Some(length) => length,
                        None => return offset,
                    }
                }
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

    /// The offset of the last byte of each line break in `range`.
    pub(super) fn line_ends(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
        range.filter(|&at| match self.bytes[at] {
            b'\r' => self.bytes.get(at + 1) != Some(&b'\n'),
            byte => byte == b'\n',
        })
    }

    pub(super) fn is_in_first_column(&self, offset: usize) -> bool {
        matches!(self.bytes[..offset], [] | [.., b'\r' | b'\n'])
    }

    /// A function from offsets, which must not fall, to the numbers of their lines.
    pub(super) fn line_counter(&self) -> impl FnMut(usize) -> usize {
        let (mut counted, mut line) = (0, 1);
        move |offset| {
            line += self.line_ends(counted..offset).count();
            counted = offset;
            line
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
        let line = 1 + self.line_ends(0..before.len()).count();
        let line_start = self.line_ends(0..before.len()).next_back().map_or(0, |at| at + 1);
        let column = 1 + characters(&before[line_start..]).count();
        let skipped = (column - 1).saturating_sub(EXCERPT_SIDE);
        let after = &after[..line_length(after).min(4 * EXCERPT_SIDE)];
        let excerpt = Excerpt {
            before: characters(&before[line_start..]).skip(skipped).map(printable).collect(),
            after: characters(after).take(EXCERPT_SIDE).map(printable).collect(),
            file: None,
        };
        let position = Position {
            byte: self.file_offset(before.len()),
            bit: None,
            line_column: Some((line, column)),
        };
        LoadError { position, cause, excerpt: Some(Box::new(excerpt)) }
    }
}

/// What starts a comment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comments {
    /// `--`, `//`, `;`, `#`, `/*` or `{-`.
    Any,
    /// Only `--`.
    Dashes,
}

pub(super) fn opens_block_comment(text: &[u8]) -> bool {
    matches!(text, [b'/', b'*', ..] | [b'{', b'-', ..])
}

/// The length of the comment that `text` starts with, if it is closed.
///
/// ```text
/// block-comment = "/*" character* "*/" | "{-" (block-comment | character)* "-}"
/// ```
pub(super) fn block_comment(text: &[u8], within_line: bool) -> Option<usize> {
    let (mut depth, mut end) = (usize::from(opens_block_comment(text)), 2);
    while depth > 0 {
        (depth, end) = match (text[0], text.get(end..end + 2)?) {
            (b'/', b"*/") | (b'{', b"-}") => (depth - 1, end + 2),
            (b'{', b"{-") => (depth + 1, end + 2),
            (_, [b'\r' | b'\n', _]) if within_line => return None,
            _ => (depth, end + 1),
        };
    }
    (end > 2).then_some(end)
}

pub(super) fn line_length(text: &[u8]) -> usize {
    text.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(text.len())
}
