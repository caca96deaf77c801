//! Where the entries of a BLoC file lie.

use std::ops::Range;

use crate::bits::Bits;
use crate::format::bloc::{self, BlocToken, Encoding, HEADER_BYTES, MAGIC};
use crate::format::{Cause, LoadError};

/// A file whose entries are all complete, with references in range.
pub(super) struct EntrySpans {
    bits: Bits,
    pub(super) encoding: Encoding,
    /// The bit positions of each entry, in file order. Never empty.
    pub(super) entries: Vec<Range<u64>>,
}

impl EntrySpans {
    /// ```text
    /// file = "BLoC" count entry...
    /// ```
    pub(super) fn read(bytes: &[u8], encoding: Option<Encoding>) -> Result<Self, LoadError> {
        let count = match bytes.strip_prefix(MAGIC) {
            Some([0, 0, ..]) => Err(LoadError::at_bit(32, Cause::NoEntries)),
            Some(&[low, high, ..]) => Ok(u16::from_le_bytes([low, high]).into()),
            None if !MAGIC.starts_with(bytes) => Err(LoadError::at_bit(0, Cause::NotBloc)),
            _ => Err(LoadError::at_bit(bytes.len() as u64 * 8, Cause::TruncatedHeader)),
        }?;
        let mut spans = Self {
            bits: bloc::from_bytes(bytes),
            encoding: encoding.unwrap_or(Encoding::Current),
            entries: Vec::new(),
        };
        let Err(error) = spans.find_entries(count) else { return Ok(spans) };
        if encoding.is_some() {
            return Err(error);
        }
        spans.encoding = Encoding::Legacy;
        match spans.find_entries(count) {
            Ok(()) => Ok(spans),
            // The wrong encoding fails early, so the later fault is the real one.
            Err(legacy) if legacy.position.byte > error.position.byte + 16 => Err(legacy),
            Err(_) => Err(error),
        }
    }

    /// ```text
    /// entry = term padding
    /// ```
    fn find_entries(&mut self, count: usize) -> Result<(), LoadError> {
        self.entries.clear();
        let mut position = HEADER_BYTES * 8;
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
                    BlocToken::Abs => {}
                    BlocToken::App => missing_terms += 1,
                    BlocToken::Reference(reference) if reference >= count as u64 - 1 => {
                        let cause = Cause::ReferenceOutOfRange { reference, shared: count - 1 };
                        return Err(LoadError::at_bit(token_start, cause));
                    }
                    BlocToken::Var(_) | BlocToken::Reference(_) => missing_terms -= 1,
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
    pub(super) fn token(&self, position: &mut u64) -> BlocToken<u64> {
        bloc::read_token(&self.bits, position, self.encoding)
    }

    /// The entry that a reference names, counted from the start of the file.
    pub(super) fn entry_of(&self, reference: u64) -> usize {
        self.entries.len() - 2 - reference as usize
    }
}
