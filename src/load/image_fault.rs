//! What can be wrong with a compressed image.

/// A fault in a blocz or bzip2 file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages document the variants and their fields")]
pub enum ImageFault {
    #[error("the image is truncated")]
    Truncated,
}
