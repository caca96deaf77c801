//! Unfolds a term into BLC, in bounded memory, as an LZ77 decoder would.
//!
//! The latest output stays in a sliding window. A subterm that is still there is copied from it a
//! word at a time, so the work follows the graph and the words written, not the tokens. Of `M M`,
//! the tag `01` and the first `M` are written token by token, and the second `M` is one copy.

use std::io::{self, Write};
use std::sync::mpsc;
use std::thread;

use crate::Program;
use crate::bits::{Bits, Packing};
use crate::format::blc;
use crate::graph::{IndexCode, Node, PerTerm};

/// The window holds between this many words and twice as many: 8 to 16 MiB.
const WINDOW_WORDS: usize = 1 << 20;
/// Bytes per write: few enough to stay in the cache between spelling and writing.
const CHUNK_BYTES: usize = 1 << 17;
const CHUNKS_IN_FLIGHT: usize = 32;
/// Shorter output is done before a thread has paid for itself.
const TWO_THREADS_FROM_BITS: u128 = 1 << 22;

pub(super) struct FlatWriter {
    program: Program,
    code: IndexCode,
    packing: Packing,
    bits: u128,
    /// Exact for every term that fits in the window.
    lengths: PerTerm<u32>,
}

impl FlatWriter {
    pub(super) fn new(program: Program, code: IndexCode, packing: Packing) -> Self {
        let lengths = program.graph().short_flat_bits(code);
        let bits = match lengths[program.root()] {
            u32::MAX => program.flat_bits_in(code),
            bits => bits.into(),
        };
        Self { program, code, packing, bits, lengths }
    }

    /// The length of the output in bytes.
    pub(super) fn size(&self) -> u128 {
        self.packing.bytes_for(self.bits)
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_with(WINDOW_WORDS, self.bits >= TWO_THREADS_FROM_BITS, out)
    }

    /// A second thread may unfold, while this one spells and writes.
    fn write_with(&self, window_words: usize, forks: bool, out: &mut dyn Write) -> io::Result<()> {
        let mut bytes = Vec::new();
        let write = |chunk: Bits| {
            chunk.spell(self.packing, &mut bytes);
            out.write_all(&bytes)
        };
        thread::scope(|scope| {
            let (sender, chunks) = mpsc::sync_channel(CHUNKS_IN_FLIGHT);
            let unfold = move || self.unfold(window_words, |chunk| sender.send(chunk));
            if forks && thread::Builder::new().spawn_scoped(scope, unfold).is_ok() {
                return chunks.into_iter().try_for_each(write);
            }
            self.unfold(window_words, write)
        })
    }

    /// Hands the bits to `emit` in chunks, all but the last of whole words.
    fn unfold<E>(
        &self,
        window_words: usize,
        mut emit: impl FnMut(Bits) -> Result<(), E>,
    ) -> Result<(), E> {
        let graph = self.program.graph();
        let chunk_words = window_words.min(CHUNK_BYTES / self.packing.bytes_for(64) as usize);
        let mut window = Bits::default();
        // Positions count from 1, so that 0 marks a term that was never written.
        let mut window_start = 1;
        let mut emitted_words = 0;
        let mut starts = PerTerm::filled(graph, 0u64);
        let (mut next, mut arguments) = (Some(self.program.root()), Vec::new());
        while let Some(term) = next.or_else(|| arguments.pop()) {
            next = None;
            // No term contains itself, so one that was started earlier is complete.
            if let Some(start) = starts[term].checked_sub(window_start) {
                window.repeat(start, self.lengths[term].into());
            } else {
                starts[term] = window_start + window.len();
                match graph.node(term) {
                    Node::Var(index) => blc::write_variable(&mut window, index, self.code),
                    Node::Abs(body) => {
                        window.push(blc::ABS, blc::TAG_BITS);
                        next = Some(body);
                    }
                    Node::App(function, argument) => {
                        window.push(blc::APP, blc::TAG_BITS);
                        arguments.push(argument);
                        next = Some(function);
                    }
                }
            }
            while window.len() / 64 >= (emitted_words + chunk_words) as u64 {
                emit(window.copy_words(emitted_words..emitted_words + chunk_words))?;
                emitted_words += chunk_words;
                if emitted_words >= 2 * window_words {
                    window.discard_words(window_words);
                    window_start += window_words as u64 * 64;
                    emitted_words -= window_words;
                }
            }
        }
        window.discard_words(emitted_words);
        emit(window)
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
        fn the_window_and_the_second_thread_change_nothing(program in testing::program(40), window_words in 1..4usize) {
            let writer = FlatWriter::new(program, IndexCode::Unary, Packing::Ascii);
            let (mut roomy, mut cramped) = (Vec::new(), Vec::new());
            writer.write(&mut roomy).unwrap();
            writer.write_with(window_words, true, &mut cramped).unwrap();
            prop_assert_eq!(roomy.len() as u128, writer.size());
            prop_assert_eq!(roomy, cramped);
        }
    }
}
