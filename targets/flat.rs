//! Unfolds a term into BLC, in bounded memory.
//!
//! The latest output stays in a window. A subterm that is still there is copied from it a word at
//! a time, so the work follows the graph and the words written, not the tokens.

use std::io::{self, Write};

use crate::Program;
use crate::bits::{Bits, Packing};
use crate::graph::{IndexCode, Node, PerTerm};

/// The window holds between this many words and twice as many: 8 to 16 MiB.
const WINDOW_WORDS: usize = 1 << 20;
/// Bytes per write: few enough to stay in the cache between spelling and writing.
const CHUNK_BYTES: usize = 1 << 17;

pub(super) struct FlatWriter {
    program: Program,
    code: IndexCode,
    packing: Packing,
    lengths: PerTerm<u128>,
}

impl FlatWriter {
    pub(super) fn new(program: Program, code: IndexCode, packing: Packing) -> Self {
        Self { lengths: program.graph().flat_bits(code), program, code, packing }
    }

    /// The length of the output in bytes.
    pub(super) fn size(&self) -> u128 {
        self.packing.bytes_for(self.lengths[self.program.root()])
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_through_window(WINDOW_WORDS, out)
    }

    fn write_through_window(&self, window_words: usize, out: &mut dyn Write) -> io::Result<()> {
        let graph = self.program.graph();
        let window_bits = window_words as u64 * 64;
        let mut window = Bits::default();
        // Positions count from 1, so that 0 marks a term that was never written.
        let mut window_start = 1;
        let mut starts = PerTerm::filled(graph, 0u64);
        let mut pending = vec![self.program.root()];
        while let Some(term) = pending.pop() {
            // No term contains itself, so one that was started earlier is complete.
            match starts[term].checked_sub(window_start) {
                Some(start) => window.repeat(start, self.lengths[term] as u64),
                None => {
                    starts[term] = window_start + window.len();
                    match graph.node(term) {
                        Node::Var(index) => window.push_variable(index, self.code),
                        Node::Abs(body) => {
                            window.push(0b00, 2);
                            pending.push(body);
                        }
                        Node::App(function, argument) => {
                            window.push(0b01, 2);
                            pending.extend([argument, function]);
                        }
                    }
                }
            }
            while window.len() >= 2 * window_bits {
                self.write_words(&window, window_words, out)?;
                window.discard_words(window_words);
                window_start += window_bits;
            }
        }
        self.write_words(&window, (window.len() / 64) as usize, out)?;
        out.write_all(&window.spell_last_word(self.packing))
    }

    fn write_words(&self, bits: &Bits, count: usize, out: &mut dyn Write) -> io::Result<()> {
        let words_per_chunk = CHUNK_BYTES / self.packing.bytes_for(64) as usize;
        let mut chunk = Vec::new();
        for start in (0..count).step_by(words_per_chunk) {
            bits.spell_words(start..count.min(start + words_per_chunk), self.packing, &mut chunk);
            out.write_all(&chunk)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing;

    proptest! {
        #![proptest_config(testing::seeded(64))]

        #[test]
        fn the_window_size_changes_nothing(program in testing::program(40), window_words in 1..4usize) {
            let writer = FlatWriter::new(program, IndexCode::Unary, Packing::Ascii);
            let (mut roomy, mut cramped) = (Vec::new(), Vec::new());
            writer.write(&mut roomy).unwrap();
            writer.write_through_window(window_words, &mut cramped).unwrap();
            prop_assert_eq!(roomy.len() as u128, writer.size());
            prop_assert_eq!(roomy, cramped);
        }
    }
}
