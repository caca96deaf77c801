//! Repetitive words as terms: `\a\b\e. a (b e)` is "ab".

use blocade::{Graph, Program};

/// The word over its own letters, which are bound in the order of their codes.
pub(crate) fn word(text: &str) -> Program {
    let mut alphabet: Vec<char> = text.chars().collect();
    alphabet.sort_unstable();
    alphabet.dedup();
    let mut graph = Graph::new();
    let body = text.chars().rfold(graph.var(0), |rest, letter| {
        let letter = graph.var(alphabet.iter().filter(|&&other| other >= letter).count() as u32);
        graph.app(letter, rest)
    });
    let root = (0..=alphabet.len()).fold(body, |body, _| graph.abs(body));
    Program::new(&graph, root)
}

/// What so many rounds of substitution make of `seed`. A letter without a rule stays.
fn morphic(seed: &str, rules: &[(char, &str)], rounds: usize) -> String {
    let image = |letter: char| {
        let rule = rules.iter().find(|(from, _)| *from == letter);
        rule.map_or(letter.to_string(), |(_, to)| (*to).to_owned())
    };
    (0..rounds).fold(seed.to_owned(), |text, _| text.chars().map(image).collect())
}

/// Powers and morphic words, each with its name and a size in bits that a program for it fits in.
pub(crate) fn samples() -> Vec<(&'static str, String, usize)> {
    let fibonacci = morphic("a", &[('a', "ab"), ('b', "a")], 16);
    let in_pairs = |rules, rounds| {
        let pairs = [('a', "00"), ('b', "01"), ('c', "10"), ('d', "11")];
        morphic(&morphic("a", rules, rounds), &pairs, 1)
    };
    let plant = [('X', "F+[[X]-X]-F[-FX]+X"), ('F', "FF")];
    vec![
        ("a^1000", "a".repeat(1000), 90),
        ("a^19683", "a".repeat(19_683), 50),
        ("a^99991", "a".repeat(99_991), 200),
        ("(abc)^500", "abc".repeat(500), 130),
        ("(a^20 b)^30 c", ("a".repeat(20) + "b").repeat(30) + "c", 160),
        ("Fibonacci 16", fibonacci.clone(), 100),
        ("Fibonacci, first 1000", fibonacci[..1000].to_owned(), 250),
        ("Fibonacci, mirrored", morphic("a", &[('a', "b"), ('b', "ab")], 15), 120),
        ("Tribonacci 12", morphic("a", &[('a', "ab"), ('b', "ac"), ('c', "a")], 12), 150),
        ("Thue-Morse 13", morphic("a", &[('a', "ab"), ('b', "ba")], 13), 130),
        ("Period doubling 11", morphic("a", &[('a', "ab"), ('b', "aa")], 11), 130),
        ("Cantor 7", morphic("a", &[('a', "aba"), ('b', "bbb")], 7), 130),
        (
            "Rudin-Shapiro 10",
            in_pairs(&[('a', "ab"), ('b', "ac"), ('c', "db"), ('d', "dc")], 9),
            240,
        ),
        ("Koch 5", morphic("F", &[('F', "F+F-F-F+F")], 5), 140),
        ("Dragon 10", morphic("FX", &[('X', "X+YF+"), ('Y', "-FX-Y")], 10), 260),
        ("Plant 5", morphic("X", &plant, 5), 280),
    ]
}
