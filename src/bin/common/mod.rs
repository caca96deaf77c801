//! What only a binary may choose: the allocator, and how the unwinder is linked.

mod allocator;
#[cfg(target_os = "linux")]
mod huge_pages;

// Loading the unwinder as a shared library would add a tenth to the time of a small compile.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the block is empty, and only names a library")]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}
