//! Shrinks programs by rewriting them: what [`Options::level`](crate::Options::level) turns on.

mod anneal;
mod budget;
mod cost;
mod digrams;
mod pipeline;
mod reduce;
mod terms;
#[cfg(test)]
mod testing;
mod words;

pub use cost::CostModel;
pub use pipeline::Level;
pub(crate) use pipeline::Shrinker;
