//! Translates one version to its block, by partial evaluation.
//!
//! The term is reduced over [abstract values](Abstract), which stand for those of a run. What
//! reduction leaves over becomes the block's closures, its arguments and its head.

mod arithmetic;
mod close;
mod reduce;
mod speculate;

use std::ops::Range;

use super::block::{Block, BlockId, ClosureKind, Fetch, Operand};
use super::versions::{Slot, Version, VersionKey, Versions};
use crate::graph::{Index, Node, TermId};
use crate::word::{Number, Width};

/// How many arguments of one block may be replaced by what they reduce to.
const MAX_REDUCTS: u32 = 32;

/// The code of a block. This names the blocks that it refers to, and does not translate them.
pub(crate) fn translate(versions: &mut Versions, id: BlockId) -> Block {
    let version = versions.all[id.index()].clone();
    let translator = Translator {
        versions,
        id,
        block: Block::default(),
        values: Vec::with_capacity(64),
        scopes: vec![Environment::Empty],
        lists: Vec::with_capacity(64),
        assumed: 0,
        has_branched: false,
        reducts_left: MAX_REDUCTS,
    };
    let mut block = translator.translate(&version);
    versions.all[id.index()].arity = Some(block.arity);
    if version.is_entry && block.arity > 0 {
        block.partials = Some(BlockId(versions.len() as u32));
        for max_arity in 1..block.arity {
            versions.add(Version { max_arity, is_entry: false, ..version.clone() });
        }
    }
    block
}

/// Its work is bounded by constants and by the length of one application, and so is the depth of
/// its recursion.
struct Translator<'a> {
    versions: &'a mut Versions,
    id: BlockId,
    block: Block,
    values: Vec<ValueInfo>,
    scopes: Vec<Environment>,
    /// The lists of values that scopes and closures refer to.
    lists: Vec<ValueId>,
    /// How many of the assumptions of a case are in use.
    assumed: usize,
    /// Whether one of those is the result of a comparison.
    has_branched: bool,
    reducts_left: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ValueId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct EnvironmentId(usize);

impl EnvironmentId {
    const EMPTY: Self = Self(0);
}

/// A term with the values of its variables.
type Suspension = (TermId, EnvironmentId);

struct ValueInfo {
    value: Abstract,
    /// Where it is at run time, once something has needed it there.
    operand: Option<Operand>,
    /// Its number, if that is known but not whether it is a byte or a word.
    number: Option<Operand>,
}

/// What translation knows about a value.
#[derive(Clone)]
enum Abstract {
    /// Known only at run time.
    Opaque,
    /// The same as another.
    Alias(ValueId),
    /// An argument. Its kind is `None` until someone asks.
    Delayed(Suspension, Option<ClosureKind>),
    /// A closure of this version, with these captures.
    Known(BlockId, Range<usize>),
    /// An opaque value that a case has found to be of this version, and where its captures start.
    /// New closures are not told, or every run of tests would have versions of its own.
    Tested(BlockId, usize),
    Number(Width, Operand),
    /// The result of the comparison that is this computation.
    Truth(u32),
}

impl From<Number> for Abstract {
    fn from(Number { value, width }: Number) -> Self {
        Self::Number(width, Operand::Number(value))
    }
}

#[derive(Clone, Copy)]
enum Environment {
    Empty,
    /// The run-time list that the closure of a wide term holds.
    List,
    /// The values of the free variables of a term start at this place in `lists`.
    Captured(TermId, usize),
    /// One more variable.
    Bound {
        value: ValueId,
        outer: EnvironmentId,
    },
}

