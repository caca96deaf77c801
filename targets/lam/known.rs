//! The usual names of common closed terms.

use crate::format::bloc::tokens;
use crate::format::bracket;
use crate::graph::{Graph, Index, Node, TermId};

const COMBINATORS: [(&str, &str); 7] = [
    ("true", "[[1]]"),
    ("false", "[[0]]"),
    ("pair", "[[[((0 2) 1)]]]"),
    ("compose", "[[[(2 (1 0))]]]"),
    ("S", "[[[((2 0) (1 0))]]]"),
    ("Y", bracket::Y),
    ("fix", "[([(1 (0 0))] [(1 (0 0))])]"),
];
/// The tokens of the longest combinator.
const MAX_TOKENS: usize = 14;

/// The name of a combinator, or the number of a Church numeral.
pub(super) fn usual_name(graph: &Graph, term: TermId) -> Option<String> {
    let start = bracket::spell(tokens(graph, term, |_| None::<u16>).take(MAX_TOKENS));
    match COMBINATORS.iter().find(|&&(_, text)| text == start) {
        Some(&(name, _)) => Some(name.to_owned()),
        None => numeral(graph, term).map(|number| number.to_string()),
    }
}

/// The n of `\f\x. f (f ... (f x))`, up to 1000.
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
