//! The model: context mixing by online logistic regression over hashed contexts, in integers.
//!
//! Each context hashes to a slot, which holds log-odds and its last three answers. Those answers
//! pick a weight, which learns how far they can be trusted. The sum of the slots and the weights is
//! the logarithm of the odds of a yes, in 1/4096 bit. So a sum of 8192 expects a yes at 4 to 1, and
//! a no then moves every slot and weight down four times as far as a yes would move it up.

use super::coder::Coder;
use super::profile::{ContextSpec, ModelSize, Profile};
use crate::format::bloc::BlocToken;

const MIX: u32 = 0x9E37_79B1;
/// The words before the weights, in which a C decoder keeps its cursor and its trails.
const FIRST_WEIGHT: usize = 128;
const HISTORY_BITS: u32 = 6;
const SLOT_RATE: i32 = 8;
/// A slot's first answer says more than any later one.
const FIRST_RATE: i32 = 24;
const WEIGHT_RATE: i32 = 64;

/// A binary decision about a token. The numbers are part of the format.
#[derive(Clone, Copy)]
pub(super) enum TokenQuestion {
    Variable = 0,
    NotApplication = 1,
    Reference = 2,
    /// Is this the first entry that nothing has referred to yet?
    Fresh = 3,
    /// Is this bit of the entry's position set?
    Position = 4,
    IndexAbove0 = 5,
    IndexAbove1 = 6,
    IndexAboveMore = 7,
}

pub(super) struct Predictor<const N: usize> {
    contexts: [ContextSpec; N],
    rows: usize,
    /// Turns a hash into an index of `cells`.
    hash_shift: u32,
    /// The weights, and after them the slots.
    cells: Vec<i16>,
    /// For each context, a rolling hash of the tokens that it watches.
    trails: [u32; N],
}

impl<const N: usize> Predictor<N> {
    pub(super) fn new(profile: &Profile<N>, size: ModelSize) -> Self {
        let words = size.bytes() as usize / 2;
        Self {
            contexts: profile.contexts,
            rows: profile.rows,
            hash_shift: 32 - words.ilog2(),
            cells: vec![0; words],
            trails: [0; N],
        }
    }

    /// Codes the answer to a question, and learns from it. An encoder takes it from `answer`.
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        question: TokenQuestion,
        candidate: u32,
        situation: u32,
        answer: bool,
    ) -> bool {
        let slots = self.slots(situation, candidate * 8 + question as u32);
        let first_row = (question as usize) << HISTORY_BITS;
        let (mut weights, mut sum) = ([0; N], 0);
        for i in 0..N {
            let slot = self.cells[slots[i] as usize];
            let history = slot as usize % (1 << HISTORY_BITS);
            let row = (first_row + history) & (self.rows - 1);
            weights[i] = (FIRST_WEIGHT + row * N + i) as u32;
            sum += i32::from(slot) + i32::from(self.cells[weights[i] as usize]);
        }
        let expected = sum >= 0;
        let chance = chance_of_surprise(if expected { sum } else { !sum } as u32);
        let (surprise, range) = coder.code(chance, answer != expected);
        let answer = expected != surprise;
        let miss = if surprise { 65536 - chance } else { chance } as i32;
        self.learn(&slots, &weights, answer, if answer { miss } else { -miss }, range);
        answer
    }

    fn slots(&self, situation: u32, detail: u32) -> [u32; N] {
        let first_slot = (FIRST_WEIGHT + self.rows * N) as u32;
        let mut slots = [0; N];
        for (i, slot) in slots.iter_mut().enumerate() {
            let seen = self.trails[i].wrapping_add(situation & self.contexts[i].mask);
            let mut hash = scramble(seen).wrapping_add(detail * 16 + i as u32);
            // The step has a full period, so this ends.
            while *slot < first_slot {
                hash = hash.wrapping_mul(MIX).wrapping_add(1);
                *slot = hash >> self.hash_shift;
            }
        }
        slots
    }

    /// One step down the gradient. The low bits of the coder's range round it at random, so that
    /// errors too small for one step still add up.
    fn learn(
        &mut self,
        slots: &[u32; N],
        weights: &[u32; N],
        answer: bool,
        error: i32,
        range: u32,
    ) {
        let step = |rate: i32| (error * rate + i32::from(range as u16)) >> 16;
        let [weight_step, slot_step, first_step] = [WEIGHT_RATE, SLOT_RATE, FIRST_RATE].map(step);
        if weight_step != 0 {
            for &weight in weights {
                let cell = &mut self.cells[weight as usize];
                *cell = cell.checked_add(weight_step as i16).unwrap_or(*cell);
            }
        }
        for &slot in slots {
            let cell = &mut self.cells[slot as usize];
            let is_new = cell.trailing_zeros() >= HISTORY_BITS;
            let odds =
                i32::from(*cell >> HISTORY_BITS) + if is_new { first_step } else { slot_step };
            let history = i32::from(*cell & 15) * 4 + i32::from(answer) + 1;
            *cell = i16::try_from(odds << HISTORY_BITS | history).unwrap_or(*cell);
        }
    }

    /// Adds `token` to the trails that watch its kind.
    pub(super) fn pass(&mut self, token: BlocToken) {
        let (kind, number) = match token {
            BlocToken::App => (0, 0),
            BlocToken::Abs => (1, 0),
            BlocToken::Var(index) => (2, index),
            BlocToken::Reference(position) => (3, position.into()),
        };
        let rank = kind + u32::from(number != 0);
        let hash = scramble((number << 2 | kind).wrapping_add(1));
        for (trail, context) in self.trails.iter_mut().zip(&self.contexts) {
            if rank >= context.rank {
                *trail = trail.unbounded_shl(context.shift).wrapping_add(hash);
            }
        }
    }
}

fn scramble(value: u32) -> u32 {
    let product = value.wrapping_mul(MIX);
    product ^ product >> 15
}

/// Close to 65536 / (1 + 2^(confidence / 4096)), without the division that small processors lack.
fn chance_of_surprise(confidence: u32) -> u32 {
    let confidence = confidence.min(15 << 12);
    let odds = (8192 - (confidence & 4095)) << 2 >> (confidence >> 12);
    (odds * (65536 - ((odds * (208 - ((odds * 80) >> 15))) >> 7))) >> 15
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chance_follows_the_logistic_curve_and_leaves_room_for_both_answers() {
        for confidence in 0..70_000 {
            let chance = chance_of_surprise(confidence);
            let exact = 65536.0 / (1.0 + (f64::from(confidence) / 4096.0).exp2());
            assert!((1..=32768).contains(&chance), "{confidence}");
            // Rounding the odds down loses up to 2, and rounding the result 1 more.
            assert!((f64::from(chance) - exact).abs() <= 3.0 + exact / 12.0, "{confidence}");
        }
    }
}
