//! Head reduction at translation time: whatever it does, no run has to do.
//!
//! It never copies work. An argument is inlined only if nothing else refers to it, or if it
//! reduces to an abstraction without leaving a thunk behind.

use super::symbols::{Closure, ScopeId, Translator, Value, ValueId};
use super::{Kind, Operand, Version};
use crate::graph::Node;

/// How many reductions go into one block.
const REDUCTIONS: u32 = 128;
/// How many moves may be spent on finding that an argument is as good as an abstraction.
const SPECULATION: u32 = 64;
/// Speculation leaves values behind, so it ends once a block has this many.
const MAX_VALUES: usize = 1 << 16;
/// With more arguments pending or more values to search than this, nothing more is inlined.
const CROWD: usize = 64;

/// The state of one inquiry into the kind of an argument.
struct Speculation {
    moves: u32,
    /// The arguments whose kind is being decided. One that equals any of them is taken to be a
    /// function, which is how `x x` in a fixed-point combinator comes out as one.
    assumed: Vec<Closure>,
}

impl Translator<'_> {
    /// Reduces to a head and its arguments, last first. Where an abstraction lacks an argument,
    /// the block takes one more from the stack, up to the limit of the version.
    pub(super) fn reduce(&mut self, start: Closure, version: &Version) -> (ValueId, Vec<ValueId>) {
        let (mut current, mut arguments, mut reductions) = (start, Vec::new(), 0);
        loop {
            let (term, scope) = self.trimmed(current);
            current = match self.code.graph.node(term) {
                Node::App(function, argument) => {
                    arguments.push(self.delay((argument, scope)));
                    if !self.code.is_global[function] {
                        current = (function, scope);
                        continue;
                    }
                    let head = self.delay((function, scope));
                    let Some(inlined) = self.inline(head, &arguments) else {
                        return (head, arguments);
                    };
                    inlined
                }
                Node::Abs(body) => {
                    let has_argument =
                        !arguments.is_empty() || self.block.arity < version.max_arity;
                    if !has_argument || reductions == REDUCTIONS {
                        return (self.delay(current), arguments);
                    }
                    reductions += 1;
                    let value = arguments.pop().unwrap_or_else(|| self.parameter());
                    (body, self.bind(value, scope))
                }
                Node::Var(_) => {
                    let head = self.delay(current);
                    let head = self.classified(head);
                    self.assume(head, &version.assumptions);
                    let Some(inlined) = self.inline(head, &arguments) else {
                        return (head, arguments);
                    };
                    inlined
                }
            };
        }
    }

    fn parameter(&mut self) -> ValueId {
        self.block.arity += 1;
        self.opaque(Operand::register(Operand::PARAMETERS + self.block.arity - 1))
    }

    /// What to go on with in place of `head`, if that copies no work.
    fn inline(&mut self, head: ValueId, arguments: &[ValueId]) -> Option<Closure> {
        if arguments.len() > CROWD {
            return None;
        }
        let head = self.classified(head);
        match self.values[head.0].value {
            Value::Delayed(closure, Some(Kind::Thunk)) => {
                let is_shared = self.code.is_global[closure.0] || self.may_refer(arguments, head);
                (!is_shared).then_some(closure)
            }
            _ => self.open_function(head),
        }
    }

    fn open_function(&mut self, id: ValueId) -> Option<Closure> {
        match self.values[id.0].value {
            Value::Delayed(closure, Some(Kind::Function)) => Some(closure),
            Value::Known(header, ref fields) => Some(self.unpack(header, fields.start)),
            Value::Tested(header, fields) => Some(self.unpack(header, fields)),
            _ => None,
        }
    }

    fn may_refer(&self, arguments: &[ValueId], target: ValueId) -> bool {
        let mut found: Vec<ValueId> = arguments.iter().map(|&id| self.resolve(id)).collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            if id == target || next == CROWD {
                return true;
            }
            if let Value::Delayed(closure, _) = self.values[id.0].value {
                let Some(values) = self.free_values(closure) else { return true };
                for value in values.flatten() {
                    let is_delayed = matches!(self.values[value.0].value, Value::Delayed(..));
                    if is_delayed && !found.contains(&value) {
                        found.push(value);
                    }
                }
            }
            next += 1;
        }
        false
    }

    /// The value that `id` stands for, with its kind decided.
    pub(super) fn classified(&mut self, id: ValueId) -> ValueId {
        let moves = if self.values.len() < MAX_VALUES { SPECULATION } else { 0 };
        self.classify(id, &mut Speculation { moves, assumed: Vec::new() })
    }

    fn classify(&mut self, mut id: ValueId, speculation: &mut Speculation) -> ValueId {
        loop {
            id = self.resolve(id);
            let Value::Delayed(closure, None) = self.values[id.0].value else { return id };
            let verdict = if speculation.assumed.iter().any(|&other| self.is_same(closure, other)) {
                Some(Value::Delayed(closure, Some(Kind::Function)))
            } else {
                speculation.assumed.push(closure);
                let verdict = self.speculate(closure, speculation);
                speculation.assumed.pop();
                verdict
            };
            self.values[id.0].value = verdict.unwrap_or(Value::Delayed(closure, Some(Kind::Thunk)));
        }
    }

    fn is_constant(&self, id: ValueId) -> bool {
        match &self.values[id.0].value {
            Value::Known(_, fields) => fields.is_empty(),
            Value::Delayed((_, scope), kind) => {
                *scope == ScopeId::EMPTY && *kind == Some(Kind::Function)
            }
            _ => false,
        }
    }

    fn is_same(&self, one: Closure, other: Closure) -> bool {
        let values = || self.free_values(one).zip(self.free_values(other));
        one.0 == other.0 && values().is_some_and(|(these, those)| these.eq(those))
    }

    /// Finds that an application is as good as an abstraction, or is another value in disguise.
    fn speculate(&mut self, start: Closure, speculation: &mut Speculation) -> Option<Value> {
        let (mut current, mut arguments, mut made) = (start, Vec::new(), Vec::new());
        let first_new = self.values.len();
        loop {
            speculation.moves = speculation.moves.checked_sub(1)?;
            let (term, scope) = self.trimmed(current);
            current = match self.code.graph.node(term) {
                Node::App(function, argument) => {
                    let value = self.delay((argument, scope));
                    arguments.push(value);
                    if matches!(self.code.graph.node(argument), Node::App(..)) {
                        made.push(value);
                    }
                    (function, scope)
                }
                Node::Abs(body) => match arguments.pop() {
                    Some(value) => (body, self.bind(value, scope)),
                    None => break,
                },

                Node::Var(_) => {
                    let head = self.delay(current);
                    // An alias of a new open term could unfold a recursion without end.
                    if arguments.is_empty() && (head.0 < first_new || self.is_constant(head)) {
                        return Some(Value::Alias(head));
                    }
                    let head = self.classify(head, speculation);
                    self.open_function(head)?
                }
            };
        }
        let leaves_no_thunk = made.into_iter().all(|id| {
            self.classify(id, speculation);
            !matches!(self.values[id.0].value, Value::Delayed(_, Some(Kind::Thunk)))
        });
        leaves_no_thunk.then_some(Value::Delayed(start, Some(Kind::Function)))
    }
}
