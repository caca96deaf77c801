//! Numbers of any size.

use std::fmt;

use num_bigint::BigUint;

use crate::query::budget::StepBudget;
use crate::query::error::Result;

/// Adding numbers of this many bits costs one step.
const BITS_PER_STEP: u64 = 2048;

/// A count or a position, however large. It displays in decimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Natural(BigUint);

impl Natural {
    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        (&self.0).try_into().ok()
    }
}

impl From<u128> for Natural {
    fn from(number: u128) -> Self {
        Self(number.into())
    }
}

impl fmt::Display for Natural {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A number. Large ones stay sums until the end, when few need to be held at once.
#[derive(Clone, Copy)]
pub(super) enum Length {
    Small(u32),
    Sum(u32),
}

/// Sums, each of two earlier numbers.
#[derive(Default)]
pub(super) struct AdditionChain(Vec<[Length; 2]>);

impl AdditionChain {
    pub(super) fn add(&mut self, left: Length, right: Length) -> Length {
        match (left, right) {
            (Length::Small(0), length) | (length, Length::Small(0)) => length,
            (Length::Small(a), Length::Small(b)) if a <= u32::MAX - b => Length::Small(a + b),
            _ => {
                self.0.push([left, right]);
                Length::Sum(self.0.len() as u32 - 1)
            }
        }
    }

    /// Reverse accumulation: from the last sum down, each hands on how often it counts, and is then
    /// dropped. With `s0 = 3 + 5` and `s1 = s0 + s0`, s1 counts once and s0 twice: 2 · 3 + 2 · 5.
    pub(super) fn total(&self, length: Length, budget: &mut StepBudget) -> Result<Natural> {
        let last = match length {
            Length::Small(small) => return Ok(Natural(small.into())),
            Length::Sum(sum) => sum as usize,
        };
        let (mut total, mut weights) = (BigUint::ZERO, vec![BigUint::ZERO; last]);
        weights.push(1u32.into());
        while let Some(times) = weights.pop() {
            budget.spend((times.bits() / BITS_PER_STEP) as usize)?;
            let mut moved_to = None;
            for part in self.0[weights.len()] {
                match part {
                    Length::Small(small) => total += &times * small,
                    // One part that has no weight yet can take this one, which saves a copy.
                    Length::Sum(sum)
                        if moved_to.is_none() && weights[sum as usize] == BigUint::ZERO =>
                    {
                        moved_to = Some(sum as usize);
                    }
                    Length::Sum(sum) => weights[sum as usize] += &times,
                }
            }
            if let Some(moved_to) = moved_to {
                weights[moved_to] = times + std::mem::take(&mut weights[moved_to]);
            }
        }
        Ok(Natural(total))
    }
}
