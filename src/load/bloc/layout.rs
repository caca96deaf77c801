//! The tokens of a BLoC file, and where its entries lie.

use std::ops::Range;

use super::MAGIC;
use crate::bits::{BitOrder, Bits};
use crate::load::{Cause, LoadError};

const HEADER_BITS: u64 = 48;

/// The two encodings swap the codes of abstraction and application.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::load) enum Encoding {
    Current,
    Legacy,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Token {
    Abs,
    App,
    Var(u64),
    Reference(u64),
}

/// A file whose entries are all complete, with references in range.
pub(super) struct Layout {
    bits: Bits,
    pub(super) encoding: Encoding,
    /// The bit positions of each entry, in file order. Never empty.
    pub(super) entries: Vec<Range<u64>>,
}

impl Layout {
    pub(super) fn read(bytes: &[u8], encoding: Option<Encoding>) -> Result<Self, LoadError> {
        let count = match bytes.strip_prefix(MAGIC) {
            Some([0, 0, ..]) => Err(LoadError::at_bit(32, Cause::NoEntries)),
            Some(&[low, high, ..]) => Ok(u16::from_le_bytes([low, high]).into()),
            None if !MAGIC.starts_with(bytes) => Err(LoadError::at_bit(0, Cause::NotBloc)),
            _ => Err(LoadError::at_bit(bytes.len() as u64 * 8, Cause::TruncatedHeader)),
        }?;
        let mut layout = Self {
            bits: Bits::from_bytes(bytes, BitOrder::HighFirst),
            encoding: encoding.unwrap_or(Encoding::Current),
            entries: Vec::new(),
        };
        let Err(error) = layout.find_entries(count) else { return Ok(layout) };
        if encoding.is_some() {
            return Err(error);
        }
        layout.encoding = Encoding::Legacy;
        match layout.find_entries(count) {
            Ok(()) => Ok(layout),
            // The wrong encoding fails early, so the later fault is the real one.
            Err(legacy) if legacy.position.byte > error.position.byte + 16 => Err(legacy),
            Err(_) => Err(error),
        }
    }

    fn find_entries(&mut self, count: usize) -> Result<(), LoadError> {
        self.entries.clear();
        let mut position = HEADER_BITS;
        for complete in 0..count {
            let start = position;
            let mut missing_terms = 1u64;
            while missing_terms > 0 {
                let token_start = position;
                let token = self.token(&mut position);
                if position > self.bits.len() {
                    let cause = Cause::MissingEntries { complete, count };
                    return Err(LoadError::at_bit(self.bits.len(), cause));
                }
                match token {
                    Token::Abs => {}
                    Token::App => missing_terms += 1,
                    Token::Reference(reference) if reference >= count as u64 - 1 => {
                        let cause = Cause::ReferenceOutOfRange { reference, shared: count - 1 };
                        return Err(LoadError::at_bit(token_start, cause));
                    }
                    Token::Var(_) | Token::Reference(_) => missing_terms -= 1,
                }
            }
            self.entries.push(start..position);
            let padding = position.wrapping_neg() % 8;
            if u64::from(self.bits.peek(position).leading_zeros()) < padding {
                return Err(LoadError::at_bit(position, Cause::NonZeroPadding));
            }
            position += padding;
        }
        if position < self.bits.len() {
            return Err(LoadError::at_bit(position, Cause::TrailingBytes));
        }
        Ok(())
    }

    /// Reads the token at `position` and steps over it, maybe past the end of the file.
    #[inline(always)]
    pub(super) fn token(&self, position: &mut u64) -> Token {
        let ahead = self.bits.peek(*position);
        let (token, length) = match (ahead >> 61, self.encoding) {
            (0b000 | 0b001, Encoding::Current) => (Token::App, 2),
            (0b000 | 0b001, Encoding::Legacy) => (Token::Abs, 2),
            (0b010, Encoding::Current) => (Token::Abs, 3),
            (0b010, Encoding::Legacy) => (Token::App, 3),
            (0b011, _) => {
                let width = 8 << (ahead >> 59 & 0b11);
                let digits = if width < 64 { ahead << 5 } else { self.bits.peek(*position + 5) };
                let number = digits.reverse_bits();
                (Token::Reference(number & u64::MAX >> (64 - width)), 5 + width)
            }
            _ => {
                let ones = match ahead.leading_ones() {
                    64 => self.bits.ones_at(*position),
                    ones => ones.into(),
                };
                (Token::Var(ones - 1), ones + 1)
            }
        };
        *position += length;
        token
    }

    /// The place in the file of the entry that a reference names. References count backwards
    /// from the entry before the program.
    pub(super) fn place_of(&self, reference: u64) -> usize {
        self.entries.len() - 2 - reference as usize
    }
}