impl Translator<'_> {
    fn translate(mut self, version: &Version) -> Block {
        self.block.updates = version.key.kind == ClosureKind::Thunk;
        self.block.captures = version.captures;
        for field in 0..version.captures {
            let value = self.opaque(Operand::Capture(field));
            self.lists.push(value);
        }
        let itself = if self.versions.free.of(version.key.term).is_some() {
            self.unpack(self.id, 0)
        } else {
            (version.key.term, self.add_scope(Environment::List))
        };
        let (head, mut arguments) = self.reduce(itself, version);
        if matches!(self.values[head.0].value, Abstract::Truth(_))
            && arguments.len() >= 2
            && self.versions.add_branches(self.id, &mut self.block)
        {
            arguments.clear();
        }
        self.block.pushes = arguments.into_iter().map(|value| self.operand(value)).collect();
        self.block.head = self.operand(head);
        if let Abstract::Known(callee, _) = self.values[self.resolve(head).0].value {
            self.block.callee = Some(callee);
        }
        let becomes = self.truth_value(&version.assumptions[..self.assumed]);
        self.block.becomes = becomes.filter(|_| self.versions.settle_change(self.id, true));
        self.versions.values_made += self.values.len();
        if !self.block.computations.is_empty() {
            self.block.remove_dead_computations();
        }
        self.block
    }

    /// The truth value that these tests show the closure to be, whatever its arguments.
    fn truth_value(&self, tests: &[(Operand, BlockId)]) -> Option<BlockId> {
        let block = &self.block;
        let Operand::Parameter(chosen) = block.head else { return None };
        let is_settled = !tests.is_empty()
            && tests.iter().all(|&(tested, _)| block.origin(tested) == Operand::Itself);
        (is_settled && block.arity == 2 && block.pushes.is_empty())
            .then(|| self.versions.booleans[chosen as usize])
    }

    /// Makes an opaque value known, if it is the next one that the case has tested.
    fn assume(&mut self, id: ValueId, assumptions: &[(Operand, BlockId)]) {
        let Some(&(closure, callee)) = assumptions.get(self.assumed) else { return };
        if let (Abstract::Truth(_), Operand::Truth(_)) = (&self.values[id.0].value, closure) {
            self.values[id.0].value = Abstract::Known(callee, 0..0);
            (self.assumed, self.has_branched) = (self.assumed + 1, true);
        }
        let ValueInfo { value: Abstract::Opaque, operand, .. } = self.values[id.0] else { return };
        if operand != Some(closure) {
            return;
        }
        self.assumed += 1;
        self.values[id.0].value =
            Abstract::Tested(callee, self.fetch_fields(closure, callee).start);
    }

    /// Lists the fields of a closure of this block.
    fn fetch_fields(&mut self, closure: Operand, block: BlockId) -> Range<usize> {
        let start = self.lists.len();
        for field in 0..self.versions.all[block.index()].captures {
            let operand = self.fetch(Fetch::Field { closure, field });
            let value = self.opaque(operand);
            self.lists.push(value);
        }
        start..self.lists.len()
    }

    fn add(&mut self, value: Abstract) -> ValueId {
        self.values.push(ValueInfo { value, operand: None, number: None });
        ValueId(self.values.len() - 1)
    }

    fn opaque(&mut self, operand: Operand) -> ValueId {
        let id = self.add(Abstract::Opaque);
        self.values[id.0].operand = Some(operand);
        id
    }

    fn add_scope(&mut self, scope: Environment) -> EnvironmentId {
        self.scopes.push(scope);
        EnvironmentId(self.scopes.len() - 1)
    }

    fn bind(&mut self, value: ValueId, outer: EnvironmentId) -> EnvironmentId {
        self.add_scope(Environment::Bound { value, outer })
    }

    fn fetch(&mut self, op: Fetch) -> Operand {
        self.block.fetches.push(op);
        Operand::Fetched(self.block.fetches.len() as u32 - 1)
    }

    fn resolve(&self, mut id: ValueId) -> ValueId {
        while let Abstract::Alias(other) = self.values[id.0].value {
            id = other;
        }
        id
    }

    /// A closed term lets go of its scope, and an operation gives way to its expansion.
    fn trimmed(&self, (term, scope): Suspension) -> Suspension {
        if !self.versions.graph.is_closed(term) {
            return (term, scope);
        }
        let expansion = self.versions.words.as_ref().and_then(|words| words.expansions.get(&term));
        (expansion.copied().unwrap_or(term), EnvironmentId::EMPTY)
    }

    fn delay(&mut self, closure: Suspension) -> ValueId {
        let (term, scope) = self.trimmed(closure);
        let kind = match self.versions.graph.node(term) {
            Node::Var(Index(index)) => return self.lookup(scope, index),
            Node::Abs(_) => Some(ClosureKind::Function),
            Node::App(..) => None,
        };
        self.literal(term).unwrap_or_else(|| self.add(Abstract::Delayed((term, scope), kind)))
    }

    fn lookup(&mut self, mut scope: EnvironmentId, mut index: u32) -> ValueId {
        self.find(&mut scope, &mut index).unwrap_or_else(|| {
            let operand = self.fetch(Fetch::Lookup(index));
            self.opaque(operand)
        })
    }

    /// The value of a variable, unless it is in the run-time list. Leaves `scope` and `index` at
    /// the place where the search ended.
    fn find(&self, scope: &mut EnvironmentId, index: &mut u32) -> Option<ValueId> {
        loop {
            match self.scopes[scope.0] {
                Environment::Bound { value, .. } if *index == 0 => {
                    return Some(self.resolve(value));
                }
                Environment::Bound { outer, .. } => (*scope, *index) = (outer, *index - 1),
                Environment::Captured(term, start) => {
                    let place = start + self.versions.free.position(term, *index);
                    return Some(self.resolve(self.lists[place]));
                }
                Environment::List | Environment::Empty => return None,
            }
        }
    }

    /// The value of each free variable, or else its index in the run-time list. `None` if the
    /// term is wide.
    fn free_values(
        &self,
        (term, mut scope): Suspension,
    ) -> Option<impl Iterator<Item = Result<ValueId, u32>>> {
        let mut passed = 0;
        Some(self.versions.free.of(term)?.map(move |index| {
            let mut rest = index - passed;
            let value = self.find(&mut scope, &mut rest);
            passed = index - rest;
            value.ok_or(rest)
        }))
    }

    /// The term and scope of a closure of this version, whose captures start at `lists[fields]`.
    fn unpack(&mut self, block: BlockId, fields: usize) -> Suspension {
        let VersionKey { term, pattern, .. } = self.versions.all[block.index()].key.clone();
        for &slot in pattern.iter() {
            if let Slot::Callee(field, callee) = slot
                && let id = self.lists[fields + field as usize]
                && let ValueInfo { value: Abstract::Opaque, operand: Some(at), .. } =
                    self.values[id.0]
            {
                self.values[id.0].value = Abstract::Known(callee, self.fetch_fields(at, callee));
            }
        }
        let start = self.lists.len();
        for &slot in pattern.iter() {
            let value = match slot {
                Slot::Field(field) | Slot::Callee(field, _) => self.lists[fields + field as usize],
                Slot::Constant(block) => self.add(Abstract::Known(block, 0..0)),
                Slot::Number(number) => self.add(number.into()),
            };
            self.lists.push(value);
        }
        (term, self.add_scope(Environment::Captured(term, start)))
    }
}
