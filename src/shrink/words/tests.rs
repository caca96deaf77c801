use proptest::prelude::*;

use super::*;
use crate::Graph;
use crate::machine::{self, Equality, Verdict};
use crate::shrink::testing::{Oracle, parse, samples, terms};

const METHODS: [WordMethod; 3] = [WordMethod::Runs, WordMethod::Morphisms, WordMethod::Dictionary];

/// The word as nested calls and as a spine, both of free variables, and as a list.
fn chains(word: &[u8]) -> [Program; 3] {
    let mut graph = Graph::new();
    let x = graph.var(0);
    let nil = graph.abs(x);
    let [mut nested, mut spine, mut list] = [x, x, nil];
    for &letter in word.iter().rev() {
        let free = graph.var(u32::from(letter) + 1);
        let closed = (0..=letter).fold(nil, |body, _| graph.abs(body));
        let head = graph.app(x, closed);
        let cell = graph.app(head, list);
        [nested, spine, list] = [graph.app(free, nested), graph.app(spine, free), graph.abs(cell)];
    }
    [nested, spine, list].map(|root| Program::new(&graph, root))
}

/// Checks the method on every form of every word, and that it had a use for a good part of them.
fn check(method: WordMethod, words: impl Strategy<Value = Vec<u8>>, count: usize) {
    let mut oracle = Oracle::default();
    for program in samples(words, count).flat_map(|word| chains(&word)) {
        let after = rewrite(&program, method, Safety::Work, &mut PassBudget::new(1 << 22));
        oracle.assert_equal(&program, &after, false);
        let verdict = machine::compare(&program, &after, Equality::Beta, &Default::default());
        assert!(matches!(verdict, Verdict::Identical | Verdict::Equivalent(_)), "{verdict:?}");
    }
    oracle.assert_decided(count, 100);
}

fn phrases(letters: u8, count: usize) -> impl Strategy<Value = Vec<Vec<u8>>> {
    prop::collection::vec(prop::collection::vec(0..letters, 1..5), count)
}

#[test]
fn runs_keep_the_word() {
    let words = (phrases(3, 3), 1..20usize, 1..5usize).prop_map(|(parts, inner, outer)| {
        let period = [parts[0].repeat(inner), parts[1].clone()].concat();
        [parts[2].clone(), period.repeat(outer), parts[0].clone()].concat()
    });
    check(WordMethod::Runs, words, 60);
}

#[test]
fn morphisms_keep_the_word() {
    let words = (phrases(3, 3), 30..150usize, any::<bool>()).prop_map(|(mut images, cut, flip)| {
        images[0].insert(0, 0);
        let mut word = vec![0];
        while word.len() < cut {
            word = word.iter().flat_map(|&letter| images[usize::from(letter)].clone()).collect();
        }
        word.truncate(cut);
        if flip { word.into_iter().rev().collect() } else { word }
    });
    check(WordMethod::Morphisms, words, 60);
}

#[test]
fn dictionaries_keep_the_word() {
    let words = (phrases(12, 6), prop::collection::vec(0..6usize, 80))
        .prop_map(|(phrases, picks)| picks.iter().flat_map(|&it| phrases[it].clone()).collect());
    check(WordMethod::Dictionary, words, 20);
}

#[test]
fn any_term_and_any_budget_keep_the_meaning() {
    let mut oracle = Oracle::default();
    for (program, steps) in terms(400).zip([10, 100, 100_000].into_iter().cycle()) {
        let mut graph = program.graph().clone();
        let word = (0..16).fold(program.root(), |rest, _| graph.app(program.root(), rest));
        let program = Program::new(&graph, word);
        for method in METHODS.into_iter().filter(|_| program.flat_bits() < 1000) {
            oracle.assert_equal(
                &program,
                &rewrite(&program, method, Safety::Work, &mut PassBudget::new(steps)),
                false,
            );
        }
    }
    oracle.assert_decided(400, 85);
}

#[test]
fn numerals_have_their_value_and_their_size() {
    let budget = &mut PassBudget::new(0);
    let mut writer = WordWriter { graph: Graph::new(), numerals: FxHashMap::default(), budget };
    for n in (1..300).chain([3125, 19_683, 65_536, 65_539]) {
        let numeral = writer.numeral(n);
        let program = Program::new(&writer.graph, numeral.term);
        assert_eq!(program.flat_bits(), numeral.bits.into(), "{n}");
        let plain = parse(&format!("[[{}0{}]]", "(1 ".repeat(n as usize), ")".repeat(n as usize)));
        let verdict = machine::compare(&program, &plain, Equality::Beta, &Default::default());
        assert!(matches!(verdict, Verdict::Identical | Verdict::Equivalent(_)), "{n}: {verdict:?}");
    }
    assert_eq!(writer.numeral(65_536).bits, 34);
}
