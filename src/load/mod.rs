//! From bytes to a [`Program`]: detection, and one file per format.

mod bit_text;
mod blc;
mod bloc;
mod bracket;
mod builder;
mod bz2;
mod detect;
mod json;
mod lam;
mod memo;
mod packed;
mod text;
mod textual;

pub use bloc::bloc_table;

use crate::format::{Cause, Format, LoadError};
use crate::{Program, limits};

/// What is known about an input beside its bytes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The format. `None` detects it.
    pub format: Option<Format>,
    /// The file's extension without the dot, which may tell the bit order of packed BLC.
    pub extension: Option<String>,
}

/// Reads a program.
///
/// ```
/// use blocade::{Format, LoadOptions, load};
///
/// let identity = load(b"BLoC\x01\x00\x50", &LoadOptions::default())?;
/// assert_eq!(identity.format(), Some(Format::Bloc));
/// assert_eq!(identity.flat_bits(), 4);
///
/// let error = load(b"0012", &LoadOptions::default()).unwrap_err();
/// assert_eq!(error.position.byte, 3);
/// # Ok::<(), blocade::LoadError>(())
/// ```
pub fn load(bytes: &[u8], options: &LoadOptions) -> Result<Program, LoadError> {
    if bytes.len() as u64 > limits::MAX_INPUT_BYTES {
        return Err(LoadError::at_bit(limits::MAX_INPUT_BYTES * 8, Cause::InputTooLarge));
    }
    detect::load(bytes, options.format, options.extension.as_deref())
}
