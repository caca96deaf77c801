//! Translation validation: loads an output back, and compares it with the program it was made from.

use crate::compile::prepare;
use crate::limits;
use crate::load::{LoadOptions, load};
use crate::machine::{self, Budget, Difference, Equality, Reason, Verdict};
use crate::program::Program;
use crate::shrink::Level;
use crate::targets::{Options, Output, Target, loads_as, with_payloads};

/// Why an output is not proven to hold its program.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The target of this name writes nothing that loads.
    #[error("cannot load {0} back: it is not an input format")]
    NoFormat(&'static str),
    /// The output does not load, or breaks the promise of its level, for the reason given.
    #[error("{0}")]
    Failed(String),
    /// The output behaves differently. The input is the left side.
    #[error("the output is another program")]
    Different(Difference),
    /// The steps ran out, which cannot happen at [`Level::O1`].
    #[error("found neither a proof nor a difference")]
    Undecided,
}

/// Checks `output`, which [`compile()`](crate::compile()) gave for the same arguments, against the
/// promise of [`Options::level`]. Success is [`Verdict::Identical`] or [`Verdict::Equivalent`].
pub fn verify(
    program: &Program,
    target: &dyn Target,
    options: &Options,
    output: &Output,
    max_steps: u64,
) -> Result<Verdict, VerifyError> {
    let loaded = load_back(program, target, options, output)?;
    let (expected, _) = prepare(program, target, options).map_err(failed)?;
    if loaded.embedded_input() != expected.embedded_input() {
        return Err(failed("the output has other embedded input"));
    }
    let [expected, loaded] = [expected, loaded].map(|it| it.with_embedded_input(None));
    let equality = if options.level >= Level::O3 { Equality::BetaEta } else { Equality::Beta };
    let is_lossless = options.level == Level::O1;
    let budget = Budget::steps(if is_lossless { 0 } else { max_steps });
    match machine::compare(&expected, &loaded, equality, &budget) {
        verdict @ (Verdict::Identical | Verdict::Equivalent(Reason::Lets)) => Ok(verdict),
        Verdict::Different(difference) => Err(VerifyError::Different(difference)),
        _ if is_lossless => Err(failed("the output is not the input's term")),
        verdict @ Verdict::Equivalent(_) => Ok(verdict),
        Verdict::Undecided(refusal @ machine::Exhausted::System) => Err(failed(refusal)),
        Verdict::Undecided(_) => Err(VerifyError::Undecided),
    }
}

fn load_back(
    program: &Program,
    target: &dyn Target,
    options: &Options,
    output: &Output,
) -> Result<Program, VerifyError> {
    let format = loads_as(target, options).ok_or(VerifyError::NoFormat(target.name()))?;
    let (size, limit) = (output.size(), limits::MAX_INPUT_BYTES);
    if size > limit.into() {
        let cause = format!("the output has {size} bytes, and at most {limit} can be loaded");
        return Err(failed(cause));
    }
    let mut bytes = output.to_vec().map_err(failed)?;
    for layer in with_payloads(target, options) {
        bytes = layer.read_back(bytes).map_err(failed)?;
        if layer.format().is_some() {
            break;
        }
    }
    let free_names = Some(program.free_names().to_vec()).filter(|names| !names.is_empty());
    load(&bytes, &LoadOptions { format: Some(format), free_names, ..LoadOptions::default() })
        .map_err(|error| failed(format!("the output does not load: {error}")))
}

fn failed(cause: impl ToString) -> VerifyError {
    VerifyError::Failed(cause.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The result for a target that wrote `output` for `input`.
    fn check(
        input: &str,
        target: &str,
        level: Level,
        output: &str,
    ) -> Result<Verdict, VerifyError> {
        let program = load(input.as_bytes(), &LoadOptions::default()).unwrap();
        let options = Options { level, ..Options::default() };
        let target = options.registry.get(target).unwrap();
        verify(&program, target, &options, &Output::bytes(output.into()), 100_000)
    }

    #[track_caller]
    fn assert_fails(result: Result<Verdict, VerifyError>, part: &str) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
    }

    #[test]
    fn a_faulty_target_is_caught() {
        assert_fails(check("0000110", "blc", Level::O1, "000010"), "not the input's term");
        assert_fails(check("0000110", "blc", Level::O2, "000010"), "another program");
        assert_fails(check("0000110", "blc", Level::O1, "00001"), "does not load");
        assert_fails(check("001001", "blc", Level::O1, "001000"), "other embedded input");
        assert_fails(check("001001", "blc", Level::O1, "0010"), "other embedded input");
        assert_fails(check("0010", "c", Level::O1, "int x;"), "no array");
        let true_as_bloc = "a[] = {\n0x42, 0x4c, 0x6f, 0x43, 0x01, 0x00, 0x4b, 0x00,\n};";
        assert_fails(check("0010", "c", Level::O1, true_as_bloc), "not the input's term");
    }

    #[test]
    fn each_level_is_held_to_its_own_promise() {
        let input = r"\f\x. (\t. t t t) (\g\y. g (g y)) (\y. y) (f x)";
        let (beta, eta) = (r"\f\x. f x", r"\f. f");
        assert_fails(check(input, "lam", Level::O1, beta), "not the input's term");
        check(input, "lam", Level::O2, beta).unwrap();
        assert_fails(check(input, "lam", Level::O2, eta), "another program");
        check(input, "lam", Level::O3, eta).unwrap();
    }

    #[test]
    fn no_proof_is_no_success() {
        let outcome = check(r"(\x. x x) (\x. x x)", "lam", Level::O2, r"\x. x");
        assert!(matches!(outcome, Err(VerifyError::Undecided)), "{outcome:?}");
    }
}
