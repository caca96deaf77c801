//! Code lengths that are short to use and short to send.
//!
//! A table is sent as steps from each length to the next, at two bits a step. Huffman's lengths
//! ignore that, and in a small block the tables can cost as much as the symbols.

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

/// The lengths of a complete code, since strict decoders take no other. `rounds` is the effort.
///
/// With a price on code space, the best lengths are a shortest path. Bisection finds the price at
/// which they just fit, and every set met on the way is repaired and competes.
pub(super) fn choose(counts: &[u32], rounds: u32) -> Vec<u8> {
    // An ideal code has the price total / ln 2, and the steps act like a few more symbols.
    let total = counts.iter().map(|&count| u64::from(count)).sum::<u64>();
    let (mut low, mut high) = (total * 16, (total + counts.len() as u64) * 32);
    let candidates = (0..rounds).map(|_| {
        let price = low.midpoint(high);
        let mut lengths = at_price(counts, price);
        if space(&lengths) > SPACE {
            low = price
        } else {
            high = price
        }
        make_complete(&mut lengths, counts);
        lengths
    });
    candidates.min_by_key(|lengths| bits(lengths, counts)).unwrap_or_default()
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
    let mut lengths = vec![0; counts.len()];
    let mut next: Option<usize> = None;
    for (length, row) in lengths.iter_mut().zip(&rows).rev() {
        let cost =
            |&place: &usize| row[place] + next.map_or(0, |next| next.abs_diff(place) as u64 * STEP);
        next = (0..MAX_LENGTH).min_by_key(cost);
        *length = next.unwrap_or(0) as u8 + 1;
    }
    lengths
}

/// Lengthens codes until they fit, then shortens codes until no space is left, each time at the
/// best rate of bits to space.
fn make_complete(lengths: &mut [u8], counts: &[u32]) {
    let mut spare = SPACE as i64 - space(lengths) as i64;
    while spare != 0 {
        let change: i8 = if spare < 0 { 1 } else { -1 };
        let moves = (0..lengths.len()).filter_map(|symbol| {
            let (old, new) = (lengths[symbol], lengths[symbol].wrapping_add_signed(change));
            let freed = (SPACE >> old) as i64 - (SPACE >> new) as i64;
            let is_allowed =
                (1..=MAX_LENGTH as u8).contains(&new) && (spare < 0 || spare + freed >= 0);
            let neighbours = [symbol.wrapping_sub(1), symbol + 1].map(|other| lengths.get(other));
            let steps = neighbours
                .into_iter()
                .flatten()
                .map(|other| i64::from(other.abs_diff(new)) - i64::from(other.abs_diff(old)));
            let cost = i64::from(change) * i64::from(counts[symbol])
                + STEP_BITS as i64 * steps.sum::<i64>();
            is_allowed
                .then(|| ((cost << MAX_LENGTH) / freed.abs().min(spare.abs()), symbol, new, freed))
        });
        // Some move is allowed: the spare space is a multiple of what the longest code takes.
        let Some((_, symbol, new, freed)) = moves.min() else { return };
        lengths[symbol] = new;
        spare += freed;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing;

    proptest! {
        #![proptest_config(testing::seeded(128))]

        #[test]
        fn every_code_is_complete(counts in prop::collection::vec((0..900_000u32, 0..24u32), 3..=258), rounds in 1..4u32) {
            let counts: Vec<u32> = counts.iter().map(|&(count, shift)| count >> shift).collect();
            let lengths = choose(&counts, rounds);
            prop_assert_eq!(space(&lengths), SPACE);
            prop_assert!(lengths.iter().all(|&length| (1..=MAX_LENGTH).contains(&length.into())));
        }
    }

    #[test]
    fn a_rare_symbol_is_not_worth_a_detour() {
        // Huffman's code is 1 3 2 3: one bit shorter to use, and eight longer to send.
        assert_eq!(choose(&[3, 1, 2, 1], 8), [2, 2, 2, 2]);
        assert_eq!(choose(&[300, 100, 200, 100], 8), [1, 3, 2, 3]);
    }
}
