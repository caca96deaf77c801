//! What every query is made into: the rules of a top-down, non-deterministic tree transducer.

use super::alphabet::{Alphabet, Symbol};

/// A state. Reading starts in [`State::START`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct State(pub(super) u32);

impl State {
    pub(super) const START: State = State(0);
}

/// One way to read a symbol in a state.
#[derive(Clone, Debug, Default)]
pub(super) struct Rule {
    /// The state that must accept each child. A child with none is not looked at.
    pub(super) children: Vec<Option<State>>,
    /// The tree that the rule writes, each parent before its children. Empty in an automaton.
    pub(super) output: Vec<Piece>,
}

/// A node of a rule's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    /// An output symbol, over as many trees as its arity says.
    Symbol(Symbol),
    /// What the child of this number, from 0, is rewritten to.
    Child(usize),
}

/// Rules on demand, as a run meets few of the pairs of a long pattern and a large alphabet.
pub(super) trait Reader {
    fn alphabet(&self) -> &Alphabet;

    /// The rules for `symbol` in `state`, the preferred one first.
    fn rules(&self, state: State, symbol: Symbol) -> Vec<Rule>;
}

/// Accepts every tree, and looks at all of it.
impl Reader for Alphabet {
    fn alphabet(&self) -> &Alphabet {
        self
    }

    fn rules(&self, state: State, symbol: Symbol) -> Vec<Rule> {
        vec![Rule { children: vec![Some(state); self.arity(symbol)], output: Vec::new() }]
    }
}
