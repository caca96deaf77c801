//! Terms with hash-consed environments, so that equal closures can be recognised and memoised.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Index, Node, TermId};
use crate::machine::scope::FIRST_LEVEL;
use crate::stack::{Stack, Stacks};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Closure {
    /// The variable of this level, which has no value.
    Variable(u32),
    /// An abstraction or an application.
    Term(TermId, Stack),
}

pub(super) struct Closures<'a> {
    pub graph: &'a Graph,
    /// Each value, with a level above every variable from there down.
    environments: Stacks<(Closure, u32)>,
    known: FxHashMap<(Closure, Stack), Stack>,
}

impl<'a> Closures<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let environments = Stacks::new((Closure::Variable(0), FIRST_LEVEL));
        Self { graph, environments, known: FxHashMap::default() }
    }

    pub(super) fn close(&self, term: TermId, environment: Stack) -> Closure {
        match self.graph.node(term) {
            Node::Var(index) => match self.environments.get(environment, index) {
                Ok((value, _)) => value,
                Err(Index(free)) => Closure::Variable((FIRST_LEVEL - 1).wrapping_sub(free)),
            },
            _ if self.graph.is_closed(term) => Closure::Term(term, Stack::EMPTY),
            _ => Closure::Term(term, environment),
        }
    }

    pub(super) fn bind(&mut self, value: Closure, outer: Stack) -> Stack {
        let fresh = self.environments.top(outer).1.max(self.fresh(value));
        let known = self.known.entry((value, outer));
        *known.or_insert_with(|| self.environments.push(outer, (value, fresh)))
    }

    /// A level above every variable in `closure`.
    pub(super) fn fresh(&self, closure: Closure) -> u32 {
        match closure {
            Closure::Variable(level) => FIRST_LEVEL.max(level.wrapping_add(1)),
            Closure::Term(_, environment) => self.environments.top(environment).1,
        }
    }
}
