//! Trees that cannot be expanded, and programs that are deep, untypable or shrunk.

use blocade::query::{self, Options, Pattern, QueryError};
use blocade::{Graph, Program};
use num_bigint::BigUint;

use crate::paper::{fibonacci, fibonacci_word};
use crate::{ABE, common, contains, count, example, find, lam, replace};

fn with_twice(body: &str) -> Program {
    lam(&format!(r"\a\b\e. let twice = \f\x. f (f x); ab = \z. a (b z) in {body}"))
}

fn power_of_two(exponent: u32) -> BigUint {
    BigUint::from(2u8).pow(exponent)
}

#[test]
fn towers_of_twice_have_no_simple_type_and_are_answered() {
    let five = with_twice("twice twice twice twice twice ab (b e)");
    assert_eq!(count(&five, "ab"), power_of_two(65536).to_string());
    assert_eq!(find(&five, "bb").unwrap(), (power_of_two(65537) - 1u8).to_string());

    let six = with_twice("twice twice twice twice twice twice ab e");
    assert!(contains(&six, "bab") && !contains(&six, "bb"));
    assert!(contains(&replace(&six, "ba", ""), "abe") && !contains(&replace(&six, "ba", ""), "ba"));
}

#[test]
fn a_count_too_long_to_write_is_over_budget() {
    let mut options = Options::default();
    options.max_steps = Some(200_000);
    let counted = query::count(&fibonacci_word(64), &Pattern::new(&ABE, "ab").unwrap(), &options);
    assert!(matches!(counted, Err(QueryError::OverBudget { steps: 200_000, .. })), "{counted:?}");
}

#[test]
fn every_position_is_found_near_the_start_and_beyond() {
    for position in [0, 62, 63, 64, 65, 200] {
        let text = format!(r"\a\b\e. {}b (b e){}", "a (".repeat(position), ")".repeat(position));
        assert_eq!(find(&lam(&text), "bb"), Some(position.to_string()));
    }
}

#[test]
fn rewritten_programs_are_rewritten_again() {
    let word = lam(&example("fibonacci.lam"));
    let back = [("a", "aa"), ("b", "bab"), ("bab", "b"), ("aa", "a")]
        .iter()
        .fold(word, |word, (old, new)| replace(&word, old, new));
    assert_eq!(count(&back, "a"), fibonacci(256).to_string());
    assert_eq!(count(&back, "ab"), fibonacci(255).to_string());
}

#[test]
fn the_thue_morse_word_has_no_cube() {
    let word = lam(&example("thue-morse.lam"));
    assert_eq!(find(&word, "e").unwrap(), power_of_two(64).to_string());
    assert!(contains(&word, "abab") && !contains(&word, "ababab") && !contains(&word, "aaa"));
}

#[test]
fn pairs_lists_and_predecessors_are_answered() {
    let pairs =
        r"twice twice (twice twice) (\p. p (\x\y\k. k y (\z. y (x z)))) (\k. k b a) (\x\y. x) e";
    assert_eq!(count(&with_twice(pairs), "ab"), fibonacci(255).to_string());

    let list = r"let walk = \list. list (\head\tail\nil. head (walk tail)) e
                 in walk (twice twice (twice twice) (\tail\k. k ab tail) (\x\y. y))";
    assert_eq!(count(&with_twice(list), "ba"), "255");

    let pred = r"(\n\f\x. n (\g\h. h (g f)) (\u. x) (\u. u)) (twice twice (twice twice)) ab e";
    assert_eq!(count(&replace(&with_twice(pred), "ab", "b"), "b"), "255");
}

#[test]
fn outer_binders_need_not_be_written() {
    let twice = r"let twice = \f\x. f (f x); then = \f\g\x. f (g x) in";
    assert_eq!(count(&lam(&format!(r"{twice} \a\b. twice (then a b)")), "ab"), "2");
    assert_eq!(count(&lam(&format!(r"{twice} \a. then (twice twice) (then a)")), "ab"), "4");
    assert_eq!(find(&lam(&format!("{twice} then")), "abe").unwrap(), "0");
}

#[test]
fn numerals_may_raise_the_order_of_a_program() {
    // The 2^64-th Fibonacci word, in the form that `-O2` finds.
    let word = lam(r"\a\b. (\n. n n (\k\x\y. k y (\z. y (x z))))
                     ((\t. t (t t)) (\f\x. f (f x))) (\x\y. x) b a");
    assert!(contains(&word, "abaababaab") && !contains(&word, "aaa"));
    assert!(contains(&replace(&word, "ab", "bb"), "bbb"));
}

#[test]
fn work_follows_the_graph() {
    let mut graph = Graph::new();
    let [z, b, a] = [0, 1, 2].map(|index| graph.var(index));
    let mut identity = graph.abs(z);
    // `\f\z. half f (half f z)`, as BLoC shares it: with no let.
    let mut numeral = identity;
    for _ in 0..60 {
        identity = graph.app(identity, identity);
        let half = graph.app(numeral, b);
        let once = graph.app(half, z);
        let body = graph.app(half, once);
        numeral = (0..2).fold(body, |body, _| graph.abs(body));
    }
    for (function, letters) in [(identity, 1u64), (numeral, 1 << 60)] {
        let body = [a, z].into_iter().fold(function, |term, argument| graph.app(term, argument));
        let root = (0..3).fold(body, |body, _| graph.abs(body));
        assert_eq!(count(&Program::new(&graph, root), "a"), letters.to_string());
    }
}

#[test]
fn nothing_recurses_on_a_deep_string() {
    let pairs = 150_000;
    let program = common::load(format!("000000{}10", "01111001110".repeat(pairs)));
    // Far too little for a frame a letter.
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let counted = thread.spawn(move || count(&replace(&program, "ba", "b"), "b"));
    assert_eq!(counted.unwrap().join().unwrap(), pairs.to_string());
}
