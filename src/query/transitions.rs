//! What every query is made into: a top-down, non-deterministic tree transducer.
//!
//! ```text
//! q (br x1 x2)  ->  br (a (q2 x2)) (q1 x1)      children: [q1, q2]    output: [br, a, $2, $1]
//! ```

use super::alphabet::{Alphabet, SymbolId};

/// A state of a transducer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateId(pub(super) u32);

impl StateId {
    pub(super) const START: Self = Self(0);
}

/// One way to read a symbol in a state.
#[derive(Clone, Debug, Default)]
pub(super) struct Transition {
    /// The state that must accept each child. A child with none is not looked at.
    pub(super) children: Vec<Option<StateId>>,
    /// The tree that it writes, in preorder. Empty in an automaton.
    pub(super) output: Vec<OutputNode>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OutputNode {
    /// An output symbol, over as many trees as its arity says.
    Symbol(SymbolId),
    /// What the child of this number, from 0, is rewritten to.
    Child(usize),
}

/// Transitions on demand, as a run meets few of the pairs of a long pattern and a large alphabet.
pub(super) struct TransitionFunction<'a> {
    pub(super) alphabet: &'a Alphabet,
    /// The transitions for a symbol in a state, the preferred one first.
    pub(super) at: Box<dyn Fn(StateId, SymbolId) -> Vec<Transition> + 'a>,
}

impl<'a> TransitionFunction<'a> {
    pub(super) fn new(
        alphabet: &'a Alphabet,
        at: impl Fn(StateId, SymbolId) -> Vec<Transition> + 'a,
    ) -> Self {
        Self { alphabet, at: Box::new(at) }
    }

    /// Accepts every tree, and looks at all of it.
    pub(super) fn any_tree(alphabet: &'a Alphabet) -> Self {
        Self::new(alphabet, |state, symbol| {
            vec![Transition { children: vec![Some(state); alphabet.arity(symbol)], output: vec![] }]
        })
    }
}
