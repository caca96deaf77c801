//! BLC as the characters `0` and `1`.

use std::ops::Range;

use super::blc;
use super::request::Line;
use super::text::{Comments, line_length};
use crate::bits::Bits;
use crate::format::{Cause, LoadError, Note};
use crate::graph::IndexCode;
use crate::text::Text;
use crate::{EmbeddedInput, Program};

/// The program of the text, or of each of its lines.
pub(super) fn load(text: &Text, code: IndexCode, by_lines: bool) -> Result<Vec<Line>, LoadError> {
    if !by_lines {
        return Ok(vec![Line::first(program(text, 0..text.bytes.len(), code)?)]);
    }
    let (mut lines, mut counter) = (Vec::new(), text.line_counter());
    let mut start = text.skip_blank(0, Comments::Any);
    while start < text.bytes.len() || lines.is_empty() {
        let mut end = start;
        loop {
            end = text.skip_blank(end + line_length(&text.bytes[end..]), Comments::Any);
            if end == text.bytes.len() || text.is_in_first_column(end) {
                break;
            }
        }
        lines.push(Line { number: counter(start), program: program(text, start..end, code)? });
        start = end;
    }
    Ok(lines)
}

/// ```text
/// file = term input                  any bits as input; blanks and comments between all bits
/// ```
fn program(text: &Text, range: Range<usize>, code: IndexCode) -> Result<Program, LoadError> {
    let error = |offset: usize, bit: u64, cause: Cause| {
        let mut error = text.error(offset, cause);
        error.position.bit = Some(bit);
        error
    };
    let (bits, stop) = scan(text, range.clone(), u64::MAX);
    if let Some((found, _)) = text.char_at(stop).filter(|_| stop < range.end) {
        return Err(error(stop, bits.len(), Cause::StrayCharacter { found }));
    }
    if bits.len() == 0 {
        return Err(error(0, 0, Cause::Empty));
    }
    let (parsed, end) = blc::parse(&bits, code);
    let mut program = parsed.map_err(|cause| error(scan(text, range, end).1, end, cause))?;
    if end < bits.len() {
        let input = (end..bits.len()).map(|position| bits.get(position)).collect();
        if bits.len() % 8 == 0 && bits.len() - end < 8 && bits.peek(end) == 0 {
            program.notes.push(Note::ZeroPadding);
        }
        program.embedded_input = Some(EmbeddedInput::Bits(input));
    }
    Ok(program)
}

/// Collects up to `most` bits, and gives the offset after them or of a stray character.
fn scan(text: &Text, range: Range<usize>, most: u64) -> (Bits, usize) {
    let mut bits = Bits::with_capacity(range.len());
    let mut offset = range.start;
    while bits.len() < most {
        offset = text.skip_blank(offset, Comments::Any);
        let rest = text.bytes.get(offset..range.end).unwrap_or_default();
        let wanted = (most - bits.len()).min(rest.len() as u64) as usize;
        match bits.push_ascii(&rest[..wanted]) {
            0 => break,
            run => offset += run,
        }
    }
    (bits, offset)
}
