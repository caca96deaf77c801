//! Dictionary coding of long texts under unary indices, with optimal parsing by shortest paths.
//!
//! ```text
//! t (h (e (t (h (e end)))))   ->   let the = \x. t (h (e x)) in the (the end)
//! ```
//!
//! With a let for each letter and phrase, the one of rank r costs 4 + r bits at each use. Every
//! entry makes the rarer ones dearer, so only a few dozen pay, and they are chosen by that cost.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::writer::{Letter, WordWriter};
use crate::graph::TermId;
use crate::shrink::budget::PassBudget;
use crate::shrink::terms::shift;

const MIN_WORD: usize = 128;
const MAX_ALPHABET: usize = 128;
/// The most entries that are joined into a new one.
const MAX_JOINED: usize = 32;
/// How many of the phrases that look best are tried in a round.
const TRIALS: usize = 16;
/// An application and the nearest variable. A let takes as much.
const USE_BITS: usize = 4;

#[derive(Clone)]
struct Phrase {
    /// Where it first stands in the text.
    start: usize,
    len: usize,
    /// The size of its let.
    bits: usize,
    /// What a use is taken to cost.
    price: usize,
    uses: usize,
}

/// A text, its entries, and the cheapest way to write it in them.
#[derive(Clone)]
struct TextParse {
    letters: usize,
    entries: Vec<Phrase>,
    /// Each place at which an entry stands, and that entry, in order.
    matches: Vec<(u32, u32)>,
    tokens: Vec<u32>,
    bits: usize,
}

impl WordWriter<'_> {
    /// One letter that holds the word and its dictionary, if it has phrases that pay.
    pub(super) fn encode_with_dictionary(&mut self, word: &[Letter]) -> Option<Vec<Letter>> {
        (word.len() >= MIN_WORD).then_some(())?;
        let (text, plain) = TextParse::by_letters(word, self.budget)?;
        let parse =
            self.budget.lend(self.budget.left() / 2, |it| plain.clone().with_phrases(&text, it));
        (parse.bits < plain.bits - plain.bits / 32).then_some(())?;
        let ranked = parse.ranked();
        let mut letters = vec![word[0]; parse.entries.len()];
        let mut values: Vec<TermId> = Vec::new();
        for (rank, &entry) in ranked.iter().enumerate().rev() {
            let name = self.graph.var(rank as u32);
            let Phrase { start, len, .. } = parse.entries[entry];
            let (letter, value) = match word[start..][..len] {
                [letter] => (letter.with_term(name), letter.term()),
                ref phrase => (Letter::Function(name), self.compose(phrase)?),
            };
            letters[entry] = letter;
            values.push(shift(&mut self.graph, value, 1, self.budget)?);
        }
        let text: Vec<Letter> = parse.tokens.iter().map(|&token| letters[token as usize]).collect();
        let text = self.encode_runs(&text)?;
        let end = self.graph.var(ranked.len() as u32);
        let body = self.spell(&text, end)?;
        let body = self.graph.lambdas(ranked.len(), body);
        let body = self.graph.apply(body, &values);
        Some(vec![Letter::Function(self.graph.abs(body))])
    }
}

impl TextParse {
    /// The word as numbers, and its parse with an entry for each letter.
    fn by_letters(word: &[Letter], budget: &mut PassBudget) -> Option<(Vec<u32>, Self)> {
        let (mut numbers, mut entries) = (FxHashMap::default(), Vec::new());
        let mut number = |(start, &letter)| {
            *numbers.entry(letter).or_insert_with(|| {
                entries.push(Phrase { start, len: 1, bits: 0, price: 0, uses: 0 });
                entries.len() as u32 - 1
            })
        };
        let text: Vec<u32> = word.iter().enumerate().map(&mut number).collect();
        (entries.len() <= MAX_ALPHABET && !budget.is_spent()).then_some(())?;
        let matches = (0..).zip(text.iter().copied()).collect();
        let mut parse = Self { letters: text.len(), entries, matches, tokens: Vec::new(), bits: 0 };
        parse.reparse(budget);
        Some((text, parse))
    }

    /// Adds and drops phrases for as long as that helps.
    fn with_phrases(mut self, text: &[u32], budget: &mut PassBudget) -> Self {
        let letter_prices: Vec<usize> = self.entries.iter().map(|entry| entry.price).collect();
        let let_bits = |phrase: &[u32]| -> usize {
            2 * USE_BITS + phrase.iter().map(|&it| letter_prices[it as usize]).sum::<usize>()
        };
        while !budget.is_spent() {
            let before = self.bits;
            for entry in self.best_new_phrases(text, let_bits, budget) {
                self.keep_if_smaller(budget, |parse| parse.add(entry, text));
            }
            if self.bits == before {
                for entry in letter_prices.len()..self.entries.len() {
                    if self.entries[entry].uses > 0 {
                        let is_other = |&(_, other): &(u32, u32)| other as usize != entry;
                        self.keep_if_smaller(budget, |parse| parse.matches.retain(is_other));
                    }
                }
            }
            if self.bits == before {
                break;
            }
        }
        self
    }

