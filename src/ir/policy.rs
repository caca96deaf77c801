//! Which knowledge is worth a version of its own, when a whole program is translated.
//!
//! A run translates only what it enters, and can afford a version for every pattern. Ahead of
//! time, eight truth values would make 256. So a fact is kept if every closure of the term agrees
//! on it, as in the *generalisation* of a supercompiler, or if it names a function to call and the
//! term has few versions yet:
//!
//! ```text
//! \t. pair b (f t)     seen with  pair, b = true, f = not   and   pair, b = false, f = id
//!                      keeps pair and f, and captures b
//! ```

use rustc_hash::FxHashMap;

use super::block::BlockId;
use crate::graph::{Graph, Node, PerTerm, TermId};
use crate::word::Number;

/// `\x. f (x x)` has this many nodes. Such a term belongs to a fixed-point combinator.
const COMBINATOR_NODES: u32 = 6;

/// What is known about a free variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    Nothing,
    /// It is the function of this block, which captures nothing.
    Constant(BlockId),
    /// It is a function of this block.
    Callee(BlockId),
    Number(Number),
}

impl Fact {
    /// Whether a closure that knows it has nothing to capture for the variable.
    pub(super) fn is_constant(self) -> bool {
        matches!(self, Self::Constant(_) | Self::Number(_))
    }
}

/// What the closures of a term have had for one variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum History {
    Unseen,
    Always(Fact),
    Varies,
}

pub(super) struct Policy {
    /// The versions of one term may have about this many nodes together.
    growth: u32,
    nodes: PerTerm<u32>,
    /// Whether a term has a subterm `x x`, and so may recurse.
    applies_self: PerTerm<bool>,
    history: FxHashMap<TermId, Vec<History>>,
}

impl Policy {
    pub(super) fn new(graph: &Graph, nodes: PerTerm<u32>, growth: u32) -> Self {
        let applies_self = PerTerm::bottom_up(graph, |applies, term, node| match node {
            _ if graph.is_closed(term) => false,
            Node::App(left, right) if left == right => matches!(graph.node(left), Node::Var(_)),
            _ => node.children().any(|child| applies[child]),
        });
        Self { growth, nodes, applies_self, history: FxHashMap::default() }
    }

    /// Takes over which variables were found to vary, so that no first version is spent on them.
    pub(super) fn learn_from(&mut self, earlier: Self) {
        self.history = earlier.history;
        for seen in self.history.values_mut().flatten().filter(|seen| **seen != History::Varies) {
            *seen = History::Unseen;
        }
    }

    pub(super) fn applies_self(&self, term: TermId) -> bool {
        self.applies_self[term]
    }

    pub(super) fn is_combinator(&self, term: TermId) -> bool {
        self.applies_self[term] && self.nodes[term] <= COMBINATOR_NODES
    }

    /// Forgets the facts that are not worth one more version of `term`, which has `count`.
    pub(super) fn generalise(
        &mut self,
        term: TermId,
        count: u32,
        facts: &mut [Fact],
        is_wanted: impl Fn(Fact) -> bool,
    ) {
        if self.is_combinator(term) {
            return;
        }
        let has_room = count < self.growth / self.nodes[term];
        let history =
            self.history.entry(term).or_insert_with(|| vec![History::Unseen; facts.len()]);
        for (fact, seen) in facts.iter_mut().zip(history) {
            let agrees = *seen == History::Unseen || *seen == History::Always(*fact);
            *seen = if agrees { History::Always(*fact) } else { History::Varies };
            if !(agrees || has_room && is_wanted(*fact)) {
                *fact = Fact::Nothing;
            }
        }
    }
}
