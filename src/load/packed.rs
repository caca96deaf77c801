//! Packed BLC, and how to tell its two bit orders apart.

use super::{Cause, Format, LoadError, blc};
use crate::bits::{BitOrder, Bits};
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

pub(super) fn load(bytes: &[u8], order: BitOrder) -> Result<Program, LoadError> {
    read(bytes, order).map(|(program, _)| program)
}

/// Loads `bytes` in the one order that fits best, and at least as well as `least`.
pub(super) fn detect(bytes: &[u8], least: Fit) -> Result<Program, LoadError> {
    let [low, high] = [BitOrder::LowFirst, BitOrder::HighFirst]
        .map(|order| read(bytes, order).ok().filter(|&(_, fit)| fit >= least));
    let cause = match (low, high) {
        (None, None) => Cause::UnknownFormat,
        (Some((program, _)), None) | (None, Some((program, _))) => return Ok(program),
        (Some((low, low_fit)), Some((high, high_fit))) => {
            if low_fit > high_fit {
                return Ok(low);
            }
            if high_fit > low_fit || low.has_same_term(&high) {
                return Ok(high);
            }
            Cause::AmbiguousBitOrder
        }
    };
    Err(LoadError::at_bit(0, cause))
}

fn read(bytes: &[u8], order: BitOrder) -> Result<(Program, Fit), LoadError> {
    let bits = Bits::from_bytes(bytes, order);
    let (parsed, end) = blc::parse(&bits, IndexCode::Unary);
    let mut program = parsed.map_err(|cause| LoadError::at_bit(end, cause))?;
    let input = &bytes[end.div_ceil(8) as usize..];
    let fit = if !program.graph().is_closed(program.root()) {
        Fit::Open
    } else if !input.is_empty() {
        Fit::Closed
    } else if bits.peek(end) != 0 {
        Fit::FillsFile
    } else {
        Fit::FillsFileWithZeroPadding
    };
    program.embedded_input = (!input.is_empty()).then(|| EmbeddedInput::Bytes(input.to_vec()));
    program.format = Some(match order {
        BitOrder::LowFirst => Format::Bblc,
        BitOrder::HighFirst => Format::Blc8,
    });
    Ok((program, fit))
}
