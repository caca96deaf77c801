//! The terms that translation treats as machine arithmetic, in a program that has any.
//!
//! An operation `OP` stands for its η-expansion `\a\b. OP a b`, whose body is the *primitive*. So
//! a primitive always has its operands, and partial application needs no rule of its own.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, TermId};
use crate::jets;
use crate::word::Operation;

#[derive(Clone)]
pub(super) struct Words {
    /// By operation.
    pub expansions: FxHashMap<TermId, TermId>,
    /// Each with its operation and its expansion.
    pub primitives: FxHashMap<TermId, (Operation, TermId)>,
    /// Turns a list of 8 or 32 bits into a number, and anything else into `no_word`.
    pub pack: TermId,
    /// A term with no value, at which a run stops with an error.
    pub no_word: TermId,
}

impl Words {
    /// `None` if `graph` has no operation, unless they are needed all the same.
    pub(super) fn add_to(graph: &mut Graph, are_needed: bool) -> Option<Self> {
        if !are_needed && jets::operations(graph).is_empty() {
            return None;
        }
        let [b, a] = [0, 1].map(|index| graph.var(index));
        let twice = graph.app(b, b);
        let (looping, hallmark) = (graph.abs(twice), jets::term(graph, Operation::FromByte));
        let no_word = graph.apply(looping, &[looping, hallmark]);
        let pack = jets::definition(graph, include_str!("pack.lam"), "pack");
        let pack = graph.app(pack, no_word);
        let (mut expansions, mut primitives) = (FxHashMap::default(), FxHashMap::default());
        let mut operations = Vec::from_iter(jets::operations(graph));
        operations.sort_unstable_by_key(|&(_, operation)| operation);
        for (term, operation) in operations {
            let primitive = graph.apply(term, &[a, b][2 - operation.arity()..]);
            let expansion = graph.lambdas(operation.arity(), primitive);
            expansions.insert(term, expansion);
            primitives.insert(primitive, (operation, expansion));
        }
        Some(Self { expansions, primitives, pack, no_word })
    }
}
