//! Generated programs that strain a compiler.

use blocade::{Graph, Program, TermId};

fn build(root: impl FnOnce(&mut Graph) -> TermId) -> Program {
    let mut graph = Graph::new();
    let root = root(&mut graph);
    Program::new(&graph, root)
}

/// `\x. x x x ...`
pub fn spine(length: u32) -> Program {
    build(|graph| {
        let x = graph.var(0);
        let body = (0..length).fold(x, |function, _| graph.app(function, x));
        graph.abs(body)
    })
}

/// `\a\b\c ... \z. z`
pub fn chain(depth: u32) -> Program {
    build(|graph| (0..depth).fold(graph.var(0), |body, _| graph.abs(body)))
}

/// A variable, applied to itself, and that again, under `binders` binders. With `under_binder`, the
/// right half of each step gets a binder of its own, so that the same entry means other variables.
pub fn open_doubling(steps: u32, index: u32, binders: u32, under_binder: bool) -> Program {
    build(|graph| {
        let doubled = (0..steps).fold(graph.var(index), |half, _| {
            let right = if under_binder { graph.abs(half) } else { half };
            graph.app(half, right)
        });
        (0..binders).fold(doubled, |body, _| graph.abs(body))
    })
}

/// A list of `count` different numbers, each twice in a row.
pub fn repeated_pairs(count: u32) -> Program {
    build(|graph| {
        // Reversed, the numbers differ in their last bits, and share no tails.
        let numbers: Vec<_> = (0..count).map(|n| number(graph, n.reverse_bits() >> 8)).collect();
        list(graph, numbers.iter().flat_map(|&number| [number, number]))
    })
}

/// Like the output of a compiler: a list of blocks, each a list of instructions with a few common
/// operands and many rare ones. Every block adds about 4,000 bits to the flat form.
pub fn machine_code(blocks: u32) -> Program {
    let mut state = 1u64;
    let mut random = move |bound: u32| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as u32 % bound
    };
    build(|graph| {
        let mut block = |graph: &mut Graph| {
            let instructions: Vec<_> = (0..5)
                .map(|_| {
                    let bound = if random(5) == 0 { blocks } else { 8 };
                    let fields = [random(6), random(bound)].map(|field| number(graph, field));
                    list(graph, fields.into_iter())
                })
                .collect();
            list(graph, instructions.into_iter())
        };
        let blocks: Vec<_> = (0..blocks).map(|_| block(graph)).collect();
        list(graph, blocks.into_iter())
    })
}

fn boolean(graph: &mut Graph, value: bool) -> TermId {
    let selected = graph.var(value.into());
    let inner = graph.abs(selected);
    graph.abs(inner)
}

/// A list of 24 bits, highest first.
fn number(graph: &mut Graph, value: u32) -> TermId {
    let bits: Vec<_> = (0..24).rev().map(|place| boolean(graph, value >> place & 1 == 1)).collect();
    list(graph, bits.into_iter())
}

fn list(graph: &mut Graph, closed_items: impl DoubleEndedIterator<Item = TermId>) -> TermId {
    let selector = graph.var(0);
    closed_items.rfold(boolean(graph, false), |tail, head| {
        let with_head = graph.app(selector, head);
        let with_both = graph.app(with_head, tail);
        graph.abs(with_both)
    })
}
