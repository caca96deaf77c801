//! The term graph as JSON, one node to a line.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::{Output, QUICK_TEXT_TERMS, Target};
use crate::format::{JSON_FORMAT, JSON_VERSION};
use crate::graph::{IndexCode, Node, TermId};
use crate::{CompileError, Format, Options, Program};

pub(super) struct Json;

impl Target for Json {
    fn name(&self) -> &'static str {
        "json"
    }

    fn summary(&self) -> &'static str {
        "the term graph with sizes and use counts, for debugging"
    }

    fn lower(&self, program: &Program, _: &Options) -> Result<Output, CompileError> {
        let program = program.clone();
        Ok(Output::counted(move |out| write_document(&program, out)))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["json"]
    }

    fn is_quick(&self, program: &Program) -> bool {
        program.graph().len() <= QUICK_TEXT_TERMS
    }

    fn format(&self) -> Option<Format> {
        Some(Format::Json)
    }
}

/// A count that every JSON reader gets exactly. Many hold numbers as doubles, so one above 2^53 is
/// a string of digits. One too large for 128 bits is null.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExactCount(pub(crate) u128);

impl Serialize for ExactCount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            count @ ..=0x20_0000_0000_0000 => serializer.serialize_u64(count as u64),
            u128::MAX => serializer.serialize_none(),
            count => serializer.collect_str(&count),
        }
    }
}

#[derive(Serialize)]
struct NodeRecord {
    id: usize,
    #[serde(flatten)]
    kind: NodeKind,
    flat_bits: ExactCount,
    uses: u32,
    occurrences: ExactCount,
    open: bool,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum NodeKind {
    Var { index: u32 },
    Abs { body: usize },
    App { function: usize, argument: usize },
}

#[derive(Serialize)]
struct LoadedEntry {
    reference: Option<usize>,
    offset: usize,
    bits: u64,
    node: Option<usize>,
}

fn write_document(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let (graph, root) = (program.graph(), program.root());
    let flat_bits = graph.flat_bits(IndexCode::Unary);
    let uses = graph.uses();
    let occurrences = graph.occurrences(root);

    write!(out, "{{\n  \"format\": \"{JSON_FORMAT}\",\n  \"version\": {JSON_VERSION},")?;
    write!(out, "\n  \"root\": {root}")?;
    let nodes = graph.iter().map(|(term, node)| NodeRecord {
        id: term.position(),
        kind: match node {
            Node::Var(index) => NodeKind::Var { index: index.0 },
            Node::Abs(body) => NodeKind::Abs { body: body.position() },
            Node::App(function, argument) => {
                NodeKind::App { function: function.position(), argument: argument.position() }
            }
        },
        flat_bits: ExactCount(flat_bits[term]),
        uses: uses[term],
        occurrences: ExactCount(occurrences[term]),
        open: !graph.is_closed(term),
    });
    write_array("nodes", nodes, out)?;
    if !program.entries().is_empty() {
        let entries = program.entries().iter().enumerate().map(|(place, entry)| LoadedEntry {
            reference: program.entries().len().checked_sub(place + 2),
            offset: entry.offset,
            bits: entry.bits,
            node: entry.term.map(TermId::position),
        });
        write_array("entries", entries, out)?;
    }
    out.write_all(b"\n}\n")
}

fn write_array(
    key: &str,
    records: impl Iterator<Item = impl Serialize>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, ",\n  \"{key}\": [")?;
    let mut line = b"\n    ".to_vec();
    for record in records {
        serde_json::to_writer(&mut line, &record)?;
        out.write_all(&line)?;
        line.clear();
        line.extend(b",\n    ");
    }
    out.write_all(b"\n  ]")
}
