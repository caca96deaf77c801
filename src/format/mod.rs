//! The facts of each file format, which its loader and its target share.

pub(crate) mod blc;
pub(crate) mod bloc;
pub(crate) mod bracket;
pub(crate) mod c_name;
mod error;
mod note;

pub(crate) use error::shown;
pub use error::{Cause, Excerpt, ImageFault, LoadError, Position};
pub use note::Note;

/// The start of a bzip2 stream. A digit follows: the size of its blocks, in 100,000 bytes.
pub(crate) const BZIP2_MAGIC: &[u8; 3] = b"BZh";

/// The start of each block of a bzip2 stream.
pub(crate) const BZIP2_BLOCK_MAGIC: &[u8; 6] = b"1AY&SY";

/// The `format` member of the JSON document.
pub(crate) const JSON_FORMAT: &str = "blocade";

/// The version of the JSON document that we write and read.
pub(crate) const JSON_VERSION: u32 = 1;

/// In lambda text, this with a number after it names a free variable of the whole program.
pub(crate) const FREE_PREFIX: &str = "free'";

/// A file format that blocade reads.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Hash,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// BLoC.
    Bloc,
    /// BLoC in its earlier encoding.
    BlocLegacy,
    /// BLC as ASCII bits.
    Blc,
    /// Packed BLC, first bit in the lowest place.
    Bblc,
    /// Packed BLC, first bit in the highest place.
    Blc8,
    /// BLC with logarithmic indices, as ASCII bits.
    Blc2,
    /// The term graph, as the `json` target writes it.
    Json,
    /// Lambda text with names and lets.
    Lam,
    /// Bracket notation, with de Bruijn indices from 0.
    Bruijn,
    /// Entropy-coded BLoC.
    Blocz,
    /// A bzip2 stream that holds any other format.
    Bz2,
    /// Lambda text whose variables are de Bruijn indices: `λλ2 1`.
    DeBruijn,
    /// Lambda text whose variables are single letters: `λxy.xy`.
    Letters,
}
