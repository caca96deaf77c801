//! `blocade reduce`.

use super::emit::EmitArgs;
use super::input::{InputArgs, Loaded};
use super::progress;
use super::report::{Failure, Outcome};
use super::run::{self, MachineArgs};
use super::values;
use crate::machine;

#[derive(clap::Args)]
#[command(mut_arg("target", |arg| arg.help("The back end [default: by the extension of -o, or else lam]")))]
pub(super) struct ReduceArgs {
    #[command(flatten)]
    input: InputArgs,
    /// Give up after this many steps
    #[arg(long, value_name = "COUNT", default_value = "200M", value_parser = values::count)]
    max_steps: u64,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    emit: EmitArgs,
}

impl ReduceArgs {
    pub(super) fn run(&self) -> Outcome {
        let emitter = self.emit.prepare(Some("lam"), &self.input)?;
        let Loaded { program, name, .. } = self.input.load()?;
        progress::start(format!("reducing {name}"));
        let budget = self.machine.budget(self.max_steps);
        let normal = machine::normalize(&program, &budget).map_err(|exhausted| {
            let advice = run::advice(exhausted);
            let cause = "no normal form so far, and there may be none";
            Failure::Undecided(format!("{name}: {cause}: {advice}"))
        })?;
        if self.emit.verbose {
            run::report_usage(normal.usage);
        }
        emitter.write(&normal.program)
    }
}
