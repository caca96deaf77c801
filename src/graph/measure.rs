//! Figures about unfolded terms, computed in time that follows the size of the graph.

use super::{Graph, Index, Node, PerTerm, TermId};

/// How a dialect of BLC spells de Bruijn indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IndexCode {
    /// Index i is i + 1 ones and a zero.
    Unary,
    /// A one, then the index in Levenshtein's code, as in BLC2.
    Logarithmic,
}

impl IndexCode {
    /// The length of a node apart from its children.
    pub(crate) fn own_bits(self, node: Node) -> u64 {
        if let Node::Var(index) = node { self.bits(index) } else { 2 }
    }

    /// The length of a variable.
    #[inline]
    pub(crate) fn bits(self, index: Index) -> u64 {
        match self {
            IndexCode::Unary => u64::from(index.0) + 2,
            IndexCode::Logarithmic => {
                let (mut bits, mut rest) = (2, index.0);
                while rest > 0 {
                    rest = rest.ilog2();
                    bits += 1 + u64::from(rest);
                }
                bits
            }
        }
    }
}

impl Graph {
    /// For each term, the sum of `own` over its nodes, unfolded. `u128::MAX` stands for that or more.
    pub(crate) fn unfolded_sums(&self, own: impl Fn(Node) -> u64) -> PerTerm<u128> {
        PerTerm::bottom_up(self, |sums, _, node| {
            node.children().map(|child| sums[child]).fold(own(node).into(), u128::saturating_add)
        })
    }

    /// The length of each term as flat BLC. `u128::MAX` stands for that or more.
    pub(crate) fn flat_bits(&self, code: IndexCode) -> PerTerm<u128> {
        self.unfolded_sums(|node| code.own_bits(node))
    }

    /// [`Graph::flat_bits`] in a quarter of the memory. `u32::MAX` stands for that or more.
    pub(crate) fn short_flat_bits(&self, code: IndexCode) -> PerTerm<u32> {
        PerTerm::bottom_up(self, |bits: &PerTerm<u32>, _, node| {
            let own = code.own_bits(node).try_into().unwrap_or(u32::MAX);
            node.children().map(|child| bits[child]).fold(own, u32::saturating_add)
        })
    }

    /// How many nodes of the graph have each term as a child, counting both sides.
    pub(crate) fn uses(&self) -> PerTerm<u32> {
        let mut uses = PerTerm::filled(self, 0);
        for child in self.iter().flat_map(|(_, node)| node.children()) {
            uses[child] += 1;
        }
        uses
    }

    /// How often each term occurs in `root`, unfolded. `u128::MAX` stands for that or more.
    pub(crate) fn occurrences(&self, root: TermId) -> PerTerm<u128> {
        let mut occurrences = PerTerm::filled(self, 0u128);
        occurrences[root] = 1;
        for (term, node) in self.iter().rev() {
            for child in node.children() {
                occurrences[child] = occurrences[child].saturating_add(occurrences[term]);
            }
        }
        occurrences
    }

    /// How often each term is written in `root`, spelled out or as a reference, when each entry is
    /// spelled out once. `is_entry` is told the term's count. `u64::MAX` stands for that or more.
    pub(crate) fn written_counts(
        &self,
        root: TermId,
        mut is_entry: impl FnMut(TermId, u64) -> bool,
    ) -> PerTerm<u64> {
        let mut counts = PerTerm::filled(self, 0u64);
        counts[root] = 1;
        for (term, node) in self.iter().rev() {
            let copies = if is_entry(term, counts[term]) { 1 } else { counts[term] };
            node.children().for_each(|child| counts[child] = counts[child].saturating_add(copies));
        }
        counts
    }

    /// For each term, a number that none of its free indices is below: `u32::MAX` if it is closed.
    /// It is the least free index, unless the term binds a variable whose index is 64 or more.
    pub(crate) fn gaps(&self) -> PerTerm<u32> {
        // The set of free indices that were below 64 at their variable, and a bound for the others.
        let free = PerTerm::bottom_up(self, |free: &PerTerm<(u64, u32)>, term, node| match node {
            _ if self.is_closed(term) => (0, u32::MAX),
            Node::Var(Index(index @ ..64)) => (1 << index, u32::MAX),
            Node::Var(Index(index)) => (0, index),
            Node::Abs(body) => (free[body].0 >> 1, free[body].1.saturating_sub(1)),
            Node::App(left, right) => {
                (free[left].0 | free[right].0, free[left].1.min(free[right].1))
            }
        });
        PerTerm::bottom_up(self, |_, term, _| match free[term] {
            (0, far) => far,
            (near, far) => far.min(near.trailing_zeros()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithmic_indices_have_the_lengths_of_blc2() {
        let lengths = [0, 1, 2, 3, 4, 7, 8, 16].map(|i| IndexCode::Logarithmic.bits(Index(i)));
        assert_eq!(lengths, [2, 3, 5, 5, 8, 8, 9, 13]);
    }
}
