//! Where blocks end, and how they spell long runs.
//!
//! A long block finds more repeats, but two parts that have little in common sort and code better
//! apart. Only sorting tells which, so the trials are bounded by the bytes that they sort.

use super::tables;
use super::transform::{Block, shorten_runs};

/// The bytes that may be sorted in trials, for the whole text.
const TRIAL_BYTES: usize = 4 << 20;
/// A block with fewer symbols cannot pay for a second header.
const LEAST_SYMBOLS_TO_CUT: usize = 1000;
/// The count of the longest run that every decoder expects.
const FULL_COUNT: u8 = 251;
/// Smaller counts lengthen the block but shrink its alphabet, and with it every table.
const SMALL_COUNTS: [u8; 6] = [15, 0, 1, 3, 7, 31];
/// In eighths of a block, the most promising first.
const CUTS: [usize; 7] = [4, 2, 6, 1, 7, 3, 5];

/// Passes the blocks of `text` to `emit`, each with how many of its size the text would fill.
pub(super) fn divide(text: &[u8], mut emit: impl FnMut(Block, u64)) {
    let mut rest = text;
    while !rest.is_empty() {
        let full;
        (full, rest) = rest.split_at(shorten_runs(rest, FULL_COUNT).1);
        let mut trials = Trials { bytes_left: TRIAL_BYTES / (text.len() / full.len()) };
        let mut pending = Vec::from_iter(Piece::new(full, FULL_COUNT));
        while let Some(mut piece) = pending.pop() {
            if let Some([first, second]) = trials.cut(&piece) {
                pending.extend([second, first]);
            } else {
                trials.respell(&mut piece);
                emit(piece.block, (text.len() / piece.text.len()) as u64);
            }
        }
    }
}

struct Piece<'a> {
    text: &'a [u8],
    block: Block,
    /// Its size with quickly chosen tables.
    bits: u64,
}

impl<'a> Piece<'a> {
    fn new(text: &'a [u8], max_count: u8) -> Option<Self> {
        let block = Block::new(text, max_count)?;
        let bits = super::stream::header_bits(&block) + tables::search(&block, 0).bits;
        Some(Self { text, block, bits })
    }
}

struct Trials {
    bytes_left: usize,
}

impl Trials {
    /// Whether the budget allows one more trial on `piece`, which it then pays for.
    fn afford(&mut self, piece: &Piece) -> bool {
        // Choosing tables takes far longer for a symbol than sorting does for a byte.
        let cost = piece.block.length + 16 * piece.block.symbols.len();
        self.bytes_left.checked_sub(cost).map(|left| self.bytes_left = left).is_some()
    }

    /// The best two halves found, if they are clearly smaller than the whole.
    fn cut<'a>(&mut self, piece: &Piece<'a>) -> Option<[Piece<'a>; 2]> {
        if piece.block.symbols.len() < LEAST_SYMBOLS_TO_CUT {
            return None;
        }
        let halves = |eighths: usize| {
            let (first, second) = piece.text.split_at(piece.text.len() / 8 * eighths);
            Some([Piece::new(first, FULL_COUNT)?, Piece::new(second, FULL_COUNT)?])
        };
        let bits = |[first, second]: &[Piece; 2]| first.bits + second.bits;
        let tried = CUTS.into_iter().take_while(|_| self.afford(piece)).filter_map(halves);
        tried.min_by_key(bits).filter(|best| bits(best) + piece.bits / 512 < piece.bits)
    }

    fn respell(&mut self, piece: &mut Piece) {
        let runs = piece.text.chunk_by(|left, right| left == right);
        let longest_count = runs.map(<[u8]>::len).max().unwrap_or(0).saturating_sub(4);
        for max_count in SMALL_COUNTS {
            if usize::from(max_count) < longest_count
                && self.afford(piece)
                && let Some(other) = Piece::new(piece.text, max_count)
                && other.bits < piece.bits
            {
                *piece = other;
            }
        }
    }
}
