//! `blocade query`, and the flags that it shares with `blocade rewrite`.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::input::{InputArgs, Loaded, Source, named_file};
use super::output;
use super::progress;
use super::report::{self, Failure, Outcome};
use super::values;
use crate::query::{self, Automaton, Options, Pattern, QueryError, SpecError};
use crate::{Format, Program};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("question").required(true))]
pub(super) struct QueryArgs {
    /// Print yes if the string holds WORD, such as aab or if,then; else print no and exit 1
    #[arg(long, value_name = "WORD", group = "question", requires = "symbols")]
    #[arg(allow_hyphen_values = true)]
    contains: Option<String>,
    /// Print how often the string holds WORD, overlaps included
    #[arg(long, value_name = "WORD", group = "question", requires = "symbols")]
    #[arg(allow_hyphen_values = true)]
    count: Option<String>,
    /// Print the first position of WORD, from 0; if it is absent, print no and exit 1
    #[arg(long, value_name = "WORD", group = "question", requires = "symbols")]
    #[arg(allow_hyphen_values = true)]
    find: Option<String>,
    /// Print yes if the tree automaton in this file accepts the tree; else print no and exit 1
    #[arg(long, value_name = "JSON", group = "question")]
    automaton: Option<PathBuf>,
    #[command(flatten)]
    subject: SubjectArgs,
}

// The program, and how to read it as a tree. A doc comment would replace the commands' summaries.
#[derive(clap::Args)]
pub(super) struct SubjectArgs {
    /// The names of the outer binders in order, such as a,b,e; the last one ends a string
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    symbols: Option<String>,
    #[command(flatten)]
    pub(super) input: InputArgs,
    /// Give up after this many steps [default: 30M, and more for a large program]
    #[arg(long, value_name = "COUNT", value_parser = values::count)]
    max_steps: Option<u64>,
}

impl QueryArgs {
    pub(super) fn run(&self) -> Outcome {
        let subject = &self.subject;
        let pattern = |word: &str| Pattern::new(&subject.symbols(), word).map_err(wrong_call);
        if let Some(word) = &self.contains {
            answer(subject.search(&pattern(word)?, query::contains)?.then_some("yes"))
        } else if let Some(word) = &self.count {
            answer(Some(subject.search(&pattern(word)?, query::count)?))
        } else if let Some(word) = &self.find {
            answer(subject.search(&pattern(word)?, query::find)?)
        } else {
            let path = self.automaton.as_deref();
            let automaton =
                subject.read_json(path, Automaton::from_json, Automaton::with_symbols)?;
            automaton.notes().iter().for_each(report::note);
            answer(subject.search(&automaton, query::accepts)?.then_some("yes"))
        }
    }
}

impl SubjectArgs {
    /// Spaces around a name do not count, unless they are the name.
    pub(super) fn symbols(&self) -> Vec<String> {
        let names = self.symbols.iter().flat_map(|names| names.split(','));
        names
            .map(|name| if name.trim().is_empty() { name } else { name.trim() }.to_owned())
            .collect()
    }

    /// Reads an automaton or a transducer, for the binders that `--symbols` names, if any.
    pub(super) fn read_json<T>(
        &self,
        path: Option<&Path>,
        parse: impl FnOnce(&[u8]) -> Result<T, SpecError>,
        with_symbols: impl FnOnce(T, &[String]) -> Result<T, SpecError>,
    ) -> Outcome<T> {
        if named_file(path).or(named_file(self.input.file.as_deref())).is_none() {
            let message = "the program and the JSON file cannot both come from standard input";
            return Err(Failure::Usage(message.to_owned()));
        }
        let source = Source::read(path, Some(Format::Json))?;
        let parsed = parse(&source.bytes);
        let parsed =
            parsed.map_err(|error| Failure::Error(format!("{}: {error}", source.name())))?;
        match self.symbols {
            Some(_) => with_symbols(parsed, &self.symbols()).map_err(wrong_call),
            None => Ok(parsed),
        }
    }

    /// Loads the program, and puts `question` to it.
    pub(super) fn search<Q, A>(
        &self,
        question: &Q,
        ask: impl FnOnce(&Program, &Q, &Options) -> Result<A, QueryError>,
    ) -> Outcome<A> {
        let Loaded { program, name, .. } = self.input.load()?;
        if program.embedded_input().is_some() {
            report::note(format_args!("{name}: what follows the term is no part of the tree"));
        }
        let options = Options { max_steps: self.max_steps };
        progress::start(format!("searching {name}"));
        let answer = ask(&program, question, &options);
        progress::stop();
        answer.map_err(|error| match error {
            QueryError::OverBudget { .. } => {
                let advice = "the program may have no normal form, or need more --max-steps";
                Failure::Undecided(format!("{name}: {error}; {advice}"))
            }
            _ => Failure::Error(format!("{name}: {error}")),
        })
    }
}

pub(super) fn wrong_call(error: SpecError) -> Failure {
    Failure::Usage(error.to_string())
}

/// Prints the answer, or `no`. Whether or not anyone reads it, the exit code tells which.
fn answer(answer: Option<impl Display>) -> Outcome {
    answer.map_or_else(|| output::answer("no", 1), |found| output::answer(&found.to_string(), 0))
}
