//! Postfix code that builds a term on a stack, and turns binders into de Bruijn indices.
//!
//! ```text
//! \x. x x              Enter(x) Bound(x) Bound(x) Apply LeaveLambda
//! let f = M in N       EnterValue(f) M LeaveValue(f) Enter(f') N LeaveLet
//!
//! let f = M in N   =   (\f. N) M                  if f is not free in M
//! let f = M in N   =   (\f. N) (Y (\f. M))        otherwise
//! ```

use super::scope::{BinderId, Binders};
use crate::format::Cause;
use crate::graph::{Graph, TermId};
use crate::load::builder::{check_index, check_size};

/// An instruction for a machine with a stack of terms.
#[derive(Clone, Copy)]
pub(super) enum PostfixOp {
    /// Pushes a bound variable.
    Bound(BinderId),
    /// Pushes the variable that has this index outside all binders.
    Free(u32),
    /// Pushes what the file's reference of this number stands for.
    Reference(u32),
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

/// Runs the code of one file.
pub(super) struct StackMachine<'a> {
    binders: &'a Binders,
    /// How many binders enclose the body of each.
    levels: Vec<u32>,
}

impl<'a> StackMachine<'a> {
    pub(super) fn new(binders: &'a Binders) -> Self {
        Self { binders, levels: vec![0; binders.len()] }
    }

    /// The term of `steps`, under `depth` binders. `refer` takes a reference and its depth.
    pub(super) fn run(
        &mut self,
        steps: &[PostfixOp],
        graph: &mut Graph,
        mut depth: u32,
        mut refer: impl FnMut(&mut Graph, usize, u32) -> Result<TermId, Cause>,
    ) -> Result<TermId, Cause> {
        let mut terms = Vec::new();
        for &step in steps {
            check_size(graph.len())?;
            let mut pop = || terms.pop().ok_or(Cause::Truncated);
            let term = match step {
                PostfixOp::EnterValue(own) | PostfixOp::LeaveValue(own)
                    if !self.binders.is_used(own) =>
                {
                    continue;
                }
                PostfixOp::Enter(binder) | PostfixOp::EnterValue(binder) => {
                    depth += 1;
                    self.levels[binder.number()] = depth;
                    continue;
                }
                PostfixOp::Bound(binder) => graph.var(depth - self.levels[binder.number()]),
                PostfixOp::Free(index) => graph.var(check_index((index + depth).into())?),
                PostfixOp::Reference(number) => refer(graph, number as usize, depth)?,
                PostfixOp::Apply => {
                    let argument = pop()?;
                    graph.app(pop()?, argument)
                }
                PostfixOp::LeaveLambda | PostfixOp::LeaveLet | PostfixOp::LeaveValue(_) => {
                    depth -= 1;
                    let lambda = graph.abs(pop()?);
                    match step {
                        PostfixOp::LeaveLet => graph.app(lambda, pop()?),
                        PostfixOp::LeaveValue(_) => fixed_point(graph, lambda),
                        _ => lambda,
                    }
                }
            };
            terms.push(term);
        }
        terms.pop().ok_or(Cause::Empty)
    }
}

/// `Y function`, where Y is `\f. (\x. x x) (\x. f (x x))`.
pub(super) fn fixed_point(graph: &mut Graph, function: TermId) -> TermId {
    let [x, f] = [0, 1].map(|index| graph.var(index));
    let again = graph.app(x, x);
    let call = graph.app(f, again);
    let [left, right] = [again, call].map(|body| graph.abs(body));
    let body = graph.app(left, right);
    let y = graph.abs(body);
    graph.app(y, function)
}
