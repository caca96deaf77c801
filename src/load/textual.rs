//! The text formats: which one a file is in, and its loader.

use super::request::{Line, Request};
use super::text::{Comments, opens_block_comment};
use super::{bit_text, bracket, json, lam};
use crate::Program;
use crate::format::{Cause, FREE_PREFIX, Format, LoadError};
use crate::graph::IndexCode;
use crate::text::Text;

/// How many characters decide whether a file is text.
const SAMPLE_LENGTH: usize = 64;

/// A text format, and how it was chosen.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    Named(Format),
    /// For lambda text, this leaves the notation open.
    Detected(Format),
}

pub(super) fn load(
    text: &Text,
    reading: Reading,
    request: &mut Request,
) -> Result<Program, LoadError> {
    let line = read(text, reading, false, request)?.pop();
    line.map(|line| line.program).ok_or_else(|| text.error(0, Cause::Empty))
}

pub(super) fn load_lines(
    text: &Text,
    reading: Reading,
    request: &mut Request,
) -> Result<Vec<Line>, LoadError> {
    read(text, reading, true, request)
}

fn read(
    text: &Text,
    reading: Reading,
    by_lines: bool,
    request: &mut Request,
) -> Result<Vec<Line>, LoadError> {
    let (format, named) = match reading {
        Reading::Named(format) => (format, Some(format)),
        Reading::Detected(format) => (format, None),
    };
    let mut lines = match format {
        _ if has_definitions(format) => return lam::load(text, named, by_lines, request),
        Format::Json => vec![Line::first(json::load(text)?)],
        Format::Bruijn => bracket::load(text, by_lines)?,
        Format::Blc2 => bit_text::load(text, IndexCode::Logarithmic, by_lines)?,
        _ => bit_text::load(text, IndexCode::Unary, by_lines)?,
    };
    lines.iter_mut().for_each(|line| line.program.format = Some(format));
    Ok(lines)
}

/// Whether this is lambda text, in any notation.
pub(super) fn has_definitions(format: Format) -> bool {
    matches!(format, Format::Lam | Format::DeBruijn | Format::Letters)
}

/// Whether a file in this format can have a term on each line.
pub(super) fn has_lines(format: Format) -> bool {
    has_definitions(format) || matches!(format, Format::Bruijn | Format::Blc | Format::Blc2)
}

/// The text format that the first characters announce.
pub(super) fn format(text: &Text, sample: &Sample, hint: Option<Format>) -> Format {
    let start = text.skip_blank(0, Comments::Any);
    let rest = &text.bytes[start..];
    match (sample.first, hint) {
        _ if opens_block_comment(rest) => Format::Lam,
        (Some('{'), _) => Format::Json,
        (Some('['), Some(Format::Json)) => Format::Json,
        (Some('['), _) => Format::Bruijn,
        (Some('\\' | 'λ' | '"' | '^'), _) => Format::Lam,
        _ if sample.has_lambda && sample.has_equals => Format::Lam,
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
    pub(super) has_lambda: bool,
    pub(super) has_equals: bool,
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
            sample.has_equals |= character == '=';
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
