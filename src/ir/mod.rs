//! The middle end: translates a term to [`Block`]s for a push/enter machine with flat closures.
//!
//! Closure conversion, inlining and the avoidance of thunks stand here, once. Nothing here knows a
//! heap layout, a register or an output language.
//!
//! ```text
//! \f\x. f (f x)       function b0 (p0, p1)        take two arguments,
//!                       n0 = b1[p0, p1]           build a thunk for f x,
//!                       p0 n0                     push it, and enter f
//!                     thunk b1 [c0, c1]
//!                       c0 c1
//! ```

mod block;
mod cases;
mod eager;
mod externs;
mod free;
mod link;
mod module;
mod policy;
mod print;
#[cfg(test)]
mod tests;
mod translate;
mod versions;
mod whole;
mod words;

pub(crate) use block::{
    Block, BlockId, ClosureKind, Computation, Fetch, MAX_ARITY, Operand, Shape,
};
pub(crate) use link::Profile;
pub(crate) use module::{DecisionTree, Module, Procedure};
pub(crate) use translate::translate;
pub(crate) use versions::Versions;
pub(crate) use whole::{Refusal, compile};
