//! The flags and the steps of every command that writes a program through a target.

use std::path::{Path, PathBuf};

use blocade::targets::Target;
use blocade::{Options, Program, Trailing};

use crate::blocz_args::BloczArgs;
use crate::c_args::CArgs;
use crate::common::output::Destination;
use crate::common::progress;
use crate::common::report::{self, Failure, Outcome};
use crate::shrink_args::ShrinkArgs;
use crate::values::{self, REGISTRY, TargetParser};
use crate::verify::VerifyArgs;

#[derive(clap::Args)]
pub(crate) struct Emit {
    /// The back end [default: by the extension of -o]
    #[arg(short, long, value_parser = TargetParser)]
    target: Option<&'static dyn Target>,
    /// The output file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Report each step on standard error
    #[arg(short, long)]
    pub(crate) verbose: bool,
    /// What becomes of input that follows the term in a BLC file
    #[arg(long, value_name = "HOW", default_value = "keep")]
    #[arg(value_parser = values::variants::<Trailing>())]
    trailing: Trailing,
    /// Refuse to write more than this, such as 500K or 16G
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = values::size)]
    max_output: u64,
    #[command(flatten)]
    shrink: ShrinkArgs,
    #[command(flatten)]
    verify: VerifyArgs,
    #[command(flatten)]
    blocz: BloczArgs,
    #[command(flatten)]
    c: CArgs,
}

/// A call whose flags are in order.
pub(crate) struct Emitter<'a> {
    flags: &'a Emit,
    target: &'static dyn Target,
    options: Options,
}

impl Emit {
    /// Checks the flags, before any work is done. `input` lends its stem to the output.
    pub(crate) fn prepare(
        &self,
        default_target: Option<&str>,
        input: Option<&Path>,
    ) -> Outcome<Emitter<'_>> {
        let extension = self.output.as_deref().and_then(Path::extension);
        let target = self
            .target
            .or_else(|| REGISTRY.for_extension(extension?.to_str()?))
            .or_else(|| REGISTRY.get(default_target?))
            .ok_or_else(|| {
                let known = values::target_names().collect::<Vec<_>>().join(", ");
                Failure::Usage(format!("no target: pass -t with one of {known}"))
            })?;
        let mut options = Options::default();
        options.trailing = self.trailing;
        options.max_output = self.max_output;
        let stem = input.filter(|&path| path != Path::new("-")).and_then(Path::file_stem);
        options.file_stem = stem.map(|stem| stem.to_string_lossy().into_owned());
        self.shrink.apply(&mut options)?;
        self.c.apply(target, &mut options)?;
        self.blocz.apply(target, &mut options)?;
        if target.is_binary(&options) {
            Destination::new(self.output.as_deref()).accept_binary()?;
        }
        Ok(Emitter { flags: self, target, options })
    }
}

impl Emitter<'_> {
    pub(crate) fn write(&self, program: &Program) -> Outcome {
        let Self { flags, target, options } = self;
        progress::start(format!("compiling to {}", target.name()));
        let output = blocade::compile(program, *target, options)?;
        output.notes().iter().for_each(report::note);
        if flags.verbose {
            output.log().iter().for_each(report::line);
        }
        flags.verify.check(program, *target, options, &output)?;
        Destination::new(flags.output.as_deref()).write(|out| output.write_to(out))?;
        if flags.verbose {
            report::line(format_args!("wrote {} bytes of {}", output.size(), target.name()));
        }
        Ok(())
    }
}
