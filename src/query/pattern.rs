//! Patterns in strings, as transducers built on the automaton of Knuth, Morris and Pratt.
//!
//! A state is the length of the longest prefix of the pattern that is a suffix of the string so
//! far. A border is a proper prefix that is also a suffix. For the pattern `aab`:
//!
//! ```text
//! string       a  b  a  a  a  b
//! state     0  1  0  1  2  2  3
//! ticks           2        1          3 symbols precede the first match
//! ```

use std::cell::Cell;

use super::alphabet::{Alphabet, SymbolId};
use super::error::SpecError;
use super::transitions::{OutputNode, StateId, Transition, TransitionFunction};

/// The letter and the end of a number in unary.
pub(super) const TICK: SymbolId = SymbolId(0);
const STOP: SymbolId = SymbolId(1);

/// The alphabet of [`TICK`] and [`STOP`].
pub(super) fn unary() -> Alphabet {
    Alphabet::of_strings(&["tick", "stop"]).unwrap_or_default()
}

/// A word to look for in a string.
#[derive(Clone, Debug)]
pub struct Pattern {
    alphabet: Alphabet,
    word: Vec<SymbolId>,
    /// For each length, that of the longest border of the prefix of that length.
    borders: Vec<usize>,
}

impl Pattern {
    /// `symbols` names the program's outer binders in order, and the last ends the string.
    ///
    /// `word` is names between commas, or one-letter names with nothing between them. If it ends
    /// with the last symbol, it matches only at the end of the string.
    pub fn new(symbols: &[impl AsRef<str>], word: &str) -> Result<Self, SpecError> {
        let alphabet = Alphabet::of_strings(symbols)?;
        let word = alphabet.word(word)?;
        let (_, start) = word.split_last().ok_or(SpecError::new("the pattern is empty"))?;
        only_letters(&alphabet, start, "nothing can follow it")?;
        let mut pattern = Self { alphabet, word, borders: vec![0, 0] };
        for length in 1..pattern.len() {
            pattern.borders.push(pattern.step(pattern.borders[length], pattern.word[length]));
        }
        Ok(pattern)
    }

    /// Accepts a string that holds the pattern, and writes a tick for each symbol before the first
    /// match.
    pub(super) fn first_match(&self) -> TransitionFunction<'_> {
        TransitionFunction::new(&self.alphabet, |StateId(matched), symbol| {
            let next = self.step(matched as usize, symbol);
            let passed = std::iter::repeat_n(TICK, matched as usize + 1 - next);
            match next == self.len() {
                true => self.rule(symbol, passed, None, STOP),
                false if self.is_end(symbol) => Vec::new(),
                false => self.rule(symbol, passed, Some(next), STOP),
            }
        })
    }

    /// Accepts a string whose first match is near its start, and puts its position in `found`.
    /// A state also says how many symbols have been passed over.
    pub(super) fn early_match<'a>(
        &'a self,
        found: &'a Cell<Option<usize>>,
    ) -> TransitionFunction<'a> {
        const POSITIONS: usize = 64;
        TransitionFunction::new(&self.alphabet, |StateId(state), symbol| {
            let (matched, start) = (state as usize / POSITIONS, state as usize % POSITIONS);
            let next = self.step(matched, symbol);
            let start = start + matched + 1 - next;
            if next == self.len() {
                found.set(Some(start));
                return self.rule(symbol, [], None, STOP);
            }
            let state = next * POSITIONS + start;
            if start >= POSITIONS || u32::try_from(state).is_err() || self.is_end(symbol) {
                return Vec::new();
            }
            self.rule(symbol, [], Some(state), STOP)
        })
    }

    /// Writes a tick for each match.
    pub(super) fn every_match(&self) -> TransitionFunction<'_> {
        TransitionFunction::new(&self.alphabet, |StateId(matched), symbol| {
            match self.step(matched as usize, symbol) {
                all if all == self.len() => {
                    self.rule(symbol, [TICK], Some(self.borders[all]), STOP)
                }
                next => self.rule(symbol, [], Some(next), STOP),
            }
        })
    }

    fn len(&self) -> usize {
        self.word.len()
    }

    /// How much of the word is matched after `symbol`, if `matched` was before.
    fn step(&self, mut matched: usize, symbol: SymbolId) -> usize {
        while self.word.get(matched) != Some(&symbol) {
            if matched == 0 {
                return 0;
            }
            matched = self.borders[matched];
        }
        matched + 1
    }

    /// The rule that writes `letters`, then reads on in `next`, or writes `end` if it cannot.
    fn rule(
        &self,
        symbol: SymbolId,
        letters: impl IntoIterator<Item = SymbolId>,
        next: Option<usize>,
        end: SymbolId,
    ) -> Vec<Transition> {
        let children = vec![next.map(|next| StateId(next as u32)); self.alphabet.arity(symbol)];
        let rest = if let [Some(_)] = children[..] {
            OutputNode::Child(0)
        } else {
            OutputNode::Symbol(end)
        };
        let output = letters.into_iter().map(OutputNode::Symbol).chain([rest]).collect();
        vec![Transition { children, output }]
    }

    fn is_end(&self, symbol: SymbolId) -> bool {
        self.alphabet.arity(symbol) == 0
    }
}

fn only_letters(alphabet: &Alphabet, word: &[SymbolId], so: &str) -> Result<(), SpecError> {
    let Some(&end) = word.iter().find(|&&symbol| alphabet.arity(symbol) == 0) else {
        return Ok(());
    };
    let end = alphabet.name(end);
    Err(SpecError::new(format!("the last symbol, {end:?}, ends the string, so {so}")))
}

/// A word to look for in a string, and one to put in its place.
#[derive(Clone, Debug)]
pub struct Replacement {
    old: Pattern,
    new: Vec<SymbolId>,
}

impl Replacement {
    /// The symbols and both words are written as for [`Pattern::new`]. `new` may be empty, and
    /// neither word may hold the last symbol.
    pub fn new(symbols: &[impl AsRef<str>], old: &str, new: &str) -> Result<Self, SpecError> {
        let old = Pattern::new(symbols, old)?;
        let new = old.alphabet.word(new)?;
        only_letters(&old.alphabet, &old.word, "it cannot be replaced")?;
        only_letters(&old.alphabet, &new, "it cannot be put in")?;
        Ok(Self { old, new })
    }

    /// Holds back what may be the start of a match.
    pub(super) fn transitions(&self) -> TransitionFunction<'_> {
        let Self { old, new } = self;
        TransitionFunction::new(&old.alphabet, |StateId(matched), symbol| {
            let held = old.word[..matched as usize].iter().copied();
            match old.step(matched as usize, symbol) {
                _ if old.is_end(symbol) => old.rule(symbol, held, None, symbol),
                all if all == old.len() => old.rule(symbol, new.iter().copied(), Some(0), symbol),
                next => {
                    let passed = held.chain([symbol]).take(matched as usize + 1 - next);
                    old.rule(symbol, passed, Some(next), symbol)
                }
            }
        })
    }
}
