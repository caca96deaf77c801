//! Finds the words of a program. Each of these is the word `a b c`, the outermost letter first:
//!
//! ```text
//! a (b (c end))        end c b a        \z. z a (\z. z b (\z. z c end))
//! ```

use std::iter;

use super::writer::Letter;
use crate::graph::{Graph, Node, PerTerm, TermId};

/// No shorter word has a shorter program.
const MIN_LETTERS: usize = 4;
/// The most constructors from a list cell to its tail.
const MAX_CELL_DEPTH: usize = 8;

/// Where in an application the chain goes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ChainSide {
    Function,
    /// Lists count as such chains.
    Argument,
}

pub(super) struct Chains<'a> {
    graph: &'a Graph,
    side: ChainSide,
    tails: PerTerm<Option<TermId>>,
    is_start: PerTerm<bool>,
}

impl<'a> Chains<'a> {
    pub(super) fn new(graph: &'a Graph, side: ChainSide) -> Self {
        let tails = PerTerm::bottom_up(graph, |_, term, node| match node {
            Node::App(..) => path(graph, term, side).nth(1),
            Node::Abs(_) if side == ChainSide::Argument && graph.is_closed(term) => {
                path(graph, term, side).skip(1).take(MAX_CELL_DEPTH).find(|&it| graph.is_closed(it))
            }
            _ => None,
        });
        // A shared ending is a word of its own, so that no link is in two words. This goes upwards,
        // so that a cell overrules the applications inside it.
        let (uses, mut is_start) = (graph.uses(), PerTerm::filled(graph, true));
        for (link, tail) in graph.iter().filter_map(|(term, _)| Some((term, tails[term]?))) {
            let mut is_shared = false;
            for part in path(graph, link, side).skip(1).take_while(|&part| part >= tail) {
                is_shared |= uses[part] > 1;
                is_start[part] = is_shared;
            }
        }
        Self { graph, side, tails, is_start }
    }

    /// The word that starts at `term`, in letters of the rewritten program, and what follows it.
    pub(super) fn word(
        &self,
        term: TermId,
        rewritten: &PerTerm<TermId>,
        graph: &mut Graph,
    ) -> Option<(Vec<Letter>, TermId)> {
        let (mut links, mut end) = (Vec::new(), term);
        while let Some(tail) = self.tails[end].filter(|_| self.is_start[end] == links.is_empty()) {
            links.push(end);
            end = tail;
        }
        let letter = |link| match (self.graph.node(link), self.side) {
            (Node::App(function, _), ChainSide::Argument) => Letter::Function(rewritten[function]),
            (Node::App(_, argument), ChainSide::Function) => Letter::Argument(rewritten[argument]),
            _ => Letter::Cell(self.cell_maker(link, rewritten, graph)),
        };
        (links.len() >= MIN_LETTERS).then(|| (links.into_iter().map(letter).collect(), end))
    }

    /// The function that makes `cell` of its tail.
    fn cell_maker(&self, cell: TermId, rewritten: &PerTerm<TermId>, graph: &mut Graph) -> TermId {
        let parts =
            path(self.graph, cell, self.side).take_while(|&it| Some(it) != self.tails[cell]);
        let nodes: Vec<Node> = parts.map(|part| self.graph.node(part)).collect();
        let binders = nodes.iter().filter(|node| matches!(node, Node::Abs(_))).count();
        let hole = graph.var(binders as u32);
        let body = nodes.iter().rfold(hole, |inner, node| match *node {
            Node::App(function, _) => graph.app(rewritten[function], inner),
            _ => graph.abs(inner),
        });
        graph.abs(body)
    }
}

/// The term, its child on one side, and so on.
fn path(graph: &Graph, term: TermId, side: ChainSide) -> impl Iterator<Item = TermId> {
    iter::successors(Some(term), move |&term| match side {
        ChainSide::Function => graph.node(term).children().next(),
        ChainSide::Argument => graph.node(term).children().next_back(),
    })
}
