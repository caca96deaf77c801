//! Run-length encoding: a phrase that follows itself n times is the numeral n applied to the phrase.
//!
//! ```text
//! a (b (a (b (a (b e)))))   ->   3 (\x. a (b x)) e
//! ```
//!
//! Periods are guessed from where a window of letters recurs, by Karp and Rabin's rolling hash.

use std::iter;

use rustc_hash::FxHashMap;

use super::writer::{Letter, WordWriter};

/// The period of a run is sought among the distances to the next window of as many equal letters.
const WINDOWS: [usize; 5] = [1, 3, 9, 33, 257];
/// The least that a letter takes: an application and a short variable.
const LETTER_BITS: usize = 5;

#[derive(Clone, Copy, Default)]
struct PeriodicRun {
    period: usize,
    /// Up to here, each letter equals the one a period before it.
    end: usize,
}

impl WordWriter<'_> {
    /// The word with one letter for each run that pays. Each level of the recursion halves it.
    pub(super) fn encode_runs(&mut self, word: &[Letter]) -> Option<Vec<Letter>> {
        let distances = WINDOWS.map(|window| distances(word, window));
        let mut runs = [PeriodicRun::default(); WINDOWS.len()];
        let (mut encoded, mut at) = (Vec::new(), 0);
        while at < word.len() {
            self.budget.spend(WINDOWS.len());
            (!self.budget.is_spent()).then_some(())?;
            for (run, distances) in iter::zip(&mut runs, &distances) {
                let period = distances[at] as usize;
                if period > 0 && (period != run.period || run.end <= at + period) {
                    let pairs = iter::zip(&word[at..], &word[at + period..]);
                    let equal = pairs.take_while(|(a, b)| a == b).count();
                    self.budget.spend(equal / 8);
                    *run = PeriodicRun { period, end: at + period + equal };
                }
            }
            let repeats = |run: &PeriodicRun| run.end.saturating_sub(at) / run.period.max(1);
            let saved = |run: &PeriodicRun| repeats(run).saturating_sub(1) * run.period;
            let run = runs.into_iter().max_by_key(saved)?;
            let overhead = if run.period == 1 { 0 } else { 6 };
            let numeral = (repeats(&run) > 1).then(|| self.numeral(repeats(&run) as u32));
            match numeral.filter(|n| saved(&run) * LETTER_BITS > n.bits as usize + overhead) {
                Some(numeral) => {
                    let phrase = self.encode_runs(&word[at..][..run.period])?;
                    let phrase = self.compose(&phrase)?;
                    encoded.push(Letter::Function(self.graph.app(numeral.term, phrase)));
                    at += repeats(&run) * run.period;
                }
                None => {
                    encoded.push(word[at]);
                    at += 1;
                }
            }
        }
        Some(encoded)
    }
}

/// From each place, how far it is to where the `window` letters there seem to recur, or zero.
fn distances(word: &[Letter], window: usize) -> Vec<u32> {
    const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
    let weight_of_last = BASE.wrapping_pow(window as u32);
    let code = |at: usize| word.get(at).map_or(0, |letter| letter.term().position() as u64 + 1);
    let mut distances = vec![0; word.len()];
    let (mut next, mut hash) = (FxHashMap::default(), 0u64);
    for at in (0..word.len()).rev().take_while(|_| window < word.len()) {
        let leaving = code(at + window).wrapping_mul(weight_of_last);
        hash = hash.wrapping_mul(BASE).wrapping_add(code(at)).wrapping_sub(leaving);
        distances[at] = next.insert(hash, at).map_or(0, |next| (next - at) as u32);
    }
    distances
}
