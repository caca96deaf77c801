//! Patterns in strings, as readers that follow Knuth, Morris and Pratt.
//!
//! A state is the length of the longest start of the pattern with which the string so far ends.

use std::cell::Cell;

use super::SpecError;
use super::alphabet::{Alphabet, Symbol};
use super::rules::{Piece, Reader, Rule, State};

/// The letter and the end of a number in unary.
pub(super) const TICK: Symbol = Symbol(0);
const STOP: Symbol = Symbol(1);

/// The alphabet of [`TICK`] and [`STOP`].
pub(super) fn unary() -> Alphabet {
    Alphabet::of_strings(&["tick", "stop"]).unwrap_or_default()
}

/// A word to look for in a string.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub(super) alphabet: Alphabet,
    word: Vec<Symbol>,
    /// For each length, that of the longest shorter start of the word which also ends that start.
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

    fn len(&self) -> usize {
        self.word.len()
    }

    /// How much of the word is matched after `symbol`, if `matched` was before.
    fn step(&self, mut matched: usize, symbol: Symbol) -> usize {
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
        symbol: Symbol,
        letters: impl IntoIterator<Item = Symbol>,
        next: Option<usize>,
        end: Symbol,
    ) -> Vec<Rule> {
        let children = vec![next.map(|next| State(next as u32)); self.alphabet.arity(symbol)];
        let rest = if let [Some(_)] = children[..] { Piece::Child(0) } else { Piece::Symbol(end) };
        let output = letters.into_iter().map(Piece::Symbol).chain([rest]).collect();
        vec![Rule { children, output }]
    }

    fn is_end(&self, symbol: Symbol) -> bool {
        self.alphabet.arity(symbol) == 0
    }
}

fn only_letters(alphabet: &Alphabet, word: &[Symbol], so: &str) -> Result<(), SpecError> {
    match word.iter().find(|&&symbol| alphabet.arity(symbol) == 0) {
        Some(&end) => {
            let end = alphabet.name(end);
            Err(SpecError::new(format!("the last symbol, {end:?}, ends the string, so {so}")))
        }
        None => Ok(()),
    }
}

/// Accepts a string that holds the pattern, and writes a tick for each symbol before the first
/// match.
pub(super) struct First<'a>(pub(super) &'a Pattern);

impl Reader for First<'_> {
    fn alphabet(&self) -> &Alphabet {
        &self.0.alphabet
    }

    fn rules(&self, state: State, symbol: Symbol) -> Vec<Rule> {
        let (pattern, matched) = (self.0, state.0 as usize);
        let next = pattern.step(matched, symbol);
        let passed = std::iter::repeat_n(TICK, matched + 1 - next);
        match next == pattern.len() {
            true => pattern.rule(symbol, passed, None, STOP),
            false if pattern.is_end(symbol) => Vec::new(),
            false => pattern.rule(symbol, passed, Some(next), STOP),
        }
    }
}

/// Accepts a string whose first match is near its start. A state also says how many symbols
/// have been passed over, and rules are made only for states that the run meets.
pub(super) struct Early<'a> {
    pub(super) pattern: &'a Pattern,
    /// Where the match starts, once the run has reached its end.
    pub(super) found: Cell<Option<usize>>,
}

impl Reader for Early<'_> {
    fn alphabet(&self) -> &Alphabet {
        &self.pattern.alphabet
    }

    fn rules(&self, state: State, symbol: Symbol) -> Vec<Rule> {
        const POSITIONS: usize = 64;
        let (matched, start) = (state.0 as usize / POSITIONS, state.0 as usize % POSITIONS);
        let next = self.pattern.step(matched, symbol);
        let start = start + matched + 1 - next;
        if next == self.pattern.len() {
            self.found.set(Some(start));
            return self.pattern.rule(symbol, [], None, STOP);
        }
        let state = next * POSITIONS + start;
        if start >= POSITIONS || u32::try_from(state).is_err() || self.pattern.is_end(symbol) {
            return Vec::new();
        }
        self.pattern.rule(symbol, [], Some(state), STOP)
    }
}

/// Writes a tick for each match.
pub(super) struct Every<'a>(pub(super) &'a Pattern);

impl Reader for Every<'_> {
    fn alphabet(&self) -> &Alphabet {
        &self.0.alphabet
    }

    fn rules(&self, state: State, symbol: Symbol) -> Vec<Rule> {
        let pattern = self.0;
        match pattern.step(state.0 as usize, symbol) {
            all if all == pattern.len() => {
                pattern.rule(symbol, [TICK], Some(pattern.borders[all]), STOP)
            }
            next => pattern.rule(symbol, [], Some(next), STOP),
        }
    }
}

/// A word to look for in a string, and one to put in its place.
#[derive(Clone, Debug)]
pub struct Replacement {
    pub(super) old: Pattern,
    new: Vec<Symbol>,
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
}

/// Holds back what may be the start of a match.
impl Reader for Replacement {
    fn alphabet(&self) -> &Alphabet {
        &self.old.alphabet
    }

    fn rules(&self, state: State, symbol: Symbol) -> Vec<Rule> {
        let (old, matched) = (&self.old, state.0 as usize);
        let held = old.word[..matched].iter().copied();
        match old.step(matched, symbol) {
            _ if old.is_end(symbol) => old.rule(symbol, held, None, symbol),
            all if all == old.len() => old.rule(symbol, self.new.iter().copied(), Some(0), symbol),
            next => {
                old.rule(symbol, held.chain([symbol]).take(matched + 1 - next), Some(next), symbol)
            }
        }
    }
}
