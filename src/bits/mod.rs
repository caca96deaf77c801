//! Bit strings, read and written a word at a time.

mod ascii;
#[cfg(target_arch = "x86_64")]
mod avx2;

use std::array;

/// How the bits of a file are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    /// One `0` or `1` per byte.
    Ascii,
    /// Eight to a byte.
    Packed(BitOrder),
}

impl Packing {
    /// The bytes that `bits` bits take.
    pub(crate) fn bytes_for(self, bits: u128) -> u128 {
        match self {
            Packing::Packed(_) if bits < u128::MAX => bits.div_ceil(8),
            _ => bits,
        }
    }
}

/// Where in a byte its first bit stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BitOrder {
    LowFirst,
    HighFirst,
}

/// A growable string of bits, each word filled from its highest place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bits {
    whole_words: Vec<u64>,
    /// The bits after the whole words, followed by zeros.
    last_word: u64,
    len: u64,
}

impl Bits {
    pub(crate) fn with_capacity(bits: usize) -> Self {
        Self { whole_words: Vec::with_capacity(bits / 64), ..Self::default() }
    }

    pub(crate) fn from_bytes(bytes: &[u8], order: BitOrder) -> Self {
        let word = |chunk: [u8; 8]| match order {
            BitOrder::HighFirst => u64::from_be_bytes(chunk),
            BitOrder::LowFirst => u64::from_le_bytes(chunk).reverse_bits(),
        };
        let (chunks, rest) = bytes.as_chunks();
        let mut padded = [0; 8];
        padded[..rest.len()].copy_from_slice(rest);
        Self {
            whole_words: chunks.iter().copied().map(word).collect(),
            last_word: word(padded),
            len: bytes.len() as u64 * 8,
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// The 64 bits from `position` on, with zeros for those past the end.
    #[inline]
    pub(crate) fn peek(&self, position: u64) -> u64 {
        let index = (position / 64) as usize;
        let (high, low) = match self.whole_words.get(index..index + 2) {
            Some(&[high, low]) => (high, low),
            _ => (self.word(index), self.word(index + 1)),
        };
        join(high, low, position)
    }

    /// The same as four [`Bits::peek`]s in a row.
    #[inline]
    pub(crate) fn peek_words(&self, position: u64) -> [u64; 4] {
        let index = (position / 64) as usize;
        match self.whole_words.get(index..index + 5) {
            Some(words) => array::from_fn(|at| join(words[at], words[at + 1], position)),
            None => array::from_fn(|at| self.peek(position + 64 * at as u64)),
        }
    }

    #[inline]
    pub(crate) fn get(&self, position: u64) -> bool {
        self.peek(position) >> 63 == 1
    }

    fn word(&self, index: usize) -> u64 {
        match self.whole_words.get(index) {
            Some(&word) => word,
            None if index == self.whole_words.len() => self.last_word,
            None => 0,
        }
    }

    /// The length of the run of ones that starts at `position`.
    #[inline]
    pub(crate) fn ones_at(&self, position: u64) -> u64 {
        let mut ones = 0;
        loop {
            let more = self.peek(position + ones).leading_ones();
            ones += u64::from(more);
            if more < 64 {
                return ones;
            }
        }
    }

    /// How many bits from `one` on are the same as those from `other` on, up to `limit`.
    #[inline]
    pub(crate) fn common_length(&self, one: u64, other: u64, limit: u64) -> u64 {
        let mut common = 0;
        loop {
            let more = (self.peek(one + common) ^ self.peek(other + common)).leading_zeros();
            common += u64::from(more);
            if more < 64 || common >= limit {
                return common.min(limit);
            }
        }
    }

    /// Appends the highest `count` bits of `word`, whose other bits are zero.
    #[inline]
    fn push_high(&mut self, word: u64, count: u32) {
        let used = (self.len % 64) as u32;
        self.last_word |= word >> used;
        self.len += u64::from(count);
        if used + count >= 64 {
            self.whole_words.push(self.last_word);
            self.last_word = word << 1 << (63 - used);
        }
    }

    /// Appends the lowest `count` bits of `value`, highest first. `count` is at most 64.
    #[inline]
    pub(crate) fn push(&mut self, value: u64, count: u32) {
        self.push_high(value.unbounded_shl(64 - count), count);
    }

    /// Appends a copy of the `count` bits from `start` on.
    #[inline]
    pub(crate) fn repeat(&mut self, start: u64, count: u64) {
        let (whole, rest) = (count / 64, (count % 64) as u32);
        if whole > 0 {
            self.repeat_words(start, whole as usize);
        }
        self.push_high(self.peek(start + whole * 64) & !(u64::MAX >> rest), rest);
    }

    /// Fills the last word from `start` on, so that the others are copied with one shift each.
    fn repeat_words(&mut self, start: u64, count: usize) {
        let used = self.len % 64;
        self.push_high(self.peek(start), 64);
        let (from, filled) = (start + 64 - used, self.whole_words.len());
        self.whole_words.resize(filled + count - 1, 0);
        let (old, new) = self.whole_words.split_at_mut(filled);
        for (word, pair) in new.iter_mut().zip(old[(from / 64) as usize..].windows(2)) {
            *word = join(pair[0], pair[1], from);
        }
        if count > 1 {
            self.last_word = self.peek(from + 64 * (count as u64 - 1)) & !(u64::MAX >> used);
            self.len += 64 * (count as u64 - 1);
        }
    }

    pub(crate) fn pad_to_byte(&mut self) {
        self.push(0, (self.len.wrapping_neg() % 8) as u32);
    }

    /// Forgets the first `count` whole words, so that positions drop by 64 for each.
    pub(crate) fn discard_words(&mut self, count: usize) {
        self.whole_words.drain(..count);
        self.len -= count as u64 * 64;
    }

    /// A copy of some of the whole words.
    pub(crate) fn copy_words(&self, range: std::ops::Range<usize>) -> Bits {
        let len = range.len() as u64 * 64;
        Self { whole_words: self.whole_words[range].to_vec(), last_word: 0, len }
    }

    /// Stores the bits in `out`, in place of what it held. A last packed byte is padded with zeros.
    pub(crate) fn spell(&self, packing: Packing, out: &mut Vec<u8>) {
        let bytes_for = |bits: u64| packing.bytes_for(bits.into()) as usize;
        let whole_bytes = bytes_for(self.len / 64 * 64);
        out.resize(whole_bytes + bytes_for(64), 0);
        let (whole, last) = out.split_at_mut(whole_bytes);
        spell(&self.whole_words, packing, whole);
        spell(&[self.last_word], packing, last);
        out.truncate(bytes_for(self.len));
    }

    pub(crate) fn to_bytes(&self, packing: Packing) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.spell(packing, &mut bytes);
        bytes
    }
}

/// The 64 bits from `position` on, out of the two words that hold them.
#[inline]
fn join(high: u64, low: u64, position: u64) -> u64 {
    ((u128::from(high) << 64 | u128::from(low)) << (position % 64) >> 64) as u64
}

fn spell(words: &[u64], packing: Packing, out: &mut [u8]) {
    let Packing::Packed(order) = packing else {
        return ascii::spell(words, out.as_chunks_mut().0);
    };
    for (word, chunk) in words.iter().zip(out.as_chunks_mut().0) {
        *chunk = match order {
            BitOrder::HighFirst => word.to_be_bytes(),
            BitOrder::LowFirst => word.reverse_bits().to_le_bytes(),
        };
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn text(bits: &Bits) -> String {
        String::from_utf8(bits.to_bytes(Packing::Ascii)).unwrap()
    }

    #[test]
    fn the_identity_packs_both_ways() {
        let mut bits = Bits::default();
        bits.push(0b0010, 4);
        assert_eq!(bits.to_bytes(Packing::Packed(BitOrder::LowFirst)), [0x04]);
        assert_eq!(bits.to_bytes(Packing::Packed(BitOrder::HighFirst)), [0x20]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(128))]

        #[test]
        fn agrees_with_a_string(steps in prop::collection::vec((any::<u64>(), 0..=64u32, 0..500u64), 0..40)) {
            let (mut bits, mut expected) = (Bits::default(), String::new());
            for (value, count, copied) in steps {
                bits.push(value, count);
                expected += &format!("{value:064b}")[64 - count as usize..];
                let copied = copied.min(bits.len());
                let start = value % (bits.len() - copied + 1);
                bits.repeat(start, copied);
                expected.extend_from_within(start as usize..(start + copied) as usize);
            }
            prop_assert_eq!(text(&bits), expected);
            bits.pad_to_byte();
            for order in [BitOrder::LowFirst, BitOrder::HighFirst] {
                prop_assert_eq!(&Bits::from_bytes(&bits.to_bytes(Packing::Packed(order)), order), &bits);
            }
        }
    }
}
