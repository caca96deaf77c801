//! What the targets that compile to code have in common: their flags, and the way to a module.

use super::{CompileError, Flag, FlagValue, Options, Output, Target};
use crate::ir::{self, MAX_ARITY, Module, Refusal};
use crate::machine::{self, Io};
use crate::program::Program;

/// Up to this many distinct terms, a program is compiled in a fraction of a second.
const QUICK_TERMS: usize = 1 << 10;

#[derive(Clone)]
pub(super) struct CodeOptions {
    pub name: Option<String>,
    pub has_main: bool,
    pub io: Io,
}

impl Default for CodeOptions {
    fn default() -> Self {
        Self { name: None, has_main: false, io: Io::Bytes }
    }
}

fn set(options: &mut Options, change: impl FnOnce(&mut CodeOptions)) -> Result<(), String> {
    options.settings.update(change);
    Ok(())
}

pub(super) const NAME: Flag = Flag::new(
    "name",
    FlagValue::Text("NAME"),
    "What the program's functions start with [default: from the input's file name]",
    |options, name| set(options, |code| code.name = Some(name.to_owned())),
);
pub(super) const MAIN: Flag = Flag::new(
    "main",
    FlagValue::None,
    "Write a whole program, with a main on standard input and output",
    |options, _| set(options, |code| code.has_main = true),
);
pub(super) const IO: Flag = Flag::new(
    "io",
    FlagValue::OneOf(&["bytes", "bits", "church", "bruijn"]),
    "What the program reads and writes [default: bytes, or bits if bit text embeds input]",
    |options, io| {
        let io = io.parse().map_err(|error| format!("{error}"))?;
        set(options, |code| code.io = io)
    },
);

pub(super) fn module(program: &Program, options: &Options) -> Result<Module, CompileError> {
    let CodeOptions { io, has_main, .. } = options.settings.get();
    let (interface, refuse) =
        (program.interface(), |why: &str| Err(CompileError::Unsupported(why.to_owned())));
    if has_main && !interface.has_main {
        return refuse("--main needs a program, and the file has only exports: define `main`");
    }
    if io == Io::Bits && !interface.externs.is_empty() {
        return refuse("--io bits has no way to call an extern, whose request is an empty byte");
    }
    if let Some(long) =
        interface.externs.iter().find(|it| it.parameters.len() >= MAX_ARITY as usize)
    {
        return refuse(&format!(
            "the extern `{}` has over {} parameters",
            long.name,
            MAX_ARITY - 1
        ));
    }
    let compiled = ir::compile(program, |versions, entry| machine::train(versions, entry, io));
    compiled.map_err(|refusal| {
        CompileError::Unsupported(match refusal {
            Refusal::Open(_) => refusal.to_string(),
            _ => format!("{refusal}; -t c takes larger programs, and interprets them"),
        })
    })
}

pub(super) fn is_quick(program: &Program) -> bool {
    program.graph().len() <= QUICK_TERMS
}

/// The middle end's output, for people.
pub(super) struct Ir;

impl Target for Ir {
    fn name(&self) -> &'static str {
        "ir"
    }

    fn summary(&self) -> &'static str {
        "the blocks that compiled code is made of, to read"
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        Ok(Output::bytes(module(program, options)?.to_string().into_bytes()))
    }

    fn flags(&self) -> &'static [Flag] {
        &[IO]
    }

    fn io(&self, options: &Options) -> Io {
        options.settings.get::<CodeOptions>().io
    }

    fn has_fixed_memory(&self) -> bool {
        true
    }

    fn is_quick(&self, program: &Program) -> bool {
        is_quick(program)
    }
}
