//! Finds the terms of [word operations](crate::word) in a program. Simplicity calls these *jets*.
//!
//! The graph is hash-consed, so recognising a closed term is comparing an id.

use rustc_hash::FxHashMap;
use strum::VariantArray;

use crate::format::Format;
use crate::graph::{Graph, Index, Node, TermId};
use crate::load::{LoadOptions, load};
use crate::word::{Number, Operation, SOURCE, Width};

/// The operations that are subterms in `graph`.
pub(crate) fn operations(graph: &Graph) -> FxHashMap<TermId, Operation> {
    if !graph.iter().any(|(term, _)| is_hallmark(graph, term)) {
        return FxHashMap::default();
    }
    let mut extended = graph.clone();
    let all = Operation::VARIANTS.iter().map(|&it| (term(&mut extended, it), it));
    all.filter(|(term, _)| term.position() < graph.len()).collect()
}

/// Adds the term of an operation to `graph`.
pub(crate) fn term(graph: &mut Graph, operation: Operation) -> TermId {
    definition(graph, SOURCE, &operation.to_string())
}

/// Adds a definition from lambda text that is part of this library.
pub(crate) fn definition(graph: &mut Graph, source: &str, name: &str) -> TermId {
    let (format, entry) = (Some(Format::Lam), Some(name.to_owned()));
    let options = LoadOptions { format, entry, ..LoadOptions::default() };
    let program = load(source.as_bytes(), &options).expect("the tests load it");
    graph.import(program.graph(), program.root())[program.root()].expect("a root is imported")
}

/// Every operation is closed, and its fifth let is `\f. (\t. t (t (t M))) N`. Other programs skip the
/// search.
fn is_hallmark(graph: &Graph, term: TermId) -> bool {
    let body = |term| if let Node::Abs(body) = graph.node(term) { Some(body) } else { None };
    let as_let = |term| match graph.node(term) {
        Node::App(function, value) => Some((body(function)?, value)),
        _ => None,
    };
    let argument_of_0 = |term| match graph.node(term) {
        Node::App(left, right) if graph.node(left) == Node::Var(Index(0)) => Some(right),
        _ => None,
    };
    let find = || {
        let (_, fifth) = (0..5).try_fold((term, term), |(scope, _), _| as_let(scope))?;
        (0..3).try_fold(as_let(body(fifth)?)?.0, |term, _| argument_of_0(term))
    };
    graph.is_closed(term) && find().is_some()
}

/// The value of a constant list of 8 or 32 bits.
pub(crate) fn number(graph: &Graph, mut list: TermId) -> Option<Number> {
    let mut value = 0;
    for length in 0..=u32::BITS {
        if bit(graph, list) == Some(1) {
            let width = [Width::Byte, Width::Word].into_iter().find(|it| it.bits() == length)?;
            return Some(Number { value, width });
        }
        let Node::Abs(body) = graph.node(list) else { return None };
        let Node::App(call, tail) = graph.node(body) else { return None };
        let Node::App(selector, head) = graph.node(call) else { return None };
        (graph.node(selector) == Node::Var(Index(0))).then_some(())?;
        (value, list) = (value << 1 | bit(graph, head)?, tail);
    }
    None
}

fn bit(graph: &Graph, term: TermId) -> Option<u32> {
    let Node::Abs(inner) = graph.node(term) else { return None };
    let Node::Abs(body) = graph.node(inner) else { return None };
    let Node::Var(Index(index)) = graph.node(body) else { return None };
    1u32.checked_sub(index)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::{Budget, normalize};
    use crate::program::Program;
    use crate::rng::Rng;
    use crate::word::literal;

    #[test]
    fn each_operation_is_found_alone_and_in_no_other() {
        for &operation in Operation::VARIANTS {
            let mut graph = Graph::new();
            let term = term(&mut graph, operation);
            assert_eq!(Vec::from_iter(operations(&graph)), [(term, operation)]);
        }
    }

    /// Files that were compiled with these terms rely on them for their speed.
    #[test]
    fn the_terms_never_change() {
        let mut graph = Graph::new();
        let terms: Vec<_> = Operation::VARIANTS.iter().map(|&it| term(&mut graph, it)).collect();
        let all = graph.apply(terms[0], &terms[1..]);
        assert_eq!(
            Program::new(&graph, all).fingerprint(),
            118619171807532222189202723851862459717
        );
    }

    #[test]
    fn the_pure_terms_compute_what_a_processor_does() {
        let edges = [0, 1, 7, 31, 32, 255, 256, 1 << 31, (1 << 31) + 1, u32::MAX];
        let (mut rng, mut graph) = (Rng::new(1), Graph::new());
        let from_byte = term(&mut graph, Operation::FromByte);
        for &operation in Operation::VARIANTS {
            let function = term(&mut graph, operation);
            for _ in 0..24 {
                let values = [(); 2].map(|()| match rng.below(3) {
                    0 => rng.next_u32(),
                    _ => edges[rng.below(edges.len())],
                });
                let operands = values.map(|value| literal(&mut graph, from_byte, value));
                let call = graph.apply(function, &operands[..operation.arity()]);
                let normal = normalize(&Program::new(&graph, call), &Budget::default());
                let normal = normal.unwrap().program;
                let (found, root) = (normal.graph(), normal.root());
                let value = operation.apply(values[0], values[1]);
                match operation.width() {
                    Some(width) => assert_eq!(number(found, root), Some(Number { value, width })),
                    None => assert_eq!(bit(found, root), Some(1 - value), "{operation} {values:?}"),
                }
            }
        }
    }
}
