//! The length of a derived string, by evaluation in which a piece of string is only its length.
//!
//! The work follows the number of pieces that the program joins, as in a grammar for the string.

use std::fmt;

use num_bigint::BigUint;

use super::QueryError;
use super::alphabet::Symbol;
use super::budget::Budget;
use super::definitions::{Atom, DefId, Definitions};

/// Adding numbers of this many bits costs one step.
const BITS_PER_STEP: u64 = 2048;

/// A count or a position, however large. It displays in decimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Natural(BigUint);

impl Natural {
    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        (&self.0).try_into().ok()
    }
}

impl From<u128> for Natural {
    fn from(number: u128) -> Self {
        Self(number.into())
    }
}

impl fmt::Display for Natural {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// How often `letter` occurs in the string that a deterministic reader of strings derived.
pub(super) fn count(
    definitions: &Definitions,
    letter: Symbol,
    budget: &mut Budget,
) -> Result<Natural, QueryError> {
    let (layout, slots) = lay_out(definitions);
    let (calls, cells, sums) = Default::default();
    let mut evaluator = Evaluator { definitions, letter, layout, slots, calls, cells, sums };
    let length = evaluator.run(budget)?;
    total(&evaluator.sums, length, budget)
}

/// A number. Large ones stay sums until the end, when few need to be held at once.
#[derive(Clone, Copy)]
enum Length {
    Small(u32),
    Sum(u32),
}

#[derive(Clone, Copy)]
enum Value {
    /// A string, or a function that puts one in front of its argument.
    Piece(Length),
    /// A function of higher order, with the call of its home.
    Closure(DefId, CallId),
    /// A local piece that nothing has needed yet.
    Unknown,
}

type CallId = u32;

/// One call of a definition. Its cells hold the arguments, then the local pieces.
#[derive(Clone, Copy)]
struct Call {
    definition: DefId,
    parent: CallId,
    cells: u32,
}

/// A call whose result goes to a cell, and the atom of its body to evaluate next.
struct Frame {
    call: CallId,
    next: u32,
    result: u32,
    /// The first call that is of no use once the result is known.
    first: CallId,
}

/// For each definition, how many cells a call of it has, and its own cell in a call of its home.
fn lay_out(definitions: &Definitions) -> (Vec<u32>, Vec<u32>) {
    let mut sizes: Vec<u32> = definitions.iter().map(|d| d.parameters).collect();
    let slots = definitions.iter().map(|definition| {
        let size = &mut sizes[definition.home as usize];
        std::mem::replace(size, *size + u32::from(definition.is_first_order))
    });
    let slots = slots.collect();
    (sizes, slots)
}

struct Evaluator<'a> {
    definitions: &'a Definitions,
    letter: Symbol,
    layout: Vec<u32>,
    slots: Vec<u32>,
    calls: Vec<Call>,
    cells: Vec<Value>,
    sums: Vec<[Length; 2]>,
}

