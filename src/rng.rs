//! The random numbers of every search: a linear congruential generator with Knuth's MMIX multiplier.
//!
//! It is no crate's, because the bytes of `-t bloc` and `-t bz2` follow from this very sequence and
//! must not change with a dependency.

pub(crate) struct Rng(u64);

impl Rng {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// The upper half of the state: the lower bits have short periods.
    pub(crate) fn next_u32(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 32) as u32
    }

    /// A number below `bound`, or zero.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.next_u32()) * bound as u64) >> 32) as usize
    }

    pub(crate) fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    /// A number from 1 to about `bound`, each power of two as likely as the next.
    pub(crate) fn log_uniform(&mut self, bound: usize) -> usize {
        let power = 1 << self.below(bound.max(1).ilog2() as usize + 1);
        power + self.below(power)
    }

    /// An amount that passes `n * half_life` with probability 2^-n, in integer arithmetic.
    pub(crate) fn exponential(&mut self, half_life: u64) -> u64 {
        let halvings = u64::from(self.next_u32().leading_zeros());
        halvings * half_life + self.below(half_life as usize) as u64
    }
}
