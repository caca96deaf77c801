//! Compiles embedded input into the term, for targets that have no place for it.

use crate::graph::{Graph, TermId};
use crate::{CompileError, EmbeddedInput, Program, limits};

/// A term that behaves like `program` with `input` ahead of its own input.
///
/// The result is `\rest. program (cell x1 (cell x2 ... rest))`. An open program is passed in from
/// outside the new binder instead, so that its free variables keep their meaning.
pub(crate) fn prepend_input(
    program: &Program,
    input: &EmbeddedInput,
) -> Result<Program, CompileError> {
    let mut graph = program.graph().clone();
    let elements: Vec<TermId> = match input {
        EmbeddedInput::Bits(bits) => {
            check_room(&graph, bits.len())?;
            bits.iter().map(|&value| bit(&mut graph, value)).collect()
        }
        EmbeddedInput::Bytes(bytes) => {
            check_room(&graph, bytes.len())?;
            bytes.iter().map(|&value| byte(&mut graph, value)).collect()
        }
    };
    // Each cell is one binder, and `rest` is bound outside all of them.
    let rest = graph.var(elements.len() as u32);
    let list = elements.iter().rfold(rest, |tail, &head| cell(&mut graph, head, tail));
    let root = if graph.is_closed(program.root()) {
        let call = graph.app(program.root(), list);
        graph.abs(call)
    } else {
        let callee = graph.var(1);
        let call = graph.app(callee, list);
        let reader = graph.abs(call);
        let wrapper = graph.abs(reader);
        graph.app(wrapper, program.root())
    };
    let mut embedded = Program::new(&graph, root);
    embedded.format = program.format;
    Ok(embedded)
}

fn check_room(graph: &Graph, elements: usize) -> Result<(), CompileError> {
    if graph.len() as u64 + 2 * elements as u64 > limits::MAX_NODES.into() {
        return Err(CompileError::Unsupported(format!(
            "with its embedded input the term would have more than {} nodes",
            limits::MAX_NODES
        )));
    }
    Ok(())
}

/// Bit 0 selects the first of two arguments; bit 1, which is also the empty list, the second.
fn bit(graph: &mut Graph, value: bool) -> TermId {
    let selected = graph.var(u32::from(!value));
    let inner = graph.abs(selected);
    graph.abs(inner)
}

fn byte(graph: &mut Graph, value: u8) -> TermId {
    let nil = bit(graph, true);
    (0..8).fold(nil, |tail, place| {
        let head = bit(graph, value >> place & 1 == 1);
        cell(graph, head, tail)
    })
}

/// `\z. z head tail`, where `head` and `tail` already count the binder.
fn cell(graph: &mut Graph, head: TermId, tail: TermId) -> TermId {
    let selector = graph.var(0);
    let with_head = graph.app(selector, head);
    let with_both = graph.app(with_head, tail);
    graph.abs(with_both)
}
