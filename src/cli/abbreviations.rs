//! The original tools take any start of a long flag that tells it from their others.
//!
//! Only their flags may be abbreviated, so that a new flag never makes an old call ambiguous.

use std::ffi::OsString;

use clap::Parser;

pub(super) const BLOCADE: &[&str] = &["input", "output", "target", "verbose", "help", "version"];
pub(super) const BLOC: &[&str] = &[
    "input",
    "output",
    "from-blc",
    "from-bloc",
    "dump",
    "min-size",
    "test",
    "verbose",
    "help",
    "version",
];

/// Parses a call as it is, or else with `--tar` spelled out as `--target`, and so on.
pub(super) fn parse<T: Parser>(arguments: impl IntoIterator<Item = OsString>, flags: &[&str]) -> T {
    let mut arguments: Vec<_> = arguments.into_iter().collect();
    T::try_parse_from(&arguments).unwrap_or_else(|_| {
        for argument in arguments.iter_mut().take_while(|argument| *argument != "--") {
            if let Some(full) = argument.to_str().and_then(|it| in_full(it, flags)) {
                *argument = full;
            }
        }
        T::parse_from(arguments)
    })
}

fn in_full(argument: &str, flags: &[&str]) -> Option<OsString> {
    let rest = argument.strip_prefix("--")?;
    let (start, value) = rest.split_at(rest.find('=').unwrap_or(rest.len()));
    let mut matches = flags.iter().filter(|flag| flag.starts_with(start));
    let flag = matches.next().filter(|_| matches.next().is_none())?;
    Some(format!("--{flag}{value}").into())
}
