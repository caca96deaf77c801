//! `blocade reduce`.

use super::batch::BatchArgs;
use super::emit::EmitArgs;
use super::input::InputArgs;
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
    #[command(flatten)]
    batch: BatchArgs,
    /// Accept unbound names in lambda text, as free variables
    #[arg(long)]
    free: bool,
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
        let free_names = self.free.then_some(&[][..]);
        let batch = self.batch.load(&self.input, &self.emit, &emitter, free_names)?;
        let (name, budget) = (batch.source.name(), self.machine.budget(self.max_steps));
        batch.write(|program| {
            progress::start(format!("reducing {name}"));
            let normal = machine::normalize(program, &budget).map_err(|exhausted| {
                if exhausted == machine::Exhausted::System {
                    return Failure::Error(exhausted.to_string());
                }
                let advice = run::advice(exhausted);
                Failure::Undecided(format!(
                    "no normal form so far, and there may be none: {advice}"
                ))
            })?;
            if self.emit.verbose {
                run::report_usage(normal.usage);
            }
            Ok(normal.program.in_place_of(program))
        })
    }
}
