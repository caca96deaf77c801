//! Files, terminals and exit codes, for both binaries.

#[cfg(target_os = "linux")]
mod allocator;
pub(crate) mod input;
pub(crate) mod output;
pub(crate) mod progress;
pub(crate) mod report;

// Loading the unwinder as a shared library would add a tenth to the time of a small compile.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the block is empty, and only names a library")]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}
