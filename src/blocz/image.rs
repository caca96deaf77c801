//! An image: the header, the coded tokens and the checksum.

use crc::{CRC_32_MPEG_2, Crc};

use super::coder::{Decoder, Encoder};
use super::profile::{ModelSize, NARROW, Profile, WIDE};
use super::syntax::TokenCoder;
use crate::format::bloc::{self, BlocToken};
use crate::format::{ImageFault, LoadError};

/// The first bytes of an image. They start no UTF-8 text, and in either bit order no closed term.
const MAGIC: &[u8; 2] = b"\xB1\x0C";
const VERSION: u8 = 1;
const HEADER_BYTES: usize = 5;
const CHECKSUM_BYTES: usize = 4;

/// It is 0 for bytes that end with their own checksum, highest byte first.
static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_MPEG_2);

pub(crate) struct EncodedImage {
    pub(crate) bytes: Vec<u8>,
    /// The length in fractions of a bit, which shows gains too small to save a byte.
    pub(crate) cost: u64,
    /// The work that it took.
    pub(crate) questions: u64,
}

impl EncodedImage {
    /// The image of a BLoC file whose entries stand in the order of their first use.
    pub(crate) fn of(entries: u16, file: impl Iterator<Item = BlocToken>, size: ModelSize) -> Self {
        if size.is_wide() {
            Self::coded(entries, file, &WIDE, size)
        } else {
            Self::coded(entries, file, &NARROW, size)
        }
    }

    fn coded<const N: usize>(
        entries: u16,
        file: impl Iterator<Item = BlocToken>,
        profile: &Profile<N>,
        size: ModelSize,
    ) -> Self {
        let header = [&MAGIC[..], &[VERSION << 4 | size.code()], &entries.to_le_bytes()];
        let mut tokens = TokenCoder::new(Encoder::after(header.concat()), profile, size);
        for token in file {
            tokens.code(mirrored(token, entries), u32::MAX);
        }
        let cost = tokens.coder.cost();
        let mut bytes = tokens.coder.finish();
        bytes.extend(CRC.checksum(&bytes).to_be_bytes());
        Self { bytes, cost, questions: tokens.questions }
    }
}

/// Whether `bytes` start like an image, or are one whose magic alone is damaged: that must not be
/// taken for packed BLC, and so for some other program.
pub(crate) fn is_image(bytes: &[u8]) -> bool {
    let Some((magic, rest)) = bytes.split_first_chunk() else { return false };
    let has_version = rest.first().is_some_and(|settings| settings >> 4 == VERSION);
    magic == MAGIC || has_version && CRC.checksum(&[MAGIC, rest].concat()) == 0
}

/// The BLoC that `image` holds, unless it is longer than `max_bytes`.
///
/// ```text
/// image = header answers checksum
/// ```
pub(crate) fn decode(image: &[u8], max_bytes: u64) -> Result<Vec<u8>, LoadError> {
    let decoded = read_header(image).and_then(|(size, entries)| match size.is_wide() {
        true => decode_tokens(image, entries, &WIDE, size, max_bytes),
        false => decode_tokens(image, entries, &NARROW, size, max_bytes),
    });
    decoded.map_err(|(offset, fault)| LoadError::in_image(offset, fault))
}

/// Also checks the checksum, so that no time goes into decoding a damaged image.
///
/// ```text
/// header = B1 0C settings entries       settings: the version, and the size of the model
/// ```
fn read_header(image: &[u8]) -> Result<(ModelSize, u16), (usize, ImageFault)> {
    if !image.starts_with(MAGIC) && !MAGIC.starts_with(image) {
        return Err((0, ImageFault::NotBlocz));
    }
    let &[_, _, settings, low, high, _, _, _, _, _, ..] = image else {
        return Err((image.len(), ImageFault::Truncated));
    };
    if settings >> 4 != VERSION {
        return Err((MAGIC.len(), ImageFault::UnknownVersion { version: settings >> 4 }));
    }
    if CRC.checksum(image) != 0 {
        return Err((image.len() - CHECKSUM_BYTES, ImageFault::WrongChecksum));
    }
    match u16::from_le_bytes([low, high]) {
        0 => Err((HEADER_BYTES - 2, ImageFault::Damaged)),
        entries => Ok((ModelSize::from_code(settings), entries)),
    }
}

fn decode_tokens<const N: usize>(
    image: &[u8],
    entries: u16,
    profile: &Profile<N>,
    size: ModelSize,
    max_bytes: u64,
) -> Result<Vec<u8>, (usize, ImageFault)> {
    let coded_end = image.len() - CHECKSUM_BYTES;
    let mut tokens = TokenCoder::new(Decoder::new(image, HEADER_BYTES), profile, size);
    let mut file = bloc::header(entries);
    while tokens.complete < entries.into() {
        let complete = tokens.complete;
        let room = (max_bytes * 8).saturating_sub(file.len());
        let token = tokens.code(BlocToken::App, room.min(u32::MAX.into()) as u32);
        let offset = tokens.coder.end();
        if matches!(token, BlocToken::Reference(position) if u32::from(position) >= complete) {
            return Err((offset.min(coded_end), ImageFault::Damaged));
        }
        if offset > coded_end {
            return Err((image.len(), ImageFault::Truncated));
        }
        let token = mirrored(token, entries);
        if token.bits() > room {
            return Err((offset, ImageFault::TooLarge { limit: max_bytes }));
        }
        token.write(&mut file);
        if tokens.complete > complete {
            file.pad_to_byte();
        }
    }
    match tokens.coder.end() {
        end if end > coded_end => Err((image.len(), ImageFault::Truncated)),
        end if end < coded_end => Err((end + CHECKSUM_BYTES, ImageFault::TrailingBytes)),
        _ => Ok(bloc::to_bytes(&file)),
    }
}

/// BLoC numbers its entries from the end, and blocz from the start. This converts either way.
fn mirrored(token: BlocToken, entries: u16) -> BlocToken {
    match token {
        BlocToken::Reference(number) => BlocToken::Reference(entries - 2 - number),
        _ => token,
    }
}
