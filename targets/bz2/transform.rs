//! From text to the symbols of a block: run-length coding, the Burrows-Wheeler transform and
//! move-to-front.
//!
//! ```text
//! shorten_runs     0111111        ->  0 1111 2       four of a run, and a count of the others
//! sort_rotations   banana         ->  nnbaaa, 3      the last column, and the row of the text
//! move_to_front    nnbaaa, abn    ->  2 0 2 2 0 0    then runs of 0 are counted in base 2
//! ```

use crc::{CRC_32_BZIP2, Crc, Table};

static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_BZIP2);
/// The most bytes in a block once its runs are shortened, as in `bzip2 -9`.
const CAPACITY: usize = 900_000 - 19;
/// After this many equal bytes, the next one counts further repeats.
const RUN_PREFIX: usize = 4;

/// A block that lacks only its Huffman coding.
pub(super) struct SortedBlock {
    pub(super) crc: u32,
    /// How many bytes were sorted.
    pub(super) length: usize,
    /// Where the text stands among its sorted rotations.
    pub(super) origin: usize,
    /// The bytes that occur, in order.
    pub(super) bytes_used: Vec<u8>,
    /// 0 and 1 spell runs of the front byte, n + 1 is place n, and the last symbol ends the block.
    pub(super) symbols: Vec<u16>,
}

impl SortedBlock {
    /// The block for `text`, or `None` if it does not fit in one.
    pub(super) fn new(text: &[u8], max_count: u8) -> Option<Self> {
        let (shortened, taken) = shorten_runs(text, max_count);
        if taken < text.len() {
            return None;
        }
        let (last_column, origin) = sort_rotations(shortened);
        let mut is_used = [false; 256];
        last_column.iter().for_each(|&byte| is_used[usize::from(byte)] = true);
        let bytes_used: Vec<u8> = (0..=255).filter(|&byte| is_used[usize::from(byte)]).collect();
        let symbols = move_to_front(&last_column, bytes_used.clone());
        let (crc, length) = (CRC.checksum(text), last_column.len());
        Some(Self { crc, length, origin, bytes_used, symbols })
    }

    /// How many different symbols there can be.
    pub(super) fn alphabet(&self) -> usize {
        self.bytes_used.len() + 2
    }
}

/// The first stage, for as much of `text` as fits in a block. Also returns how much that is.
/// A run too long for a count of `max_count` is spelled as several.
pub(super) fn shorten_runs(text: &[u8], max_count: u8) -> (Vec<u8>, usize) {
    let mut shortened = Vec::new();
    let mut taken = 0;
    while let Some(&byte) = text.get(taken) {
        let ahead = text[taken..].iter().take(RUN_PREFIX + usize::from(max_count));
        let run = ahead.take_while(|&&next| next == byte).count();
        let count = run.checked_sub(RUN_PREFIX).map(|count| count as u8);
        if shortened.len() + run.min(RUN_PREFIX) + usize::from(count.is_some()) > CAPACITY {
            break;
        }
        shortened.extend(&text[taken..][..run.min(RUN_PREFIX)]);
        shortened.extend(count);
        taken += run;
    }
    (shortened, taken)
}

/// The Burrows-Wheeler transform: the last bytes of the sorted rotations, and the place of `bytes`.
fn sort_rotations(mut bytes: Vec<u8>) -> (Vec<u8>, usize) {
    // The suffixes of the least rotation sort as its rotations do.
    let (length, start) = (bytes.len(), least_rotation(&bytes));
    bytes.rotate_left(start);
    let mut suffixes = vec![0; length];
    divsufsort::sort_in_place(&bytes, &mut suffixes);
    let origin = suffixes.iter().position(|&suffix| suffix as usize == (length - start) % length);
    let before = |&suffix: &i32| bytes[(suffix as usize).checked_sub(1).unwrap_or(length - 1)];
    (suffixes.iter().map(before).collect(), origin.unwrap_or(0))
}

/// Where the least rotation starts, in linear time: a start that loses after k equal bytes takes
/// the next k starts with it.
fn least_rotation(bytes: &[u8]) -> usize {
    let length = bytes.len();
    let at = |place: usize| bytes[if place < length { place } else { place - length }];
    let (mut best, mut rival, mut equal) = (0, 1, 0);
    while rival < length && equal < length {
        if at(best + equal) == at(rival + equal) {
            equal += 1;
            continue;
        }
        if at(best + equal) < at(rival + equal) {
            rival += equal + 1;
        } else {
            best = rival.max(best + equal + 1);
            rival = best + 1;
        }
        equal = 0;
    }
    best
}

fn move_to_front(bytes: &[u8], mut order: Vec<u8>) -> Vec<u16> {
    let mut symbols = Vec::new();
    for run in bytes.chunk_by(|left, right| left == right) {
        let place = order.iter().position(|&byte| byte == run[0]).unwrap_or(0);
        order[..=place].rotate_right(1);
        let mut repeats = run.len();
        if place > 0 {
            symbols.push(place as u16 + 1);
            repeats -= 1;
        }
        // Bijective base 2, lowest digit first.
        while repeats > 0 {
            symbols.push((repeats - 1) as u16 & 1);
            repeats = (repeats - 1) / 2;
        }
    }
    symbols.push(order.len() as u16 + 1);
    symbols
}
