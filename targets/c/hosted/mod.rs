//! The part of a `--main` program that runs either C runtime on stdio.

use crate::machine::Io;

/// The function `blocade_main`, for the runtime with this prefix. Among its `parameters` is `io`,
/// and `start` starts `vm` in `arena`.
pub(in crate::targets) fn run_function(
    runtime: &str,
    parameters: &str,
    start: &str,
    has_words: bool,
) -> String {
    let hint = if has_words { ", or an operand is no word" } else { ": was --io bits meant?" };
    let text = include_str!("main.h").replace("$RUNTIME", runtime).replace("$HINT", hint);
    text.replace("$PARAMETERS", parameters).replace("$START", start)
}

/// The `blocade_io` of a mode.
pub(in crate::targets) fn mode(io: Io) -> &'static str {
    if io == Io::Bits { "BLOCADE_BITS" } else { "BLOCADE_BYTES" }
}
