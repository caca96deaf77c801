//! blocz input.

use super::{Cause, Format, LoadError, load_as};
use crate::{Program, blocz, limits};

/// Whether detection should take `bytes` for this format.
pub(super) fn is_announced(bytes: &[u8]) -> bool {
    blocz::is_image(bytes)
}

pub(super) fn load(bytes: &[u8]) -> Result<Program, LoadError> {
    let bloc = blocz::decode(bytes, limits::MAX_BLOCZ_DECODED_BYTES)
        .map_err(|(offset, fault)| LoadError::at_bit(offset as u64 * 8, Cause::Image(fault)))?;
    let mut program = load_as(&bloc, Format::Bloc).map_err(LoadError::inside_image)?;
    program.format = Some(Format::Blocz);
    // Their offsets are those of the decoded file, which the user does not have.
    program.entries = [].into();
    Ok(program)
}
