//! A Rust module for firmware: the program's blocks as statements, and the runtime that they need.
//!
//! The runtime has the design of that of `c-code`, down to the words that each step takes, so one
//! arena serves both. Its files are no modules of this crate: `tests/firmware/rust.rs` compiles them.

mod blocks;
mod names;
mod program;

use super::code::{self, CodeOptions};
use super::{CompileError, Flag, FlagValue, Options, Output, Target};
use crate::machine::Io;
use crate::program::{Program, Signature};

const MANUAL: &str = include_str!("runtime/manual.txt");
const INTERFACE: &str = include_str!("runtime/interface.rs");
const RUNTIME: [&str; 6] = [
    include_str!("runtime/state.rs"),
    include_str!("runtime/blocks.rs"),
    include_str!("runtime/collect.rs"),
    include_str!("runtime/streams.rs"),
    include_str!("runtime/run.rs"),
    include_str!("runtime/words.rs"),
];

#[derive(Clone, Default)]
struct RustOptions {
    is_wide: bool,
}

const WIDE: Flag = Flag::new(
    "wide",
    FlagValue::None,
    "Give the arena words of 4 bytes, so that it can pass 256 KiB [default: only with --main]",
    |options, _| {
        options.settings.update(|rust: &mut RustOptions| rust.is_wide = true);
        Ok(())
    },
);

pub(super) struct Rust;

impl Target for Rust {
    fn name(&self) -> &'static str {
        "rust"
    }

    fn summary(&self) -> &'static str {
        "the program compiled to a module of safe Rust, for firmware"
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        let (CodeOptions { has_main, io, .. }, interface) =
            (options.settings.get(), program.interface());
        let externs = spelled(interface.externs.iter())?;
        let exports = spelled(interface.exports.iter().map(|(signature, _)| signature))?;
        let module = code::module(program, options)?;

        let is_wide = has_main || options.settings.get::<RustOptions>().is_wide;
        let word = if is_wide { "u32" } else { "u16" };
        let exports = exports.iter().zip(&module.roots.exports);
        let exports: String = exports.map(|(it, &block)| program::export(it, block)).collect();
        let (hosted, main) = match has_main {
            true => (include_str!("runtime/hosted.rs"), hosted_main(&externs)),
            false => ("", String::new()),
        };
        let (run, runtime) = (program::run(&externs), RUNTIME.join("\n"));
        let private = program::private(&module, interface, io);
        // `include!` takes no inner attributes, so they stand on a module inside the file.
        let file = format!(
            "{MANUAL}
#[allow(unused_imports, unreachable_pub)]
pub use self::blocade_generated::*;
{exports}{main}
#[allow(dead_code, unreachable_pub, unused_variables, clippy::module_inception, clippy::pedantic)]
#[rustfmt::skip]
mod blocade_generated {{

/// An arena is a slice of these.
pub type Word = {word};

{INTERFACE}\n{run}\n{runtime}\n{private}\n{hosted}}}
"
        );
        Ok(Output::bytes(file.into_bytes()))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["rs"]
    }

    fn flags(&self) -> &'static [Flag] {
        &[code::MAIN, code::IO, WIDE]
    }

    fn io(&self, options: &Options) -> Io {
        options.settings.get::<CodeOptions>().io
    }

    fn has_fixed_memory(&self) -> bool {
        true
    }

    fn is_quick(&self, program: &Program) -> bool {
        code::is_quick(program)
    }
}

fn spelled<'a>(all: impl Iterator<Item = &'a Signature>) -> Result<Vec<Signature>, CompileError> {
    all.map(names::spelled).collect::<Result<_, _>>().map_err(CompileError::Unsupported)
}

/// With externs, the user supplies the type `Host`. The compiler shows the comment if they do not.
fn hosted_main(externs: &[Signature]) -> String {
    let body = match externs {
        [] => "blocade_generated::run_hosted(|machine, steps| machine.run(steps))",
        _ => {
            "let mut host = Host::default(); // Define `Host`, with `Default` and `Externs`.\n    \
             blocade_generated::run_hosted(|machine, steps| machine.run(steps, &mut host))"
        }
    };
    format!("\n#[allow(clippy::all)]\nfn main() -> std::process::ExitCode {{\n    {body}\n}}\n")
}
