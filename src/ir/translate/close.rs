//! Closure conversion: turns the values that reduction leaves over into flat closures.

use super::speculate::Demand;
use super::{Abstract, Environment, Suspension, Translator, ValueId};
use crate::graph::{Node, TermId};
use crate::ir::block::{Allocation, BlockId, ClosureKind, Fetch, Operand, Shape};
use crate::ir::policy::Fact;
use crate::ir::versions::{Slot, VersionKey, Versions, cell_parts};
use crate::word::Number;

/// How many variables the list of one closure may let go of, which bounds the size of a block.
const MAX_FORGOTTEN: usize = 1 << 13;

/// A closure that is not yet on the heap.
type Recipe = (BlockId, Vec<ValueId>);

impl Translator<'_> {
    /// Where the value is at run time. It is built on first demand.
    pub(super) fn operand(&mut self, id: ValueId) -> Operand {
        let id = self.close(id);
        if let Some(operand) = self.values[id.0].operand {
            return operand;
        }
        let operand = match self.values[id.0].value.clone() {
            Abstract::Known(block, fields) => self.build((block, self.lists[fields].to_vec())),
            Abstract::Number(width, number) => self.allocate(Shape::Number(width), vec![number]),
            Abstract::Truth(number) => Operand::Truth(number),
            _ => unreachable!("a closed value is known or has an operand"),
        };
        *self.values[id.0].operand.insert(operand)
    }

    fn build(&mut self, (block, fields): Recipe) -> Operand {
        if self.versions.signature(block) == (ClosureKind::Function, 0) {
            return Operand::Constant(block);
        }
        let is_own = fields.iter().enumerate().all(|(field, id)| id.0 == field);
        if block == self.id && is_own && !self.block.updates {
            return Operand::Itself;
        }
        let fields = fields.into_iter().map(|id| self.operand(id)).collect();
        self.allocate(Shape::Closure(block), fields)
    }

    fn allocate(&mut self, shape: Shape, fields: Vec<Operand>) -> Operand {
        let start = self.block.fields.len();
        self.block.fields.extend(fields);
        self.block.closures.push(Allocation { shape, fields: start..self.block.fields.len() });
        Operand::New(self.block.closures.len() as u32 - 1)
    }

    /// Makes a delayed value known or opaque.
    fn close(&mut self, id: ValueId) -> ValueId {
        // Its operands may have been unboxed since it was classified.
        let id = self.evaluated(id, Demand::Lazy, &mut self.speculation());
        let id = self.classified(id);
        let Abstract::Delayed(closure, Some(kind)) = self.values[id.0].value else { return id };
        let operand = if kind == ClosureKind::Thunk && self.versions.is_global[closure.0] {
            Operand::Constant(self.versions.plain(closure.0, kind))
        } else if let Some(variables) = self.close_variables(closure) {
            let (block, fields) = self.cheapest(closure, kind, variables);
            if self.versions.signature(block).0 == ClosureKind::Function {
                let start = self.lists.len();
                self.lists.extend(fields);
                self.values[id.0].value = Abstract::Known(block, start..self.lists.len());
                return id;
            }
            self.build((block, fields))
        } else {
            let block = self.versions.plain(closure.0, self.plain_kind(closure.0));
            let list = self.list(closure);
            let list = self.opaque(list);
            self.build((block, vec![list]))
        };
        self.values[id.0].value = Abstract::Opaque;
        self.values[id.0].operand = Some(operand);
        id
    }

    fn close_variables(&mut self, closure: Suspension) -> Option<Vec<ValueId>> {
        let found: Vec<_> = self.free_values(closure)?.collect();
        let close = |found: Result<ValueId, u32>| match found {
            Ok(id) => self.close(id),
            Err(index) => {
                let operand = self.fetch(Fetch::Lookup(index));
                self.opaque(operand)
            }
        };
        Some(found.into_iter().map(close).collect())
    }

    /// The kind of a closure that knows nothing about its variables.
    fn plain_kind(&self, term: TermId) -> ClosureKind {
        if matches!(self.versions.graph.node(term), Node::Abs(_)) {
            ClosureKind::Function
        } else {
            ClosureKind::Thunk
        }
    }

    /// Ahead of time, an application that is a few moves from a list cell may as well be that.
    /// So all cells share one block, which cases and the runtime can test for:
    ///
    /// ```text
    /// pair (f h) (g t)    ->  let a = f h; b = g t in cell[a, b]
    /// ```
    fn cheapest(
        &mut self,
        closure: Suspension,
        kind: ClosureKind,
        variables: Vec<ValueId>,
    ) -> Recipe {
        let is_constant = kind == ClosureKind::Function
            && variables.iter().all(|&id| self.fact(id).is_constant());
        let policy = self.versions.policy.as_ref();
        if policy.is_some_and(|policy| !is_constant && !policy.is_combinator(closure.0))
            && (self.reducts_left > 0 || self.plain_kind(closure.0) == ClosureKind::Function)
            && let Some((term, scope)) = self.reduct(closure)
        {
            self.reducts_left = self.reducts_left.saturating_sub(u32::from(term != closure.0));
            if let Some(parts) = cell_parts(&self.versions.graph, term) {
                let parts = parts.map(|index| self.lookup(scope, index));
                return (self.versions.cell, parts.map(|part| self.close(part)).into());
            }
        }
        self.recipe(closure.0, kind, variables)
    }

    fn fact(&self, id: ValueId) -> Fact {
        match &self.values[id.0].value {
            Abstract::Known(block, fields) if fields.is_empty() => Fact::Constant(*block),
            Abstract::Known(block, _) => Fact::Callee(*block),
            &Abstract::Number(width, Operand::Number(value)) => {
                Fact::Number(Number { value, width })
            }
            _ => Fact::Nothing,
        }
    }

    fn recipe(&mut self, term: TermId, mut kind: ClosureKind, variables: Vec<ValueId>) -> Recipe {
        // Only a recursion has to know a function that captures: else x x would be a thunk, and
        // each would come to hold the next.
        let recurses = self.versions.policy.as_ref().is_some_and(|it| it.applies_self(term));
        let fact = |&id: &ValueId| match self.fact(id) {
            Fact::Callee(block) if !(recurses && self.versions.settle_change(block, false)) => {
                Fact::Nothing
            }
            fact => fact,
        };
        let mut facts: Vec<Fact> = variables.iter().map(fact).collect();
        self.versions.generalise(term, kind, &mut facts);

        let (mut pattern, mut fields) = (Vec::with_capacity(variables.len()), Vec::new());
        let mut field = |id: ValueId| {
            let place = fields.iter().position(|&other| other == id).unwrap_or_else(|| {
                fields.push(id);
                fields.len() - 1
            });
            place as u32
        };
        for (&id, fact) in variables.iter().zip(facts) {
            pattern.push(match fact {
                Fact::Constant(block) => Slot::Constant(block),
                Fact::Number(number) => Slot::Number(number),
                Fact::Callee(block) => Slot::Callee(field(id), block),
                Fact::Nothing => {
                    if !matches!(self.values[id.0].value, Abstract::Opaque) {
                        // Without knowing this function, the block may have real work to do.
                        kind = self.plain_kind(term);
                    }
                    Slot::Field(field(id))
                }
            });
        }
        if pattern.iter().zip(0..).all(|(&slot, place)| slot == Slot::Field(place)) {
            return (self.versions.plain(term, kind), fields);
        }
        let key = VersionKey { term, kind, pattern: pattern.into() };
        match self.versions.specialised(key, fields.len() as u32) {
            Some(block) => (block, fields),
            None => (self.versions.plain(term, self.plain_kind(term)), variables),
        }
    }

    /// The run-time list for the closure of a wide term. It holds no value that the term cannot reach.
    fn list(&mut self, (term, mut scope): Suspension) -> Operand {
        let Versions { free, graph, all, .. } = &mut *self.versions;
        let wanted = free.search(graph, term);
        let is_wanted = |index: usize| {
            wanted.as_ref().is_none_or(|it| it.binary_search(&(index as u32)).is_ok())
        };
        let mut bound = Vec::new();
        while let Environment::Bound { value, outer } = self.scopes[scope.0] {
            bound.push(Some(value).filter(|_| is_wanted(bound.len())));
            scope = outer;
        }
        // Between a narrow term and a wide one within it lies a closed one.
        let mut list = Operand::EmptyScope;
        if let Environment::List = self.scopes[scope.0] {
            let held = free.search(graph, all[self.id.index()].key.term).unwrap_or_default();
            let dead = held.into_iter().filter(|&index| !is_wanted(bound.len() + index as usize));
            list = dead
                .take(MAX_FORGOTTEN)
                .fold(Operand::Capture(0), |list, index| self.fetch(Fetch::Forget { list, index }));
        }
        bound.into_iter().rfold(list, |list, value| {
            let value = value.map_or(Operand::EmptyScope, |value| self.operand(value));
            self.fetch(Fetch::Extend { list, value })
        })
    }
}
