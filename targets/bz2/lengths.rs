//! Code lengths that are short to use and short to send, by Lagrangian relaxation of Kraft's
//! inequality.
//!
//! A table is sent as steps from each length to the next, at two bits a step. Huffman's lengths
//! ignore that, and in a small block the tables can cost as much as the symbols. For the counts
//! `3 1 2 1` they are `1 3 2 3`, which is one bit shorter to use than `2 2 2 2` and eight longer to
//! send.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The longest code that `bzip2` writes.
pub(super) const MAX_LENGTH: usize = 17;
/// The code space, in units of a longest code.
const SPACE: u64 = 1 << MAX_LENGTH;
const STEP_BITS: u64 = 2;

/// What it takes to send the table, and with it symbols of these counts.
pub(super) fn bits(lengths: &[u8], counts: &[u32]) -> u64 {
    let steps: u64 = lengths.windows(2).map(|pair| u64::from(pair[0].abs_diff(pair[1]))).sum();
    let coded = lengths.iter().zip(counts).map(|(&length, &n)| u64::from(length) * u64::from(n));
    5 + lengths.len() as u64 + STEP_BITS * steps + coded.sum::<u64>()
}
/// How many prices are tried, and how many of their codes are repaired. Twelve of each gain nothing
/// on the benchmark programs.
const BISECTIONS: usize = 5;
const REPAIRS: usize = 2;

/// The lengths of a complete code, since strict decoders take no other.
///
/// With a price on code space, the best lengths are a shortest path. Bisection finds the price at
/// which they just fit, and the nearest misses are repaired and compete with Huffman's code.
pub(super) fn choose(counts: &[u32]) -> Vec<u8> {
    // An ideal code has the price total / ln 2, and the steps act like a few more symbols.
    let total = counts.iter().map(|&count| u64::from(count)).sum::<u64>();
    let (mut low, mut high) = (total * 18, total * 28 + counts.len() as u64 * 16);
    let bisect = |_| {
        let price = low.midpoint(high);
        let lengths = at_price(counts, price);
        (low, high) = if space(&lengths) > SPACE { (price, high) } else { (low, price) };
        lengths
    };
    let mut candidates: Vec<_> = (0..BISECTIONS).map(bisect).collect();
    candidates.sort_by_cached_key(|lengths| space(lengths).abs_diff(SPACE));
    candidates.dedup();
    candidates.truncate(REPAIRS);
    candidates.push(huffman(counts));
    candidates.iter_mut().for_each(|lengths| make_complete(lengths, counts));
    candidates.into_iter().min_by_key(|lengths| bits(lengths, counts)).unwrap_or_default()
}

/// The lengths that are shortest to use, cut to the longest allowed. Where the counts are large,
/// no price comes as close.
fn huffman(counts: &[u32]) -> Vec<u8> {
    let leaves = counts.iter().zip(0..).map(|(&count, node)| Reverse((count.max(1), node)));
    let mut roots: BinaryHeap<Reverse<(u32, usize)>> = leaves.collect();
    let mut joined = Vec::new();
    while let (Some(Reverse(first)), Some(Reverse(second))) = (roots.pop(), roots.pop()) {
        roots.push(Reverse((first.0 + second.0, counts.len() + joined.len())));
        joined.push([first.1, second.1]);
    }
    let mut depths = vec![0; counts.len() + joined.len()];
    for (join, children) in joined.iter().enumerate().rev() {
        let depth = (depths[counts.len() + join] + 1).min(MAX_LENGTH as u8);
        children.iter().for_each(|&child| depths[child] = depth);
    }
    depths.truncate(counts.len());
    depths
}

fn space(lengths: &[u8]) -> u64 {
    lengths.iter().map(|&length| SPACE >> length).sum()
}

