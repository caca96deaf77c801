//! `blocade check`.

use std::path::{Path, PathBuf};

use blocade::Format;
use blocade::machine::{self, Difference, Equality, Reason, Verdict};

use crate::common::input::Source;
use crate::common::output::Destination;
use crate::common::progress;
use crate::common::report::{self, Failure, Outcome};
use crate::run::{self, MachineArgs};
use crate::values;

#[derive(clap::Args)]
pub(crate) struct Check {
    /// A program, in any format (- is standard input)
    a: PathBuf,
    /// Another
    b: PathBuf,
    /// Count `\x. f x` and `f` as equal
    #[arg(long)]
    eta: bool,
    /// The format of both inputs, or of each if given twice [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = values::variants::<Format>())]
    from: Vec<Format>,
    /// Give up after this many steps
    #[arg(long, value_name = "COUNT", default_value = "200M", value_parser = run::count)]
    max_steps: u64,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Check {
    pub(crate) fn run(&self) -> Outcome {
        if self.a == Path::new("-") && self.b == self.a {
            return Err(Failure::Usage("only one program can come from standard input".to_owned()));
        }
        if self.from.len() > 2 {
            return Err(Failure::Usage("--from is given more than twice".to_owned()));
        }
        let load = |path: &Path, format: Option<&Format>| {
            let source = Source::read(Some(path), format.copied())?;
            Outcome::Ok((source.load()?, source.name()))
        };
        let (a, a_name) = load(&self.a, self.from.first())?;
        let (b, b_name) = load(&self.b, self.from.last())?;
        if a.embedded_input() != b.embedded_input() {
            report::note("the embedded inputs differ, so each is compiled into its term");
        }
        progress::start("comparing");
        let equality = if self.eta { Equality::BetaEta } else { Equality::Beta };
        let verdict = machine::compare(&a, &b, equality, &self.machine.budget(self.max_steps));
        let (code, text) = match verdict {
            Verdict::Identical => (0, "identical".to_owned()),
            Verdict::Equivalent(reason) => (0, format!("equivalent: {}", because(reason))),
            Verdict::Different(difference) => {
                (1, format!("different\n{}", show(&difference, [&a_name, &b_name])))
            }
            Verdict::Undecided(exhausted) => {
                (run::UNDECIDED, format!("undecided: {}", run::advice(exhausted)))
            }
            _ => (run::UNDECIDED, "undecided".to_owned()),
        };
        match Destination::new(None).write(|out| writeln!(out, "{text}")) {
            // A closed pipe must not turn "different" into success.
            Ok(()) | Err(Failure::Quiet(_)) => Err(Failure::Quiet(code)),
            failure => failure,
        }
    }
}

pub(crate) fn because(reason: Reason) -> &'static str {
    if reason == Reason::Lets { "they differ only by lets" } else { "they reduce to the same term" }
}

pub(crate) fn show(difference: &Difference, [a, b]: [&str; 2]) -> String {
    let Difference { context, left, right, .. } = difference;
    match context.as_str() {
        "[]" => format!("  {a} reduces to  {left}\n  {b} reduces to  {right}"),
        _ => format!(
            "  both reduce to  {context}\n  at [], {a} has  {left}\n  at [], {b} has  {right}"
        ),
    }
}
