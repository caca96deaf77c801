//! BLC as the characters `0` and `1`.

use super::blc;
use super::text::Comments;
use crate::bits::Bits;
use crate::format::{Cause, LoadError};
use crate::graph::IndexCode;
use crate::text::Text;
use crate::{EmbeddedInput, Program};

/// ```text
/// file = term input                  any bits as input; blanks and comments between all bits
/// ```
pub(super) fn load(text: &Text, code: IndexCode) -> Result<Program, LoadError> {
    let error = |offset: usize, bit: u64, cause: Cause| {
        let mut error = text.error(offset, cause);
        error.position.bit = Some(bit);
        error
    };
    let (bits, stop) = scan(text, u64::MAX);
    if let Some((found, _)) = text.char_at(stop) {
        return Err(error(stop, bits.len(), Cause::StrayCharacter { found }));
    }
    if bits.len() == 0 {
        return Err(error(0, 0, Cause::Empty));
    }
    let (parsed, end) = blc::parse(&bits, code);
    let mut program = parsed.map_err(|cause| error(scan(text, end).1, end, cause))?;
    if end < bits.len() {
        let input = (end..bits.len()).map(|position| bits.get(position)).collect();
        program.embedded_input = Some(EmbeddedInput::Bits(input));
    }
    Ok(program)
}

/// Collects up to `most` bits, and gives the offset after them or of a stray character.
fn scan(text: &Text, most: u64) -> (Bits, usize) {
    let mut bits = Bits::with_capacity(text.bytes.len());
    let mut offset = 0;
    while bits.len() < most {
        offset = text.skip_blank(offset, Comments::Any);
        let rest = &text.bytes[offset..];
        let wanted = (most - bits.len()).min(rest.len() as u64) as usize;
        match bits.push_ascii(&rest[..wanted]) {
            0 => break,
            run => offset += run,
        }
    }
    (bits, offset)
}
