//! A binary range coder with carry propagation, as in LZMA. It codes whether each answer is a
//! surprise: the less likely one.
//!
//! An event narrows the interval `low..low + range`. With a chance of 1/4, a surprise turns `0..1000`
//! into `0..250`, and its absence into `250..1000`. Leading bytes leave as the range shrinks.

/// The range is topped up, a byte at a time, whenever it falls below this.
const LEAST_RANGE: u32 = 1 << 24;

/// Either direction of the coder.
pub(super) trait Coder {
    /// Codes an event of probability `chance` / 65536, and returns whether it happened. An encoder
    /// takes that from `surprise`. Also returns the new range, before it is topped up.
    fn code(&mut self, chance: u32, surprise: bool) -> (bool, u32);
}

/// How many bytes it takes to name a part of `range`, whatever bytes follow them.
fn closing_bytes(range: u32) -> usize {
    if range >= 2 * LEAST_RANGE { 1 } else { 2 }
}

pub(super) struct Encoder {
    bytes: Vec<u8>,
    low: u32,
    range: u32,
}

impl Encoder {
    /// An encoder that appends to `bytes`.
    pub(super) fn after(bytes: Vec<u8>) -> Self {
        Self { bytes, low: 0, range: u32::MAX }
    }

    /// The length so far in 1/256 bit, near enough to compare two encodings.
    pub(super) fn cost(&self) -> u64 {
        let log = self.range.ilog2();
        let fraction = self.range >> (log - 8) & 255;
        (self.bytes.len() as u64 * 8 + 32 - u64::from(log)) * 256 - u64::from(fraction)
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        let count = closing_bytes(self.range);
        self.raise(u32::MAX >> (8 * count));
        self.bytes.extend(&self.low.to_be_bytes()[..count]);
        self.bytes
    }

    fn raise(&mut self, amount: u32) {
        let mut carry;
        (self.low, carry) = self.low.overflowing_add(amount);
        // The interval stays below 1, so no carry reaches the bytes that we were given.
        let mut written = self.bytes.iter_mut();
        while carry && let Some(byte) = written.next_back() {
            (*byte, carry) = byte.overflowing_add(1);
        }
    }
}

impl Coder for Encoder {
    fn code(&mut self, chance: u32, surprise: bool) -> (bool, u32) {
        let bound = (self.range >> 16) * chance;
        let range = if surprise {
            bound
        } else {
            self.raise(bound);
            self.range - bound
        };
        self.range = range;
        while self.range < LEAST_RANGE {
            self.bytes.push((self.low >> 24) as u8);
            self.low <<= 8;
            self.range <<= 8;
        }
        (surprise, range)
    }
}

pub(super) struct Decoder<'a> {
    bytes: &'a [u8],
    /// The next byte to read. Past the end, zeros are read.
    offset: usize,
    code: u32,
    range: u32,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bytes: &'a [u8], offset: usize) -> Self {
        let mut decoder = Self { bytes, offset, code: 0, range: u32::MAX };
        (0..4).for_each(|_| decoder.read());
        decoder
    }

    /// Where the coded bytes end if no more is coded. The decoder has read ahead of that.
    pub(super) fn end(&self) -> usize {
        self.offset - 4 + closing_bytes(self.range)
    }

    fn read(&mut self) {
        self.code = self.code << 8 | u32::from(self.bytes.get(self.offset).copied().unwrap_or(0));
        self.offset += 1;
    }
}

impl Coder for Decoder<'_> {
    fn code(&mut self, chance: u32, _: bool) -> (bool, u32) {
        let bound = (self.range >> 16) * chance;
        let surprise = self.code < bound;
        let range = if surprise {
            bound
        } else {
            self.code -= bound;
            self.range - bound
        };
        self.range = range;
        while self.range < LEAST_RANGE {
            self.read();
            self.range <<= 8;
        }
        (surprise, range)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing;

    proptest! {
        #![proptest_config(testing::seeded(512))]

        #[test]
        fn events_come_back_whatever_follows(
            events in prop::collection::vec((0..16u32, 1..=32768u32, any::<bool>()), 0..60),
            filler in prop::sample::select(&[0u8, 255][..]),
        ) {
            let events = events.iter().map(|&(shift, chance, surprise)| ((chance >> shift).max(1), surprise));
            let mut encoder = Encoder::after(vec![7]);
            let coded: Vec<_> = events.clone().map(|(chance, surprise)| encoder.code(chance, surprise)).collect();
            let bytes = encoder.finish();
            let followed = [&bytes[..], &[filler; 4]].concat();
            let mut decoder = Decoder::new(&followed, 1);
            let decoded: Vec<_> = events.map(|(chance, _)| decoder.code(chance, false)).collect();
            prop_assert_eq!(decoded, coded);
            prop_assert_eq!((bytes[0], decoder.end()), (7, bytes.len()));
        }
    }
}
