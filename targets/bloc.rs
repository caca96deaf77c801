//! BLoC in its current encoding.

use super::{Output, Target};
use crate::format::bloc::{self, BlocToken};
use crate::graph::{PerTerm, TermId};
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

    fn format(&self) -> Option<Format> {
        Some(Format::Bloc)
    }
}

/// The file in which reference r names `shared[r]`.
fn encode(program: &Program, shared: &[TermId]) -> Vec<u8> {
    let graph = program.graph();
    let mut references = PerTerm::filled(graph, None);
    for (&term, reference) in shared.iter().zip(0u16..) {
        references[term] = Some(reference);
    }
    let mut file = bloc::header(shared.len() as u16 + 1);
    let mut pending = Vec::new();
    for &entry in shared.iter().rev().chain([&program.root()]) {
        pending.push(entry);
        while let Some(term) = pending.pop() {
            if let Some(reference) = references[term].filter(|_| term != entry) {
                BlocToken::Reference(reference).write(&mut file);
            } else {
                BlocToken::of(graph.node(term)).write(&mut file);
                pending.extend(graph.node(term).children().rev());
            }
        }
        file.pad_to_byte();
    }
    bloc::to_bytes(&file)
}
