//! The facts of each file format, which its loader and its target share.

pub(crate) mod bloc;
mod error;

pub use error::{Cause, Excerpt, ImageFault, LoadError, Position};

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
}
