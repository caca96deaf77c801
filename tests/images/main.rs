//! Compressed images: blocz with both its decoders, and bzip2.

mod blocz;
mod bz2;
mod c_decoder;
#[path = "../common/mod.rs"]
mod common;
mod footprint;

use blocade::{Graph, LoadError, LoadOptions, Options, Program};

fn image(program: &Program, decoder_ram: u64) -> Vec<u8> {
    let mut options = Options::default();
    options.blocz.decoder_ram = decoder_ram;
    common::compile_with(program, "blocz", &options)
}

fn try_load(bytes: &[u8]) -> Result<Program, LoadError> {
    blocade::load(bytes, &LoadOptions::default())
}

/// A list in which each of `words` irregular terms stands three times, near far variables. The
/// fixtures hold this program, so it must not change.
fn sample(words: usize) -> Program {
    let mut state = 1u32;
    let mut below = |bound: u32| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 16) % bound
    };
    let mut graph = Graph::new();
    let word = |_| {
        let body = (0..12).fold(graph.var(0), |term, _| {
            let variable = graph.var(below(4));
            if below(2) == 0 { graph.app(term, variable) } else { graph.app(variable, term) }
        });
        (0..4).fold(body, |term, _| graph.abs(term))
    };
    let terms: Vec<_> = (0..words).map(word).collect();
    let list = (0..3 * words).fold(graph.var(300), |tail, place| {
        let selector = graph.var(if place % 16 == 0 { below(140) } else { 0 });
        let head = graph.app(selector, terms[place * (1 + 6 * (place / words)) % words]);
        let cell = if place % 2 == 0 { graph.app(head, tail) } else { graph.app(tail, head) };
        graph.abs(cell)
    });
    Program::new(&graph, list)
}

/// Each level applies the one below to itself.
fn doubling(levels: usize) -> Program {
    let mut graph = Graph::new();
    let variable = graph.var(0);
    let root = (0..levels).fold(graph.abs(variable), |term, _| graph.app(term, term));
    Program::new(&graph, root)
}

/// `bytes` with each single bit flipped, and then cut at each length.
fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let flipped = (0..bytes.len() * 8).map(|bit| {
        let mut copy = bytes.to_vec();
        copy[bit / 8] ^= 1 << (bit % 8);
        copy
    });
    flipped.chain((0..bytes.len()).map(|length| bytes[..length].to_vec()))
}

/// `body` with the checksum of blocz after it.
fn sealed(body: &[u8]) -> Vec<u8> {
    let crc = body.iter().fold(u32::MAX, |crc, &byte| {
        (0..8).fold(crc ^ u32::from(byte) << 24, |crc, _| (crc << 1) ^ ((crc >> 31) * 0x04C1_1DB7))
    });
    [body, &crc.to_be_bytes()].concat()
}

/// Images of version 1 that hold `sample(20)`.
const FIXTURES: [&[u8]; 2] = [
    include_bytes!("../fixtures/blocz/v1-2k.blocz"),
    include_bytes!("../fixtures/blocz/v1-64k.blocz"),
];
