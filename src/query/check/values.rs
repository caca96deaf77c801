//! Interned closures, and reduction as far as the next call.

use rustc_hash::FxHashMap;

use super::views::View;
use crate::graph::PerTerm;
use crate::query::QueryError;
use crate::query::alphabet::Symbol;
use crate::query::budget::Budget;
use crate::{Graph, Index, Node, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::query) struct ValueId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Env(u32);

/// How many functions' parameters are in scope. The program itself stands at level 0.
pub(in crate::query) type Level = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Closure(TermId, Env),
    Symbol(Symbol),
    /// An argument of the enclosing function at `level`, of which only `view` is known.
    Parameter {
        level: Level,
        slot: u32,
        view: View,
    },
}

/// The innermost binding of an environment.
#[derive(Clone, Copy)]
struct Binding {
    value: ValueId,
    parent: Env,
    /// An ancestor, placed as in a skew-binary list, so that a look-up takes logarithmic time.
    jump: Env,
    depth: u32,
    level: Level,
}

pub(super) struct Values<'a> {
    graph: &'a Graph,
    /// Whether a term has several parents.
    shared: PerTerm<bool>,
    values: Vec<Value>,
    value_ids: FxHashMap<Value, ValueId>,
    bindings: Vec<Binding>,
    envs: FxHashMap<(Env, ValueId), Env>,
}

impl Env {
    pub(super) const EMPTY: Env = Env(0);
}

impl<'a> Values<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let (mut seen, mut shared) = (PerTerm::filled(graph, false), PerTerm::filled(graph, false));
        for child in graph.iter().flat_map(|(_, node)| node.children()) {
            shared[child] = std::mem::replace(&mut seen[child], true);
        }
        let empty =
            Binding { value: ValueId(0), parent: Env::EMPTY, jump: Env::EMPTY, depth: 0, level: 0 };
        let (values, value_ids, envs) = Default::default();
        Self { graph, shared, values, value_ids, bindings: vec![empty], envs }
    }

    pub(super) fn get(&self, id: ValueId) -> Value {
        self.values[id.0 as usize]
    }

    pub(super) fn intern(&mut self, value: Value) -> ValueId {
        *self.value_ids.entry(value).or_insert_with(|| {
            self.values.push(value);
            ValueId(self.values.len() as u32 - 1)
        })
    }

    /// The level of the innermost parameter that a value can reach.
    pub(super) fn level(&self, id: ValueId) -> Level {
        match self.get(id) {
            Value::Closure(_, env) => self.binding(env).level,
            Value::Symbol(_) => 0,
            Value::Parameter { level, .. } => level,
        }
    }

    /// The value of `term` in `env`, unevaluated.
    pub(super) fn delay(&mut self, term: TermId, env: Env) -> ValueId {
        match self.graph.node(term) {
            Node::Var(index) => self.look_up(env, index),
            _ if self.graph.is_closed(term) => self.intern(Value::Closure(term, Env::EMPTY)),
            _ => self.intern(Value::Closure(term, env)),
        }
    }

    /// Reduces `term`, applied to `stack[base..]` from the top down, until its head is a variable
    /// or a term with several parents: calls to those may repeat, and so must be remembered.
    /// Returns the head and leaves its arguments on the stack. `None` if a lambda lacks one.
    pub(super) fn reduce(
        &mut self,
        (mut term, mut env): (TermId, Env),
        stack: &mut Vec<ValueId>,
        base: usize,
        budget: &mut Budget,
    ) -> Result<Option<ValueId>, QueryError> {
        loop {
            budget.spend(1)?;
            match self.graph.node(term) {
                Node::Var(index) => return Ok(Some(self.look_up(env, index))),
                Node::App(function, argument) => {
                    stack.push(self.delay(argument, env));
                    if self.shared[function] {
                        return Ok(Some(self.delay(function, env)));
                    }
                    term = function;
                }
                Node::Abs(body) => {
                    let Some(&argument) = stack[base..].last() else { return Ok(None) };
                    stack.pop();
                    (term, env) = (body, self.bind(env, argument));
                }
            }
        }
    }

    fn bind(&mut self, parent: Env, value: ValueId) -> Env {
        let above = self.binding(parent);
        let (near, far) = (self.binding(above.jump), self.binding(self.binding(above.jump).jump));
        let jump =
            if above.depth - near.depth == near.depth - far.depth { near.jump } else { parent };
        let level = above.level.max(self.level(value));
        *self.envs.entry((parent, value)).or_insert_with(|| {
            self.bindings.push(Binding { value, parent, jump, depth: above.depth + 1, level });
            Env(self.bindings.len() as u32 - 1)
        })
    }

    /// The program is closed, so `index` is bound.
    fn look_up(&self, env: Env, index: Index) -> ValueId {
        let mut binding = self.binding(env);
        let depth = binding.depth - index.0;
        while binding.depth > depth {
            let far = self.binding(binding.jump);
            binding = if far.depth >= depth { far } else { self.binding(binding.parent) };
        }
        binding.value
    }

    fn binding(&self, env: Env) -> Binding {
        self.bindings[env.0 as usize]
    }
}
