//! The values and scopes that stand for run-time ones while a block is translated.

use std::ops::Range;

use super::{Assumption, Block, Code, Fetch, Kind, Operand, Slot, Source, Version};
use crate::graph::{Index, Node, TermId};
use crate::machine::heap::Header;
use crate::machine::scope;

/// Translates one block. Its work is bounded by constants and by the length of one application,
/// and so is the depth of its recursion.
pub(super) struct Translator<'a> {
    pub code: &'a mut Code,
    pub header: Header,
    pub block: Block,
    pub values: Vec<Symbol>,
    pub scopes: Vec<Scope>,
    /// The lists of values that scopes and closures refer to.
    pub lists: Vec<ValueId>,
    /// How many of the assumptions of a case are in use.
    assumed: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ValueId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ScopeId(pub usize);

impl ScopeId {
    pub(super) const EMPTY: Self = Self(0);
}

/// A term with its scope.
pub(super) type Closure = (TermId, ScopeId);

pub(super) struct Symbol {
    pub value: Value,
    /// Where it is at run time, once something has needed it there.
    pub operand: Option<Operand>,
}

#[derive(Clone)]
pub(super) enum Value {
    /// Known only at run time.
    Opaque,
    /// The same as another.
    Alias(ValueId),
    /// An argument. Its kind is `None` until someone asks.
    Delayed(Closure, Option<Kind>),
    /// A closure of this version, with these captures.
    Known(Header, Range<usize>),
    /// An opaque value that a case has found to be of this version, and where its captures start.
    /// New closures are not told, or every run of tests would have versions of its own.
    Tested(Header, usize),
}

#[derive(Clone, Copy)]
pub(super) enum Scope {
    Empty,
    /// The run-time list that the closure of a wide term holds.
    List,
    /// The values of the free variables of a term start at this place in `lists`.
    Captured(TermId, usize),
    /// One more variable. `list` is the run-time list of the whole scope, once there is one.
    Bound {
        value: ValueId,
        outer: ScopeId,
        list: Option<Operand>,
    },
}

impl<'a> Translator<'a> {
    pub(super) fn new(code: &'a mut Code, header: Header) -> Self {
        let (values, lists) = (Vec::with_capacity(64), Vec::with_capacity(64));
        Self {
            code,
            header,
            block: Block::default(),
            values,
            scopes: vec![Scope::Empty],
            lists,
            assumed: 0,
        }
    }

    pub(super) fn translate(mut self, version: &Version) -> Block {
        self.block.updates = version.kind == Kind::Thunk;
        self.block.captures = version.captures;
        for field in 0..version.captures {
            let value = self.opaque(Operand::register(Operand::CAPTURES + field));
            self.lists.push(value);
        }
        let itself = if self.code.free.of(version.term).is_some() {
            self.unpack(self.header, 0)
        } else {
            (version.term, self.add_scope(Scope::List))
        };
        let (head, arguments) = self.reduce(itself, version);
        self.block.pushes = arguments.into_iter().map(|value| self.operand(value)).collect();
        self.block.head = self.operand(head);
        if let Value::Known(header, _) = self.values[self.resolve(head).0].value {
            self.block.callee = Some(header);
        }
        self.block.becomes = self.truth_value(version);
        let made = self.block.fetches.iter().filter(|fetch| !matches!(fetch, Fetch::Field { .. }));
        self.block.words = self.block.image.len() + scope::WORDS_PER_OP * made.count();
        self.block.steps = 1 + ((self.block.words + self.block.pushes.len()) / 64) as i64;
        self.block
    }

    /// The header of the truth value that this case shows the closure to be, whatever its arguments.
    fn truth_value(&self, Version { assumptions, .. }: &Version) -> Option<Header> {
        let block = &self.block;
        let Source::Parameter(chosen) = block.source(block.head.register) else { return None };
        let is_own = |assumed: &Assumption| block.origin(assumed.register) == Source::Itself;
        let is_settled = self.assumed > 0 && assumptions[..self.assumed].iter().all(is_own);
        (is_settled && block.arity == 2 && block.pushes.is_empty())
            .then(|| self.code.booleans[chosen as usize])
    }

