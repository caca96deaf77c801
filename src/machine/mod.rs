//! Evaluation: [running](run()), [normalising](normalize) and [comparing](compare()) programs.
//!
//! All three use one lazy machine. It translates each part of a program when it first gets there,
//! and on x86-64 turns the parts that run often into native code. A [`Budget`] bounds its work.
//! Steps and heap figures are the same on every computer, but may change between releases.

mod code;
mod compare;
mod eval;
mod heap;
#[cfg_attr(
    not(all(target_arch = "x86_64", target_os = "linux", target_pointer_width = "64")),
    path = "no_native.rs"
)]
mod native;
mod normal;
mod numbers;
mod run;
mod schedule;
mod scope;
mod state;
#[cfg(test)]
mod tests;
mod thread;

pub use compare::{Difference, Equality, Reason, Verdict, compare};
pub use normal::{NormalForm, normalize};
pub(crate) use run::train;
pub use run::{Io, Run, RunError, run};

/// What the machine may use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// The most steps. A step enters one function or thunk, and may do several β-reductions.
    /// The default is no limit.
    pub max_steps: u64,
    /// The most bytes for the heap and the stacks, with the collector's working room. The default
    /// is 4 GiB.
    pub max_memory: u64,
    /// Whether it may generate native code, which changes nothing but speed. The default is yes.
    pub native_code: bool,
}

impl Budget {
    /// The default budget, with a limit on steps.
    pub fn steps(max_steps: u64) -> Self {
        Self { max_steps, ..Self::default() }
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self { max_steps: u64::MAX, max_memory: 4 << 30, native_code: true }
    }
}

/// What the machine has used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Steps, as [`Budget::max_steps`] counts them.
    pub steps: u64,
    /// The most bytes that heap and stacks held at one time, garbage included.
    pub peak_heap: u64,
}

/// The part of a [`Budget`] that ran out, with its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Exhausted {
    /// [`Budget::max_steps`].
    #[error("reached the limit of {0} steps")]
    Steps(u64),
    /// [`Budget::max_memory`].
    #[error("ran out of memory, with a limit of {0} bytes")]
    Memory(u64),
    /// No part of the budget: the system refused memory that the budget allows.
    #[error("out of memory: the system refused more")]
    System,
}
