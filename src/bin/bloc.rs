//! `bloc`: converts between BLC and BLoC.

mod common;

fn main() -> std::process::ExitCode {
    blocade::cli::run_bloc(std::env::args_os())
}
