//! Morphic words: those that a substitution of words for letters makes from its own result.
//!
//! Fibonacci's word `abaababa` comes from `a -> ab, b -> a`, and its program is
//!
//! ```text
//! 4 (\w\a\b. w (\x. a (b x)) a) (\a\b. a) a b
//! ```
//!
//! If the image of the first letter starts with that letter, the word starts with the word that it
//! is the image of. So one cursor reads the source and another its image, and a backtracking search
//! has to guess only the length of each letter's image. The same goes for the mirrored word.

use std::ops::Range;

use super::writer::{Letter, WordWriter};
use crate::graph::TermId;
use crate::shrink::budget::PassBudget;

const MAX_ALPHABET: usize = 12;
/// The most letters in all images together.
const MAX_IMAGES: usize = 128;
/// A word that is not morphic may be so when it is read in blocks of up to this many letters.
const MAX_BLOCK: usize = 4;
const MIN_WORD: usize = 12;

/// A letter, by its number in the alphabet.
type LetterId = u8;

/// A program for a word: substitute the seed, and append a remainder, once for each level.
struct Derivation {
    images: Vec<Vec<LetterId>>,
    seed: Vec<LetterId>,
    /// The last level first.
    remainders: Vec<Vec<LetterId>>,
    /// Roughly its size, in letters.
    cost: usize,
}

/// A derivation, and how its symbols are to be read.
struct MorphicWord<'a> {
    derivation: Derivation,
    blocks: Vec<&'a [Letter]>,
    is_mirrored: bool,
}

impl WordWriter<'_> {
    /// Letters that generate the word, if it is morphic.
    pub(super) fn encode_morphic(&mut self, word: &[Letter]) -> Option<Vec<Letter>> {
        let ways = (1..=MAX_BLOCK).flat_map(|block| [(block, false), (block, true)]);
        let found = ways.filter_map(|(block, is_mirrored)| {
            let steps = (self.budget.left() / 4).min(1024 * word.len() as u64);
            self.budget.lend(steps, |budget| infer(word, block, is_mirrored, budget))
        });
        let morphic = found.min_by_key(|it| it.derivation.cost + it.blocks.concat().len())?;
        let left_over = word.len() % morphic.blocks[0].len();
        let generator = Letter::Function(self.generator(&morphic)?);
        Some([&[generator], &word[word.len() - left_over..]].concat())
    }

    /// `step (step (... seed)) a b ...`, where the seed and each result take the letters that change.
    fn generator(&mut self, morphic: &MorphicWord) -> Option<TermId> {
        let Derivation { images, seed, remainders, .. } = &morphic.derivation;
        let letters: Vec<TermId> =
            morphic.blocks.iter().map(|block| self.compose(block)).collect::<Option<_>>()?;
        let changing: Vec<usize> = (0..images.len()).filter(|&s| images[s] != [s as u8]).collect();
        let count = changing.len();
        // What each symbol is under binders for the changing letters, and `outer` more around them.
        let mut under = |outer: usize| -> Option<Vec<Letter>> {
            let term = |(symbol, &letter)| match changing.iter().rev().position(|&s| s == symbol) {
                Some(index) => Some(Letter::Function(self.graph.var(index as u32))),
                None => self.shifted(Letter::Function(letter), count + outer),
            };
            letters.iter().enumerate().map(term).collect()
        };
        let (in_seed, in_step) = (under(0)?, under(1)?);
        let seed = self.phrase(morphic, &spelled(seed, &in_seed))?;
        let seed = self.graph.lambdas(count, seed);
        if let ([only], true) = (&changing[..], remainders.iter().all(Vec::is_empty)) {
            // With one letter to change, each level is its image with the level below in its place.
            let image = self.phrase(morphic, &spelled(&images[*only], &in_seed))?;
            let step = Letter::Function(self.graph.abs(image));
            let steps = self.encode_runs(&vec![step; remainders.len()])?;
            let grown = self.spell(&steps, letters[*only])?;
            return Some(self.graph.app(seed, grown));
        }
        let image = |&symbol: &usize| self.phrase(morphic, &spelled(&images[symbol], &in_step));
        let new_letters: Vec<TermId> = changing.iter().map(image).collect::<Option<_>>()?;
        let inner = self.graph.var(count as u32);
        let step = self.graph.apply(inner, &new_letters);
        let step = self.graph.lambdas(count + 1, step);
        let same_letters: Vec<TermId> =
            changing.iter().map(|&symbol| in_step[symbol].term()).collect();
        let unchanged = Letter::Function(self.graph.apply(inner, &same_letters));
        let mut steps = Vec::new();
        for remainder in remainders {
            if !remainder.is_empty() {
                let longer = [vec![unchanged], spelled(remainder, &in_step)].concat();
                let longer = self.phrase(morphic, &longer)?;
                steps.push(Letter::Function(self.graph.lambdas(count + 1, longer)));
            }
            steps.push(Letter::Function(step));
        }
        let steps = self.encode_runs(&steps)?;
        let function = self.spell(&steps, seed)?;
        let arguments: Vec<TermId> = changing.iter().map(|&symbol| letters[symbol]).collect();
        Some(self.graph.apply(function, &arguments))
    }

    fn phrase(&mut self, morphic: &MorphicWord, letters: &[Letter]) -> Option<TermId> {
        let mut letters = letters.to_vec();
        if morphic.is_mirrored {
            letters.reverse();
        }
        let letters = self.encode_runs(&letters)?;
        self.compose(&letters)
    }
}

