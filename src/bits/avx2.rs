//! The conversions of [`super::ascii`] in 256-bit vectors. `docs/benchmarks.md` has the gain.

#![expect(unsafe_code, reason = "code for a CPU feature can only be entered through `unsafe`")]

use std::arch::x86_64::*;

use super::Bits;

/// Proof that the CPU has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    pub(super) fn push_ascii(self, bits: &mut Bits, text: &[u8]) -> usize {
        // SAFETY: `self` exists only where the CPU has AVX2.
        unsafe { push_ascii(bits, text) }
    }

    pub(super) fn spell(self, words: &[u64], blocks: &mut [[u8; 64]]) {
        // SAFETY: `self` exists only where the CPU has AVX2.
        unsafe { spell(words, blocks) }
    }
}

#[target_feature(enable = "avx2")]
fn push_ascii(bits: &mut Bits, text: &[u8]) -> usize {
    bits.push_ascii_with(text, |block| {
        // SAFETY: both types are 64 bytes in which every pattern is valid.
        let halves: [__m256i; 2] = unsafe { std::mem::transmute(*block) };
        let mask_of = |digit: u8| {
            let [low, high] = halves.map(|half| {
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(half, _mm256_set1_epi8(digit as i8))) as u32
            });
            u64::from(high) << 32 | u64::from(low)
        };
        let ones = mask_of(b'1');
        (ones.reverse_bits(), (ones | mask_of(b'0')).trailing_ones())
    })
}

#[target_feature(enable = "avx2")]
fn spell(words: &[u64], blocks: &mut [[u8; 64]]) {
    const EVERY_BYTE: i64 = 0x0101_0101_0101_0101;
    let source_byte = _mm256_setr_epi64x(3 * EVERY_BYTE, 2 * EVERY_BYTE, EVERY_BYTE, 0);
    let place = _mm256_set1_epi64x(0x0102_0408_1020_4080);
    for (&word, block) in words.iter().zip(blocks) {
        let halves = [(word >> 32) as i32, word as i32].map(|half| {
            let spread = _mm256_shuffle_epi8(_mm256_set1_epi32(half), source_byte);
            let minus_one_if_set = _mm256_cmpeq_epi8(_mm256_and_si256(spread, place), place);
            _mm256_sub_epi8(_mm256_set1_epi8(b'0' as i8), minus_one_if_set)
        });
        // SAFETY: both types are 64 bytes in which every pattern is valid.
        *block = unsafe { std::mem::transmute::<[__m256i; 2], [u8; 64]>(halves) };
    }
}
