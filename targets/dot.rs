//! The term graph for Graphviz. A node's name holds its id in the `json` target.

use std::io::{self, Write};

use super::{Output, Target};
use crate::graph::{Index, Node};
use crate::{CompileError, Options, Program};

/// Beyond this many terms, Graphviz's default layout takes minutes.
const COMFORTABLE_TERMS: usize = 3000;

const HEADER: &str = "digraph program {
  graph [ordering=out, nodesep=0.2, ranksep=0.3];
  node [shape=circle, width=0.3, margin=0, fontname=\"sans-serif\", fontsize=11];
  edge [arrowsize=0.5];
";

pub(super) struct Dot;

impl Target for Dot {
    fn name(&self) -> &'static str {
        "dot"
    }

    fn summary(&self) -> &'static str {
        "the graph of shared terms, for Graphviz"
    }

    fn lower(&self, program: &Program, _: &Options) -> Result<Output, CompileError> {
        let (program, terms) = (program.clone(), program.graph().len());
        let output = Output::counted(move |out| write_graph(&program, out));
        if terms <= COMFORTABLE_TERMS {
            return Ok(output);
        }
        Ok(output.with_note(format!("`dot` is slow on a graph of {terms} terms; try `sfdp`")))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["dot", "gv"]
    }
}

fn write_graph(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let (graph, root) = (program.graph(), program.root());
    let uses = graph.uses();
    out.write_all(HEADER.as_bytes())?;
    for (term, node) in graph.iter().rev() {
        let label = match node {
            Node::Var(Index(index)) if term == root => &index.to_string(),
            Node::Var(_) => continue,
            Node::Abs(_) => "λ",
            Node::App(..) => "@",
        };
        write!(out, "  n{term} [label=\"{label}\"")?;
        if uses[term] > 1 {
            write!(out, ", style=filled, fillcolor=\"#ffd88a\"")?;
        }
        writeln!(out, "{}];", if graph.is_closed(term) { ", penwidth=2" } else { "" })?;
        for (side, child) in node.children().enumerate() {
            let style = if side == 0 { "" } else { " [style=dashed]" };
            // One node for all uses of a variable would tie the whole picture in a knot.
            if let Node::Var(Index(index)) = graph.node(child) {
                writeln!(
                    out,
                    "  v{term}_{side} [label=\"{index}\", shape=plaintext, height=0.2];"
                )?;
                writeln!(out, "  n{term} -> v{term}_{side}{style};")?;
            } else {
                writeln!(out, "  n{term} -> n{child}{style};")?;
            }
        }
    }
    out.write_all(b"}\n")
}
