//! blocz: BLoC under a range coder and a small adaptive model. `docs/blocz.md` specifies it.
//!
//! [`syntax`] turns each token into questions, which the [`predictor`] and the [`coder`] turn into
//! bytes. The decoder runs the same [`syntax`] with the other coder, and `targets/c/blocz.h` does it
//! again in C.

mod coder;
mod cursor;
mod image;
mod predictor;
mod profile;
mod syntax;

pub(crate) use image::{EncodedImage, decode, is_image};
pub(crate) use profile::ModelSize;

use crate::limits;

/// The size of the BLoC that an image decodes to. `None` if the image is not sound.
pub(crate) fn decoded_size(image: &[u8]) -> Option<u64> {
    decode(image, limits::MAX_BLOCZ_DECODED_BYTES).ok().map(|bloc| bloc.len() as u64)
}
