//! Between bits and the characters `0` and `1`, 64 at a time.

use super::Bits;
#[cfg(target_arch = "x86_64")]
use super::avx2::Avx2;

const EVERY_BYTE: u64 = 0x0101_0101_0101_0101;
const ZEROS: u64 = EVERY_BYTE * b'0' as u64;
/// As a factor, moves bit 0 of byte k to bit 63 - k, and bit 7 - k of byte 0 to the top of byte k.
const DIAGONAL: u64 = 0x8040_2010_0804_0201;

/// Shorter text is converted before a virtual machine has answered whether the CPU has vectors.
#[cfg(any(target_arch = "x86_64", test))]
const VECTORS_FROM_BYTES: usize = 1 << 16;

impl Bits {
    /// Appends the run of `0` and `1` that `text` starts with, and returns its length.
    pub(crate) fn push_ascii(&mut self, text: &[u8]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if text.len() >= VECTORS_FROM_BYTES
            && let Some(avx2) = Avx2::detect()
        {
            return avx2.push_ascii(self, text);
        }
        self.push_ascii_with(text, gather)
    }

    /// `gather` gives the lowest bit of each character, and how many characters lead that are bits.
    #[inline(always)]
    pub(super) fn push_ascii_with(
        &mut self,
        text: &[u8],
        gather: impl Fn(&[u8; 64]) -> (u64, u32),
    ) -> usize {
        let start = self.len;
        let (blocks, rest) = text.as_chunks();
        let (word, count) = 'short_block: {
            for block in blocks {
                let (word, count) = gather(block);
                if count < 64 {
                    break 'short_block (word, count);
                }
                self.push_high(word, 64);
            }
            let mut padded = [0; 64];
            padded[..rest.len()].copy_from_slice(rest);
            gather(&padded)
        };
        self.push_high(word & !(u64::MAX >> count), count);
        (self.len - start) as usize
    }
}

fn gather(block: &[u8; 64]) -> (u64, u32) {
    let mut word = 0;
    for (&chunk, done) in block.as_chunks().0.iter().zip((0..).step_by(8)) {
        let digits = u64::from_le_bytes(chunk) ^ ZEROS;
        word |= (digits & EVERY_BYTE).wrapping_mul(DIAGONAL) >> 56 << (56 - done);
        let strays = digits & !EVERY_BYTE;
        if strays != 0 {
            return (word, done + strays.trailing_zeros() / 8);
        }
    }
    (word, 64)
}

/// Writes each word as 64 characters.
pub(super) fn spell(words: &[u64], blocks: &mut [[u8; 64]]) {
    #[cfg(target_arch = "x86_64")]
    if 64 * words.len() >= VECTORS_FROM_BYTES
        && let Some(avx2) = Avx2::detect()
    {
        return avx2.spell(words, blocks);
    }
    spell_portably(words, blocks);
}

fn spell_portably(words: &[u64], blocks: &mut [[u8; 64]]) {
    for (word, block) in words.iter().zip(blocks) {
        for (byte, chunk) in word.to_be_bytes().into_iter().zip(block.as_chunks_mut().0) {
            let digits = u64::from(byte).wrapping_mul(DIAGONAL) >> 7 & EVERY_BYTE;
            *chunk = (digits | ZEROS).to_le_bytes();
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const LONG: usize = VECTORS_FROM_BYTES;

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn both_readers_stop_at_the_first_stray(run in "[01]{0,200}", stray: u8, rest in "[01 ]{0,70}") {
            let text = [run.as_bytes(), &[stray], rest.as_bytes(), &[b' '; LONG]].concat();
            let mut expected = Bits::default();
            for digit in text.iter().take_while(|byte| b"01".contains(byte)) {
                expected.push((digit & 1).into(), 1);
            }
            let (mut chosen, mut portable) = (Bits::default(), Bits::default());
            prop_assert_eq!(chosen.push_ascii(&text) as u64, expected.len());
            let short = &text[..text.len() - LONG];
            prop_assert_eq!(portable.push_ascii_with(short, gather) as u64, expected.len());
            prop_assert_eq!((&chosen, &portable), (&expected, &expected));
        }

        #[test]
        fn both_writers_print_binary(word: u64) {
            for writer in [spell, spell_portably] {
                let mut blocks = vec![[0; 64]; LONG / 64];
                writer(&[word; LONG / 64], &mut blocks);
                let digits = format!("{word:064b}");
                prop_assert!(blocks.iter().all(|block| block == digits.as_bytes()));
            }
        }
    }
}
