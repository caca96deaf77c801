//! Words at translation time: operations become [computations](Computation) on unboxed numbers.
//!
//! ```text
//! unbox     add x 1, whose value is needed now   ->  w0 = unbox x; w1 = add w0 1
//! eager     f (add x 1), with x unboxed          ->  w1 = add w0 1; n0 = word[w1]; f n0
//! select    lt x y A B, with A and B as cheap    ->  w3 = w2 ? A : B
//! call      add (f x) 1                          ->  the block of add, on a thunk and a word
//! ```
//!
//! Every operation is total, so computing one that may not be needed is safe.

use super::speculate::{Demand, Reduct, Speculation};
use super::{Abstract, Suspension, Translator, ValueId};
use crate::graph::TermId;
use crate::ir::block::{ClosureKind, Computation, Operand};
use crate::jets;
use crate::word::{Operation, Width};

impl Translator<'_> {
    /// The head that a term of [`Words`](crate::ir::words::Words) comes to. It may add `arguments`.
    pub(super) fn jet(
        &mut self,
        (term, scope): Suspension,
        arguments: &mut Vec<ValueId>,
        demand: Demand,
        speculation: &mut Speculation,
    ) -> Option<ValueId> {
        let words = self.versions.words.as_ref()?;
        if term == words.no_word {
            arguments.clear();
            return Some(self.opaque(Operand::NoWord));
        }
        let Some(&(operation, expansion)) = words.primitives.get(&term) else {
            return arguments.is_empty().then(|| self.literal(term))?;
        };
        let operands = [operation.arity() as u32 - 1, 0].map(|index| self.lookup(scope, index));
        let a = self.number(operands[0], demand, speculation);
        if let Some((a, b)) =
            a.and_then(|a| Some((a, self.number(operands[1], demand, speculation)?)))
        {
            return Some(self.primitive(operation, a, b));
        }
        arguments.extend(operands.into_iter().rev().take(operation.arity()));
        let block = self.versions.plain(expansion, ClosureKind::Function);
        Some(self.opaque(Operand::Constant(block)))
    }

    /// The value of a constant list of 8 or 32 bits. `no_word` is a constant too.
    pub(super) fn literal(&mut self, term: TermId) -> Option<ValueId> {
        if term == self.versions.words.as_ref()?.no_word {
            let block = self.versions.plain(term, ClosureKind::Function);
            return Some(self.add(Abstract::Known(block, 0..0)));
        }
        Some(self.add(jets::number(&self.versions.graph, term)?.into()))
    }

    fn primitive(&mut self, operation: Operation, a: Operand, b: Operand) -> ValueId {
        use Operand::Number as Literal;
        let result = match (operation, a, b) {
            (_, Literal(a), Literal(b)) => Literal(operation.apply(a, b)),
            (Operation::Eq | Operation::Lt, ..) if a == b => Literal(operation.apply(0, 0)),
            (Operation::Lt, _, Literal(0)) | (Operation::Lt, Literal(u32::MAX), _) => Literal(0),
            (Operation::FromByte, ..) => a,
            (Operation::ToByte, ..) => {
                self.compute(Computation::Apply(Operation::And, a, Literal(0xff)))
            }
            _ => self.compute(Computation::Apply(operation, a, b)),
        };
        self.add(match (operation.width(), result) {
            (Some(width), _) => Abstract::Number(width, result),
            (None, Operand::Computed(number)) => Abstract::Truth(number),
            (None, _) => {
                Abstract::Known(self.versions.booleans[usize::from(result == Literal(0))], 0..0)
            }
        })
    }

    fn compute(&mut self, computation: Computation) -> Operand {
        let all = &mut self.block.computations;
        let known = all.iter().position(|&other| other == computation);
        all.extend(known.is_none().then_some(computation));
        Operand::Computed(known.unwrap_or(all.len() - 1) as u32)
    }

    /// A word or a byte, unboxed, unless only a call can find it.
    fn number(
        &mut self,
        id: ValueId,
        demand: Demand,
        speculation: &mut Speculation,
    ) -> Option<Operand> {
        let id = self.evaluated(id, demand, speculation);
        let info = &self.values[id.0];
        match (&info.value, info.operand) {
            (&Abstract::Number(_, number), _) => Some(number),
            _ if info.number.is_some() || demand == Demand::Lazy => info.number,
            (Abstract::Opaque | Abstract::Tested(..), Some(slot)) if self.block.is_slot(slot) => {
                let number = self.compute(Computation::Unbox(slot));
                Some(*self.values[id.0].number.insert(number))
            }
            _ => None,
        }
    }

    /// What a thunk comes to by arithmetic, or else the thunk.
    pub(super) fn evaluated(
        &mut self,
        id: ValueId,
        demand: Demand,
        speculation: &mut Speculation,
    ) -> ValueId {
        let id = self.resolve(id);
        let info = &self.values[id.0];
        let Abstract::Delayed(closure, None | Some(ClosureKind::Thunk)) = info.value else {
            return id;
        };
        if self.versions.words.is_none() || info.number.is_some() {
            return id;
        }
        match self.weak_head(closure, &mut Vec::new(), demand, speculation) {
            Some(Reduct::Value(value)) => {
                self.values[id.0].value = Abstract::Alias(value);
                return self.evaluated(value, demand, speculation);
            }
            Some(Reduct::Unboxed(number)) => self.values[id.0].number = Some(number),
            _ => {}
        }
        id
    }

    /// `condition yes no`, with no branch.
    pub(super) fn select(
        &mut self,
        condition: u32,
        choices: [ValueId; 2],
        speculation: &mut Speculation,
    ) -> Option<Reduct> {
        let yes = self.number(choices[0], Demand::Lazy, speculation)?;
        let no = self.number(choices[1], Demand::Lazy, speculation)?;
        let number = self.compute(Computation::Select(Operand::Computed(condition), yes, no));
        Some(match choices.map(|id| self.width(id)) {
            [Some(width), other] if other == Some(width) => {
                Reduct::Value(self.add(Abstract::Number(width, number)))
            }
            _ => Reduct::Unboxed(number),
        })
    }

    fn width(&self, id: ValueId) -> Option<Width> {
        let Abstract::Number(width, _) = self.values[self.resolve(id).0].value else { return None };
        Some(width)
    }
}
