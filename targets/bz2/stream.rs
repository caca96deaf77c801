//! The bits of a bzip2 stream.
//!
//! ```text
//! stream = "BZh" digit block... end-magic crc
//! block  = block-magic crc origin bytes-used counts selector... table... symbol...
//! ```

use super::lengths::MAX_LENGTH;
use super::selectors::MoveToFront;
use super::tables::{GROUP, HuffmanPlan};
use super::transform::SortedBlock;
use crate::bits::{BitOrder, Bits, Packing};
use crate::format::{BZIP2_BLOCK_MAGIC, BZIP2_MAGIC};

const END_MAGIC: u64 = 0x1772_4538_5090;

/// What a block takes beside its [`HuffmanPlan`].
pub(super) fn header_bits(block: &SortedBlock) -> u64 {
    let mut bits = Bits::default();
    push_header(&mut bits, block, 0, 0);
    bits.len()
}

pub(super) struct Bz2Stream {
    bits: Bits,
    crc: u32,
    longest_block: usize,
}

impl Bz2Stream {
    pub(super) fn new() -> Self {
        let header = [BZIP2_MAGIC, &b"0"[..]].concat();
        Self { bits: Bits::from_bytes(&header, BitOrder::HighFirst), crc: 0, longest_block: 0 }
    }

    pub(super) fn push(&mut self, block: &SortedBlock, plan: &HuffmanPlan) {
        self.crc = self.crc.rotate_left(1) ^ block.crc;
        self.longest_block = self.longest_block.max(block.length);
        let bits = &mut self.bits;
        push_header(bits, block, plan.tables.len(), plan.selectors.len());
        let start = bits.len();
        let mut recency = MoveToFront::INITIAL;
        for &table in &plan.selectors {
            bits.push(u64::MAX - 1, recency.select(table) as u32 + 1);
        }
        plan.tables.iter().for_each(|lengths| push_lengths(bits, lengths));
        let codes: Vec<_> = plan.tables.iter().map(|lengths| canonical_codes(lengths)).collect();
        for (group, &table) in block.symbols.chunks(GROUP).zip(&plan.selectors) {
            for &symbol in group {
                let (code, length) = codes[usize::from(table)][usize::from(symbol)];
                bits.push(code, length);
            }
        }
        debug_assert_eq!(bits.len() - start, plan.bits);
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        self.bits.push(END_MAGIC, 48);
        self.bits.push(self.crc.into(), 32);
        let mut bytes = self.bits.to_bytes(Packing::Packed(BitOrder::HighFirst));
        // A decoder allocates by this digit, so claim no more than the blocks need.
        bytes[3] += (self.longest_block / 100_000 + 1) as u8;
        bytes
    }
}

fn push_header(bits: &mut Bits, block: &SortedBlock, tables: usize, selectors: usize) {
    BZIP2_BLOCK_MAGIC.iter().for_each(|&byte| bits.push(byte.into(), 8));
    bits.push(block.crc.into(), 32);
    // The first of these bits says that the block is not randomised.
    bits.push(block.origin as u64, 1 + 24);
    let mut rows = [0u64; 16];
    for &byte in &block.bytes_used {
        rows[usize::from(byte / 16)] |= 0x8000 >> (byte % 16);
    }
    rows.iter().for_each(|&row| bits.push((row != 0).into(), 1));
    rows.iter().filter(|&&row| row != 0).for_each(|&row| bits.push(row, 16));
    bits.push(tables as u64, 3);
    bits.push(selectors as u64, 15);
}

fn push_lengths(bits: &mut Bits, lengths: &[u8]) {
    let mut current = lengths[0];
    bits.push(current.into(), 5);
    for &length in lengths {
        let step = if length > current { 0b10 } else { 0b11 };
        (0..length.abs_diff(current)).for_each(|_| bits.push(step, 2));
        bits.push(0, 1);
        current = length;
    }
}

/// Each symbol's code and its length. Codes rise with the length, and then with the symbol.
fn canonical_codes(lengths: &[u8]) -> Vec<(u64, u32)> {
    let mut codes = vec![(0, 0); lengths.len()];
    let mut next = 0;
    for length in 1..=MAX_LENGTH as u8 {
        for (code, _) in codes.iter_mut().zip(lengths).filter(|&(_, &own)| own == length) {
            *code = (next, length.into());
            next += 1;
        }
        next <<= 1;
    }
    codes
}
