//! `blocade stats`: gathers the figures, which [`table`] and [`json`] then show.

mod json;
mod table;

use std::cmp::Reverse;

use anstream::{AutoStream, ColorChoice};

use crate::Program;
use crate::cli::input::{InputArgs, Loaded};
use crate::cli::output;
use crate::cli::progress;
use crate::cli::report::Outcome;
use crate::cli::values::{TargetParser, registry};
use crate::stats::{self, EntryCost, Shape};
use crate::targets::{Target, loads_as};

const EXAMPLES: &str = "\
Examples:
  blocade stats prog.bloc
  blocade stats prog.bloc -t blc,blocz     measure two slow targets as well
  blocade stats prog.bloc --json | jq -r .smallest";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct StatsArgs {
    #[command(flatten)]
    input: InputArgs,
    /// Write the figures as JSON
    #[arg(long)]
    json: bool,
    /// Measure these targets even if they are slow on this program
    #[arg(short, long, value_parser = TargetParser, value_delimiter = ',')]
    target: Vec<&'static dyn Target>,
    /// Measure every target, however slow
    #[arg(long)]
    all: bool,
    /// How many entries each ranking lists
    #[arg(long, value_name = "N", default_value_t = 5)]
    top: usize,
}

struct Figures {
    file_bytes: usize,
    program: Program,
    shape: Shape,
    sizes: Vec<(&'static str, Measurement)>,
    entries: usize,
    costliest: Vec<EntryCost>,
    most_saving: Vec<EntryCost>,
}

enum Measurement {
    Bytes(u128),
    /// Slow, and not asked for.
    Skipped,
    /// The target cannot hold the program, for this reason.
    Refused(String),
}

impl StatsArgs {
    pub(super) fn run(&self) -> Outcome {
        let Loaded { program, name, file_bytes } = self.input.load()?;
        let figures = self.gather(program, file_bytes)?;
        progress::stop();
        let text = if self.json {
            json::document(&figures)
        } else {
            let styled = table::report(&name, &figures);
            match AutoStream::choice(&std::io::stdout()) {
                ColorChoice::Never => anstream::adapter::strip_str(&styled).to_string(),
                _ => styled,
            }
        };
        output::print(text)
    }

    fn gather(&self, program: Program, file_bytes: usize) -> Outcome<Figures> {
        let whole = program.with_input_compiled_in()?;
        let options = self.input.options();
        let measure = |target: &dyn Target| {
            if !(self.all || self.names(target) || target.is_quick(&whole)) {
                return Measurement::Skipped;
            }
            progress::start(format!("measuring {}", target.name()));
            stats::size(&program, target, &options)
                .map_or_else(|error| Measurement::Refused(error.to_string()), Measurement::Bytes)
        };
        // A mere view is listed only on request.
        let listed = registry()
            .iter()
            .filter(|&target| loads_as(target, &options).is_some() || self.names(target));
        let sizes = listed.map(|target| (target.name(), measure(target))).collect();
        let entries = stats::entry_costs(&whole);
        Ok(Figures {
            file_bytes,
            shape: Shape::of(&program),
            program,
            sizes,
            entries: entries.len(),
            costliest: self.ranking(&entries, |entry| entry.bytes),
            most_saving: self.ranking(&entries, |entry| entry.saved_bits),
        })
    }

    fn names(&self, target: &dyn Target) -> bool {
        self.target.iter().any(|named| named.name() == target.name())
    }

    fn ranking(&self, entries: &[EntryCost], figure: fn(&EntryCost) -> u64) -> Vec<EntryCost> {
        let mut ranked: Vec<_> = entries.iter().filter(|entry| figure(entry) > 0).collect();
        ranked.sort_by_key(|entry| Reverse(figure(entry)));
        ranked.into_iter().take(self.top).cloned().collect()
    }
}

impl Figures {
    /// The least size that was measured.
    fn least_bytes(&self) -> Option<u128> {
        self.sizes.iter().filter_map(|(_, size)| size.bytes()).min()
    }
}

impl Measurement {
    fn bytes(&self) -> Option<u128> {
        if let Measurement::Bytes(bytes) = *self { Some(bytes) } else { None }
    }
}
