//! The grammar of BLC, whatever its packing.

use super::Cause;
use super::builder::Builder;
use crate::Program;
use crate::bits::Bits;
use crate::graph::IndexCode;

/// Reads the term that `bits` starts with. Also gives where reading stopped: after the term, or
/// at the fault.
pub(super) fn parse(bits: &Bits, code: IndexCode) -> (Result<Program, Cause>, u64) {
    let mut position = 0;
    (parse_from(bits, code, &mut position), position.min(bits.len()))
}

#[inline]
fn parse_from(bits: &Bits, code: IndexCode, position: &mut u64) -> Result<Program, Cause> {
    let mut builder = Builder::default();
    while *position < bits.len() {
        let ahead = bits.peek(*position);
        if ahead >> 63 == 0 {
            if ahead >> 62 == 0 { builder.abs() } else { builder.app() }?;
            *position += 2;
            continue;
        }
        let (index, length) = match code {
            IndexCode::Unary => {
                let ones = bits.ones_at(*position);
                (ones - 1, ones + 1)
            }
            IndexCode::Logarithmic => logarithmic_variable(ahead)?,
        };
        let variable = builder.variable(index)?;
        *position += length;
        if *position > bits.len() {
            break;
        }
        if let Some(root) = builder.leaf(variable) {
            return Ok(Program::from_compact(builder.graph, root));
        }
    }
    Err(Cause::Truncated)
}

/// The index and the length of the BLC2 variable at the top of `ahead`.
fn logarithmic_variable(ahead: u64) -> Result<(u64, u64), Cause> {
    let ones = u64::from(ahead.leading_ones());
    let (mut number, mut length) = (0, ones + 1);
    for _ in 1..ones {
        if number > 31 || length + number > 64 {
            return Err(Cause::IndexTooLarge);
        }
        let low_bits = ahead.unbounded_shl(length as u32).unbounded_shr(64 - number as u32);
        length += number;
        number = 1 << number | low_bits;
    }
    Ok((number, length))
}
