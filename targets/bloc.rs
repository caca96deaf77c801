//! BLoC in its current encoding.

use super::{Output, Target};
use crate::bits::{BitOrder, Bits, Packing};
use crate::graph::{IndexCode, Node, PerTerm, TermId};
use crate::load::BLOC_MAGIC;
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
    let count = shared.len() as u16 + 1;
    let header = [&BLOC_MAGIC[..], &count.to_le_bytes()].concat();
    let mut bits = Bits::from_bytes(&header, BitOrder::HighFirst);
    let mut pending = Vec::new();
    for &entry in shared.iter().rev().chain([&program.root()]) {
        pending.push(entry);
        while let Some(term) = pending.pop() {
            if let Some(reference) = references[term].filter(|_| term != entry) {
                push_reference(&mut bits, reference);
                continue;
            }
            let node = graph.node(term);
            match node {
                Node::Var(index) => bits.push_variable(index, IndexCode::Unary),
                Node::Abs(_) => bits.push(0b010, 3),
                Node::App(..) => bits.push(0b00, 2),
            }
            pending.extend(node.children().rev());
        }
        bits.pad_to_byte();
    }
    bits.to_bytes(Packing::Packed(BitOrder::HighFirst))
}

fn push_reference(bits: &mut Bits, reference: u16) {
    let (width_code, width) = if reference < 256 { (0b00, 8) } else { (0b01, 16) };
    bits.push(0b011, 3);
    bits.push(width_code, 2);
    bits.push((reference.reverse_bits() >> (16 - width)).into(), width);
}