    /// Makes an opaque value known, if it is the next one that the case has tested.
    pub(super) fn assume(&mut self, id: ValueId, assumptions: &[Assumption]) {
        let Some(&Assumption { register, callee }) = assumptions.get(self.assumed) else { return };
        let Symbol { value: Value::Opaque, operand } = self.values[id.0] else { return };
        if operand != Some(Operand::register(register)) {
            return;
        }
        self.assumed += 1;
        let start = self.lists.len();
        for field in 0..self.code.version(callee).captures {
            let operand = self.fetch(Fetch::Field { register, field });
            let value = self.opaque(operand);
            self.lists.push(value);
        }
        self.values[id.0].value = Value::Tested(callee, start);
    }

    pub(super) fn add(&mut self, value: Value) -> ValueId {
        self.values.push(Symbol { value, operand: None });
        ValueId(self.values.len() - 1)
    }

    pub(super) fn opaque(&mut self, operand: Operand) -> ValueId {
        self.values.push(Symbol { value: Value::Opaque, operand: Some(operand) });
        ValueId(self.values.len() - 1)
    }

    fn add_scope(&mut self, scope: Scope) -> ScopeId {
        self.scopes.push(scope);
        ScopeId(self.scopes.len() - 1)
    }

    pub(super) fn bind(&mut self, value: ValueId, outer: ScopeId) -> ScopeId {
        self.add_scope(Scope::Bound { value, outer, list: None })
    }

    pub(super) fn fetch(&mut self, op: Fetch) -> Operand {
        self.block.fetches.push(op);
        Operand::register(self.block.registers() as u32 - 1)
    }

    pub(super) fn resolve(&self, mut id: ValueId) -> ValueId {
        while let Value::Alias(other) = self.values[id.0].value {
            id = other;
        }
        id
    }

    /// A closed term lets go of its scope.
    pub(super) fn trimmed(&self, (term, scope): Closure) -> Closure {
        (term, if self.code.graph.is_closed(term) { ScopeId::EMPTY } else { scope })
    }

    pub(super) fn delay(&mut self, (term, scope): Closure) -> ValueId {
        let kind = match self.code.graph.node(term) {
            Node::Var(Index(index)) => return self.lookup(scope, index),
            Node::Abs(_) => Some(Kind::Function),
            Node::App(..) => None,
        };
        self.add(Value::Delayed(self.trimmed((term, scope)), kind))
    }

    fn lookup(&mut self, mut scope: ScopeId, mut index: u32) -> ValueId {
        self.find(&mut scope, &mut index).unwrap_or_else(|| {
            let operand = self.fetch(Fetch::Lookup(index));
            self.opaque(operand)
        })
    }

    /// The value of a variable, unless it is in the run-time list. Leaves `scope` and `index` at
    /// the place where the search ended.
    fn find(&self, scope: &mut ScopeId, index: &mut u32) -> Option<ValueId> {
        loop {
            match self.scopes[scope.0] {
                Scope::Bound { value, .. } if *index == 0 => return Some(self.resolve(value)),
                Scope::Bound { outer, .. } => (*scope, *index) = (outer, *index - 1),
                Scope::Captured(term, start) => {
                    let place = start + self.code.free.position(term, *index);
                    return Some(self.resolve(self.lists[place]));
                }
                Scope::List | Scope::Empty => return None,
            }
        }
    }

    /// The value of each free variable, or else its index in the run-time list. `None` if the
    /// term is wide.
    pub(super) fn free_values(
        &self,
        (term, mut scope): Closure,
    ) -> Option<impl Iterator<Item = Result<ValueId, u32>>> {
        let mut passed = 0;
        Some(self.code.free.of(term)?.map(move |index| {
            let mut rest = index - passed;
            let value = self.find(&mut scope, &mut rest);
            passed = index - rest;
            value.ok_or(rest)
        }))
    }

    /// The term and scope of a closure of this version, whose captures start at `lists[fields]`.
    pub(super) fn unpack(&mut self, header: Header, fields: usize) -> Closure {
        let Version { term, pattern, .. } = self.code.version(header).clone();
        let start = self.lists.len();
        for &slot in pattern.iter() {
            let value = match slot {
                Slot::Field(field) => self.lists[fields + field as usize],
                Slot::Constant(header) => self.add(Value::Known(header, 0..0)),
            };
            self.lists.push(value);
        }
        (term, self.add_scope(Scope::Captured(term, start)))
    }
}
