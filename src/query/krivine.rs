//! Krivine's machine, as far as the next call. The checker and the unfolder both reduce with it.
//!
//! A state is a term, its environment, and a stack of arguments. `M[e]` is a closure.
//!
//! ```text
//! push    (M N)[e]   s        ->  M[e]       N[e] : s
//! grab    (\M)[e]    v : s    ->  M[v : e]   s
//! ```
//!
//! It stops at a variable, at a lambda with no argument, and at a function with several parents in
//! the graph: calls to that may repeat, so the machine's user must get to remember them. Thus
//! `(\x. x x) f` stops at the head `f`, with `f` on the stack.

use super::alphabet::{Alphabet, SymbolId};
use super::budget::StepBudget;
use super::error::Result;
use super::memo::Memo;
use crate::graph::{Graph, Node, PerTerm, TermId};
use crate::stack::{Stack, Stacks};

/// An object's place in [`Krivine`]'s heap.
pub(super) type ObjectId = u32;

/// A number for a function that is being evaluated on unknown arguments, which is greater than
/// those of the functions around it. The program itself has 0.
pub(super) type Nesting = u32;

#[derive(Clone, Copy)]
pub(super) enum Object<X> {
    Closure(TermId, Stack),
    Symbol(SymbolId),
    /// What the machine's user adds, such as an unknown argument.
    Extra(X),
}

/// Which equal closures are one object.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Interning {
    /// All of them, and equal environments too. Ids then serve as keys.
    Everything,
    /// Those of terms that are closed or have several parents. Work then follows the graph.
    SharedTerms,
}

pub(super) struct Krivine<'a, X> {
    graph: &'a Graph,
    parents: PerTerm<u32>,
    interning: Interning,
    /// Each object, with the innermost function whose unknown arguments it can reach.
    heap: Vec<(Object<X>, Nesting)>,
    /// Each binding, with the greatest nesting from there outwards.
    envs: Stacks<(ObjectId, Nesting)>,
    closures: Memo<Stack, ObjectId>,
    bindings: Memo<Stack, Stack>,
    /// The arguments, the first on top.
    pub(super) stack: Vec<ObjectId>,
}

impl<'a, X: Copy> Krivine<'a, X> {
    /// A machine for closed terms, with the symbols of `alphabet` on its stack.
    pub(super) fn new(graph: &'a Graph, alphabet: &Alphabet, interning: Interning) -> Self {
        let heap = alphabet.symbols().map(|symbol| (Object::Symbol(symbol), 0)).collect();
        let stack = (0..alphabet.len() as ObjectId).rev().collect();
        let (envs, closures, bindings) = (Stacks::new((0, 0)), Memo::default(), Memo::default());
        Self { graph, parents: graph.uses(), interning, heap, envs, closures, bindings, stack }
    }

    pub(super) fn get(&self, id: ObjectId) -> Object<X> {
        self.heap[id as usize].0
    }

    pub(super) fn nesting(&self, id: ObjectId) -> Nesting {
        self.heap[id as usize].1
    }

    pub(super) fn is_lambda(&self, id: ObjectId) -> bool {
        let Object::Closure(term, _) = self.get(id) else { return false };
        matches!(self.graph.node(term), Node::Abs(_))
    }

    pub(super) fn allocate(&mut self, extra: X, nesting: Nesting) -> ObjectId {
        self.heap.push((Object::Extra(extra), nesting));
        self.heap.len() as ObjectId - 1
    }

    pub(super) fn overwrite(&mut self, id: ObjectId, extra: X) {
        self.heap[id as usize].0 = Object::Extra(extra);
    }

    /// Reduces `term[env]` on the arguments `stack[base..]`. Returns the head at which it stops,
    /// and leaves the arguments of that in their place.
    pub(super) fn reduce(
        &mut self,
        (mut term, mut env): (TermId, Stack),
        base: usize,
        budget: &mut StepBudget,
    ) -> Result<ObjectId> {
        loop {
            budget.spend(1)?;
            match (self.graph.node(term), self.stack[base..].last()) {
                (Node::App(function, argument), _) => {
                    let argument = self.close(argument, env);
                    self.stack.push(argument);
                    if self.parents[function] > 1 {
                        return Ok(self.close(function, env));
                    }
                    term = function;
                }
                (Node::Abs(body), Some(&argument)) => {
                    self.stack.pop();
                    (term, env) = (body, self.bind(argument, env));
                }
                _ => return Ok(self.close(term, env)),
            }
        }
    }

    /// `value : env`
    fn bind(&mut self, value: ObjectId, env: Stack) -> Stack {
        let nesting = self.nesting(value).max(self.envs.top(env).1);
        let mut push = || self.envs.push(env, (value, nesting));
        match self.interning {
            Interning::Everything => self.bindings.get_or_insert_with(value, env, push),
            Interning::SharedTerms => push(),
        }
    }

    /// `term[env]`, which for a variable is its value.
    fn close(&mut self, term: TermId, env: Stack) -> ObjectId {
        if let Node::Var(index) = self.graph.node(term) {
            return self.envs.get(env, index).expect("the program is closed").0;
        }
        let env = if self.graph.is_closed(term) { Stack::EMPTY } else { env };
        let mut allocate = || {
            self.heap.push((Object::Closure(term, env), self.envs.top(env).1));
            self.heap.len() as ObjectId - 1
        };
        if self.interning == Interning::Everything || env == Stack::EMPTY || self.parents[term] > 1
        {
            return self.closures.get_or_insert_with(term.position() as u32, env, allocate);
        }
        allocate()
    }
}
