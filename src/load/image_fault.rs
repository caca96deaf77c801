//! What can be wrong with a compressed image.

use super::{Cause, LoadError};

/// A fault in a blocz or bzip2 file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages document the variants and their fields")]
pub enum ImageFault {
    #[error("a blocz image starts with the bytes B1 0C, and this file does not")]
    NotBlocz,
    #[error("a bzip2 stream starts with `BZh` and a digit, and this file does not")]
    NotBzip2,
    #[error(
        "the image is damaged, or is of blocz version {version}, which this blocade cannot read"
    )]
    UnknownVersion { version: u8 },
    #[error("the image is truncated")]
    Truncated,
    #[error("the image is damaged or truncated: its checksum does not match")]
    WrongChecksum,
    #[error("the image is damaged")]
    Damaged,
    #[error("trailing bytes follow the image")]
    TrailingBytes,
    #[error("the image unpacks to more than the limit of {limit} bytes")]
    TooLarge { limit: u64 },
    #[error("bzip2 streams are nested more than {limit} deep")]
    NestedTooDeep { limit: usize },
    #[error("more than {limit} bzip2 streams follow each other")]
    TooManyStreams { limit: usize },
    #[error("in the unpacked data, at {0}")]
    Content(Box<LoadError>),
}

impl LoadError {
    /// This fault in what an image holds, as a fault of the image.
    pub(super) fn inside_image(self) -> Self {
        Self::at_bit(0, Cause::Image(ImageFault::Content(Box::new(self))))
    }
}
