//! Files, terminals and exit codes, for both binaries.

pub(crate) mod input;
pub(crate) mod output;
pub(crate) mod progress;
pub(crate) mod report;
