//! The text formats: which one a file is in, and its loader.

use super::text::Comments;
use super::{bit_text, bracket, json, lam};
use crate::Program;
use crate::format::{FREE_PREFIX, Format, LoadError};
use crate::graph::IndexCode;
use crate::text::Text;

/// How many characters decide whether a file is text.
const SAMPLE_LENGTH: usize = 64;

pub(super) fn load(text: &Text, format: Format) -> Result<Program, LoadError> {
    let mut program = match format {
        Format::Json => json::load(text),
        Format::Lam => lam::load(text),
        Format::Bruijn => bracket::load(text),
        Format::Blc2 => bit_text::load(text, IndexCode::Logarithmic),
        _ => bit_text::load(text, IndexCode::Unary),
    }?;
    program.format = Some(format);
    Ok(program)
}

/// The text format that the first characters announce.
pub(super) fn format(text: &Text, sample: &Sample, hint: Option<Format>) -> Format {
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

/// The first characters of a file, comments and white space aside.
#[derive(Default)]
pub(super) struct Sample {
    first: Option<char>,
    length: usize,
    digits: usize,
    unreadable: usize,
    pub(super) first_unreadable: Option<usize>,
    has_lambda: bool,
}

impl Sample {
    pub(super) fn of(text: &Text) -> Self {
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
    pub(super) fn is_bit_text(&self) -> bool {
        let share = if matches!(self.first, Some('0' | '1')) { 2 } else { 3 };
        let opens_other_text = self.first.is_some_and(|first| "\\λ([{".contains(first));
        self.digits > self.unreadable && self.digits * 4 >= self.length * share && !opens_other_text
    }

    pub(super) fn is_readable(&self) -> bool {
        self.unreadable * 16 <= self.length
    }
}
