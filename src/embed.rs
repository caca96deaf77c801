//! Compiles embedded input into the term, for targets that have no place for it.
//!
//! ```text
//! P, then x1 x2  ->  \rest. P (cell x1 (cell x2 rest))              if P is closed
//!                ->  (\p\rest. p (cell x1 (cell x2 rest))) P        otherwise
//! ```
//!
//! The second form keeps the free variables of `P` outside the new binder.

use crate::graph::{Graph, TermId};
use crate::limits;
use crate::program::{EmbeddedInput, Program};

/// A program without embedded input that behaves the same, unless it would have too many nodes.
pub(crate) fn prepend_input(program: &Program) -> Option<Program> {
    let Some(input) = program.embedded_input() else { return Some(program.clone()) };
    let mut graph = program.graph().clone();
    let room = (limits::MAX_NODES as usize).saturating_sub(graph.len()) / 2;
    (input.amount().0 <= room).then_some(())?;
    let elements: Vec<TermId> = match input {
        EmbeddedInput::Bits(bits) => bits.iter().map(|&value| bit(&mut graph, value)).collect(),
        EmbeddedInput::Bytes(bytes) => bytes.iter().map(|&value| byte(&mut graph, value)).collect(),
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
        let wrapper = graph.lambdas(2, call);
        graph.app(wrapper, program.root())
    };
    let mut embedded = Program::new(&graph, root).in_place_of(program).with_embedded_input(None);
    embedded.format = program.format;
    Some(embedded)
}

/// Bit 0 selects the first of two arguments; bit 1, which is also the empty list, the second.
pub(crate) fn bit(graph: &mut Graph, value: bool) -> TermId {
    let selected = graph.var(u32::from(!value));
    graph.lambdas(2, selected)
}

pub(crate) fn nil(graph: &mut Graph) -> TermId {
    bit(graph, true)
}

/// A list of 8 bits, highest first.
pub(crate) fn byte(graph: &mut Graph, value: u8) -> TermId {
    let nil = nil(graph);
    (0..8).fold(nil, |tail, place| {
        let head = bit(graph, value >> place & 1 == 1);
        cell(graph, head, tail)
    })
}

/// `\z. z head tail`, where `head` and `tail` already count the binder.
pub(crate) fn cell(graph: &mut Graph, head: TermId, tail: TermId) -> TermId {
    let selector = graph.var(0);
    let body = graph.apply(selector, &[head, tail]);
    graph.abs(body)
}
