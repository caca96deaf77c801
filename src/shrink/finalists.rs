//! Picks the forms of a program that are worth the time to encode.
//!
//! The cost model only estimates, so the caller encodes each finalist and keeps the smallest.

use std::mem;

use super::pipeline::Pipeline;
use super::{CostModel, Level};
use crate::program::Program;

/// A rewritten form of the program, without embedded input.
pub(crate) struct Finalist {
    pub(crate) program: Program,
    /// The pass that made it.
    pub(crate) origin: &'static str,
    /// Worth encoding only if no earlier finalist of its level was an improvement.
    pub(crate) is_fallback: bool,
}

/// The search for smaller forms of one program.
pub(crate) struct Shrinker(Pipeline);

impl Shrinker {
    pub(crate) fn new(program: &Program, model: CostModel, effort: f64) -> Self {
        Self(Pipeline::new(program, model, effort))
    }

    /// Runs the passes of one level, after those of the level below, and logs each. Returns the new
    /// finalists, the smallest by the cost model first.
    pub(crate) fn run(&mut self, level: Level, log: &mut Vec<String>) -> Vec<Finalist> {
        let mut candidates = self.0.run(level);
        log.extend(mem::take(&mut self.0.log));
        let Some(least_changed) = candidates.first().cloned() else { return Vec::new() };
        candidates.sort_by_key(|candidate| candidate.bits);
        let finalists = candidates.into_iter().enumerate().filter_map(|(rank, candidate)| {
            let is_fallback = rank > 0 && !candidate.is_small();
            // Targets that compress can prefer the regularity that the other forms have lost.
            let is_kept = !is_fallback || candidate.program.has_same_term(&least_changed.program);
            let (program, origin) = (candidate.program, candidate.origin);
            is_kept.then_some(Finalist { program, origin, is_fallback })
        });
        finalists.collect()
    }
}
