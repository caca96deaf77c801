//! Shrinks programs by rewriting them: what [`Options::level`](crate::Options::level) turns on.

mod anneal;
mod budget;
mod cost;
mod digrams;
mod finalists;
mod pipeline;
mod reduce;
mod terms;
#[cfg(test)]
mod testing;
mod words;

pub use cost::CostModel;
pub(crate) use finalists::Shrinker;

/// How far the term may change. Each level is never larger in its target than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// The very same term, but for the lets that some targets add.
    #[default]
    O1,
    /// A β-equal term.
    O2,
    /// A βη-equal term, found by a longer search.
    O3,
}

/// What a rewrite may do besides β-conversion.
#[derive(Clone, Copy, Debug)]
struct Rules {
    eta: bool,
}
