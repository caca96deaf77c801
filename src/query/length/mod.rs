//! The length of a derived string, by evaluation in which a piece of string is only its length.
//!
//! The work follows the number of pieces that the program joins, as in a grammar for the string.

mod code;
mod natural;

use code::{Function, Op};
pub use natural::Natural;
use natural::{Length, Sums};

use super::QueryError;
use super::alphabet::Symbol;
use super::budget::Budget;
use super::definitions::{DefId, Definitions};

/// How often `letter` occurs in what a deterministic reader of strings wrote. Such a program uses
/// every argument, and a piece uses its one argument once.
pub(super) fn count(
    definitions: &Definitions,
    letter: Symbol,
    budget: &mut Budget,
) -> Result<Natural, QueryError> {
    let functions = &code::compile(definitions, letter);
    let mut evaluator = Evaluator { functions, cells: Vec::new(), sums: Sums::default() };
    let length = evaluator.run(budget)?;
    evaluator.sums.total(length, budget)
}

/// A call, by the first of its cells.
type Call = u32;

#[derive(Clone, Copy)]
enum Value {
    /// A string, or a function that puts one in front of its argument.
    Piece(Length),
    /// A function of higher order, with the call of its home. It is also the link in its own calls.
    Closure(DefId, Call),
    /// A local piece that nothing has needed yet.
    Unknown,
}

const EMPTY: Length = Length::Small(0);

/// The evaluation of a piece, which may go on through several calls.
struct Frame<'a> {
    call: Call,
    /// What is left of that call's body, and where the values of the rest start.
    ops: &'a [Op],
    operands: usize,
    /// The cell for the result. Once that is known, all cells from `first` on are of no use.
    result: u32,
    first: Call,
}

struct Evaluator<'a> {
    functions: &'a [Function],
    cells: Vec<Value>,
    sums: Sums,
}

impl<'a> Evaluator<'a> {
    fn run(&mut self, budget: &mut Budget) -> Result<Length, QueryError> {
        let (call, ops) = self.call(Definitions::ROOT, 0, &[], budget)?;
        let mut frame = Frame { call, ops, operands: 0, result: 0, first: call };
        let (mut callers, mut operands) = (Vec::new(), Vec::new());
        loop {
            if let Some((id, home, result)) = self.gather(&mut frame, &mut operands) {
                let (call, ops) = self.call(id, home, &[], budget)?;
                let callee = Frame { call, ops, operands: operands.len(), result, first: call };
                callers.push(std::mem::replace(&mut frame, callee));
            } else if let [Value::Closure(id, home), arguments @ ..] = &operands[frame.operands..] {
                (frame.call, frame.ops) = self.call(*id, *home, arguments, budget)?;
                operands.truncate(frame.operands);
            } else {
                let length = self.join(&operands[frame.operands..]);
                let Some(caller) = callers.pop() else { return Ok(length) };
                self.cells.truncate(frame.first as usize);
                self.cells[frame.result as usize] = Value::Piece(length);
                operands.truncate(frame.operands);
                operands.push(Value::Piece(length));
                frame = caller;
            }
        }
    }

    /// Pushes the values of a frame's atoms. Stops at an unknown piece, and returns its
    /// definition, its home and its cell.
    #[inline]
    fn gather(&self, frame: &mut Frame, operands: &mut Vec<Value>) -> Option<(DefId, Call, u32)> {
        while let Some(&op) = frame.ops.split_off_first() {
            operands.push(match op {
                Op::Letters(letters) => Value::Piece(Length::Small(letters)),
                Op::Argument { hops, cell } => {
                    self.cells[(self.follow(frame.call, hops) + cell) as usize]
                }
                Op::Closure { hops, id } => Value::Closure(id, self.follow(frame.call, hops)),
                Op::Piece { hops, cell, id } => {
                    let home = self.follow(frame.call, hops);
                    match self.cells[(home + cell) as usize] {
                        Value::Unknown => return Some((id, home, home + cell)),
                        piece => piece,
                    }
                }
            });
        }
        None
    }

    /// Starts a call, and returns it with its body. The argument of a piece is the empty string.
    #[inline(always)]
    fn call(
        &mut self,
        id: DefId,
        home: Call,
        arguments: &[Value],
        budget: &mut Budget,
    ) -> Result<(Call, &'a [Op]), QueryError> {
        let (function, start) = (&self.functions[id as usize], self.cells.len());
        budget.spend(function.steps)?;
        self.cells.resize(start + function.cells, Value::Unknown);
        let cells = &mut self.cells[start..=start + function.parameters];
        cells[0] = Value::Closure(id, home);
        for (index, cell) in cells[1..].iter_mut().enumerate() {
            *cell = arguments.get(index).copied().unwrap_or(Value::Piece(EMPTY));
        }
        Ok((start as Call, &function.body))
    }

    #[inline]
    fn follow(&self, call: Call, hops: u32) -> Call {
        (0..hops).fold(call, |call, _| match self.cells[call as usize] {
            Value::Closure(_, home) => home,
            _ => unreachable!("a call starts with its link"),
        })
    }

    #[inline]
    fn join(&mut self, pieces: &[Value]) -> Length {
        pieces.iter().fold(EMPTY, |sum, piece| match piece {
            Value::Piece(length) => self.sums.add(sum, *length),
            _ => unreachable!("a piece is applied only to pieces"),
        })
    }
}
