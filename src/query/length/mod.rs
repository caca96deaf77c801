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

pub use natural::Natural;
use natural::{AdditionChain, Length};

use super::alphabet::SymbolId;
use super::budget::StepBudget;
use super::definitions::{Atom, DefId, Definitions};
use super::error::Result;

/// How often `letter` occurs in what a deterministic transducer of strings wrote. Such a program
/// uses every argument, and a segment uses its one argument once.
pub(super) fn count(
    definitions: &Definitions,
    letter: SymbolId,
    budget: &mut StepBudget,
) -> Result<Natural> {
    let layouts = &layouts(definitions);
    let mut evaluator =
        LengthEvaluator { layouts, letter, cells: Vec::new(), chain: AdditionChain::default() };
    let length = evaluator.run(budget)?;
    evaluator.chain.total(length, budget)
}

/// The activation record of a definition. Its cells hold a static link to the call of its parent,
/// its arguments, and its local segments, each of which is evaluated at most once.
struct CallLayout<'a> {
    body: &'a [Atom],
    parameters: u32,
    cells: u32,
    /// How many static links lead to the root.
    depth: u32,
    /// If it is a segment, its cell in the calls of its parent.
    cell: Option<u32>,
    /// What a call costs.
    steps: usize,
}

fn layouts(definitions: &Definitions) -> Vec<CallLayout<'_>> {
    let (depths, mut layouts) = (definitions.depths(), Vec::<CallLayout>::new());
    for (definition, &depth) in definitions.iter().zip(&depths) {
        let links = definition.body.iter().map(|&atom| match atom {
            Atom::Symbol(_) => 0,
            Atom::Parameter { owner, .. } => (depth - depths[owner as usize]) as usize,
            Atom::Defined(id) => (depth + 1 - depths[id as usize]) as usize,
        });
        let (body, parameters, steps) =
            (&definition.body, definition.parameters, 1 + links.sum::<usize>() / 8);
        let parent =
            layouts.get_mut(definition.parent as usize).filter(|_| definition.is_first_order);
        let cell = parent.map(|parent| {
            parent.cells += 1;
            parent.cells - 1
        });
        layouts.push(CallLayout { body, parameters, cells: 1 + parameters, depth, cell, steps });
    }
    for layout in &mut layouts {
        layout.steps += (layout.cells as usize + layout.body.len()) / 2;
    }
    layouts
}

/// A call, by the first of its cells.
type CallId = u32;

/// An abstract value.
#[derive(Clone, Copy)]
enum AbstractValue {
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
    depth: u32,
    /// What is left of that call's body, and where the values of the rest start.
    atoms: &'a [Atom],
    operands: usize,
    /// The cell for the result. Once that is known, all cells from `first` on are of no use.
    result: u32,
    first: CallId,
}

struct LengthEvaluator<'a> {
    layouts: &'a [CallLayout<'a>],
    letter: SymbolId,
    cells: Vec<AbstractValue>,
    chain: AdditionChain,
}

impl<'a> LengthEvaluator<'a> {
    fn run(&mut self, budget: &mut StepBudget) -> Result<Length> {
        let (call, depth, atoms) = self.call(Definitions::ROOT, 0, &[], budget)?;
        let mut frame = Activation { call, depth, atoms, operands: 0, result: 0, first: call };
        let (mut callers, mut operands) = (Vec::new(), Vec::new());
        loop {
            if let Some((id, parent, result)) = self.gather(&mut frame, &mut operands) {
                let (call, depth, atoms) = self.call(id, parent, &[], budget)?;
                let operands = operands.len();
                let callee = Activation { call, depth, atoms, operands, result, first: call };
                callers.push(std::mem::replace(&mut frame, callee));
            } else if let [AbstractValue::Closure(id, parent), arguments @ ..] =
                &operands[frame.operands..]
            {
                (frame.call, frame.depth, frame.atoms) =
                    self.call(*id, *parent, arguments, budget)?;
                operands.truncate(frame.operands);
            } else {
                let length = self.join(&operands[frame.operands..]);
                let Some(caller) = callers.pop() else { return Ok(length) };
                self.cells.truncate(frame.first as usize);
                self.cells[frame.result as usize] = AbstractValue::Segment(length);
                operands.truncate(frame.operands);
                operands.push(AbstractValue::Segment(length));
                frame = caller;
            }
        }
    }

    /// Pushes the values of a frame's atoms. Stops at an unknown segment, and returns its
    /// definition, its parent and its cell.
    fn gather(
        &self,
        frame: &mut Activation,
        operands: &mut Vec<AbstractValue>,
    ) -> Option<(DefId, CallId, u32)> {
        while let Some(&atom) = frame.atoms.split_off_first() {
            operands.push(match atom {
                Atom::Symbol(symbol) => {
                    AbstractValue::Segment(Length::Small((symbol == self.letter).into()))
                }
                Atom::Parameter { owner, index } => {
                    let call = self.enclosing(frame, self.layouts[owner as usize].depth);
                    self.cells[(call + 1 + index) as usize]
                }
                Atom::Defined(id) => {
                    let layout = &self.layouts[id as usize];
                    let parent = self.enclosing(frame, layout.depth - 1);
                    let cell = layout.cell.map(|cell| parent + cell);
                    match cell.map(|cell| (cell, self.cells[cell as usize])) {
                        None => AbstractValue::Closure(id, parent),
                        Some((cell, AbstractValue::Unknown)) => return Some((id, parent, cell)),
                        Some((_, segment)) => segment,
                    }
                }
            });
        }
        None
    }

    /// Starts a call, and returns it with its depth and body. A segment gets the empty string.
    #[inline(always)]
    fn call(
        &mut self,
        id: DefId,
        parent: CallId,
        arguments: &[AbstractValue],
        budget: &mut StepBudget,
    ) -> Result<(CallId, u32, &'a [Atom])> {
        let (layout, start) = (&self.layouts[id as usize], self.cells.len());
        budget.spend(layout.steps)?;
        self.cells.resize(start + layout.cells as usize, AbstractValue::Unknown);
        let cells = &mut self.cells[start..=start + layout.parameters as usize];
        cells[0] = AbstractValue::Closure(id, parent);
        for (index, cell) in cells[1..].iter_mut().enumerate() {
            *cell = arguments.get(index).copied().unwrap_or(AbstractValue::Segment(EMPTY));
        }
        Ok((start as CallId, layout.depth, layout.body))
    }

    /// Follows the static links from `frame` to the call at `depth`.
    fn enclosing(&self, frame: &Activation, depth: u32) -> CallId {
        (depth..frame.depth).fold(frame.call, |call, _| match self.cells[call as usize] {
            AbstractValue::Closure(_, parent) => parent,
            _ => unreachable!("a call starts with its static link"),
        })
    }

    fn join(&mut self, segments: &[AbstractValue]) -> Length {
        segments.iter().fold(EMPTY, |sum, segment| match segment {
            AbstractValue::Segment(length) => self.chain.add(sum, *length),
            _ => unreachable!("a segment is applied only to segments"),
        })
    }
}
