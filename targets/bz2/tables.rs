//! How many Huffman tables a block has, and which groups share one: k-means clustering inside an
//! iterated local search.
//!
//! Lloyd's algorithm fits the tables to the groups and the groups to the tables in turn. If groups
//! 1 and 3 are mostly runs and 2 and 4 are not, it goes from the selectors `0 0 0 1` to `0 1 0 1`.
//! That ends in a local optimum, which the search leaves again and again by dropping a table, or
//! by starting one afresh.

use std::array;

use super::lengths;
use super::selectors::{self, MAX_TABLES};
use super::transform::SortedBlock;
use crate::rng::Rng;

/// How many symbols one selector covers.
pub(super) const GROUP: usize = 50;
/// The work for a whole text, in symbols visited or the like.
pub(super) const FULL_WORK: u64 = 40_000_000;
/// The work for each block of a text that has many.
pub(super) const LEAST_WORK: u64 = 4_000_000;

const LEAST_TABLES: usize = 2;
/// A small block has few arrangements, so its search ends long before the work is spent.
const TRIALS_PER_GROUP: usize = 12;

#[derive(Clone)]
pub(super) struct HuffmanPlan {
    /// The code lengths of each table.
    pub(super) tables: Vec<Vec<u8>>,
    /// The table of each group.
    pub(super) selectors: Vec<u8>,
    /// The size of the selectors, the tables and the coded symbols.
    pub(super) bits: u64,
}

/// The best plan found. With no `work` to spend it is a quick one, which still tries every number
/// of tables.
pub(super) fn search(block: &SortedBlock, work: u64) -> HuffmanPlan {
    let groups = block.symbols.len().div_ceil(GROUP);
    let mut search = TableSearch { block, work: 0, rng: Rng::new(1) };
    let mut best = search.converge(vec![0; groups]);
    for count in LEAST_TABLES..=MAX_TABLES.min(groups) {
        let plan = search.converge(search.by_mean_rank(count));
        if plan.bits < best.bits {
            best = plan;
        }
    }
    let mut current = best.clone();
    for _ in 0..TRIALS_PER_GROUP * groups {
        if search.work >= work {
            break;
        }
        let selectors = search.perturb(&current);
        let plan = search.converge(selectors);
        if plan.bits < best.bits {
            best = plan.clone();
        }
        // Accepting slightly worse plans lets the search cross between optima.
        if plan.bits <= best.bits + 4 + best.bits / 2048 {
            current = plan;
        }
    }
    best
}

struct TableSearch<'a> {
    block: &'a SortedBlock,
    work: u64,
    rng: Rng,
}

impl TableSearch<'_> {
    /// Alternates the two fits until they stop gaining.
    fn converge(&mut self, selectors: Vec<u8>) -> HuffmanPlan {
        let mut best = self.fit(selectors);
        loop {
            let selectors = selectors::choose(&self.group_costs(&best.tables), best.tables.len());
            if selectors == best.selectors {
                return best;
            }
            let next = self.fit(selectors);
            if next.bits + best.bits / 16_384 >= best.bits {
                return if next.bits < best.bits { next } else { best };
            }
            best = next;
        }
    }

    /// The tables for these selectors, which are renumbered by first use.
    fn fit(&mut self, mut selectors: Vec<u8>) -> HuffmanPlan {
        let alphabet = self.block.alphabet();
        let mut numbers = [None; MAX_TABLES];
        let mut counts: Vec<Vec<u32>> = Vec::new();
        for (selector, group) in selectors.iter_mut().zip(self.block.symbols.chunks(GROUP)) {
            *selector = *numbers[usize::from(*selector)].get_or_insert_with(|| {
                counts.push(vec![0; alphabet]);
                counts.len() as u8 - 1
            });
            let counts = &mut counts[usize::from(*selector)];
            group.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
        }
        counts.resize(counts.len().max(LEAST_TABLES), vec![0; alphabet]);
        let tables: Vec<_> = counts.iter().map(|counts| lengths::choose(counts)).collect();
        let coded = tables.iter().zip(&counts).map(|(table, counts)| lengths::bits(table, counts));
        let bits = selectors::bits(&selectors) + coded.sum::<u64>();
        self.work += (self.block.symbols.len() + 100 * alphabet * tables.len()) as u64;
        HuffmanPlan { tables, selectors, bits }
    }

    /// The bits of each group in each table.
    fn group_costs(&self, tables: &[Vec<u8>]) -> Vec<[u16; MAX_TABLES]> {
        // One wide addition serves all the tables, at 16 bits each.
        let packed = |symbol: usize| {
            tables.iter().rfold(0, |packed, table| packed << 16 | u128::from(table[symbol]))
        };
        let lengths: Vec<u128> = (0..self.block.alphabet()).map(packed).collect();
        let costs = |group: &[u16]| {
            let sum: u128 = group.iter().map(|&symbol| lengths[usize::from(symbol)]).sum();
            array::from_fn(|table| (sum >> (16 * table)) as u16)
        };
        self.block.symbols.chunks(GROUP).map(costs).collect()
    }

    /// Selectors that divide the groups evenly, by how far their symbols are from the front.
    fn by_mean_rank(&self, count: usize) -> Vec<u8> {
        let rank_bits =
            |group: &[u16]| group.iter().map(|symbol| (symbol + 1).ilog2()).sum::<u32>();
        let mut ranked: Vec<_> = self.block.symbols.chunks(GROUP).map(rank_bits).zip(0..).collect();
        ranked.sort_unstable();
        let mut selectors = vec![0; ranked.len()];
        for (rank, &(_, group)) in ranked.iter().enumerate() {
            selectors[group] = (rank * count / ranked.len()) as u8;
        }
        selectors
    }

    /// Selectors near those of `plan`. One table is emptied, given a stretch of groups, or both.
    fn perturb(&mut self, plan: &HuffmanPlan) -> Vec<u8> {
        let count = plan.tables.len();
        let table = self.rng.below(MAX_TABLES.min(count + 1));
        let change = if table == count { 0 } else { self.rng.below(4) };
        let mut selectors = plan.selectors.clone();
        if change >= 2 {
            for (selector, costs) in selectors.iter_mut().zip(self.group_costs(&plan.tables)) {
                let others = (0..count).filter(|&other| other != table);
                *selector = others.min_by_key(|&other| costs[other]).unwrap_or(0) as u8;
            }
        }
        if change != 3 {
            let start = self.rng.below(selectors.len());
            let length = 1 + self.rng.below(2 + selectors.len() / 8);
            selectors.iter_mut().skip(start).take(length).for_each(|s| *s = table as u8);
        }
        selectors
    }
}
