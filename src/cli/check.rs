//! `blocade check`.

use std::path::{Path, PathBuf};

use super::input::{InputArgs, Loaded};
use super::output;
use super::progress;
use super::report::{self, Failure, Outcome};
use super::run::{self, MachineArgs};
use super::values;
use crate::Format;
use crate::machine::{self, Difference, Equality, Reason, Verdict};

#[derive(clap::Args)]
pub(super) struct CheckArgs {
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
    #[arg(long, value_name = "COUNT", default_value = "200M", value_parser = values::count)]
    max_steps: u64,
    #[command(flatten)]
    machine: MachineArgs,
}

impl CheckArgs {
    pub(super) fn run(&self) -> Outcome {
        if self.a == Path::new("-") && self.b == self.a {
            return Err(Failure::Usage("only one program can come from standard input".to_owned()));
        }
        if self.from.len() > 2 {
            return Err(Failure::Usage("--from is given more than twice".to_owned()));
        }
        let load = |file: &PathBuf, from: Option<&Format>| {
            InputArgs { file: Some(file.clone()), from: from.copied() }.load()
        };
        let Loaded { program: a, name: a_name, .. } = load(&self.a, self.from.first())?;
        let Loaded { program: b, name: b_name, .. } = load(&self.b, self.from.last())?;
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
                (report::UNDECIDED, format!("undecided: {}", run::advice(exhausted)))
            }
        };
        output::answer(&text, code)
    }
}

pub(super) fn because(reason: Reason) -> &'static str {
    if reason == Reason::Lets { "they differ only by lets" } else { "they reduce to the same term" }
}

pub(super) fn show(difference: &Difference, [a, b]: [&str; 2]) -> String {
    let Difference { context, left, right, .. } = difference;
    match context.as_str() {
        "[]" => format!("  {a} reduces to  {left}\n  {b} reduces to  {right}"),
        _ => format!(
            "  both reduce to  {context}\n  at [], {a} has  {left}\n  at [], {b} has  {right}"
        ),
    }
}
