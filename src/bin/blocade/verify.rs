//! `--verify`: loads the output back and compares it with the input, before anything is written.

use blocade::machine::{self, Budget, Equality, Reason, Verdict};
use blocade::shrink::Level;
use blocade::targets::{Output, Target};
use blocade::{EmbeddedInput, Format, LoadOptions, Options, Program, Trailing, limits};

use crate::common::progress;
use crate::common::report::{self, Failure, Outcome};
use crate::values::REGISTRY;
use crate::{check, run};

#[derive(clap::Args)]
pub(crate) struct VerifyArgs {
    /// Load the output back and check it against the input before writing it
    #[arg(long)]
    verify: bool,
    /// Let --verify give up on the output of -O2 or -O3 after this many steps
    #[arg(long, value_name = "COUNT", default_value = "200M", value_parser = run::count)]
    #[arg(requires = "verify")]
    verify_steps: u64,
}

impl VerifyArgs {
    pub(crate) fn check(
        &self,
        program: &Program,
        target: &dyn Target,
        options: &Options,
        output: &Output,
    ) -> Outcome {
        if !self.verify {
            return Ok(());
        }
        progress::start("verifying");
        let loaded = load_back(target, options, output)?;
        let (expected, input) = expectation(program, target, options.trailing)?;
        if loaded.embedded_input() != input {
            return Err(failure("the output has other embedded input"));
        }
        // With the embedded input settled, only the terms are left.
        let [expected, loaded] = [expected, loaded].map(|p| Program::new(p.graph(), p.root()));
        let equality = if options.level >= Level::O3 { Equality::BetaEta } else { Equality::Beta };
        let is_lossless = options.level == Level::O1;
        let budget = Budget::steps(if is_lossless { 0 } else { self.verify_steps });
        let finding = match machine::compare(&expected, &loaded, equality, &budget) {
            Verdict::Identical => "they are identical",
            Verdict::Equivalent(reason) if reason == Reason::Lets || !is_lossless => {
                check::because(reason)
            }
            Verdict::Different(difference) => {
                let shown = check::show(&difference, ["the input", "the output"]);
                return Err(failure(&format!("the output is another program\n{shown}")));
            }
            _ if is_lossless => return Err(failure("the output is not the input's term")),
            _ => {
                report::error(
                    "--verify found neither a proof nor a difference, and nothing was written; \
                     raise --verify-steps, or use -O1, which can always be verified",
                );
                return Err(Failure::Quiet(run::UNDECIDED));
            }
        };
        report::note(format_args!("verified the output against the input: {finding}"));
        Ok(())
    }
}

fn failure(cause: &str) -> Failure {
    Failure::Error(format!("--verify failed, and nothing was written: {cause}"))
}

/// The term that the output should hold, and the input that should follow it.
fn expectation<'a>(
    program: &'a Program,
    target: &dyn Target,
    trailing: Trailing,
) -> Outcome<(Program, Option<&'a EmbeddedInput>)> {
    Ok(match program.embedded_input().filter(|_| trailing == Trailing::Keep) {
        Some(input) if !target.keeps(input) => (program.with_input_compiled_in()?, None),
        input => (program.clone(), input),
    })
}

fn load_back(target: &dyn Target, options: &Options, output: &Output) -> Outcome<Program> {
    let is_c = target.name() == "c";
    let payload = REGISTRY.get(options.c.payload.as_deref().unwrap_or("bloc")).filter(|_| is_c);
    let format: Format = payload.unwrap_or(target).format().ok_or_else(|| {
        Failure::Usage(format!(
            "--verify cannot load {} back: it is not an input format",
            target.name()
        ))
    })?;
    if output.size() > limits::MAX_INPUT_BYTES.into() {
        let (size, limit) = (output.size(), limits::MAX_INPUT_BYTES);
        return Err(failure(&format!(
            "the output has {size} bytes, and at most {limit} can be loaded"
        )));
    }
    let mut bytes = output.to_vec().map_err(|error| failure(&error.to_string()))?;
    if is_c {
        bytes =
            array_elements(&bytes).ok_or_else(|| failure("the C text has no array of bytes"))?;
    }
    let mut load_options = LoadOptions::default();
    load_options.format = Some(format);
    blocade::load(&bytes, &load_options)
        .map_err(|error| failure(&format!("the output does not load: {error}")))
}

/// The bytes in the last initialiser of a C file.
fn array_elements(source: &[u8]) -> Option<Vec<u8>> {
    let (_, rest) = str::from_utf8(source).ok()?.rsplit_once("= {\n")?;
    let elements = rest.split_once('}')?.0.trim_end().split_terminator(',');
    elements
        .map(|element| u8::from_str_radix(element.trim().strip_prefix("0x")?, 16).ok())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn program(text: &str) -> Program {
        blocade::load(text.as_bytes(), &LoadOptions::default()).unwrap()
    }

    /// What `--verify` makes of a target that wrote `output` for `input`.
    fn verify(input: &str, target: &str, level: Level, output: &str) -> Outcome {
        let mut options = Options::default();
        options.level = level;
        let (target, output) = (REGISTRY.get(target).unwrap(), Output::bytes(output.into()));
        VerifyArgs { verify: true, verify_steps: 100_000 }.check(
            &program(input),
            target,
            &options,
            &output,
        )
    }

    #[track_caller]
    fn assert_fails(outcome: Outcome, part: &str) {
        assert!(
            matches!(&outcome, Err(Failure::Error(text)) if text.contains(part)),
            "{outcome:?}"
        );
    }

    #[test]
    fn a_faulty_target_is_caught() {
        assert_fails(verify("0000110", "blc", Level::O1, "000010"), "not the input's term");
        assert_fails(verify("0000110", "blc", Level::O2, "000010"), "another program");
        assert_fails(verify("0000110", "blc", Level::O1, "00001"), "does not load");
        assert_fails(verify("001001", "blc", Level::O1, "001000"), "other embedded input");
        assert_fails(verify("001001", "blc", Level::O1, "0010"), "other embedded input");
        assert_fails(verify("0010", "c", Level::O1, "int x;"), "no array");
        let true_as_bloc = "a[] = {\n0x42, 0x4c, 0x6f, 0x43, 0x01, 0x00, 0x4b, 0x00,\n};";
        assert_fails(verify("0010", "c", Level::O1, true_as_bloc), "not the input's term");
    }

    #[test]
    fn each_level_is_held_to_its_own_promise() {
        let input = r"\f\x. (\t. t t t) (\g\y. g (g y)) (\y. y) (f x)";
        let (beta, eta) = (r"\f\x. f x", r"\f. f");
        assert_fails(verify(input, "lam", Level::O1, beta), "not the input's term");
        verify(input, "lam", Level::O2, beta).unwrap();
        assert_fails(verify(input, "lam", Level::O2, eta), "another program");
        verify(input, "lam", Level::O3, eta).unwrap();
    }

    #[test]
    fn no_proof_is_no_success() {
        let outcome = verify(r"(\x. x x) (\x. x x)", "lam", Level::O2, r"\x. x");
        assert!(matches!(outcome, Err(Failure::Quiet(3))), "{outcome:?}");
    }
}
