//! Head reduction at translation time: whatever it does, no run has to do.
//!
//! ```text
//! beta      (\x. M) N             ->  let x = N in M
//! arity     \x. M                 ->  M, with x one more parameter of the block
//! call      let x = V in x A..    ->  let x = V in V A..    if V is an abstraction, or reduces
//!                                                           to one and leaves no thunk behind
//! once      let x = N in x A..    ->  N A..                 if x is not free in A..
//! ```
//!
//! No rule copies work.

use super::speculate::{Demand, Reduct};
use super::{Abstract, Suspension, Translator, ValueId};
use crate::graph::Node;
use crate::ir::block::{ClosureKind, Operand};
use crate::ir::versions::Version;

/// How many reductions go into one block.
const MAX_REDUCTIONS: u32 = 128;
/// Compiled code splits a longer application, which keeps its steps short.
const MAX_PUSHES: usize = 64;
/// With more arguments pending or more values to search than this, nothing more is inlined.
const MAX_INLINE_ARGUMENTS: usize = 64;

impl Translator<'_> {
    /// Reduces to a head and its arguments, last first. Where an abstraction lacks an argument,
    /// the block takes one more from the stack, up to the limit of the version.
    pub(super) fn reduce(
        &mut self,
        start: Suspension,
        version: &Version,
    ) -> (ValueId, Vec<ValueId>) {
        let (mut current, mut arguments, mut reductions) = (start, Vec::new(), 0);
        loop {
            let (term, scope) = self.trimmed(current);
            let jet =
                self.jet((term, scope), &mut arguments, Demand::Strict, &mut self.speculation());
            let head = match (jet, self.versions.graph.node(term)) {
                (Some(head), _) => head,
                (_, Node::App(..))
                    if arguments.len() == MAX_PUSHES && self.versions.policy.is_some() =>
                {
                    return (self.delay(current), arguments);
                }
                (_, Node::App(function, argument)) => {
                    arguments.push(self.delay((argument, scope)));
                    current = (function, scope);
                    if !self.versions.is_global[function] {
                        continue;
                    }
                    self.delay(current)
                }
                (_, Node::Abs(body)) => {
                    let has_argument = !arguments.is_empty()
                        || self.block.arity < version.max_arity && self.may_wait((term, scope));
                    if !has_argument || reductions == MAX_REDUCTIONS {
                        return (self.delay(current), arguments);
                    }
                    reductions += 1;
                    let value = arguments.pop().unwrap_or_else(|| self.parameter());
                    current = (body, self.bind(value, scope));
                    continue;
                }
                (_, Node::Var(_)) => self.delay(current),
            };
            let head = self.classified(head);
            if let (&Abstract::Truth(test), &[no, yes]) =
                (&self.values[head.0].value, &arguments[..])
                && let Some(Reduct::Value(chosen)) =
                    self.select(test, [yes, no], &mut self.speculation())
            {
                return (chosen, Vec::new());
            }
            self.assume(head, &version.assumptions);
            let Some(inlined) = self.inline(head, &arguments) else { return (head, arguments) };
            current = inlined;
        }
    }

    /// Whether the block may wait for one more argument before it builds anything. Compiled code
    /// has no block for each partial application, and would build a thunk anew for each call:
    ///
    /// ```text
    /// \a. let t = f a in \b. t b        takes a alone
    /// ```
    fn may_wait(&mut self, function: Suspension) -> bool {
        if self.versions.policy.is_none() || self.block.arity == 0 {
            return true;
        }
        let (mut pending, mut seen) = (vec![function], Vec::new());
        while let Some(closure) = pending.pop() {
            for id in self.free_values(closure).into_iter().flatten().flatten().collect::<Vec<_>>()
            {
                let id = self.classified(id);
                let Abstract::Delayed(inner, kind) = self.values[id.0].value else { continue };
                if kind == Some(ClosureKind::Thunk) || seen.len() == MAX_INLINE_ARGUMENTS {
                    return false;
                }
                if !seen.contains(&id) {
                    seen.push(id);
                    pending.push(inner);
                }
            }
        }
        true
    }

    fn parameter(&mut self) -> ValueId {
        self.block.arity += 1;
        self.opaque(Operand::Parameter(self.block.arity - 1))
    }

    /// What to go on with in place of `head`, if that copies no work.
    fn inline(&mut self, head: ValueId, arguments: &[ValueId]) -> Option<Suspension> {
        if arguments.len() > MAX_INLINE_ARGUMENTS {
            return None;
        }
        match self.values[head.0].value {
            Abstract::Delayed(closure, Some(ClosureKind::Thunk)) => {
                let is_shared =
                    self.versions.is_global[closure.0] || self.may_refer(arguments, head);
                (!is_shared).then_some(closure)
            }
            // After a branch, `x x` is the next turn of a loop, and each arm would copy it.
            _ => self.open_function(head).filter(|&(term, _)| {
                let is_loop = matches!(self.versions.graph.node(term), Node::App(f, x) if f == x);
                !(is_loop && self.has_branched)
            }),
        }
    }

    pub(super) fn open_function(&mut self, id: ValueId) -> Option<Suspension> {
        match self.values[id.0].value {
            Abstract::Delayed(closure, Some(ClosureKind::Function)) => Some(closure),
            Abstract::Known(block, ref fields) => Some(self.unpack(block, fields.start)),
            Abstract::Tested(block, fields) => Some(self.unpack(block, fields)),
            _ => None,
        }
    }

    fn may_refer(&self, arguments: &[ValueId], target: ValueId) -> bool {
        let mut found: Vec<ValueId> = arguments.iter().map(|&id| self.resolve(id)).collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            if id == target || next == MAX_INLINE_ARGUMENTS {
                return true;
            }
            if let Abstract::Delayed(closure, _) = self.values[id.0].value {
                let Some(values) = self.free_values(closure) else { return true };
                for value in values.flatten() {
                    let is_delayed = matches!(self.values[value.0].value, Abstract::Delayed(..));
                    if is_delayed && !found.contains(&value) {
                        found.push(value);
                    }
                }
            }
            next += 1;
        }
        false
    }
}
