//! The codes of BLC, whatever its packing.
//!
//! ```text
//! term      = 00 term                   abstraction
//!           | 01 term term              application
//!           | variable
//! variable  = 1 1... 0                  index i has i + 1 ones
//!           | 1 number                  in BLC2
//! number    = 0                         Levenshtein's code: zero,
//!           | 1 number digits           or how many digits follow the leading one, and those
//! ```

use super::Cause;
use crate::bits::Bits;
use crate::graph::{Index, IndexCode};

pub(crate) const ABS: u64 = 0b00;
pub(crate) const APP: u64 = 0b01;
/// The length of [`ABS`] and of [`APP`].
pub(crate) const TAG_BITS: u32 = 2;

#[inline]
pub(crate) fn write_variable(bits: &mut Bits, index: Index, code: IndexCode) {
    match code {
        IndexCode::Unary => {
            for _ in 0..index.0 / 62 {
                bits.push(u64::MAX, 62);
            }
            bits.push(u64::MAX - 1, index.0 % 62 + 2);
        }
        IndexCode::Logarithmic => {
            bits.push(1, 1);
            write_number(bits, index.0);
        }
    }
}

/// The recursion is on the logarithm, so it goes at most five deep.
fn write_number(bits: &mut Bits, number: u32) {
    bits.push(u64::from(number > 0), 1);
    if let Some(width) = number.checked_ilog2() {
        write_number(bits, width);
        bits.push(number.into(), width);
    }
}

/// The index and the length of the variable at `position`.
#[inline]
pub(crate) fn read_variable(
    bits: &Bits,
    position: u64,
    code: IndexCode,
) -> Result<(u64, u64), Cause> {
    let ones = bits.ones_at(position);
    if code == IndexCode::Unary {
        return Ok((ones - 1, ones + 1));
    }
    let ahead = bits.peek(position);
    let (mut number, mut length) = (0, ones + 1);
    for _ in 1..ones {
        if number > 31 || length + number > 64 {
            return Err(Cause::IndexTooLarge);
        }
        let digits = ahead.unbounded_shl(length as u32).unbounded_shr(64 - number as u32);
        length += number;
        number = 1 << number | digits;
    }
    Ok((number, length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variables_have_their_measured_length_and_read_back() {
        for code in [IndexCode::Unary, IndexCode::Logarithmic] {
            for index in (0..300).map(Index) {
                let mut bits = Bits::default();
                write_variable(&mut bits, index, code);
                assert_eq!(bits.len(), code.bits(index));
                assert_eq!(read_variable(&bits, 0, code), Ok((index.0.into(), bits.len())));
            }
        }
    }
}
