//! `blocade run`, and the flags that it shares with the other commands that evaluate.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::path::PathBuf;

use super::input::{InputArgs, Loaded, note_padding};
use super::output::Destination;
use super::report::{self, Failure, Outcome};
use super::values;
use crate::machine::{self, Budget, Exhausted, Io, RunError, Usage};
use crate::targets::parse_size;
use crate::{EmbeddedInput, Format, Program, Trailing, jets};

#[derive(clap::Args)]
pub(super) struct RunArgs {
    /// The program, in any format [default: standard input, which leaves it only embedded input]
    file: Option<PathBuf>,
    /// The elements of input and output [default: bytes, or bits if bit text embeds input]
    #[arg(long, value_name = "MODE", value_parser = values::variants::<Io>())]
    io: Option<Io>,
    /// The format of the program [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = values::variants::<Format>())]
    from: Option<Format>,
    /// The definition that is the program [default: a final term, or `main`]
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// What becomes of input that follows the term in a BLC file
    #[arg(long, value_name = "HOW", default_value = "keep")]
    #[arg(value_parser = values::variants::<Trailing>())]
    trailing: Trailing,
    /// Stop after this many steps, such as 5000 or 2G [default: no limit]
    #[arg(long, value_name = "COUNT", value_parser = values::count)]
    max_steps: Option<u64>,
    #[command(flatten)]
    machine: MachineArgs,
    /// Report steps, peak heap and native operations on standard error
    #[arg(short, long)]
    verbose: bool,
}

#[derive(clap::Args)]
pub(super) struct MachineArgs {
    /// Stop when the machine needs more memory than this
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = parse_size)]
    max_memory: u64,
    /// Generate no native code: slower, with the same results
    #[arg(long)]
    interpret: bool,
}

impl MachineArgs {
    pub(super) fn budget(&self, max_steps: u64) -> Budget {
        let mut budget = Budget::steps(max_steps);
        budget.max_memory = self.max_memory;
        budget.native_code = !self.interpret;
        budget
    }
}

impl RunArgs {
    pub(super) fn run(&self) -> Outcome {
        let input =
            InputArgs { file: self.file.clone(), from: self.from, entry: self.entry.clone() };
        let Loaded { program, name, .. } = input.load()?;
        note_padding(&name, &program, self.trailing);
        let program = self.trailing.apply(&program)?;
        let embeds_bits = matches!(program.embedded_input(), Some(EmbeddedInput::Bits(_)));
        let io = self.io.unwrap_or(if embeds_bits { Io::Bits } else { Io::Bytes });
        let budget = self.machine.budget(self.max_steps.unwrap_or(u64::MAX));
        let mut result = Ok(());
        Destination::new(None).write(|output| {
            let run = machine::run(&program, io, &budget, &mut io::stdin().lock(), output);
            if self.verbose {
                report_operations(&program);
                report_usage(run.usage);
            }
            result = run.result;
            Ok(())
        })?;
        result.map_err(|error| explain(&name, error))
    }
}

fn explain(name: &str, error: RunError) -> Failure {
    let hint = match error {
        RunError::Write(error) if error.kind() == ErrorKind::BrokenPipe => {
            return Failure::Quiet(0);
        }
        RunError::Exhausted(exhausted) if exhausted != Exhausted::System => {
            return Failure::Undecided(format!("{name}: {}", advice(exhausted)));
        }
        RunError::BadElement { resembles: Some(io), .. } => {
            format!("; it looks like a program for --io {io}")
        }
        RunError::Open { .. } | RunError::NotAList { elements: 0, .. } => {
            "; `blocade reduce` evaluates terms that do no input and output".to_owned()
        }
        _ => String::new(),
    };
    Failure::Error(format!("{name}: {error}{hint}"))
}

/// What ran out, and the flag that gives more of it.
pub(super) fn advice(exhausted: Exhausted) -> String {
    let flag =
        if matches!(exhausted, Exhausted::Memory(_)) { "--max-memory" } else { "--max-steps" };
    format!("{exhausted}; {flag} raises it")
}

/// Says which operations on words run as machine arithmetic, if any do.
pub(super) fn report_operations(program: &Program) {
    let exports = program.interface().exports.iter().map(|(_, export)| export);
    let found = exports.chain([program]).flat_map(|it| jets::operations(it.graph()).into_values());
    let names: Vec<_> = BTreeSet::from_iter(found).iter().map(ToString::to_string).collect();
    if !names.is_empty() {
        report::line(format_args!("recognised operations on words: {}", names.join(", ")));
    }
}

pub(super) fn report_usage(usage: Usage) {
    report::line(format_args!("{} steps, peak heap {} bytes", usage.steps, usage.peak_heap));
}
