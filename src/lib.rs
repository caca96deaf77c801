//! A multi-target compiler for binary lambda calculus (BLC).
//!
//! [`load()`] reads any supported format into a [`Program`], and [`compile()`] lowers it to a
//! [`Target`](targets::Target) from the [`Registry`](targets::Registry). Outside `cli`, the library
//! does no I/O of its own, and nothing in it recurses on the depth of a term.
//!
//! The Cargo features are `query`, for the module of that name, and `cli`, for the command line and
//! the binaries. Both are on by default.
//!
//! ```
//! use blocade::targets::Registry;
//! use blocade::{LoadOptions, Options};
//!
//! let program = blocade::load(br"\x\y. x", &LoadOptions::default())?;
//! let registry = Registry::new();
//! let target = registry.get("blc").ok_or("no such target")?;
//! let output = blocade::compile(&program, target, &Options::default())?;
//! assert_eq!(output.to_vec()?, b"0000110");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bits;
mod blocz;
#[cfg(feature = "cli")]
pub mod cli;
mod compile;
mod embed;
mod format;
mod graph;
mod ir;
mod jets;
pub mod limits;
mod load;
pub mod machine;
mod program;
#[cfg(feature = "query")]
pub mod query;
mod rng;
mod share;
pub mod shrink;
mod stack;
pub mod stats;
#[path = "../targets/mod.rs"]
pub mod targets;
#[cfg(test)]
mod testing;
#[cfg_attr(not(feature = "query"), allow(dead_code, reason = "only queries transcode"))]
mod text;
mod verify;
mod word;

pub use compile::compile;
pub use format::{Cause, Excerpt, Format, ImageFault, LoadError, Note, Position};
pub use graph::{Graph, Index, Node, TermId};
pub use load::{Line, LoadOptions, bloc_table, load, load_lines, load_with};
pub use program::{EmbeddedInput, Entry, Program};
pub use targets::{CompileError, Options, Trailing};
pub use verify::{VerifyError, verify};
