//! Runs: a phrase that follows itself n times is the numeral n applied to the phrase.

use std::iter;

use rustc_hash::FxHashMap;

use super::{Letter, Writer};

/// The period of a run is sought among the distances to the next stretch of as many equal letters.
const STRETCHES: [usize; 5] = [1, 3, 9, 33, 257];
/// The least that a letter takes: an application and a short variable.
const LETTER_BITS: usize = 5;

#[derive(Clone, Copy, Default)]
struct Run {
    period: usize,
    /// Up to here, each letter equals the one a period before it.
    end: usize,
}

impl Writer<'_> {
    /// The word with one letter for each run that pays. Each level of the recursion halves it.
    pub(super) fn roll_runs(&mut self, word: &[Letter]) -> Option<Vec<Letter>> {
        let distances = STRETCHES.map(|stretch| distances(word, stretch));
        let mut runs = [Run::default(); STRETCHES.len()];
        let (mut rolled, mut at) = (Vec::new(), 0);
        while at < word.len() {
            self.budget.spend(STRETCHES.len());
            (!self.budget.is_spent()).then_some(())?;
            for (run, distances) in iter::zip(&mut runs, &distances) {
                let period = distances[at] as usize;
                if period > 0 && (period != run.period || run.end <= at + period) {
                    let pairs = iter::zip(&word[at..], &word[at + period..]);
                    let equal = pairs.take_while(|(a, b)| a == b).count();
                    self.budget.spend(equal / 8);
                    *run = Run { period, end: at + period + equal };
                }
            }
            let repeats = |run: &Run| run.end.saturating_sub(at) / run.period.max(1);
            let saved = |run: &Run| repeats(run).saturating_sub(1) * run.period;
            let run = runs.into_iter().max_by_key(saved)?;
            let overhead = if run.period == 1 { 0 } else { 6 };
            let numeral = (repeats(&run) > 1).then(|| self.numeral(repeats(&run) as u32));
            match numeral.filter(|n| saved(&run) * LETTER_BITS > n.bits as usize + overhead) {
                Some(numeral) => {
                    let phrase = self.roll_runs(&word[at..][..run.period])?;
                    let phrase = self.compose(&phrase)?;
                    rolled.push(Letter::Function(self.graph.app(numeral.term, phrase)));
                    at += repeats(&run) * run.period;
                }
                None => {
                    rolled.push(word[at]);
                    at += 1;
                }
            }
        }
        Some(rolled)
    }
}

/// From each place, how far it is to where the `stretch` letters there seem to recur, or zero.
fn distances(word: &[Letter], stretch: usize) -> Vec<u32> {
    const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
    let weight_of_last = BASE.wrapping_pow(stretch as u32);
    let code = |at: usize| word.get(at).map_or(0, |letter| letter.term().position() as u64 + 1);
    let mut distances = vec![0; word.len()];
    let (mut next, mut hash) = (FxHashMap::default(), 0u64);
    for at in (0..word.len()).rev().take_while(|_| stretch < word.len()) {
        let leaving = code(at + stretch).wrapping_mul(weight_of_last);
        hash = hash.wrapping_mul(BASE).wrapping_add(code(at)).wrapping_sub(leaving);
        distances[at] = next.insert(hash, at).map_or(0, |next| (next - at) as u32);
    }
    distances
}
