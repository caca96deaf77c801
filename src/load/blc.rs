//! The parser of BLC, whatever its packing.

use super::builder::TermBuilder;
use super::memo::ParseMemo;
use crate::Program;
use crate::bits::Bits;
use crate::format::{Cause, blc};
use crate::graph::IndexCode;

/// Reads the term that `bits` starts with. Also gives where reading stopped: after the term, or
/// at the fault.
pub(super) fn parse(bits: &Bits, code: IndexCode) -> (Result<Program, Cause>, u64) {
    let mut position = 0;
    (parse_from(bits, code, &mut position), position.min(bits.len()))
}

/// ```text
/// term = 00 term | 01 term term | variable
/// ```
#[inline]
fn parse_from(bits: &Bits, code: IndexCode, position: &mut u64) -> Result<Program, Cause> {
    let (mut builder, mut memo) = (TermBuilder::default(), ParseMemo::new(bits));
    // Where each unfinished node starts.
    let mut starts = Vec::new();
    while *position < bits.len() {
        let ahead = bits.peek(*position);
        let (leaf, length) = if ahead >> 63 == 1 {
            let (index, length) = blc::read_variable(bits, *position, code)?;
            (builder.variable(index)?, length)
        } else if let Some(repeated) = memo.find(*position) {
            repeated
        } else {
            if ahead >> (64 - blc::TAG_BITS) == blc::ABS { builder.abs() } else { builder.app() }?;
            starts.push(*position);
            *position += u64::from(blc::TAG_BITS);
            continue;
        };
        *position += length;
        if *position > bits.len() {
            break;
        }
        let record = |term| starts.pop().map_or((), |start| memo.insert(term, start, *position));
        if let Some(root) = builder.leaf_with(leaf, record) {
            return Ok(Program::from_compact(builder.graph, root));
        }
    }
    Err(Cause::Truncated)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::Node;
    use crate::{Graph, testing};

    fn flat(program: &Program, code: IndexCode) -> Bits {
        let (mut bits, mut pending) = (Bits::default(), vec![program.root()]);
        while let Some(term) = pending.pop() {
            match program.graph().node(term) {
                Node::Var(index) => blc::write_variable(&mut bits, index, code),
                node => {
                    bits.push(matches!(node, Node::App(..)).into(), 2);
                    pending.extend(node.children().rev());
                }
            }
        }
        bits
    }

    fn assert_reads_back(program: &Program, code: IndexCode) {
        let bits = flat(program, code);
        let (parsed, end) = parse(&bits, code);
        assert!(parsed.unwrap().has_same_term(program));
        assert_eq!(end, bits.len());
    }

    #[test]
    fn terms_that_differ_only_at_their_far_end_stay_apart() {
        let mut graph = Graph::new();
        let function = graph.var(0);
        let chains = [1, 2, 1].map(|index| {
            let end = graph.var(index);
            (0..300_000).fold(end, |rest, _| graph.app(function, rest))
        });
        let root = chains.into_iter().fold(function, |spine, chain| graph.app(spine, chain));
        assert_reads_back(&Program::new(&graph, root), IndexCode::Unary);
    }

    #[test]
    fn a_repeat_that_lacks_its_last_zero_is_truncated() {
        let mut bits = Bits::default();
        bits.push(0b01, 2);
        (0..200).for_each(|_| bits.push(0b00, 2));
        bits.push(0b10, 2);
        bits.repeat(2, 401);
        assert!(matches!(parse(&bits, IndexCode::Unary), (Err(Cause::Truncated), 805)));
    }

    proptest! {
        #![proptest_config(testing::seeded(256))]

        #[test]
        fn repeated_subterms_read_back(program in testing::program(60)) {
            assert_reads_back(&program, IndexCode::Unary);
            assert_reads_back(&program, IndexCode::Logarithmic);
        }
    }
}
