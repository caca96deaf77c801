//! Optimistic evaluation (Ennals and Peyton Jones), for thunks that are formulas on words.
//!
//! If the operands of such a thunk turn out to be boxes already, computing it at once is cheaper
//! than entering it later, and a lazy accumulator does not grow a chain:
//!
//! ```text
//! loop (add sum x)    ->  n0 = thunk[sum, x]; if both are boxes then n0 = word[sum + x]; loop n0
//! ```

use super::block::{Allocation, Block, Computation, Operand, Shape};
use super::module::Module;
use crate::word::Operation;

/// How many computations one block may repeat in this way.
const MAX_EAGER_COMPUTATIONS: usize = 64;

/// A closure of a block, by its place, and the box that may replace it.
pub(crate) type EagerBox = (usize, Shape, Operand);

impl Module {
    /// `block` with the computations of its formulas added, and their boxes.
    pub(crate) fn formulas(&self, block: &Block) -> (Block, Vec<EagerBox>) {
        let (mut extended, mut boxes) = (block.clone(), Vec::new());
        for (place, closure) in block.closures.iter().enumerate() {
            let mut longer = extended.computations.clone();
            if let Some((shape, number)) = self.inline(block, closure, &boxes, &mut longer)
                && longer.len() <= block.computations.len() + MAX_EAGER_COMPUTATIONS
            {
                extended.computations = longer;
                boxes.push((place, shape, number));
            }
        }
        (extended, boxes)
    }

    /// Appends the computations of a thunk that `block` builds, if that is a formula.
    fn inline(
        &self,
        block: &Block,
        closure: &Allocation,
        earlier: &[EagerBox],
        computations: &mut Vec<Computation>,
    ) -> Option<(Shape, Operand)> {
        let Shape::Closure(id) = closure.shape else { return None };
        let thunk = self.block(id);
        let [Allocation { shape: shape @ Shape::Number(_), .. }] = thunk.closures[..] else {
            return None;
        };
        (thunk.updates && thunk.head == Operand::New(0) && thunk.pushes.is_empty()).then_some(())?;
        let mut numbers = Vec::new();
        let renamed = |numbers: &[Operand], operand| match operand {
            Operand::Computed(number) => numbers[number as usize],
            literal => literal,
        };
        for &computation in &thunk.computations {
            let it = |operand| renamed(&numbers, operand);
            let copy = match computation {
                Computation::Apply(operation, a, b) => Computation::Apply(operation, it(a), it(b)),
                Computation::Select(test, a, b) => Computation::Select(it(test), it(a), it(b)),
                Computation::Unbox(Operand::Capture(field)) => {
                    match block.fields_of(closure)[field as usize] {
                        slot if block.is_slot(slot) => Computation::Unbox(slot),
                        other => match number_in(block, other, earlier)? {
                            // It gets a name, since C would compute on a literal as an `int`.
                            literal @ Operand::Number(_) => {
                                Computation::Apply(Operation::Or, literal, literal)
                            }
                            computed => {
                                numbers.push(computed);
                                continue;
                            }
                        },
                    }
                }
                _ => return None,
            };
            numbers.push(Operand::Computed(computations.len() as u32));
            computations.push(copy);
        }
        Some((shape, renamed(&numbers, thunk.fields[0])))
    }
}

/// The number of a box that `block` builds, or may build.
fn number_in(block: &Block, operand: Operand, eager: &[EagerBox]) -> Option<Operand> {
    let Operand::New(place) = operand else { return None };
    let closure = &block.closures[place as usize];
    match closure.shape {
        Shape::Number(_) => Some(block.fields_of(closure)[0]),
        Shape::Closure(_) => eager.iter().find(|it| it.0 == place as usize).map(|it| it.2),
    }
}
