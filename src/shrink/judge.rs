//! Lets the target's real output decide between the forms of a program.

use super::Level;
use super::pipeline::{Candidate, Pipeline};
use crate::targets::{Output, Target};
use crate::{CompileError, Options, Program};

/// The smallest output among those of `program` and of its rewritten forms. A level starts with all
/// that the level below does, so it cannot do worse. A tie goes to the earlier form.
pub(crate) fn shrink(
    program: &Program,
    target: &dyn Target,
    options: &Options,
) -> Result<Output, CompileError> {
    if !(options.effort.is_finite() && options.effort > 0.0) {
        return Err(CompileError::InvalidOption("the effort must be above zero".to_owned()));
    }
    let best = match target.lower(program, options) {
        // A smaller form may fit where the input does not, but none can mend the options.
        Err(error @ CompileError::InvalidOption(_)) => return Err(error),
        best => best,
    };
    let mut pipeline = Pipeline::new(program, target.cost_model(options), options.effort);
    let mut judge = Judge { input: program, target, options, best };
    pipeline.log.push(format!("-O1: {}", judge.standing()));
    for (level, flag) in [(Level::O2, "-O2"), (Level::O3, "-O3")] {
        if level <= options.level {
            let verdict = match judge.compare(pipeline.run(level)) {
                Some(origin) => format!("{}, from {origin}", judge.standing()),
                None => "nothing smaller".to_owned(),
            };
            pipeline.log.push(format!("{flag}: {verdict}"));
        }
    }
    let mut best = judge.best?;
    best.log.splice(0..0, pipeline.log);
    Ok(best)
}

struct Judge<'a> {
    input: &'a Program,
    target: &'a dyn Target,
    options: &'a Options,
    best: Result<Output, CompileError>,
}

impl Judge<'_> {
    /// Lowers the candidates that are worth the time. Returns the origin of a new best.
    fn compare(&mut self, mut candidates: Vec<Candidate>) -> Option<&'static str> {
        let least_changed = candidates.first()?.clone();
        candidates.sort_by_key(|candidate| candidate.bits);
        let mut winner = None;
        for (place, candidate) in candidates.iter().enumerate() {
            // Targets that compress can prefer the regularity that the other forms have lost.
            let is_fallback =
                winner.is_none() && candidate.program.has_same_term(&least_changed.program);
            if (place == 0 || candidate.is_small() || is_fallback) && self.admit(candidate) {
                winner = Some(candidate.origin);
            }
        }
        winner
    }

    fn admit(&mut self, candidate: &Candidate) -> bool {
        let mut program = candidate.program.clone();
        program.embedded_input = self.input.embedded_input.clone();
        let Ok(output) = self.target.lower(&program, self.options) else { return false };
        let is_smaller = !self.best.as_ref().is_ok_and(|best| best.size() <= output.size());
        if is_smaller {
            self.best = Ok(output);
        }
        is_smaller
    }

    fn standing(&self) -> String {
        match &self.best {
            Ok(output) => format!("{} bytes of {}", output.size(), self.target.name()),
            Err(error) => error.to_string(),
        }
    }
}
