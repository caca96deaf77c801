//! The command line: arguments, files, terminals and exit codes.
//!
//! [`run()`] is all of `blocade`. `examples/custom_target.rs` calls it with one more target.

mod abbreviations;
mod batch;
mod bloc;
mod check;
mod compile;
mod depfile;
mod draft;
mod emit;
mod file;
mod input;
mod manual;
mod output;
mod progress;
mod query;
mod reduce;
mod report;
mod rewrite;
mod run;
mod stats;
mod target_flags;
mod values;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::targets::{Registry, c};
use output::Destination;
pub use report::exit_for_lack_of_memory;

/// Compile binary lambda calculus (BLC) to small, correct and runnable forms
#[derive(Parser)]
#[command(name = "blocade", version, after_help = manual::EXAMPLES, max_term_width = 100)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
#[command(arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    compile: compile::CompileArgs,
}

// Deferred, the flags of a command cost nothing at the start of any other.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// List the targets
    Targets,
    /// Show a program's size in every target, and where the bytes go
    Stats(stats::StatsArgs),
    /// Run a program on standard input
    Run(run::RunArgs),
    /// Write a program's normal form
    Reduce(reduce::ReduceArgs),
    /// Say whether two files hold the same program
    Check(check::CheckArgs),
    /// Write the C runtime for firmware, as one header
    Runtime {
        /// The output file, usually blocade.h [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Write the CMake module, whose function adds a program to a target
    Cmake {
        /// The output file, usually Blocade.cmake [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Search a generated string or tree without expanding it
    Query(query::QueryArgs),
    /// Transform a generated string or tree without expanding it
    Rewrite(rewrite::RewriteArgs),
    /// Write a completion script for a shell
    Completions(manual::CompletionsArgs),
    /// Write the manual page
    Man,
}

/// Runs `blocade` with these targets, on the standard streams of the process. The first argument
/// is the program's name. Help, the version and a call that does not parse end the process.
pub fn run(registry: Registry, arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    values::set_registry(registry);
    let cli: Cli = abbreviations::parse(arguments, abbreviations::BLOCADE);
    report::exit(match cli.command {
        None => cli.compile.run(),
        Some(Command::Targets) => compile::list_targets(),
        Some(Command::Stats(command)) => command.run(),
        Some(Command::Run(command)) => command.run(),
        Some(Command::Reduce(command)) => command.run(),
        Some(Command::Check(command)) => command.run(),
        Some(Command::Runtime { output }) => write_text(output, c::runtime()),
        Some(Command::Cmake { output }) => write_text(output, include_str!("Blocade.cmake")),
        Some(Command::Query(command)) => command.run(),
        Some(Command::Rewrite(command)) => command.run(),
        Some(Command::Completions(command)) => command.run(Cli::command()),
        Some(Command::Man) => manual::write_page(Cli::command()),
    })
}

fn write_text(path: Option<PathBuf>, text: &str) -> report::Outcome {
    Destination::new(path.as_deref()).write(|out| out.write_all(text.as_bytes()))
}

/// Like [`run()`], for `bloc`.
pub fn run_bloc(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    report::exit(abbreviations::parse::<bloc::BlocArgs>(arguments, abbreviations::BLOC).run())
}
