//! The flags and the steps of every command that writes a program through a target.

use std::path::{Path, PathBuf};

use super::input::InputArgs;
use super::output::Destination;
use super::report::{self, Failure, Outcome};
use super::target_flags::TargetFlags;
use super::values::{self, TargetParser, registry};
use super::{check, progress, run};
use crate::machine::Verdict;
use crate::shrink::Level;
use crate::targets::{Output, Target, parse_size};
use crate::{EmbeddedInput, Options, Program, Trailing, VerifyError};

#[derive(clap::Args)]
pub(super) struct EmitArgs {
    /// The back end [default: by the extension of -o]
    #[arg(short, long, value_parser = TargetParser)]
    target: Option<&'static dyn Target>,
    /// The output file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Report each step on standard error
    #[arg(short, long)]
    pub(super) verbose: bool,
    /// What becomes of input that follows the term in a BLC file
    #[arg(long, value_name = "HOW", default_value = "keep")]
    #[arg(value_parser = values::variants::<Trailing>())]
    pub(super) trailing: Trailing,
    /// Refuse to write more than this, such as 500K or 16G
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = parse_size)]
    pub(super) max_output: u64,
    /// How far the term may change to become smaller
    #[arg(short = 'O', value_name = "LEVEL", default_value = "1", value_parser = values::level())]
    level: Level,
    /// Scale the work that -O2 and -O3 may do, such as 0.1 or 20 [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = values::factor)]
    effort: Option<f64>,
    /// Make and move no let that could keep unbounded data alive longer [default for firmware]
    #[arg(long, overrides_with = "no_keep_space")]
    keep_space: bool,
    /// Allow such lets in firmware too
    #[arg(long, overrides_with = "keep_space")]
    no_keep_space: bool,
    /// Load the output back and check it against the input before writing it
    #[arg(long)]
    verify: bool,
    /// Let --verify give up on the output of -O2 or -O3 after this many steps
    #[arg(long, value_name = "COUNT", default_value = "200M", value_parser = values::count)]
    #[arg(requires = "verify")]
    verify_steps: u64,
    #[command(flatten)]
    target_flags: TargetFlags,
}

/// A call whose flags are in order.
pub(super) struct Emitter<'a> {
    flags: &'a EmitArgs,
    target: &'static dyn Target,
    options: Options,
}

impl EmitArgs {
    /// Checks the flags, before any work is done. `input` lends its stem to the output.
    pub(super) fn prepare(
        &self,
        default_target: Option<&str>,
        input: &InputArgs,
    ) -> Outcome<Emitter<'_>> {
        let extension = self.output.as_deref().and_then(Path::extension);
        let target = self
            .target
            .or_else(|| registry().for_extension(extension?.to_str()?))
            .or_else(|| registry().get(default_target?))
            .ok_or_else(|| {
                let known = values::target_names().collect::<Vec<_>>().join(", ");
                Failure::Usage(format!("no target: pass -t with one of {known}"))
            })?;
        if self.effort.is_some() && self.level == Level::O1 {
            return Err(Failure::Usage("--effort needs -O2 or -O3".to_owned()));
        }
        let Self { level, trailing, max_output, .. } = *self;
        let mut options = Options { level, trailing, max_output, ..input.options() };
        options.effort = self.effort.unwrap_or(options.effort);
        options.keep_space = (self.keep_space || self.no_keep_space).then_some(self.keep_space);
        options.set_flags(target, &self.target_flags.given())?;
        if target.is_binary(&options) {
            Destination::new(self.output.as_deref()).accept_binary()?;
        }
        Ok(Emitter { flags: self, target, options })
    }
}

impl Emitter<'_> {
    pub(super) fn write(&self, program: &Program) -> Outcome {
        self.send(&self.compile(program)?)
    }

    /// Whether the target's output still loads once it is put on one line.
    pub(super) fn fits_a_line(&self) -> bool {
        self.target.format().is_some() && !self.target.is_binary(&self.options)
    }

    pub(super) fn compile(&self, program: &Program) -> Outcome<Output> {
        let Self { flags, target, .. } = self;
        let options = &self.options_for(program);
        progress::start(format!("compiling to {}", target.name()));
        let output = crate::compile(program, *target, options)?;
        output.notes().iter().for_each(report::note);
        if flags.verbose {
            run::report_operations(program);
            output.log().iter().for_each(report::line);
        }
        if flags.verify {
            self.verify(program, options, &output)?;
        }
        Ok(output)
    }

    pub(super) fn send(&self, output: &Output) -> Outcome {
        let Self { flags, target, .. } = self;
        Destination::new(flags.output.as_deref()).write(|out| output.write_to(out))?;
        if flags.verbose {
            report::line(format_args!("wrote {} bytes of {}", output.size(), target.name()));
        }
        Ok(())
    }

    /// Where a target takes `--io` and got none, embedded bits choose the mode, as they do in `run`.
    fn options_for(&self, program: &Program) -> Options {
        let mut given = self.flags.target_flags.given();
        if matches!(program.embedded_input(), Some(EmbeddedInput::Bits(_)))
            && self.options.trailing == Trailing::Keep
            && given.iter().all(|&(name, _)| name != "io")
        {
            given.push(("io", "bits"));
            let mut options = Options { settings: Default::default(), ..self.options.clone() };
            if options.set_flags(self.target, &given).is_ok() {
                return options;
            }
        }
        self.options.clone()
    }

    fn verify(&self, program: &Program, options: &Options, output: &Output) -> Outcome {
        progress::start("verifying");
        let steps = self.flags.verify_steps;
        let finding = match crate::verify(program, self.target, options, output, steps)? {
            Verdict::Equivalent(reason) => check::because(reason),
            _ => "they are identical",
        };
        report::note(format_args!("verified the output against the input: {finding}"));
        Ok(())
    }
}

impl From<VerifyError> for Failure {
    fn from(error: VerifyError) -> Self {
        let failed = format!("--verify failed, and nothing was written: {error}");
        match &error {
            VerifyError::NoFormat(_) => Self::Usage(format!("--verify {error}")),
            VerifyError::Failed(_) => Self::Error(failed),
            VerifyError::Different(difference) => {
                let shown = check::show(difference, ["the input", "the output"]);
                Self::Error(format!("{failed}\n{shown}"))
            }
            VerifyError::Undecided => Self::Undecided(format!(
                "--verify {error}, and nothing was written; raise --verify-steps, or use -O1, \
                 which can always be verified"
            )),
        }
    }
}
