//! The flat bit text as a standard bzip2 stream, Julian Seward's format.
//!
//! [`transform`] does the steps that the format fixes. The rest searches what it leaves free:
//! [`blocks`] the boundaries and the spelling of runs, [`tables`] the number of Huffman tables and
//! which group takes which, and [`lengths`] their code lengths.

mod blocks;
mod lengths;
mod selectors;
mod stream;
mod tables;
mod transform;

use super::blc::UNBLC;
use super::{Output, QUICK_SEARCH_TERMS, Target};
use crate::{CompileError, EmbeddedInput, Format, Options, Program, limits};

/// Up to this much bit text, the search is quick.
const QUICK_FLAT_BITS: u128 = 1 << 18;

pub(super) struct Bz2;

impl Target for Bz2 {
    fn name(&self) -> &'static str {
        "bz2"
    }

    fn summary(&self) -> &'static str {
        "flat BLC as bit text, in a bzip2 stream"
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        let flat = UNBLC.lower(program, options)?;
        if flat.size() > limits::MAX_BZ2_TEXT_BYTES.into() {
            return Err(CompileError::Unsupported(format!(
                "bz2 holds the flat bit text, which here takes at least {} bytes, and the limit \
                 is {}; -t blocz keeps what the term shares",
                flat.size(),
                limits::MAX_BZ2_TEXT_BYTES
            )));
        }
        let text = flat.to_vec().map_err(|error| {
            CompileError::Unsupported(format!("cannot hold the flat bit text: {error}"))
        })?;
        Ok(Output::bytes(compress(&text)))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["bz2"]
    }

    fn is_binary(&self, _: &Options) -> bool {
        true
    }

    fn is_quick(&self, program: &Program) -> bool {
        program.graph().len() <= QUICK_SEARCH_TERMS && program.flat_bits() <= QUICK_FLAT_BITS
    }

    fn format(&self) -> Option<Format> {
        Some(Format::Bz2)
    }

    fn keeps(&self, input: &EmbeddedInput) -> bool {
        UNBLC.keeps(input)
    }
}

fn compress(text: &[u8]) -> Vec<u8> {
    let mut stream = stream::Bz2Stream::new();
    blocks::divide(text, |block, share| {
        let work = tables::LEAST_WORK.max(tables::FULL_WORK / share);
        stream.push(&block, &tables::search(&block, work));
    });
    stream.finish()
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;

    use crate::testing;

    fn assert_comes_back(text: &[u8]) {
        let mut unpacked = Vec::new();
        bzip2::read::BzDecoder::new(&super::compress(text)[..]).read_to_end(&mut unpacked).unwrap();
        assert!(unpacked == text, "{:?}", String::from_utf8_lossy(text));
    }

    #[test]
    fn runs_of_every_awkward_length_come_back() {
        for length in (1..=9).chain(17..=21).chain(253..=264).chain([518, 519, 100_000]) {
            assert_comes_back(&vec![b'1'; length]);
            assert_comes_back(&[&vec![b'1'; length][..], b"0"].concat());
        }
    }

    proptest! {
        #![proptest_config(testing::seeded(64))]

        /// Their rotations tie, which a suffix array does not foresee.
        #[test]
        fn periodic_texts_come_back(period in "[01]{1,9}", count in 1..40usize) {
            assert_comes_back(period.repeat(count).as_bytes());
        }

        #[test]
        fn large_alphabets_come_back(runs in prop::collection::vec(1..300usize, 1..120)) {
            let runs = runs.iter().zip(b"01".iter().cycle());
            assert_comes_back(&runs.flat_map(|(&run, &bit)| vec![bit; run]).collect::<Vec<_>>());
        }
    }
}
