//! Files, terminals and exit codes, for both binaries.

#[cfg(target_os = "linux")]
mod allocator;
pub(crate) mod input;
pub(crate) mod output;
pub(crate) mod progress;
pub(crate) mod report;
