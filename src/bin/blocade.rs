//! `blocade`, with the built-in targets.

mod common;

fn main() -> std::process::ExitCode {
    blocade::cli::run(blocade::targets::Registry::new(), std::env::args_os())
}