impl Evaluator<'_> {
    fn run(&mut self, budget: &mut Budget) -> Result<Length, QueryError> {
        let root = self.call(Definitions::ROOT, 0, &[], budget)?;
        let mut frame = Frame { call: root, next: 0, result: 0, first: root };
        let (mut callers, mut operands) = (Vec::new(), Vec::new());
        loop {
            let body = &self.definitions.get(self.calls[frame.call as usize].definition).body;
            if let Some(&atom) = body.get(frame.next as usize) {
                frame.next += 1;
                match self.evaluate(atom, frame.call, budget)? {
                    Ok(value) => operands.push(value),
                    Err(callee) => callers.push(std::mem::replace(&mut frame, callee)),
                }
                continue;
            }
            let base = operands.len() - body.len();
            if let Value::Closure(definition, home) = operands[base] {
                frame.call = self.call(definition, home, &operands[base + 1..], budget)?;
                frame.next = 0;
                operands.truncate(base);
                continue;
            }
            let length = operands.drain(base..).fold(Length::Small(0), |a, b| self.add(a, b));
            let Some(caller) = callers.pop() else { return Ok(length) };
            self.cells.truncate(self.calls[frame.first as usize].cells as usize);
            self.calls.truncate(frame.first as usize);
            self.cells[frame.result as usize] = Value::Piece(length);
            operands.push(Value::Piece(length));
            frame = caller;
        }
    }

    /// The value of `atom` in `call`, or else the frame that will find it.
    #[inline]
    fn evaluate(
        &mut self,
        atom: Atom,
        call: CallId,
        budget: &mut Budget,
    ) -> Result<Result<Value, Frame>, QueryError> {
        Ok(match atom {
            Atom::Symbol(symbol) => Ok(Value::Piece(Length::Small((symbol == self.letter).into()))),
            Atom::Parameter { owner, index } => {
                let owner = self.enclosing(call, owner, budget)?;
                Ok(self.cells[(self.calls[owner as usize].cells + index) as usize])
            }
            Atom::Defined(id) => {
                let definition = self.definitions.get(id);
                let home = self.enclosing(call, definition.home, budget)?;
                if !definition.is_first_order {
                    return Ok(Ok(Value::Closure(id, home)));
                }
                let result = self.calls[home as usize].cells + self.slots[id as usize];
                match self.cells[result as usize] {
                    Value::Unknown => {
                        let call = self.call(id, home, &[], budget)?;
                        Err(Frame { call, next: 0, result, first: call })
                    }
                    value => Ok(value),
                }
            }
        })
    }

    /// Starts a call. The parameters of a piece are empty strings.
    #[inline]
    fn call(
        &mut self,
        definition: DefId,
        parent: CallId,
        arguments: &[Value],
        budget: &mut Budget,
    ) -> Result<CallId, QueryError> {
        let (start, size) = (self.cells.len(), self.layout[definition as usize] as usize);
        let callee = self.definitions.get(definition);
        budget.spend(1 + (size + callee.body.len()) / 2)?;
        self.cells.extend(arguments);
        self.cells.resize(start + callee.parameters as usize, Value::Piece(Length::Small(0)));
        self.cells.resize(start + size, Value::Unknown);
        self.calls.push(Call { definition, parent, cells: start as u32 });
        Ok(self.calls.len() as CallId - 1)
    }

    #[inline]
    fn enclosing(
        &self,
        mut call: CallId,
        owner: DefId,
        budget: &mut Budget,
    ) -> Result<CallId, QueryError> {
        let mut hops = 0;
        while self.calls[call as usize].definition != owner {
            (call, hops) = (self.calls[call as usize].parent, hops + 1);
        }
        budget.spend(hops / 8)?;
        Ok(call)
    }

    #[inline]
    fn add(&mut self, left: Length, right: Value) -> Length {
        let Value::Piece(right) = right else { unreachable!("a piece is applied only to pieces") };
        match (left, right) {
            (Length::Small(0), length) | (length, Length::Small(0)) => length,
            (Length::Small(a), Length::Small(b)) if a.checked_add(b).is_some() => {
                Length::Small(a + b)
            }
            _ => {
                self.sums.push([left, right]);
                Length::Sum(self.sums.len() as u32 - 1)
            }
        }
    }
}

/// Works out `length` from the top down: each sum hands on how often it counts, and is done with.
fn total(sums: &[[Length; 2]], length: Length, budget: &mut Budget) -> Result<Natural, QueryError> {
    let mut total = BigUint::ZERO;
    let mut shares = vec![BigUint::ZERO; sums.len()];
    let mut hand_on = |shares: &mut [BigUint], length, times: BigUint| match length {
        Length::Small(small) => total += times * small,
        Length::Sum(sum) => {
            let share = &mut shares[sum as usize];
            *share = std::mem::take(share) + times;
        }
    };
    hand_on(&mut shares, length, 1u32.into());
    while let Some(times) = shares.pop() {
        let [left, right] = sums[shares.len()];
        budget.spend((times.bits() / BITS_PER_STEP) as usize)?;
        hand_on(&mut shares, left, times.clone());
        hand_on(&mut shares, right, times);
    }
    Ok(Natural(total))
}
