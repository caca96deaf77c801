//! From bytes to a [`Program`]: detection, and one file per format.

mod bit_text;
mod blc;
mod bloc;
mod blocz;
mod bracket;
mod builder;
mod bz2;
mod detect;
mod json;
mod lam;
mod packed;
mod recall;
mod text;

pub use bloc::bloc_table;

use crate::bits::BitOrder;
use crate::format::bloc::Encoding;
pub use crate::format::{Cause, Excerpt, Format, ImageFault, LoadError, Position};
use crate::graph::IndexCode;
use crate::text::Text;
pub(crate) use crate::text::{printable, transcode};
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
    if bytes.is_empty() {
        return Err(LoadError::at_bit(0, Cause::Empty));
    }
    if bytes.len() as u64 > limits::MAX_INPUT_BYTES {
        return Err(LoadError::at_bit(limits::MAX_INPUT_BYTES * 8, Cause::InputTooLarge));
    }
    match options.format {
        Some(format) => load_as(bytes, format),
        None => detect::load(bytes, options.extension.as_deref()),
    }
}

fn load_as(bytes: &[u8], format: Format) -> Result<Program, LoadError> {
    match format {
        Format::Bloc => bloc::load(bytes, Some(Encoding::Current)),
        Format::BlocLegacy => bloc::load(bytes, Some(Encoding::Legacy)),
        Format::Bblc => packed::load(bytes, BitOrder::LowFirst),
        Format::Blc8 => packed::load(bytes, BitOrder::HighFirst),
        Format::Blocz => blocz::load(bytes),
        Format::Bz2 => bz2::load(bytes),
        _ => load_text(&Text::decode(bytes), format),
    }
}

fn load_text(text: &Text, format: Format) -> Result<Program, LoadError> {
    let mut program = match format {
        Format::Json => json::load(text),
        Format::Lam => lam::load(text),
        Format::Bruijn => bracket::load(text),
        Format::Blc2 => bit_text::load(text, IndexCode::Logarithmic),
        _ => bit_text::load(text, IndexCode::Unary),
    }?;
    program.format = Some(format);
    Ok(program)
}
