//! Packed BLC, and how to tell its two bit orders apart.

use std::cmp::Ordering;

use super::blc;
use crate::bits::{BitOrder, Bits};
use crate::format::{Cause, Format, LoadError};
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

/// `format` is one of the two packed ones.
pub(super) fn load(bytes: &[u8], format: Format) -> Result<Program, LoadError> {
    read(bytes, format).map(|(program, _)| program)
}

/// Loads `bytes` in the one order that fits best, and at least as well as `least`.
pub(super) fn detect(bytes: &[u8], least: Fit) -> Result<Program, LoadError> {
    let [low, high] = [Format::Bblc, Format::Blc8]
        .map(|format| read(bytes, format).ok().filter(|&(_, fit)| fit >= least));
    match (low, high) {
        (None, None) => Err(LoadError::at_bit(0, Cause::UnknownFormat)),
        (Some((program, _)), None) | (None, Some((program, _))) => Ok(program),
        (Some((low, low_fit)), Some((high, high_fit))) => match low_fit.cmp(&high_fit) {
            Ordering::Greater => Ok(low),
            Ordering::Equal if !low.has_same_term(&high) => {
                Err(LoadError::at_bit(0, Cause::AmbiguousBitOrder))
            }
            _ => Ok(high),
        },
    }
}

/// ```text
/// file = term padding input          padding up to a whole byte; any bytes as input
/// ```
fn read(bytes: &[u8], format: Format) -> Result<(Program, Fit), LoadError> {
    let order = if format == Format::Bblc { BitOrder::LowFirst } else { BitOrder::HighFirst };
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
    program.format = Some(format);
    Ok((program, fit))
}
