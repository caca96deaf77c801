//! `blocade run`, and the flags that it shares with the other commands that evaluate.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use blocade::machine::{self, Budget, Exhausted, Io, RunError, Usage};
use blocade::{EmbeddedInput, Format};

use crate::common::input::Source;
use crate::common::output::Destination;
use crate::common::report::{self, Failure, Outcome};
use crate::values;

/// The exit code for "undecided within the budget".
pub(crate) const UNDECIDED: u8 = 3;

#[derive(clap::Args)]
pub(crate) struct Run {
    /// The program, in any format [default: standard input, which leaves it only embedded input]
    file: Option<PathBuf>,
    /// The elements of input and output [default: bytes, or bits if bit text embeds input]
    #[arg(long, value_name = "MODE", value_parser = values::variants::<Io>())]
    io: Option<Io>,
    /// The format of the program [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = values::variants::<Format>())]
    from: Option<Format>,
    /// Stop after this many steps, such as 5000 or 2G [default: no limit]
    #[arg(long, value_name = "COUNT", value_parser = count)]
    max_steps: Option<u64>,
    #[command(flatten)]
    machine: MachineArgs,
    /// Report steps and peak heap on standard error
    #[arg(short, long)]
    verbose: bool,
}

#[derive(clap::Args)]
pub(crate) struct MachineArgs {
    /// Stop when the machine needs more memory than this
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = values::size)]
    max_memory: u64,
    /// Generate no native code: slower, with the same results
    #[arg(long)]
    interpret: bool,
}

impl MachineArgs {
    pub(crate) fn budget(&self, max_steps: u64) -> Budget {
        let mut budget = Budget::steps(max_steps);
        budget.max_memory = self.max_memory;
        budget.native_code = !self.interpret;
        budget
    }
}

impl Run {
    pub(crate) fn run(&self) -> Outcome {
        let source = Source::read(self.file.as_deref(), self.from)?;
        let (name, program) = (source.name(), source.load()?);
        drop(source);
        let embeds_bits = matches!(program.embedded_input(), Some(EmbeddedInput::Bits(_)));
        let io = self.io.unwrap_or(if embeds_bits { Io::Bits } else { Io::Bytes });
        let budget = self.machine.budget(self.max_steps.unwrap_or(u64::MAX));
        let mut result = Ok(());
        Destination::new(None).write(|output| {
            let run = machine::run(&program, io, &budget, &mut io::stdin().lock(), output);
            if self.verbose {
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
        RunError::Exhausted(exhausted) => {
            report::error(format_args!("{name}: {}", advice(exhausted)));
            return Failure::Quiet(UNDECIDED);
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
pub(crate) fn advice(exhausted: Exhausted) -> String {
    let flag =
        if matches!(exhausted, Exhausted::Memory(_)) { "--max-memory" } else { "--max-steps" };
    format!("{exhausted}; {flag} raises it")
}

pub(crate) fn report_usage(usage: Usage) {
    report::line(format_args!("{} steps, peak heap {} bytes", usage.steps, usage.peak_heap));
}

/// A number, with an optional K, M, G or T for powers of 1000.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let power = ["", "K", "M", "G", "T"].iter().position(|name| unit.eq_ignore_ascii_case(name));
    let parts = digits.parse::<u64>().ok().zip(power);
    let count = parts.and_then(|(number, power)| number.checked_mul(1000u64.pow(power as u32)));
    count.ok_or_else(|| "expected a count, such as 5000, 20M or 2G".to_owned())
}
