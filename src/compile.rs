//! The pipeline from a loaded program to a target's output.

use crate::program::{EmbeddedInput, Program};
use crate::share::Hidden;
use crate::shrink::{CostModel, Level, Shrinker};
use crate::targets::{CompileError, Options, Output, Target, Trailing, with_payloads};
use crate::{embed, limits};

/// Lowers `program` to `target`. Nothing is written until [`Output::write_to`] is called.
pub fn compile(
    program: &Program,
    target: &dyn Target,
    options: &Options,
) -> Result<Output, CompileError> {
    let (program, note) = prepare(program, target, options)?;
    // Settled here, the target's default also holds for its payload.
    let by_default = || with_payloads(target, options).any(Target::has_fixed_memory);
    let keep_space = Some(options.keep_space.unwrap_or_else(by_default));
    let options = &Options { keep_space, ..options.clone() };
    let mut output = match options.level {
        Level::O1 => target.lower(&program, options)?,
        _ => lower_smallest(&program, target, options)?,
    };
    if output.size() > options.max_output.into() {
        return Err(CompileError::TooLarge { size: output.size(), limit: options.max_output });
    }
    output.notes.splice(0..0, note);
    Ok(output)
}

/// The smallest real output among those of `program` and of its rewritten forms. A level starts
/// with all that the level below does, so it cannot do worse. A tie goes to the earlier form.
fn lower_smallest(
    program: &Program,
    target: &dyn Target,
    options: &Options,
) -> Result<Output, CompileError> {
    if !(options.effort.is_finite() && options.effort > 0.0) {
        return Err(CompileError::InvalidOption("the effort must be above zero".to_owned()));
    }
    let mut best = match target.lower(program, options) {
        // A smaller form may fit where the input does not, but none can mend the options.
        Err(error @ CompileError::InvalidOption(_)) => return Err(error),
        best => best,
    };
    let describe = |output: &Output| format!("{} bytes of {}", output.size(), target.name());
    let mut log = vec![format!("-O1: {}", best.as_ref().map_or_else(|e| e.to_string(), describe))];
    let Some(hidden) = Hidden::new(program) else {
        return best
            .map(|it| it.with_note("not shrunk: it holds word operations at too many depths"));
    };
    let model = target.cost_model(options);
    let mut shrinker = Shrinker::new(&hidden.open, model, options.effort);
    // Where only lets share, the jets need theirs even if no pass finds anything.
    let has_jet_lets = hidden.has_jets() && model != CostModel::Bloc;
    let restore = if has_jet_lets { Hidden::bind } else { Hidden::substitute };
    for (flag, rules) in options.level.stages(options.keep_space == Some(true)) {
        let mut gain = None;
        let finalists = shrinker.run(rules, &mut log);
        for finalist in finalists.into_iter().chain(has_jet_lets.then(|| shrinker.input())) {
            let is_worth_encoding = gain.is_none() || finalist.is_small();
            if is_worth_encoding
                && let Some(form) = restore(&hidden, &finalist.program)
                && let Ok(output) = target.lower(&form.in_place_of(program), options)
                && !best.as_ref().is_ok_and(|best| best.size() <= output.size())
            {
                gain = Some(format!("{}, from {}", describe(&output), finalist.origin));
                best = Ok(output);
            }
        }
        log.push(format!("{flag}: {}", gain.as_deref().unwrap_or("nothing smaller")));
    }
    let mut best = best?;
    best.log.splice(0..0, log);
    Ok(best)
}

/// The program that `target` gets: on bytes or bits, and with only such embedded input as it keeps.
pub(crate) fn prepare(
    program: &Program,
    target: &dyn Target,
    options: &Options,
) -> Result<(Program, Option<String>), CompileError> {
    let program = options.trailing.apply(program)?;
    let program = target.io(options).adapt(&program).map_err(CompileError::Unsupported)?;
    match program.embedded_input() {
        Some(input) if !target.keeps(input) => {
            let note = format!("compiled {} of embedded input into the term", amount(input));
            Ok((program.with_input_compiled_in()?, Some(note)))
        }
        _ => Ok((program, None)),
    }
}

impl Trailing {
    /// The program with the embedded input that this choice leaves it.
    pub(crate) fn apply(self, program: &Program) -> Result<Program, CompileError> {
        match (program.embedded_input(), self) {
            (Some(input), Trailing::Error) => {
                Err(CompileError::EmbeddedInput { amount: amount(input) })
            }
            (Some(_), Trailing::Drop) => Ok(program.clone().with_embedded_input(None)),
            _ => Ok(program.clone()),
        }
    }
}

impl Program {
    /// A program that behaves the same and has no embedded input: the term reads it first.
    pub fn with_input_compiled_in(&self) -> Result<Program, CompileError> {
        embed::prepend_input(self).ok_or_else(|| {
            CompileError::Unsupported(format!(
                "with its embedded input the term would have more than {} nodes",
                limits::MAX_NODES
            ))
        })
    }
}

fn amount(input: &EmbeddedInput) -> String {
    let (count, unit) = input.amount();
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}
