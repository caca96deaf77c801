//! `blocade check`.

use std::path::{Path, PathBuf};

use super::input::InputArgs;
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
    /// The definition to compare in both inputs, or in each if given twice
    #[arg(long, value_name = "NAME")]
    entry: Vec<String>,
    /// Accept unbound names in lambda text, as free variables
    #[arg(long)]
    free: bool,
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
        if self.entry.len() > 2 {
            return Err(Failure::Usage("--entry is given more than twice".to_owned()));
        }
        let load = |file: &PathBuf, from: Option<&Format>, entry: Option<&String>, free: &[_]| {
            let (file, from, entry) = (Some(file.clone()), from.copied(), entry.cloned());
            let input = InputArgs { file, from, entry };
            let mut source = input.read(self.free.then_some(free))?;
            Outcome::Ok((source.load()?, source.name()))
        };
        let (a, a_name) = load(&self.a, self.from.first(), self.entry.first(), &[])?;
        let (b, b_name) = load(&self.b, self.from.last(), self.entry.last(), a.free_names())?;
        if a.embedded_input() != b.embedded_input() {
            report::note("the embedded inputs differ, so each is compiled into its term");
        }
        progress::start("comparing");
        let equality = if self.eta { Equality::BetaEta } else { Equality::Beta };
        let verdict = machine::compare(&a, &b, equality, &self.machine.budget(self.max_steps));
        let (code, text) = match verdict {
            Verdict::Identical => (0, "identical".to_owned()),
            Verdict::Equivalent(reason) => (0, format!("equivalent: {}", because(reason))),
            Verdict::Different(mut difference) => {
                let names = if b.free_names().is_empty() { a.free_names() } else { b.free_names() };
                name_free_variables(&mut difference, names);
                (1, format!("different\n{}", show(&difference, [&a_name, &b_name])))
            }
            Verdict::Undecided(refusal @ machine::Exhausted::System) => {
                return Err(Failure::Error(refusal.to_string()));
            }
            Verdict::Undecided(exhausted) => {
                (report::UNDECIDED, format!("undecided: {}", run::advice(exhausted)))
            }
        };
        output::answer(&text, code)
    }
}

/// Replaces `#0`, `#1` and so on by their names. A bound variable of the same name gets primes.
fn name_free_variables(difference: &mut Difference, names: &[String]) {
    let spell = |word: &str| match word.strip_prefix('#').and_then(|it| it.parse::<usize>().ok()) {
        Some(index) => names.get(index).map_or(word, String::as_str).to_owned(),
        None => {
            let mut bound = word.to_owned();
            while names.contains(&bound) {
                bound.push('\'');
            }
            bound
        }
    };
    let ends_word = |character: char| !character.is_alphanumeric() && character != '#';
    for text in [&mut difference.context, &mut difference.left, &mut difference.right] {
        let pieces = text.split_inclusive(ends_word).map(|piece| {
            let word = piece.trim_end_matches(ends_word);
            spell(word) + &piece[word.len()..]
        });
        *text = pieces.collect();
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
