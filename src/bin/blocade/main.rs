//! `blocade`: the command line, and which module serves each command.

mod blocz_args;
mod c_args;
mod check;
#[path = "../common/mod.rs"]
mod common;
mod compile;
mod emit;
mod manual;
mod query;
mod reduce;
mod rewrite;
mod run;
mod runtime;
mod shrink_args;
mod stats;
mod values;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use common::report;

/// Compile binary lambda calculus (BLC) to small, correct and runnable forms
#[derive(Parser)]
#[command(name = "blocade", version, after_help = manual::EXAMPLES, max_term_width = 100)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
#[command(arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    compile: compile::Compile,
}

// Deferred, the flags of a command cost nothing at the start of any other.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// List the targets
    Targets,
    /// Show a program's size in every target, and where the bytes go
    Stats(stats::Stats),
    /// Run a program on standard input
    Run(run::Run),
    /// Write a program's normal form
    Reduce(reduce::Reduce),
    /// Say whether two files hold the same program
    Check(check::Check),
    /// Write the C runtime for firmware, as one header
    Runtime(runtime::Runtime),
    /// Search a generated string or tree without expanding it
    Query(query::Query),
    /// Transform a generated string or tree without expanding it
    Rewrite(rewrite::Rewrite),
    /// Write a completion script for a shell
    Completions(manual::Completions),
    /// Write the manual page
    Man,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    report::exit(match cli.command {
        None => cli.compile.run(),
        Some(Command::Targets) => compile::list_targets(),
        Some(Command::Stats(command)) => command.run(),
        Some(Command::Run(command)) => command.run(),
        Some(Command::Reduce(command)) => command.run(),
        Some(Command::Check(command)) => command.run(),
        Some(Command::Runtime(command)) => command.run(),
        Some(Command::Query(command)) => command.run(),
        Some(Command::Rewrite(command)) => command.run(),
        Some(Command::Completions(command)) => command.run(Cli::command()),
        Some(Command::Man) => manual::write_page(Cli::command()),
    })
}
