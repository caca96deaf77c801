//! An image: the header, the coded tokens and the checksum.

use super::coder::{Decoder, Encoder};
use super::crc;
use super::profile::{ModelSize, NARROW, Profile, WIDE};
use super::syntax::TokenCoder;
use super::table::{Table, Token, reference};
use crate::ImageFault;
use crate::bits::{BitOrder, Bits, Packing};
use crate::format::bloc::MAGIC as BLOC_MAGIC;
use crate::graph::{Index, IndexCode};

/// The first bytes of an image. They start no UTF-8 text, and in either bit order no closed term.
const MAGIC: &[u8; 2] = b"\xB1\x0C";
const VERSION: u8 = 1;
const HEADER_BYTES: usize = 5;
const CHECKSUM_BYTES: usize = 4;

/// A fault, and the offset in the image at which it shows.
pub(crate) type Fault = (usize, ImageFault);

pub(super) struct Image {
    pub(super) bytes: Vec<u8>,
    /// The length in fractions of a bit, which shows gains too small to save a byte.
    pub(super) cost: u64,
    /// The work that it took.
    pub(super) questions: u64,
}

impl Image {
    pub(super) fn of(table: &Table, size: ModelSize) -> Self {
        if size.is_wide() {
            Self::coded(table, &WIDE, size)
        } else {
            Self::coded(table, &NARROW, size)
        }
    }

    fn coded<const N: usize>(table: &Table, profile: &Profile<N>, size: ModelSize) -> Self {
        let header = [&MAGIC[..], &[VERSION << 4 | size.code()], &table.entries.to_le_bytes()];
        let mut tokens = TokenCoder::new(Encoder::after(header.concat()), profile, size);
        for &token in &table.tokens {
            tokens.code(token, u32::MAX);
        }
        let cost = tokens.coder.cost();
        let mut bytes = tokens.coder.finish();
        bytes.extend(crc(&bytes).to_be_bytes());
        Self { bytes, cost, questions: tokens.questions }
    }
}

/// Whether `bytes` start like an image, or are one whose magic alone is damaged: that must not be
/// taken for packed BLC, and so for some other program.
pub(crate) fn is_image(bytes: &[u8]) -> bool {
    let Some((magic, rest)) = bytes.split_first_chunk() else { return false };
    let has_version = rest.first().is_some_and(|settings| settings >> 4 == VERSION);
    magic == MAGIC || has_version && crc(&[MAGIC, rest].concat()) == 0
}

/// The BLoC that `image` holds, unless it is longer than `max_bytes`.
pub(crate) fn decode(image: &[u8], max_bytes: u64) -> Result<Vec<u8>, Fault> {
    let (size, entries) = read_header(image)?;
    if size.is_wide() {
        decode_tokens(image, entries, &WIDE, size, max_bytes)
    } else {
        decode_tokens(image, entries, &NARROW, size, max_bytes)
    }
}

/// Also checks the checksum, so that no time goes into decoding a damaged image.
fn read_header(image: &[u8]) -> Result<(ModelSize, u16), Fault> {
    if !image.starts_with(MAGIC) && !MAGIC.starts_with(image) {
        return Err((0, ImageFault::NotBlocz));
    }
    let &[_, _, settings, low, high, _, _, _, _, _, ..] = image else {
        return Err((image.len(), ImageFault::Truncated));
    };
    if settings >> 4 != VERSION {
        return Err((MAGIC.len(), ImageFault::UnknownVersion { version: settings >> 4 }));
    }
    if crc(image) != 0 {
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
) -> Result<Vec<u8>, Fault> {
    let coded_end = image.len() - CHECKSUM_BYTES;
    let mut tokens = TokenCoder::new(Decoder::new(image, HEADER_BYTES), profile, size);
    let header = [&BLOC_MAGIC[..], &entries.to_le_bytes()].concat();
    let mut bloc = Bits::from_bytes(&header, BitOrder::HighFirst);
    while tokens.complete < entries.into() {
        let complete = tokens.complete;
        let room = (max_bytes * 8).saturating_sub(bloc.len());
        let token = tokens.code(Token::App, room.min(u32::MAX.into()) as u32);
        let offset = tokens.coder.end();
        if matches!(token, Token::Reference(position) if u32::from(position) >= complete) {
            return Err((offset.min(coded_end), ImageFault::Damaged));
        }
        if offset > coded_end {
            return Err((image.len(), ImageFault::Truncated));
        }
        if token.bits(entries) > room {
            return Err((offset, ImageFault::TooLarge { limit: max_bytes }));
        }
        push_token(&mut bloc, token, entries);
        if tokens.complete > complete {
            bloc.pad_to_byte();
        }
    }
    match tokens.coder.end() {
        end if end > coded_end => Err((image.len(), ImageFault::Truncated)),
        end if end < coded_end => Err((end + CHECKSUM_BYTES, ImageFault::TrailingBytes)),
        _ => Ok(bloc.to_bytes(Packing::Packed(BitOrder::HighFirst))),
    }
}

fn push_token(bloc: &mut Bits, token: Token, entries: u16) {
    match token {
        Token::App => bloc.push(0b00, 2),
        Token::Abs => bloc.push(0b010, 3),
        Token::Var(index) => bloc.push_variable(Index(index), IndexCode::Unary),
        Token::Reference(position) => {
            let (number, width) = reference(position, entries);
            bloc.push(0b01100 | u64::from(width / 16), 5);
            bloc.push((number.reverse_bits() >> (16 - width)).into(), width);
        }
    }
}
