//! Speculation: evaluates an argument for a few moves, to see whether it needs a thunk.
//!
//! ```text
//! pair a b         ->  \z. z a b      as good as a function
//! first (pair a b) ->  a              another value in disguise
//! f a                                 a thunk, if f is not known
//! ```

use super::{Abstract, EnvironmentId, Suspension, Translator, ValueId};
use crate::graph::Node;
use crate::ir::block::{ClosureKind, Operand};

/// How many moves may be spent on finding that an argument is as good as an abstraction.
const SPECULATION_MOVES: u32 = 64;
/// The same in a program with words, where a formula is worth many more.
const ARITHMETIC_MOVES: u32 = 4096;
/// How deep inquiries may nest.
const MAX_NESTING: u32 = 64;
/// Speculation leaves values behind, so it ends once a block has this many.
const MAX_VALUES: usize = 1 << 16;

/// Whether the block is sure to need a value, and so may wait for it to be evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand {
    Strict,
    Lazy,
}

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
    /// The value that `id` stands for, with its kind decided.
    pub(super) fn classified(&mut self, id: ValueId) -> ValueId {
        self.classify(id, &mut self.speculation())
    }

    pub(super) fn speculation(&self) -> Speculation {
        let is_ample = self.versions.all[self.id.index()].has_ample_moves;
        let most = if is_ample { ARITHMETIC_MOVES } else { SPECULATION_MOVES };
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
