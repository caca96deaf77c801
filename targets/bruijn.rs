//! Bracket notation: `[M]` is an abstraction, a number an index from 0, `(M N)` an application.

use std::io::{self, Write};

use super::{Output, Target};
use crate::graph::{Graph, Index, Node, PerTerm, TermId};
use crate::{CompileError, Format, Options, Program};

const CHUNK_BYTES: usize = 1 << 18;
const LONG_INDEX: &str = "the term has an index of 10 or more, which blocade reads but bruijn takes \
    for several digits; give bruijn -t blc";

pub(super) struct Bruijn;

impl Target for Bruijn {
    fn name(&self) -> &'static str {
        "bruijn"
    }

    fn summary(&self) -> &'static str {
        "bracket notation with de Bruijn indices, with nothing shared"
    }

    fn lower(&self, program: &Program, _: &Options) -> Result<Output, CompileError> {
        let output = text(program.clone());
        let is_long = |(_, node)| matches!(node, Node::Var(Index(10..)));
        Ok(if program.graph().iter().any(is_long) { output.with_note(LONG_INDEX) } else { output })
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["bruijn"]
    }

    fn is_quick(&self, _: &Program) -> bool {
        true
    }

    fn format(&self) -> Option<Format> {
        Some(Format::Bruijn)
    }
}

fn text(program: Program) -> Output {
    if let Node::Var(Index(index)) = program.graph().node(program.root()) {
        // A bare `10` would be taken for bit text.
        return Output::bytes(format!("({index})\n").into_bytes());
    }
    let lengths = lengths(program.graph());
    let size = lengths[program.root()].saturating_add(1);
    Output::streamed(size, move |out| write(&program, &lengths, out))
}

fn lengths(graph: &Graph) -> PerTerm<u128> {
    graph.unfolded_sums(|node| match node {
        Node::Var(Index(index)) => (index.max(1).ilog10() + 1).into(),
        Node::Abs(_) => "[]".len() as u64,
        Node::App(..) => "( )".len() as u64,
    })
}

enum Unwritten {
    Term(TermId),
    Byte(u8),
}

/// A term that already stands in the current chunk is copied from there.
fn write(program: &Program, lengths: &PerTerm<u128>, out: &mut dyn Write) -> io::Result<()> {
    let graph = program.graph();
    let mut chunk = Vec::new();
    // Positions count from 1, so that 0 marks a term that was never written.
    let mut chunk_start = 1;
    let mut starts = PerTerm::filled(graph, 0u64);
    let mut pending = vec![Unwritten::Byte(b'\n'), Unwritten::Term(program.root())];
    while let Some(next) = pending.pop() {
        match next {
            Unwritten::Byte(byte) => chunk.push(byte),
            Unwritten::Term(term) if starts[term] >= chunk_start => {
                let start = (starts[term] - chunk_start) as usize;
                chunk.extend_from_within(start..start + lengths[term] as usize);
            }
            Unwritten::Term(term) => {
                starts[term] = chunk_start + chunk.len() as u64;
                begin(graph.node(term), &mut chunk, &mut pending);
            }
        }
        if chunk.len() >= CHUNK_BYTES {
            out.write_all(&chunk)?;
            chunk_start += chunk.len() as u64;
            chunk.clear();
        }
    }
    out.write_all(&chunk)
}

/// Writes how `node` starts, and leaves the rest on the stack.
fn begin(node: Node, text: &mut Vec<u8>, pending: &mut Vec<Unwritten>) {
    match node {
        Node::Var(Index(index)) => text.extend(index.to_string().bytes()),
        Node::Abs(body) => {
            text.push(b'[');
            pending.extend([Unwritten::Byte(b']'), Unwritten::Term(body)]);
        }
        Node::App(function, argument) => {
            text.push(b'(');
            pending.extend([Unwritten::Byte(b')'), Unwritten::Term(argument)]);
            pending.extend([Unwritten::Byte(b' '), Unwritten::Term(function)]);
        }
    }
}
