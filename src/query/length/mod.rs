//! The length of a derived string, by abstract interpretation: a segment of the string, which is a
//! first-order definition, stands for its length alone.
//!
//! ```text
//! F x = tick (tick x)       F = 2
//! Twice f x = f (f x)       Twice f = f + f
//! S = Twice F stop          S = 4
//! ```
//!
//! The work follows the number of segments that the program joins, as in a grammar for the string.

mod natural;
mod routine;

pub use natural::Natural;
use natural::{AdditionChain, Length};
use routine::{Address, Routine};

use super::alphabet::SymbolId;
use super::budget::StepBudget;
use super::definitions::{DefId, Definitions};
use super::error::Result;

/// How often `letter` occurs in what a deterministic transducer of strings wrote. Such a program
/// uses every argument, and a segment uses its one argument once.
pub(super) fn count(
    definitions: &Definitions,
    letter: SymbolId,
    budget: &mut StepBudget,
) -> Result<Natural> {
    let routines = &routine::compile(definitions, letter);
    let mut evaluator =
        LengthEvaluator { routines, cells: Vec::new(), chain: AdditionChain::default() };
    let length = evaluator.run(budget)?;
    evaluator.chain.total(length, budget)
}

/// A call, by the first of its cells.
type CallId = u32;

#[derive(Clone, Copy)]
enum Operand {
    /// A string, or a function that puts one in front of its argument.
    Segment(Length),
    /// A function of higher order, with the call of its parent: the static link of its own calls.
    Closure(DefId, CallId),
    /// A local segment that nothing has needed yet.
    Unknown,
}

const EMPTY: Length = Length::Small(0);

/// The evaluation of a segment, which may go on through several calls.
struct Activation<'a> {
    call: CallId,
    /// What is left of that call's body, and where the values of the rest start.
    ops: &'a [Address],
    operands: usize,
    /// The cell for the result. Once that is known, all cells from `first` on are of no use.
    result: u32,
    first: CallId,
}

struct LengthEvaluator<'a> {
    routines: &'a [Routine],
    cells: Vec<Operand>,
    chain: AdditionChain,
}

impl<'a> LengthEvaluator<'a> {
    fn run(&mut self, budget: &mut StepBudget) -> Result<Length> {
        let (call, ops) = self.call(Definitions::ROOT, 0, &[], budget)?;
        let mut frame = Activation { call, ops, operands: 0, result: 0, first: call };
        let (mut callers, mut operands) = (Vec::new(), Vec::new());
        loop {
            if let Some((id, parent, result)) = self.gather(&mut frame, &mut operands) {
                let (call, ops) = self.call(id, parent, &[], budget)?;
                let callee =
                    Activation { call, ops, operands: operands.len(), result, first: call };
                callers.push(std::mem::replace(&mut frame, callee));
            } else if let [Operand::Closure(id, parent), arguments @ ..] =
                &operands[frame.operands..]
            {
                (frame.call, frame.ops) = self.call(*id, *parent, arguments, budget)?;
                operands.truncate(frame.operands);
            } else {
                let length = self.join(&operands[frame.operands..]);
                let Some(caller) = callers.pop() else { return Ok(length) };
                self.cells.truncate(frame.first as usize);
                self.cells[frame.result as usize] = Operand::Segment(length);
                operands.truncate(frame.operands);
                operands.push(Operand::Segment(length));
                frame = caller;
            }
        }
    }

    /// Pushes the values of a frame's atoms. Stops at an unknown segment, and returns its
    /// definition, its parent and its cell.
    #[inline]
    fn gather(
        &self,
        frame: &mut Activation,
        operands: &mut Vec<Operand>,
    ) -> Option<(DefId, CallId, u32)> {
        while let Some(&op) = frame.ops.split_off_first() {
            operands.push(match op {
                Address::Letters(letters) => Operand::Segment(Length::Small(letters)),
                Address::Argument { hops, cell } => {
                    self.cells[(self.follow(frame.call, hops) + cell) as usize]
                }
                Address::Closure { hops, id } => {
                    Operand::Closure(id, self.follow(frame.call, hops))
                }
                Address::Local { hops, cell, id } => {
                    let parent = self.follow(frame.call, hops);
                    match self.cells[(parent + cell) as usize] {
                        Operand::Unknown => return Some((id, parent, parent + cell)),
                        segment => segment,
                    }
                }
            });
        }
        None
    }

    /// Starts a call, and returns it with its body. The argument of a segment is the empty string.
    #[inline(always)]
    fn call(
        &mut self,
        id: DefId,
        parent: CallId,
        arguments: &[Operand],
        budget: &mut StepBudget,
    ) -> Result<(CallId, &'a [Address])> {
        let (routine, start) = (&self.routines[id as usize], self.cells.len());
        budget.spend(routine.steps)?;
        self.cells.resize(start + routine.cells, Operand::Unknown);
        let cells = &mut self.cells[start..=start + routine.parameters];
        cells[0] = Operand::Closure(id, parent);
        for (index, cell) in cells[1..].iter_mut().enumerate() {
            *cell = arguments.get(index).copied().unwrap_or(Operand::Segment(EMPTY));
        }
        Ok((start as CallId, &routine.body))
    }

    #[inline]
    fn follow(&self, call: CallId, hops: u32) -> CallId {
        (0..hops).fold(call, |call, _| match self.cells[call as usize] {
            Operand::Closure(_, parent) => parent,
            _ => unreachable!("a call starts with its static link"),
        })
    }

    #[inline]
    fn join(&mut self, segments: &[Operand]) -> Length {
        segments.iter().fold(EMPTY, |sum, segment| match segment {
            Operand::Segment(length) => self.chain.add(sum, *length),
            _ => unreachable!("a segment is applied only to segments"),
        })
    }
}
