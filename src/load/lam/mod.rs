//! John Tromp's lambda text: names, lambdas and recursive lets.
//!
//! A definition gets an extra binder if it turns out to use its own name, so the indices inside it
//! are unknown until it ends. The [`parser`] therefore lists [`Step`]s that name their binders, and
//! [`build`] then numbers the variables.

mod lexer;
mod parser;
mod scope;

use super::builder::check_size;
use super::{Cause, LoadError};
use crate::graph::{Graph, TermId};
use crate::text::Text;
use crate::{Program, limits};
use scope::{Binder, Scope};

/// An instruction for a machine with a stack of terms.
#[derive(Clone, Copy)]
enum Step {
    /// Pushes a bound variable.
    Bound(Binder),
    /// Pushes the variable that has this index outside all binders.
    Free(u32),
    /// Applies the second term on the stack to the top one.
    Apply,
    /// Starts the body of a lambda or of a let.
    Enter(Binder),
    /// Abstracts over the top term.
    LeaveLambda,
    /// Abstracts over the top term, and applies that to the value below it.
    LeaveLet,
    /// Starts a definition, in which the binder stands for the definition itself.
    EnterValue(Binder),
    /// Takes the fixed point of the top term, if it used the binder.
    LeaveValue(Binder),
}

pub(super) fn load(text: &Text) -> Result<Program, LoadError> {
    let (steps, scope) = parser::parse(text)?;
    build(&steps, &scope).map_err(|cause| text.error(0, cause))
}

fn build(steps: &[Step], scope: &Scope) -> Result<Program, Cause> {
    let mut graph = Graph::new();
    let fix = fixed_point_combinator(&mut graph);
    let mut levels = vec![0; scope.binders()];
    let mut depth = 0;
    let mut terms = Vec::new();
    for &step in steps {
        check_size(graph.len())?;
        let mut pop = || terms.pop().ok_or(Cause::Truncated);
        let term = match step {
            Step::EnterValue(own) | Step::LeaveValue(own) if !scope.is_used(own) => continue,
            Step::Enter(binder) | Step::EnterValue(binder) => {
                depth += 1;
                levels[binder.number()] = depth;
                continue;
            }
            Step::Bound(binder) => graph.var(depth - levels[binder.number()]),
            Step::Free(index) if index + depth > limits::MAX_INDEX => {
                return Err(Cause::IndexTooLarge);
            }
            Step::Free(index) => graph.var(index + depth),
            Step::Apply => {
                let argument = pop()?;
                graph.app(pop()?, argument)
            }
            Step::LeaveLambda | Step::LeaveLet | Step::LeaveValue(_) => {
                depth -= 1;
                let lambda = graph.abs(pop()?);
                match step {
                    Step::LeaveLet => graph.app(lambda, pop()?),
                    Step::LeaveValue(_) => graph.app(fix, lambda),
                    _ => lambda,
                }
            }
        };
        terms.push(term);
    }
    Ok(Program::new(&graph, terms.pop().ok_or(Cause::Empty)?))
}

/// `\f. (\x. x x) (\x. f (x x))`
fn fixed_point_combinator(graph: &mut Graph) -> TermId {
    let (x, f) = (graph.var(0), graph.var(1));
    let x_x = graph.app(x, x);
    let f_x_x = graph.app(f, x_x);
    let (duplicate, unroll) = (graph.abs(x_x), graph.abs(f_x_x));
    let body = graph.app(duplicate, unroll);
    graph.abs(body)
}
