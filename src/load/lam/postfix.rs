//! Postfix code that builds a term on a stack, and turns binders into de Bruijn indices.
//!
//! ```text
//! \x. x x              Enter(x) Bound(x) Bound(x) Apply LeaveLambda
//! let f = M in N       EnterValue(f) M LeaveValue(f) Enter(f') N LeaveLet
//!
//! let f = M in N   =   (\f. N) M                  if f is not free in M
//! let f = M in N   =   (\f. N) (Y (\f. M))        otherwise
//! ```

use super::scope::{BinderId, SymbolTable};
use crate::Program;
use crate::format::Cause;
use crate::load::builder::{check_index, check_size};

/// An instruction for a machine with a stack of terms.
#[derive(Clone, Copy)]
pub(super) enum PostfixOp {
    /// Pushes a bound variable.
    Bound(BinderId),
    /// Pushes the variable that has this index outside all binders.
    Free(u32),
    /// Applies the second term on the stack to the top one.
    Apply,
    /// Starts the body of a lambda or of a let.
    Enter(BinderId),
    /// Abstracts over the top term.
    LeaveLambda,
    /// Abstracts over the top term, and applies that to the value below it.
    LeaveLet,
    /// Starts a definition, in which the binder stands for the definition itself.
    EnterValue(BinderId),
    /// Takes the fixed point of the top term, if it used the binder.
    LeaveValue(BinderId),
}

/// `fix` is the fixed-point combinator.
pub(super) fn build(
    steps: &[PostfixOp],
    scope: &SymbolTable,
    fix: &Program,
) -> Result<Program, Cause> {
    let (mut graph, fix) = (fix.graph().clone(), fix.root());
    let mut levels = vec![0; scope.binders()];
    let mut depth = 0;
    let mut terms = Vec::new();
    for &step in steps {
        check_size(graph.len())?;
        let mut pop = || terms.pop().ok_or(Cause::Truncated);
        let term = match step {
            PostfixOp::EnterValue(own) | PostfixOp::LeaveValue(own) if !scope.is_used(own) => {
                continue;
            }
            PostfixOp::Enter(binder) | PostfixOp::EnterValue(binder) => {
                depth += 1;
                levels[binder.number()] = depth;
                continue;
            }
            PostfixOp::Bound(binder) => graph.var(depth - levels[binder.number()]),
            PostfixOp::Free(index) => graph.var(check_index((index + depth).into())?),
            PostfixOp::Apply => {
                let argument = pop()?;
                graph.app(pop()?, argument)
            }
            PostfixOp::LeaveLambda | PostfixOp::LeaveLet | PostfixOp::LeaveValue(_) => {
                depth -= 1;
                let lambda = graph.abs(pop()?);
                match step {
                    PostfixOp::LeaveLet => graph.app(lambda, pop()?),
                    PostfixOp::LeaveValue(_) => graph.app(fix, lambda),
                    _ => lambda,
                }
            }
        };
        terms.push(term);
    }
    Ok(Program::new(&graph, terms.pop().ok_or(Cause::Empty)?))
}
