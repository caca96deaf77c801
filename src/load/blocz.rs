//! blocz input.

use super::{Cause, LoadError};
use crate::Program;

/// Whether detection should take `bytes` for this format.
pub(super) fn is_announced(_bytes: &[u8]) -> bool {
    false
}

pub(super) fn load(_bytes: &[u8]) -> Result<Program, LoadError> {
    Err(LoadError::at_bit(0, Cause::Image(super::ImageFault::Truncated)))
}