    fn keep_if_smaller(&mut self, budget: &mut PassBudget, change: impl FnOnce(&mut Self)) {
        if !budget.is_spent() {
            let mut changed = self.clone();
            change(&mut changed);
            changed.reparse(budget);
            if changed.bits < self.bits {
                *self = changed;
            }
        }
    }

    fn add(&mut self, entry: Phrase, text: &[u32]) {
        let (phrase, number) = (&text[entry.start..][..entry.len], self.entries.len() as u32);
        let places = (0..).zip(text.windows(phrase.len()));
        let places = places.filter(|(_, here)| here[0] == phrase[0] && *here == phrase);
        self.matches.extend(places.map(|(place, _)| (place, number)));
        self.matches.sort();
        self.entries.push(entry);
    }

    /// The stretches of tokens that seem to save most as entries of their own.
    fn best_new_phrases(
        &self,
        text: &[u32],
        let_bits: impl Fn(&[u32]) -> usize,
        budget: &mut PassBudget,
    ) -> Vec<Phrase> {
        let (mut starts, mut prices) = (vec![0], vec![0]);
        for (at, &token) in self.tokens.iter().enumerate() {
            starts.push(starts[at] + self.entries[token as usize].len);
            prices.push(prices[at] + self.entries[token as usize].price);
        }
        let counts: Vec<usize> = self.ranked().iter().map(|&it| self.entries[it].uses).collect();
        let mut found = Vec::new();
        // Each group holds the places at which the same `joined` tokens stand.
        let mut groups = vec![(0, (0..self.tokens.len()).collect::<Vec<_>>())];
        while let Some((joined, mut places)) = groups.pop() {
            budget.spend(places.len() + 8);
            let (first, uses) = (places[0], places.len());
            if joined > 1 {
                let rank = counts.partition_point(|&count| count >= uses);
                let phrase = starts[first]..starts[first + joined];
                let (bits, price) = (let_bits(&text[phrase.clone()]), USE_BITS + rank);
                let cost = bits + uses * price + counts[rank..].iter().sum::<usize>();
                let saved = (uses * (prices[first + joined] - prices[first])) as i64 - cost as i64;
                let (start, len) = (phrase.start, phrase.len());
                found.push((saved, Phrase { start, len, bits, price, uses }));
            }
            places.retain(|&at| joined < MAX_JOINED && at + joined < self.tokens.len());
            places.sort_by_key(|&at| self.tokens[at + joined]);
            let longer =
                places.chunk_by(|&a, &b| self.tokens[a + joined] == self.tokens[b + joined]);
            groups.extend(longer.filter(|it| it.len() > 1).map(|it| (joined + 1, it.to_vec())));
        }
        found.sort_by_key(|&(saved, _)| Reverse(saved));
        found.into_iter().take(TRIALS).map(|(_, entry)| entry).collect()
    }

    /// Finds the cheapest tokens at the present prices, and then the prices that they make.
    fn reparse(&mut self, budget: &mut PassBudget) {
        budget.spend(self.matches.len());
        let mut cheapest = vec![(usize::MAX, 0); self.letters + 1];
        cheapest[self.letters].0 = 0;
        for &(place, token) in self.matches.iter().rev() {
            let (place, entry) = (place as usize, &self.entries[token as usize]);
            cheapest[place] =
                cheapest[place].min((cheapest[place + entry.len].0 + entry.price, token));
        }
        self.tokens.clear();
        self.entries.iter_mut().for_each(|entry| entry.uses = 0);
        let mut place = 0;
        while place < self.letters {
            let token = cheapest[place].1;
            self.tokens.push(token);
            self.entries[token as usize].uses += 1;
            place += self.entries[token as usize].len;
        }
        self.bits = 0;
        for (rank, entry) in self.ranked().into_iter().enumerate() {
            let entry = &mut self.entries[entry];
            entry.price = USE_BITS + rank;
            self.bits += entry.bits + entry.uses * entry.price;
        }
    }

    /// The entries that are used, the most used first.
    fn ranked(&self) -> Vec<usize> {
        let mut used: Vec<_> =
            (0..self.entries.len()).filter(|&it| self.entries[it].uses > 0).collect();
        used.sort_by_key(|&entry| Reverse(self.entries[entry].uses));
        used
    }
}