fn spelled(symbols: &[LetterId], letters: &[Letter]) -> Vec<Letter> {
    symbols.iter().map(|&symbol| letters[usize::from(symbol)]).collect()
}

fn infer<'a>(
    word: &'a [Letter],
    block: usize,
    is_mirrored: bool,
    budget: &mut PassBudget,
) -> Option<MorphicWord<'a>> {
    (word.len() / block >= MIN_WORD).then_some(())?;
    let (mut blocks, mut symbols) = (Vec::new(), Vec::new());
    for block in word.chunks_exact(block) {
        let symbol = blocks.iter().position(|&known| known == block).unwrap_or(blocks.len());
        if symbol == blocks.len() {
            (symbol < MAX_ALPHABET).then(|| blocks.push(block))?;
        }
        symbols.push(symbol as LetterId);
    }
    if is_mirrored {
        symbols.reverse();
    }
    let images = vec![0..0; blocks.len()];
    let mut search = MorphismSearch { word: &symbols, images, ends: vec![0], best: None, budget };
    // Short images first, since long ones can be guessed in very many ways.
    let mut allowance = 4;
    while search.best.is_none() && allowance <= MAX_IMAGES.min(symbols.len()) {
        search.extend(allowance);
        allowance *= 2;
    }
    Some(MorphicWord { derivation: search.best?, blocks, is_mirrored })
}

struct MorphismSearch<'a> {
    word: &'a [LetterId],
    /// Where in the word the image of each symbol stands. Empty until it is guessed.
    images: Vec<Range<usize>>,
    /// The length of the image of each prefix that has been read.
    ends: Vec<usize>,
    best: Option<Derivation>,
    budget: &'a mut PassBudget,
}

impl MorphismSearch<'_> {
    /// Reads on, with `allowance` letters for the images still to be guessed. It recurses once for
    /// each symbol.
    fn extend(&mut self, allowance: usize) {
        let (word, known) = (self.word, self.ends.len());
        let mut end = self.ends[known - 1];
        while let Some(&symbol) = word.get(self.ends.len() - 1) {
            self.budget.spend(2);
            let (symbol, image) = (usize::from(symbol), self.images[usize::from(symbol)].clone());
            if image.is_empty() {
                let shortest = if end == 0 { 2 } else { 1 };
                for length in shortest..=allowance.min(word.len() - end) {
                    if !self.budget.is_spent() {
                        self.images[symbol] = end..end + length;
                        self.extend(allowance - length);
                    }
                }
                self.images[symbol] = 0..0;
                break;
            }
            if !word[end..].starts_with(&word[image.clone()]) {
                break;
            }
            end += image.len();
            self.ends.push(end);
        }
        if word.len() - end < MAX_IMAGES.min(word.len() / 4) {
            self.derive();
        }
        self.ends.truncate(known);
    }

    /// Takes the images back level by level, and keeps the derivation if it is the best so far.
    fn derive(&mut self) {
        let (mut length, mut levels) = (self.word.len(), Vec::new());
        let mut price: usize = self.images.iter().map(|image| image.len() + 2).sum();
        let mut best = (self.best.as_ref().map_or(length, |best| best.cost), None);
        while price < best.0 {
            self.budget.spend(8);
            let source = self.ends.partition_point(|&end| end <= length) - 1;
            if source == 0 {
                break;
            }
            let remainder = self.ends[source]..length;
            price += if remainder.is_empty() { 0 } else { remainder.len() + 6 };
            price += usize::from(levels.len() % 4 == 3);
            levels.push(remainder);
            length = source;
            if price + length < best.0 {
                best = (price + length, Some((levels.len(), length)));
            }
        }
        let (cost, Some((count, length))) = best else { return };
        let part = |range: &Range<usize>| self.word[range.clone()].to_vec();
        let image = |(symbol, range): (LetterId, &Range<usize>)| match range.is_empty() {
            true => vec![symbol],
            false => part(range),
        };
        self.best = Some(Derivation {
            images: (0..).zip(&self.images).map(image).collect(),
            seed: part(&(0..length)),
            remainders: levels[..count].iter().map(part).collect(),
            cost,
        });
    }
}
