//! Chance that is the same on every machine: SplitMix64, and integer arithmetic only.

pub(super) struct Dice(u64);

impl Dice {
    pub(super) fn new(seed: u64) -> Self {
        Self(seed)
    }

    #[inline]
    fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32
    }

    /// A number below `bound`, or zero.
    #[inline]
    pub(super) fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.next()) * bound as u64) >> 32) as usize
    }

    #[inline]
    pub(super) fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    /// A number from 1 to about `bound`, each order of magnitude as likely as the next.
    pub(super) fn magnitude(&mut self, bound: usize) -> usize {
        let power = 1 << self.below(bound.max(1).ilog2() as usize + 1);
        power + self.below(power)
    }

    /// An amount that passes `n * half_life` once in about 2^n throws.
    pub(super) fn decay(&mut self, half_life: u64) -> u64 {
        let halvings = u64::from(self.next().leading_zeros());
        halvings * half_life + self.below(half_life as usize) as u64
    }
}
