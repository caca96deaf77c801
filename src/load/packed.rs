//! Packed BLC, and how to tell its two bit orders apart.

use std::cmp::Ordering;

use super::blc;
use crate::bits::{BitOrder, Bits};
use crate::format::{Cause, Format, LoadError, Note};
use crate::graph::IndexCode;
use crate::{EmbeddedInput, Program};

/// How well a bit order explains a file, worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Open,
    Closed,
    FillsFile,
    FillsFileWithZeroPadding,
}

/// A term is far longer than another if it has this many times its bits, and at least
/// [`LONG_BITS`]. Bytes in the wrong order seldom keep a term closed for that long.
const FAR_LONGER: u64 = 2;
const LONG_BITS: u64 = 32;

/// What one bit order makes of a file.
struct Candidate {
    program: Program,
    fit: Fit,
    bits: u64,
    has_zero_padding: bool,
    has_text_input: bool,
}

/// `format` is one of the two packed ones.
pub(super) fn load(bytes: &[u8], format: Format) -> Result<Program, LoadError> {
    read(bytes, format).map(|candidate| candidate.program)
}

/// Loads `bytes` in the order that fits best, and at least as well as `least`.
pub(super) fn detect(bytes: &[u8], least: Fit) -> Result<Program, LoadError> {
    let [low, high] = [Format::Bblc, Format::Blc8]
        .map(|format| read(bytes, format).ok().filter(|it| it.fit >= Fit::Closed));
    let (taken, other) = match (low, high) {
        (None, None) => return Err(LoadError::at_bit(0, Cause::UnknownFormat)),
        (Some(only), None) | (None, Some(only)) => (only, None),
        (Some(low), Some(high)) if low.program.has_same_term(&high.program) => {
            (if low.fit > high.fit { low } else { high }, None)
        }
        (Some(low), Some(high)) => match low.fit.cmp(&high.fit) {
            Ordering::Equal if low.fit > Fit::Closed && low.fit >= least => {
                return Err(LoadError::at_bit(0, Cause::AmbiguousBitOrder));
            }
            Ordering::Equal if low.weight(&high) > high.weight(&low) => (low, Some(high)),
            Ordering::Greater => (low, Some(high)),
            _ => (high, Some(low)),
        },
    };
    if taken.fit < least {
        return Err(LoadError::at_bit(0, Cause::UnknownFormat));
    }
    let is_guess = other.is_some_and(|other| !taken.rules_out(&other));
    let mut program = taken.program;
    program
        .notes
        .extend(program.format.filter(|_| is_guess).map(|taken| Note::GuessedBitOrder { taken }));
    Ok(program)
}

impl Candidate {
    /// How many signs speak for this order. If all that `other` leaves over is text, then a longer
    /// term has only swallowed some of it.
    fn weight(&self, other: &Self) -> u8 {
        let is_longer = self.is_far_longer(other) && !other.has_text_input;
        u8::from(is_longer) + u8::from(self.has_zero_padding) + u8::from(self.has_text_input)
    }

    fn is_far_longer(&self, other: &Self) -> bool {
        self.bits >= LONG_BITS.max(FAR_LONGER * other.bits)
    }

    /// Whether the signs leave no doubt.
    fn rules_out(&self, other: &Self) -> bool {
        match self.fit {
            Fit::Closed => self.weight(other) == 3,
            _ => !(other.has_zero_padding && other.has_text_input),
        }
    }
}

/// ```text
/// file = term padding input          padding up to a whole byte; any bytes as input
/// ```
fn read(bytes: &[u8], format: Format) -> Result<Candidate, LoadError> {
    let order = if format == Format::Bblc { BitOrder::LowFirst } else { BitOrder::HighFirst };
    let bits = Bits::from_bytes(bytes, order);
    let (parsed, end) = blc::parse(&bits, IndexCode::Unary);
    let mut program = parsed.map_err(|cause| LoadError::at_bit(end, cause))?;
    let input = &bytes[end.div_ceil(8) as usize..];
    let has_zero_padding = end % 8 == 0 || bits.peek(end) >> (56 + end % 8) == 0;
    let fit = if !program.graph().is_closed(program.root()) {
        Fit::Open
    } else if !input.is_empty() {
        Fit::Closed
    } else if !has_zero_padding {
        Fit::FillsFile
    } else {
        Fit::FillsFileWithZeroPadding
    };
    program.embedded_input = (!input.is_empty()).then(|| EmbeddedInput::Bytes(input.to_vec()));
    program.format = Some(format);
    let is_plain = |character: char| !character.is_control() || character.is_ascii_whitespace();
    let has_text_input =
        !input.is_empty() && str::from_utf8(input).is_ok_and(|text| text.chars().all(is_plain));
    Ok(Candidate { program, fit, bits: end, has_zero_padding, has_text_input })
}
