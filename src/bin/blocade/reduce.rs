//! `blocade reduce`.

use std::path::PathBuf;

use blocade::{Format, machine};

use crate::common::input::Source;
use crate::common::progress;
use crate::common::report::{self, Failure, Outcome};
use crate::emit::Emit;
use crate::run::{self, MachineArgs};
use crate::values;

#[derive(clap::Args)]
#[command(mut_arg("target", |arg| arg.help("The back end [default: by the extension of -o, or else lam]")))]
pub(crate) struct Reduce {
    /// The program, in any format [default: standard input]
    file: Option<PathBuf>,
    /// The format of the input [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = values::variants::<Format>())]
    from: Option<Format>,
    /// Give up after this many steps
    #[arg(long, value_name = "COUNT", default_value = "200M", value_parser = run::count)]
    max_steps: u64,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    emit: Emit,
}

impl Reduce {
    pub(crate) fn run(&self) -> Outcome {
        let emitter = self.emit.prepare(Some("lam"), self.file.as_deref())?;
        let source = Source::read(self.file.as_deref(), self.from)?;
        let (name, program) = (source.name(), source.load()?);
        drop(source);
        progress::start(format!("reducing {name}"));
        let budget = self.machine.budget(self.max_steps);
        let normal = machine::normalize(&program, &budget).map_err(|exhausted| {
            let advice = run::advice(exhausted);
            report::error(format_args!(
                "{name}: no normal form so far, and there may be none: {advice}"
            ));
            Failure::Quiet(run::UNDECIDED)
        })?;
        if self.emit.verbose {
            run::report_usage(normal.usage);
        }
        emitter.write(&normal.program)
    }
}
