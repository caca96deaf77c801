//! Memoised parsing, with the hash table of an LZ77 match finder: a repeated subterm is compared a
//! word at a time, and not built again.
//!
//! BLC is a prefix code: where the bits of an earlier term follow, that term follows. In `01 M M`,
//! the first `M` is parsed and filed under a hash of its first bits. At the second `M` that hash
//! leads to it, the bits compare equal, and the parser steps over them.
//!
//! The table only suggests where to compare, so a collision or an eviction costs time and changes
//! no result.

use crate::bits::Bits;
use crate::graph::TermId;

/// A term is filed under the longest of these prefixes that it has. Shorter terms parse as fast.
const PREFIX_BITS: [u64; 4] = [48, 96, 160, 256];
const MAX_SLOTS: u64 = 1 << 16;
/// Failed comparisons may read each bit of the input this often, which keeps the work linear.
const REREADS: u64 = 16;

#[derive(Clone, Copy)]
struct ParsedSpan {
    start: u64,
    length: u32,
    /// More of the prefix's hash, which saves most comparisons that would fail.
    check: u32,
    term: TermId,
}

pub(super) struct ParseMemo<'a> {
    bits: &'a Bits,
    /// Direct-mapped. The length is a power of two.
    slots: Vec<Option<ParsedSpan>>,
    compared_in_vain: u64,
}

impl<'a> ParseMemo<'a> {
    pub(super) fn new(bits: &'a Bits) -> Self {
        let slots = (bits.len() / 256).next_power_of_two().min(MAX_SLOTS);
        Self { bits, slots: vec![None; slots as usize], compared_in_vain: 0 }
    }

    /// Records that `term` stands from `start` up to `end`.
    #[inline]
    pub(super) fn insert(&mut self, term: TermId, start: u64, end: u64) {
        let tier = PREFIX_BITS.iter().rposition(|&prefix| prefix <= end - start);
        if let (Some(tier), Ok(length)) = (tier, u32::try_from(end - start)) {
            let hash = self.prefix_hashes(start)[tier];
            let slot = self.slot(hash);
            self.slots[slot] = Some(ParsedSpan { start, length, check: hash as u32, term });
        }
    }

    /// A recorded term that stands at `position` again, and its length.
    #[inline]
    pub(super) fn find(&mut self, position: u64) -> Option<(TermId, u64)> {
        for hash in self.prefix_hashes(position).into_iter().rev() {
            let Some(seen) = self.slots[self.slot(hash)].filter(|seen| seen.check == hash as u32)
            else {
                continue;
            };
            let length = u64::from(seen.length);
            if position + length > self.bits.len() || self.compared_in_vain > position * REREADS {
                continue;
            }
            match self.bits.common_length(seen.start, position, length) {
                common if common == length => return Some((seen.term, length)),
                common => self.compared_in_vain += common,
            }
        }
        None
    }

    #[inline]
    fn prefix_hashes(&self, position: u64) -> [u64; PREFIX_BITS.len()] {
        let mix = |hash: u64, word: u64| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        let [first, second, third, fourth] = self.bits.peek_words(position);
        let one_word = mix(1, first);
        let two_words = mix(one_word, second);
        let last = mix(mix(two_words, third), fourth);
        [mix(2, first >> 16), mix(one_word, second >> 32), mix(two_words, third >> 32), last]
    }

    #[inline]
    fn slot(&self, hash: u64) -> usize {
        (hash >> 32) as usize & (self.slots.len() - 1)
    }
}
