//! Where blocks end, by greedy top-down splitting, and how they spell long runs.
//!
//! A long block finds more repeats, but two parts that have little in common sort and code better
//! apart: code followed by a table of data is cut at the eighth nearest to the seam, and then each
//! part is tried again. Only sorting tells what gains, so the trials are bounded by the bytes that
//! they sort.

use super::tables;
use super::transform::{SortedBlock, shorten_runs};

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
pub(super) fn divide(text: &[u8], mut emit: impl FnMut(SortedBlock, u64)) {
    let mut rest = text;
    while !rest.is_empty() {
        let full;
        (full, rest) = rest.split_at(shorten_runs(rest, FULL_COUNT).1);
        let mut trials = TrialBudget { bytes_left: TRIAL_BYTES / (text.len() / full.len()) };
        let mut pending = Vec::from_iter(Segment::new(full, FULL_COUNT));
        while let Some(mut segment) = pending.pop() {
            if let Some([first, second]) = trials.cut(&segment) {
                pending.extend([second, first]);
            } else {
                trials.respell(&mut segment);
                emit(segment.block, (text.len() / segment.text.len()) as u64);
            }
        }
    }
}

struct Segment<'a> {
    text: &'a [u8],
    block: SortedBlock,
    /// Its size with quickly chosen tables.
    bits: u64,
}

impl<'a> Segment<'a> {
    fn new(text: &'a [u8], max_count: u8) -> Option<Self> {
        let block = SortedBlock::new(text, max_count)?;
        let bits = super::stream::header_bits(&block) + tables::search(&block, 0).bits;
        Some(Self { text, block, bits })
    }
}

struct TrialBudget {
    bytes_left: usize,
}

impl TrialBudget {
    /// Whether the budget allows one more trial on `segment`, which it then pays for.
    fn afford(&mut self, segment: &Segment) -> bool {
        // Choosing tables takes far longer for a symbol than sorting does for a byte.
        let cost = segment.block.length + 16 * segment.block.symbols.len();
        self.bytes_left.checked_sub(cost).map(|left| self.bytes_left = left).is_some()
    }

    /// The best two halves found, if they are clearly smaller than the whole.
    fn cut<'a>(&mut self, segment: &Segment<'a>) -> Option<[Segment<'a>; 2]> {
        if segment.block.symbols.len() < LEAST_SYMBOLS_TO_CUT {
            return None;
        }
        let halves = |eighths: usize| {
            let (first, second) = segment.text.split_at(segment.text.len() / 8 * eighths);
            Some([Segment::new(first, FULL_COUNT)?, Segment::new(second, FULL_COUNT)?])
        };
        let bits = |[first, second]: &[Segment; 2]| first.bits + second.bits;
        let tried = CUTS.into_iter().take_while(|_| self.afford(segment)).filter_map(halves);
        tried.min_by_key(bits).filter(|best| bits(best) + segment.bits / 512 < segment.bits)
    }

    fn respell(&mut self, segment: &mut Segment) {
        let runs = segment.text.chunk_by(|left, right| left == right);
        let longest_count = runs.map(<[u8]>::len).max().unwrap_or(0).saturating_sub(4);
        for max_count in SMALL_COUNTS {
            if usize::from(max_count) < longest_count
                && self.afford(segment)
                && let Some(other) = Segment::new(segment.text, max_count)
                && other.bits < segment.bits
            {
                *segment = other;
            }
        }
    }
}
