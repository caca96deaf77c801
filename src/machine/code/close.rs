//! Turns the values that reduction leaves over into closures on the heap.

use super::symbols::{Closure, Scope, ScopeId, Translator, Value, ValueId};
use super::{Fetch, Kind, Operand, Slot};
use crate::graph::{Node, TermId};
use crate::machine::heap::{self, Header};

/// A closure that is not yet on the heap.
type Recipe = (Header, Vec<ValueId>);

impl Translator<'_> {
    /// Where the value is at run time. It is built on first demand.
    pub(super) fn operand(&mut self, id: ValueId) -> Operand {
        let id = self.close(id);
        if let Some(operand) = self.values[id.0].operand {
            return operand;
        }
        let Value::Known(header, fields) = self.values[id.0].value.clone() else {
            unreachable!("a closed value is known or has an operand")
        };
        let fields = self.lists[fields].to_vec();
        let operand = self.build((header, fields));
        *self.values[id.0].operand.insert(operand)
    }

    fn build(&mut self, (header, fields): Recipe) -> Operand {
        if let Some(constant) = self.code.version(header).constant {
            return Operand::literal(constant);
        }
        let is_own = fields.iter().enumerate().all(|(field, id)| id.0 == field);
        if header == self.header && is_own && !self.block.updates {
            return Operand::register(Operand::ITSELF);
        }
        let fields: Vec<Operand> = fields.into_iter().map(|id| self.operand(id)).collect();
        let image = &mut self.block.image;
        let start = image.len();
        image.push(Operand::literal(header));
        image.extend(fields);
        image.resize(
            start + 1 + self.code.layouts[header as usize].fields as usize,
            Operand::default(),
        );
        Operand { register: Operand::IMAGE, offset: start as u32 }
    }

    /// Makes a delayed value known or opaque.
    fn close(&mut self, id: ValueId) -> ValueId {
        let id = self.classified(id);
        let Value::Delayed(closure, Some(kind)) = self.values[id.0].value else { return id };
        let operand = if kind == Kind::Thunk && self.code.is_global[closure.0] {
            Operand::literal(self.code.global_thunk(closure.0))
        } else if let Some(variables) = self.close_variables(closure) {
            let (header, fields) = self.recipe(closure.0, kind, variables);
            if self.code.version(header).kind == Kind::Function {
                let start = self.lists.len();
                self.lists.extend(fields);
                self.values[id.0].value = Value::Known(header, start..self.lists.len());
                return id;
            }
            self.build((header, fields))
        } else {
            let header = self.code.plain(closure.0, self.plain_kind(closure.0));
            let list = self.list(closure.1);
            let list = self.opaque(list);
            self.build((header, vec![list]))
        };
        self.values[id.0].value = Value::Opaque;
        self.values[id.0].operand = Some(operand);
        id
    }

    fn close_variables(&mut self, closure: Closure) -> Option<Vec<ValueId>> {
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
    fn plain_kind(&self, term: TermId) -> Kind {
        if matches!(self.code.graph.node(term), Node::Abs(_)) {
            Kind::Function
        } else {
            Kind::Thunk
        }
    }

    fn recipe(&mut self, term: TermId, mut kind: Kind, variables: Vec<ValueId>) -> Recipe {
        let (mut pattern, mut fields) = (Vec::with_capacity(variables.len()), Vec::new());
        let mut field = |id: ValueId| {
            let place = fields.iter().position(|&other| other == id).unwrap_or_else(|| {
                fields.push(id);
                fields.len() - 1
            });
            Slot::Field(place as u32)
        };
        for &id in &variables {
            match &self.values[id.0].value {
                Value::Known(header, inner) if inner.is_empty() => {
                    pattern.push(Slot::Constant(*header))
                }
                Value::Known(..) | Value::Tested(..) => {
                    // Without knowing this function, the closure's block may have real work to do.
                    kind = self.plain_kind(term);
                    pattern.push(field(id));
                }
                _ => pattern.push(field(id)),
            }
        }
        if pattern.iter().zip(0..).all(|(&slot, place)| slot == Slot::Field(place)) {
            return (self.code.plain(term, kind), fields);
        }
        match self.code.special((term, kind, pattern.into()), fields.len() as u32) {
            Some(header) => (header, fields),
            None => (self.code.plain(term, self.plain_kind(term)), variables),
        }
    }

    /// The run-time list of every variable in the scope of a wide term.
    fn list(&mut self, scope: ScopeId) -> Operand {
        match self.scopes[scope.0] {
            Scope::Bound { list: Some(list), .. } => list,
            Scope::Bound { value, outer, list: None } => {
                let op = Fetch::Extend { list: self.list(outer), value: self.operand(value) };
                let list = self.fetch(op);
                self.scopes[scope.0] = Scope::Bound { value, outer, list: Some(list) };
                list
            }
            Scope::List => Operand::register(Operand::CAPTURES),
            // Between a narrow term and a wide one within it lies a closed one.
            Scope::Empty | Scope::Captured(..) => Operand::literal(heap::EMPTY_SCOPE),
        }
    }
}
