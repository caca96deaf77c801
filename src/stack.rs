//! Persistent stacks that share their tails, for environments: Myers's random-access stacks.
//!
//! Besides the link to the cell below, a cell has a jump over 2^k - 1 cells, placed as the digits
//! of a skew-binary number. A push takes constant time, and a look-up logarithmic time.
//!
//! ```text
//! height   1  2  3  4  5  6  7
//! jump to  0  1  0  3  4  3  0
//! ```

use crate::graph::Index;

/// One stack in a [`Stacks`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Stack(u32);

impl Stack {
    pub(crate) const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy)]
struct Link<V> {
    value: V,
    below: Stack,
    jump: Stack,
    height: u32,
}

/// The cells of many stacks. None is ever freed.
pub(crate) struct Stacks<V>(Vec<Link<V>>);

impl<V: Copy> Stacks<V> {
    /// `bottom` is what [`Stacks::top`] gives for the empty stack.
    pub(crate) fn new(bottom: V) -> Self {
        Self(vec![Link { value: bottom, below: Stack::EMPTY, jump: Stack::EMPTY, height: 0 }])
    }

    pub(crate) fn push(&mut self, below: Stack, value: V) -> Stack {
        let first = self.link(below);
        let second = self.link(first.jump);
        let third = self.link(second.jump);
        // Two jumps of one length merge with the new cell: 2 (2^k - 1) + 1 = 2^(k+1) - 1.
        let merges = first.height - second.height == second.height - third.height;
        let jump = if merges { second.jump } else { below };
        self.0.push(Link { value, below, jump, height: first.height + 1 });
        Stack(self.0.len() as u32 - 1)
    }

    pub(crate) fn top(&self, stack: Stack) -> V {
        self.link(stack).value
    }

    /// The value `index` places below the top, or else what is left of the index at the bottom.
    pub(crate) fn get(&self, stack: Stack, Index(index): Index) -> Result<V, Index> {
        let mut link = self.link(stack);
        if index >= link.height {
            return Err(Index(index - link.height));
        }
        let height = link.height - index;
        while link.height > height {
            let far = self.link(link.jump);
            link = if far.height >= height { far } else { self.link(link.below) };
        }
        Ok(link.value)
    }

    fn link(&self, stack: Stack) -> &Link<V> {
        &self.0[stack.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_is_found_from_every_height() {
        let (mut stacks, mut stack) = (Stacks::new(0), Stack::EMPTY);
        for height in 1..200 {
            stack = stacks.push(stack, height);
            stacks.push(stack, u32::MAX);
            for index in 0..height {
                assert_eq!(stacks.get(stack, Index(index)), Ok(height - index));
            }
            assert_eq!(stacks.get(stack, Index(height + 2)), Err(Index(2)));
        }
    }
}