/// The cheapest lengths if the whole code space costs `price` / 16 bits.
fn at_price(counts: &[u32], price: u64) -> Vec<u8> {
    const BIT: u64 = 16 * SPACE;
    const STEP: u64 = STEP_BITS * BIT;
    // For each symbol and length, the least cost of the symbols up to it. Place 0 is length 1.
    let mut rows = Vec::with_capacity(counts.len());
    let mut row = [0; MAX_LENGTH];
    for &count in counts {
        (1..MAX_LENGTH).for_each(|place| row[place] = row[place].min(row[place - 1] + STEP));
        (1..MAX_LENGTH)
            .rev()
            .for_each(|place| row[place - 1] = row[place - 1].min(row[place] + STEP));
        for (cost, length) in row.iter_mut().zip(1..) {
            *cost += u64::from(count) * length * BIT + price * (SPACE >> length);
        }
        rows.push(row);
    }
    let mut place = (0..MAX_LENGTH).min_by_key(|&place| row[place]).unwrap_or(0);
    let mut lengths = vec![0; counts.len()];
    for (length, row) in lengths.iter_mut().zip(&rows).rev() {
        // The costs are convex in the length, so a step that does not pay ends the way.
        while place > 0 && row[place - 1] + STEP < row[place] {
            place -= 1;
        }
        while place + 1 < MAX_LENGTH && row[place + 1] + STEP < row[place] {
            place += 1;
        }
        *length = place as u8 + 1;
    }
    lengths
}

/// Lengthens codes until they fit, then shortens codes until no space is left, each time at the
/// best rate of bits to space.
fn make_complete(lengths: &mut [u8], counts: &[u32]) {
    let mut spare = SPACE as i64 - space(lengths) as i64;
    for change in [1, -1] {
        let offer = |lengths: &[u8], symbol: usize, spare: i64| {
            let (cost, freed) = effect(lengths, counts, symbol, change)?;
            let useful = freed.abs().min(spare.abs()).max(1);
            (freed > 0 || spare + freed >= 0)
                .then(|| Reverse(((cost << MAX_LENGTH) / useful, symbol, freed)))
        };
        let mut offers: BinaryHeap<_> =
            (0..lengths.len()).filter_map(|symbol| offer(lengths, symbol, spare)).collect();
        // The offers last: any spare space is a multiple of what the longest code takes.
        while spare * i64::from(change) < 0
            && let Some(best @ Reverse((_, symbol, freed))) = offers.pop()
        {
            let mut stale = symbol..symbol + 1;
            if offer(lengths, symbol, spare) == Some(best) {
                lengths[symbol] = lengths[symbol].wrapping_add_signed(change);
                spare += freed;
                stale = symbol.saturating_sub(1)..lengths.len().min(symbol + 2);
            }
            offers.extend(stale.filter_map(|symbol| offer(lengths, symbol, spare)));
        }
    }
}

/// The bits that it costs to change one length by one, and the space that this frees.
fn effect(lengths: &[u8], counts: &[u32], symbol: usize, change: i8) -> Option<(i64, i64)> {
    let (old, new) = (lengths[symbol], lengths[symbol].wrapping_add_signed(change));
    let steps = |neighbour: usize| match lengths.get(neighbour) {
        Some(other) => i64::from(other.abs_diff(new)) - i64::from(other.abs_diff(old)),
        None => 0,
    };
    let sending = STEP_BITS as i64 * (steps(symbol.wrapping_sub(1)) + steps(symbol + 1));
    let using = i64::from(change) * i64::from(counts[symbol]);
    let freed = (SPACE >> old) as i64 - (SPACE >> new) as i64;
    (1..=MAX_LENGTH).contains(&new.into()).then_some((sending + using, freed))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing;

    proptest! {
        #![proptest_config(testing::seeded(128))]

        #[test]
        fn every_code_is_complete(counts in prop::collection::vec((0..900_000u32, 0..24u32), 3..=258)) {
            let counts: Vec<u32> = counts.iter().map(|&(count, shift)| count >> shift).collect();
            let lengths = choose(&counts);
            prop_assert_eq!(space(&lengths), SPACE);
            prop_assert!(lengths.iter().all(|&length| (1..=MAX_LENGTH).contains(&length.into())));
        }
    }

    #[test]
    fn a_rare_symbol_is_not_worth_a_detour() {
        // Huffman's code is 1 3 2 3: one bit shorter to use, and eight longer to send.
        assert_eq!(choose(&[3, 1, 2, 1]), [2, 2, 2, 2]);
        assert_eq!(choose(&[300, 100, 200, 100]), [1, 3, 2, 3]);
    }
}
