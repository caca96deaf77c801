//! The usual names of common closed terms.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Index, Node, TermId};
use crate::load::{LoadOptions, load};

const COMBINATORS: [(&str, &str); 7] = [
    ("true", "[[1]]"),
    ("false", "[[0]]"),
    ("pair", "[[[0 2 1]]]"),
    ("compose", "[[[2 (1 0)]]]"),
    ("S", "[[[2 0 (1 0)]]]"),
    ("Y", "[[0 0] [1 (0 0)]]"),
    ("fix", "[[1 (0 0)] [1 (0 0)]]"),
];

pub(super) struct Known(FxHashMap<u128, &'static str>);

impl Known {
    pub(super) fn new() -> Self {
        let entries = COMBINATORS.iter().filter_map(|&(name, text)| {
            let program = load(text.as_bytes(), &LoadOptions::default()).ok()?;
            Some((spelling(program.graph(), program.root())?, name))
        });
        Self(entries.collect())
    }

    /// A Church numeral is named by its number.
    pub(super) fn name(&self, graph: &Graph, term: TermId) -> Option<String> {
        match spelling(graph, term).and_then(|bits| self.0.get(&bits)) {
            Some(&name) => Some(name.to_owned()),
            None => numeral(graph, term).map(|number| number.to_string()),
        }
    }
}

/// A one and then the term's BLC, if that fits.
fn spelling(graph: &Graph, term: TermId) -> Option<u128> {
    let mut bits = 1u128;
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        let node = graph.node(term);
        let (token, length) = match node {
            Node::Abs(_) => (0b00, 2),
            Node::App(..) => (0b01, 2),
            Node::Var(Index(index @ ..8)) => ((4 << index) - 2, index + 2),
            Node::Var(_) => return None,
        };
        bits = bits.checked_mul(1 << length)? | token;
        pending.extend(node.children().rev());
    }
    Some(bits)
}

fn numeral(graph: &Graph, term: TermId) -> Option<u32> {
    let Node::Abs(inner) = graph.node(term) else { return None };
    let Node::Abs(mut body) = graph.node(inner) else { return None };
    let mut count = 0;
    while let Node::App(function, argument) = graph.node(body)
        && graph.node(function) == Node::Var(Index(1))
        && count < 1000
    {
        (body, count) = (argument, count + 1);
    }
    (graph.node(body) == Node::Var(Index(0))).then_some(count)
}
