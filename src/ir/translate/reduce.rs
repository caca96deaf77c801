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

use super::arithmetic::Demand;
use super::{Abstract, EnvironmentId, Suspension, Translator, ValueId};
use crate::graph::Node;
use crate::ir::block::{ClosureKind, Operand};
use crate::ir::versions::Version;

/// How many reductions go into one block.
const MAX_REDUCTIONS: u32 = 128;
/// Compiled code splits a longer application, which keeps its steps short.
const MAX_PUSHES: usize = 64;
/// How many moves may be spent on finding that an argument is as good as an abstraction.
const SPECULATION_MOVES: u32 = 64;
/// The same in a program with words, where a formula is worth many more.
const ARITHMETIC_MOVES: u32 = 4096;
/// How deep inquiries may nest.
const MAX_NESTING: u32 = 64;
/// Speculation leaves values behind, so it ends once a block has this many.
const MAX_VALUES: usize = 1 << 16;
/// With more arguments pending or more values to search than this, nothing more is inlined.
const MAX_INLINE_ARGUMENTS: usize = 64;

/// The state of one inquiry into the kind of an argument.
pub(super) struct Speculation {
    moves: u32,
    nesting: u32,
    /// The arguments whose kind is being decided. One that equals any of them is taken to be a
    /// function, which is how `x x` in a fixed-point combinator comes out as one.
    assumed: Vec<Suspension>,
}

/// A weak head normal form.
pub(super) enum Reduct {
    Abstraction(Suspension),
    Value(ValueId),
    /// A number that is a byte or a word, depending on the run.
    Unboxed(Operand),
}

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

    fn open_function(&mut self, id: ValueId) -> Option<Suspension> {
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

    /// The value that `id` stands for, with its kind decided.
    pub(super) fn classified(&mut self, id: ValueId) -> ValueId {
        self.classify(id, &mut self.speculation())
    }

    pub(super) fn speculation(&self) -> Speculation {
        let most = if self.versions.words.is_some() { ARITHMETIC_MOVES } else { SPECULATION_MOVES };
        Speculation {
            moves: if self.values.len() < MAX_VALUES { most } else { 0 },
            nesting: 0,
            assumed: Vec::new(),
        }
    }

    fn classify(&mut self, mut id: ValueId, speculation: &mut Speculation) -> ValueId {
        loop {
            id = self.resolve(id);
            let Abstract::Delayed(closure, None) = self.values[id.0].value else { return id };
            let verdict = if speculation.assumed.iter().any(|&other| self.is_same(closure, other)) {
                Some(Abstract::Delayed(closure, Some(ClosureKind::Function)))
            } else {
                speculation.assumed.push(closure);
                let verdict = self.speculate(closure, speculation);
                speculation.assumed.pop();
                verdict
            };
            self.values[id.0].value =
                verdict.unwrap_or(Abstract::Delayed(closure, Some(ClosureKind::Thunk)));
        }
    }

    fn is_constant(&self, id: ValueId) -> bool {
        match &self.values[id.0].value {
            Abstract::Known(_, fields) => fields.is_empty(),
            Abstract::Delayed((_, scope), kind) => {
                *scope == EnvironmentId::EMPTY && *kind == Some(ClosureKind::Function)
            }
            _ => false,
        }
    }

    fn is_same(&self, one: Suspension, other: Suspension) -> bool {
        let values = || self.free_values(one).zip(self.free_values(other));
        one.0 == other.0 && values().is_some_and(|(these, those)| these.eq(those))
    }

    /// Finds that an application is as good as an abstraction, or is another value in disguise.
    fn speculate(&mut self, start: Suspension, speculation: &mut Speculation) -> Option<Abstract> {
        let mut made = Vec::new();
        match self.weak_head(start, &mut made, Demand::Lazy, speculation)? {
            Reduct::Value(id) => return Some(Abstract::Alias(id)),
            Reduct::Unboxed(_) => return None,
            Reduct::Abstraction(_) => {}
        }
        let leaves_no_thunk = made.into_iter().all(|id| {
            self.classify(id, speculation);
            !matches!(self.values[id.0].value, Abstract::Delayed(_, Some(ClosureKind::Thunk)))
        });
        leaves_no_thunk.then_some(Abstract::Delayed(start, Some(ClosureKind::Function)))
    }

    /// The abstraction that `start` reduces to in a few moves.
    pub(super) fn reduct(&mut self, start: Suspension) -> Option<Suspension> {
        let mut speculation =
            Speculation { moves: SPECULATION_MOVES, nesting: 0, assumed: Vec::new() };
        match self.weak_head(start, &mut Vec::new(), Demand::Lazy, &mut speculation)? {
            Reduct::Abstraction(closure) => Some(closure),
            _ => None,
        }
    }

    /// Reduces by calls to known functions and by arithmetic alone. `made` gets the arguments that
    /// are applications.
    pub(super) fn weak_head(
        &mut self,
        start: Suspension,
        made: &mut Vec<ValueId>,
        demand: Demand,
        speculation: &mut Speculation,
    ) -> Option<Reduct> {
        speculation.nesting = Some(speculation.nesting + 1).filter(|&it| it <= MAX_NESTING)?;
        let reduct = self.reduce_known(start, made, demand, speculation);
        speculation.nesting -= 1;
        reduct
    }

    fn reduce_known(
        &mut self,
        mut current: Suspension,
        made: &mut Vec<ValueId>,
        demand: Demand,
        speculation: &mut Speculation,
    ) -> Option<Reduct> {
        let (mut arguments, first_new) = (Vec::new(), self.values.len());
        loop {
            speculation.moves = speculation.moves.checked_sub(1)?;
            let (term, scope) = self.trimmed(current);
            let jet = self.jet((term, scope), &mut arguments, demand, speculation);
            let mut head = match (jet, self.versions.graph.node(term)) {
                (Some(head), _) => head,
                (_, Node::App(function, argument)) => {
                    let value = self.delay((argument, scope));
                    arguments.push(value);
                    if matches!(self.versions.graph.node(argument), Node::App(..)) {
                        made.push(value);
                    }
                    current = (function, scope);
                    continue;
                }
                (_, Node::Abs(body)) => {
                    let Some(value) = arguments.pop() else {
                        return Some(Reduct::Abstraction((term, scope)));
                    };
                    current = (body, self.bind(value, scope));
                    continue;
                }
                (_, Node::Var(_)) => self.delay(current),
            };
            // An alias of a new open term could unfold a recursion without end.
            if arguments.is_empty() && (head.0 < first_new || self.is_constant(head)) {
                return Some(Reduct::Value(head));
            }
            head = self.classify(head, speculation);
            if demand == Demand::Strict {
                head = self.evaluated(head, demand, speculation);
            }
            current = match (&self.values[head.0].value, &arguments[..]) {
                (Abstract::Number(..) | Abstract::Truth(_), []) => {
                    return Some(Reduct::Value(head));
                }
                (&Abstract::Truth(test), &[no, yes]) => {
                    return self.select(test, [yes, no], speculation);
                }
                _ => self.open_function(head)?,
            };
        }
    }
}
