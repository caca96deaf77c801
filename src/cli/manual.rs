//! Help examples, shell completions and the manual page.

use std::io;

use clap::{Arg, Command};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::output;
use super::report::{Failure, Outcome};

pub(super) const EXAMPLES: &str = "\
Examples:
  blocade -t blc prog.bloc                BLoC to shared BLC, on standard output
  blocade prog.lam -o prog.bloc           the extension picks the target
  blocade -O2 -t c prog.blc -o prog.h     a smaller, equal term in a C header
  blocade -t lam prog.Blc                 read a packed program as lambda text
  blocade prog.lam -o prog.svg            draw its lambda diagram
  blocade stats prog.bloc                 compare its size in every target
  echo hello | blocade run prog.lam       run it
  blocade check prog.lam prog.bloc        are they the same program?";

const COMPLETION_EXAMPLES: &str = "\
Examples:
  blocade completions bash > ~/.local/share/bash-completion/completions/blocade
  blocade completions zsh > ~/.zfunc/_blocade
  blocade completions fish > ~/.config/fish/completions/blocade.fish";

const EXIT_CODES: [(&str, &str); 4] = [
    ("0", "Success."),
    ("1", "A failure, or the answer \"no\" from check or query."),
    ("2", "A wrong call."),
    ("3", "Undecided within the budget."),
];

const ENVIRONMENT: [(&str, &str); 2] = [
    ("NO_COLOR", "If set and not empty, nothing is written in colour."),
    ("CLICOLOR_FORCE", "If set and not empty, colour is written to pipes and files too."),
];

#[derive(clap::Args)]
#[command(after_help = COMPLETION_EXAMPLES)]
pub(super) struct CompletionsArgs {
    /// The shell that will read the script
    shell: Shell,
}

impl CompletionsArgs {
    pub(super) fn run(&self, mut command: Command) -> Outcome {
        // The generator panics on a failed write, so it gets memory and not a pipe.
        let mut script = Vec::new();
        let name = command.get_name().to_owned();
        clap_complete::generate(self.shell, &mut command, name, &mut script);
        output::print(script)
    }
}

/// One page holds every command.
pub(super) fn write_page(command: Command) -> Outcome {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let command = command
        .mut_args(with_values_inline)
        .mut_subcommands(|sub| sub.mut_args(with_values_inline));
    output::print(page(&command).map_err(|error| Failure::Error(error.to_string()))?)
}

/// Bare names read better in a sentence than in a list of bullets.
fn with_values_inline(arg: Arg) -> Arg {
    let values = arg.get_possible_values();
    if values.is_empty() || values.iter().any(|value| value.get_help().is_some()) {
        return arg;
    }
    let names: Vec<_> = values.iter().map(|value| value.get_name()).collect();
    let help = format!("{}. One of {}.", arg.get_help().unwrap_or_default(), names.join(", "));
    arg.help(help).hide_possible_values(true)
}

fn page(command: &Command) -> io::Result<String> {
    let man = Man::new(command.clone());
    let mut page = Roff::new().render();
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        page += &render(&man, section)?;
    }
    page += ".SH COMMANDS\n";
    for subcommand in command.get_subcommands() {
        page += &subcommand_section(subcommand)?;
    }
    let targets = super::values::registry().iter().map(|target| (target.name(), target.summary()));
    page += &list("TARGETS", targets);
    page += &list("EXIT STATUS", EXIT_CODES);
    page += &list("ENVIRONMENT", ENVIRONMENT);
    Ok(page + ".SH EXAMPLES\n" + &verbatim(EXAMPLES.trim_start_matches("Examples:\n")))
}

fn subcommand_section(command: &Command) -> io::Result<String> {
    let man = Man::new(command.clone());
    let mut heading = Roff::new();
    heading.control("SS", [command.get_name()]);
    heading.text([roman(command.get_about().unwrap_or_default().to_string())]).control("PP", []);
    let mut section = heading.to_roff();
    for part in [Man::render_synopsis_section, Man::render_options_section] {
        let text = render(&man, part)?;
        section.extend(text.split_inclusive('\n').filter(|line| !line.starts_with(".SH")));
    }
    section.extend(command.get_after_help().map(|examples| verbatim(&examples.to_string())));
    Ok(section)
}

/// A section, without the preamble that each one repeats.
fn render(
    man: &Man,
    section: fn(&Man, &mut dyn io::Write) -> io::Result<()>,
) -> io::Result<String> {
    let mut text = Vec::new();
    section(man, &mut text)?;
    Ok(String::from_utf8_lossy(&text).replacen(&Roff::new().render(), "", 1))
}

fn list(title: &str, items: impl IntoIterator<Item = (&'static str, &'static str)>) -> String {
    let mut roff = Roff::new();
    roff.control("SH", [title]);
    for (term, meaning) in items {
        roff.control("TP", []).text([bold(term)]).text([roman(meaning)]);
    }
    roff.to_roff()
}

fn verbatim(text: &str) -> String {
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []);
    for line in text.lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []).to_roff()
}
