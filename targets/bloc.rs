//! BLoC in its current encoding.

use super::{Output, Target};
use crate::format::bloc;
use crate::graph::TermId;
use crate::share::{Entries, choose_entries};
use crate::{CompileError, Format, Options, Program};

pub(super) struct Bloc;

impl Target for Bloc {
    fn name(&self) -> &'static str {
        "bloc"
    }

    fn summary(&self) -> &'static str {
        "BLoC: packed BLC with a table of shared terms"
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        let Entries { terms, bytes } = choose_entries(program, options.min_entry_bits);
        let program = program.clone();
        Ok(Output::streamed(bytes.into(), move |out| out.write_all(&encode(&program, &terms))))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["bloc"]
    }

    fn is_binary(&self, _: &Options) -> bool {
        true
    }

    fn is_quick(&self, _: &Program) -> bool {
        true
    }

    fn format(&self) -> Option<Format> {
        Some(Format::Bloc)
    }
}

/// The file in which reference r names `shared[r]`.
fn encode(program: &Program, shared: &[TermId]) -> Vec<u8> {
    let graph = program.graph();
    let references = bloc::references(graph, shared);
    let mut file = bloc::header(shared.len() as u16 + 1);
    for &entry in shared.iter().rev().chain([&program.root()]) {
        bloc::tokens(graph, entry, |term| references[term])
            .for_each(|token| token.write(&mut file));
        file.pad_to_byte();
    }
    bloc::to_bytes(&file)
}
