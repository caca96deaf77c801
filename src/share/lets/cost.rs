//! Sizes in fractions of a bit, under either index code.

use crate::graph::{Index, IndexCode};

pub(super) type Cost = i64;

pub(super) const BIT: Cost = 16;
/// An application and an abstraction.
pub(super) const LET: Cost = 4 * BIT;

/// The length of a variable.
pub(super) fn variable(code: IndexCode, index: i64) -> Cost {
    code.bits(Index(index.max(0) as u32)) as Cost * BIT
}

/// The length of `count` variables, from the sum of their indices. Exact for the unary code.
pub(super) fn variables(code: IndexCode, count: i64, index_sum: i64) -> Cost {
    match code {
        IndexCode::Unary => (index_sum + 2 * count) * BIT,
        IndexCode::Logarithmic => count * variable(code, index_sum / count),
    }
}

/// What a variable pays for one more binder between it and its own. The logarithmic code grows in
/// rare steps, and many lets move at once, so there it is the mean over the indices nearby.
pub(super) fn marginal(code: IndexCode, index: i64) -> Cost {
    match code {
        IndexCode::Unary => BIT,
        IndexCode::Logarithmic => {
            let (low, high) = (index - index / 3, index + index / 2 + 1);
            (variable(code, high) - variable(code, low)) / (high - low)
        }
    }
}
