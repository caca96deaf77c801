//! Terms with hash-consed environments, so that equal closures can be recognised and memoised.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Index, Node, TermId};
use crate::machine::scope::FIRST_LEVEL;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Environment(u32);

impl Environment {
    pub(super) const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Closure {
    /// The variable of this level, which has no value.
    Variable(u32),
    /// An abstraction or an application.
    Term(TermId, Environment),
}

/// A cell of a random-access stack, like those of [`scope`](crate::machine::scope).
#[derive(Clone, Copy)]
struct Binding {
    value: Closure,
    next: Environment,
    jump: Environment,
    length: u32,
    /// A level above every variable in the environment.
    fresh: u32,
}

pub(super) struct Closures<'a> {
    pub graph: &'a Graph,
    bindings: Vec<Binding>,
    known: FxHashMap<(Closure, Environment), Environment>,
}

impl<'a> Closures<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let (next, jump) = (Environment::EMPTY, Environment::EMPTY);
        let end =
            Binding { value: Closure::Variable(0), next, jump, length: 0, fresh: FIRST_LEVEL };
        Self { graph, bindings: vec![end], known: FxHashMap::default() }
    }

    pub(super) fn close(&self, term: TermId, environment: Environment) -> Closure {
        match self.graph.node(term) {
            Node::Var(Index(index)) => self.lookup(environment, index),
            _ if self.graph.is_closed(term) => Closure::Term(term, Environment::EMPTY),
            _ => Closure::Term(term, environment),
        }
    }

    pub(super) fn bind(&mut self, value: Closure, next: Environment) -> Environment {
        let first = self.binding(next);
        let second = self.binding(first.jump);
        let is_even =
            first.length - second.length == second.length - self.binding(second.jump).length;
        let jump = if is_even { second.jump } else { next };
        let fresh = first.fresh.max(self.fresh(value));
        *self.known.entry((value, next)).or_insert_with(|| {
            self.bindings.push(Binding { value, next, jump, length: first.length + 1, fresh });
            Environment(self.bindings.len() as u32 - 1)
        })
    }

    /// A level above every variable in `closure`.
    pub(super) fn fresh(&self, closure: Closure) -> u32 {
        match closure {
            Closure::Variable(level) => FIRST_LEVEL.max(level.wrapping_add(1)),
            Closure::Term(_, environment) => self.binding(environment).fresh,
        }
    }

    fn binding(&self, environment: Environment) -> Binding {
        self.bindings[environment.0 as usize]
    }

    fn lookup(&self, environment: Environment, index: u32) -> Closure {
        let mut binding = self.binding(environment);
        if index >= binding.length {
            return Closure::Variable((FIRST_LEVEL - 1).wrapping_sub(index - binding.length));
        }
        let wanted = binding.length - index;
        while binding.length > wanted {
            let far = self.binding(binding.jump);
            binding = if far.length >= wanted { far } else { self.binding(binding.next) };
        }
        binding.value
    }
}
