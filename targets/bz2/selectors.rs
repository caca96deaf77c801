//! Which table each group of symbols takes, by Viterbi's algorithm.
//!
//! The choice is sent by move-to-front, in unary: the tables `0 0 1 0` go as `0 0 10 10`. So a
//! change of table has to save more than the bits that announce it.

pub(super) const MAX_TABLES: usize = 6;

/// The tables from the most recently used to the least.
#[derive(Clone, Copy)]
pub(super) struct MoveToFront([u8; MAX_TABLES]);

impl MoveToFront {
    pub(super) const INITIAL: Self = Self([0, 1, 2, 3, 4, 5]);

    /// Moves `table` to the front, and returns the place that it had.
    pub(super) fn select(&mut self, table: u8) -> usize {
        let mut moved = table;
        let is_found = |slot: &mut u8| {
            moved = std::mem::replace(slot, moved);
            moved == table
        };
        self.0.iter_mut().position(is_found).unwrap_or(0)
    }
}

pub(super) fn bits(selectors: &[u8]) -> u64 {
    let mut recency = MoveToFront::INITIAL;
    selectors.iter().map(|&table| recency.select(table) as u64 + 1).sum()
}

/// Selectors for groups that cost so many bits in each table, counting the selectors' own bits.
///
/// This is Viterbi's algorithm on the latest table. Each path carries its own order of the others,
/// in place of a state for all 720 orders.
pub(super) fn choose(costs: &[[u16; MAX_TABLES]], tables: usize) -> Vec<u8> {
    // The bits so far and the table before, in one number that compares by the bits.
    let pack = |bits: u32, before: usize| bits << 3 | before as u32;
    let mut paths = [(0, MoveToFront::INITIAL); MAX_TABLES];
    let mut befores = vec![[0u8; MAX_TABLES]; costs.len()];
    for (costs, befores) in costs.iter().zip(&mut befores) {
        let mut best = [u32::MAX; MAX_TABLES];
        for (before, (bits, recency)) in paths[..tables].iter().enumerate() {
            for (&table, place) in recency.0[..tables].iter().zip(1..) {
                let best = &mut best[usize::from(table)];
                *best = pack(bits + place, before).min(*best);
            }
        }
        let earlier = paths;
        for table in 0..tables {
            befores[table] = best[table] as u8 & 7;
            let mut recency = earlier[usize::from(befores[table])].1;
            recency.select(table as u8);
            paths[table] = ((best[table] >> 3) + u32::from(costs[table]), recency);
        }
    }
    let mut table = (0..tables).min_by_key(|&table| paths[table].0).unwrap_or(0) as u8;
    let mut selectors = vec![0; costs.len()];
    for (selector, befores) in selectors.iter_mut().zip(&befores).rev() {
        *selector = table;
        table = befores[usize::from(table)];
    }
    selectors
}
