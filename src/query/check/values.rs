//! Interned closures, and reduction as far as the next call.

use rustc_hash::FxHashMap;

use super::views::View;
use crate::graph::PerTerm;
use crate::query::QueryError;
use crate::query::alphabet::Symbol;
use crate::query::budget::Budget;
use crate::query::memo::Memo;
use crate::query::scope::{self, Env, Envs};
use crate::{Graph, Node, TermId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::query) struct ValueId(pub(in crate::query) u32);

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

pub(super) struct Values<'a> {
    graph: &'a Graph,
    shared: PerTerm<bool>,
    values: Vec<Value>,
    closures: Memo<Env, ValueId>,
    others: FxHashMap<Value, ValueId>,
    envs: Envs<ValueId>,
    extensions: Memo<Env, Env>,
}

impl<'a> Values<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let (shared, envs) = (scope::shared_terms(graph), Envs::new());
        let (values, closures, others, extensions) = Default::default();
        Self { graph, shared, values, closures, others, envs, extensions }
    }

    pub(super) fn get(&self, id: ValueId) -> Value {
        self.values[id.0 as usize]
    }

    pub(super) fn intern(&mut self, value: Value) -> ValueId {
        let add = || {
            self.values.push(value);
            ValueId(self.values.len() as u32 - 1)
        };
        match value {
            Value::Closure(term, env) => {
                self.closures.get_or_insert_with(term.position() as u32, env, add)
            }
            _ => *self.others.entry(value).or_insert_with(add),
        }
    }

    /// The level of the innermost parameter that a value can reach.
    pub(super) fn level(&self, id: ValueId) -> Level {
        match self.get(id) {
            Value::Closure(_, env) => self.envs.rank(env),
            Value::Symbol(_) => 0,
            Value::Parameter { level, .. } => level,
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
                Node::Var(index) => return Ok(Some(self.envs.look_up(env, index))),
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
                    let level = self.level(argument);
                    let bind = || self.envs.bind(env, argument, level);
                    (term, env) = (body, self.extensions.get_or_insert_with(argument.0, env, bind));
                }
            }
        }
    }

    /// The value of `term` in `env`, unevaluated.
    fn delay(&mut self, term: TermId, env: Env) -> ValueId {
        match self.graph.node(term) {
            Node::Var(index) => self.envs.look_up(env, index),
            _ if self.graph.is_closed(term) => self.intern(Value::Closure(term, Env::EMPTY)),
            _ => self.intern(Value::Closure(term, env)),
        }
    }
}
