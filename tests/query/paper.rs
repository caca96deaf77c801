//! The experiments and examples of "Functional Programs as Compressed Data".

use blocade::Program;
use blocade::query::{self, Automaton, Options, Pattern, Transducer};
use num_bigint::BigUint;

use crate::common::{self, corpus};
use crate::{contains, count, example, find, lam, replace};

/// The 2^m-th Fibonacci word.
pub(crate) fn fibonacci_word(m: usize) -> Program {
    let steps = format!("{}step{}", "twice (".repeat(m), ")".repeat(m));
    lam(&format!(
        r"\a\b\e. let twice = \f\x. f (f x); step = \k\x\y. k y (\z. y (x z)) in {steps} (\x\y. x) b a e"
    ))
}

pub(crate) fn fibonacci(n: usize) -> BigUint {
    (0..n)
        .fold((BigUint::ZERO, BigUint::from(1u8)), |(this, next), _| (next.clone(), this + next))
        .0
}

/// Table 1, Q4 and Q5. The count has about 2^m bits.
fn check_table(word: &Program, m: usize) {
    for (pattern, held) in
        [("aa", true), ("bb", false), ("aaa", false), ("abaababaab", true), ("abababaaba", false)]
    {
        assert_eq!(contains(word, pattern), held, "{pattern} at {m}");
    }
    assert_eq!(find(word, "aab").unwrap(), "2");
    assert_eq!(count(word, "bb"), "0");
    let rewritten = replace(word, "ab", "bb");
    assert!(contains(&rewritten, "bbb") && !contains(&rewritten, "aa"));
    if m <= 14 {
        let pairs = fibonacci((1 << m) - 1);
        assert_eq!(count(word, "ab"), pairs.to_string());
        assert_eq!(count(&rewritten, "b"), (pairs * 2u8).to_string());
    }
}

#[test]
fn fibonacci_words_give_the_table() {
    assert_eq!(fibonacci(15), 610u32.into());
    for m in [4, 14, 64] {
        check_table(&fibonacci_word(m), m);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_papers_own_programs_give_the_table() {
    for m in [4, 14, 64] {
        let word = common::load(corpus::read(&format!("paper/fibonacci-2to{m}.blc")));
        check_table(&word, m);
        check_table(&common::load(common::compile(&word, "blc")), m);
    }
}

#[test]
fn yes_or_no_takes_work_in_step_with_the_program() {
    let absent = Pattern::new(&crate::ABE, "abababaaba").unwrap();
    for m in [32, 128] {
        let mut options = Options::default();
        options.max_steps = Some(20_000 * m as u64);
        assert_eq!(query::contains(&fibonacci_word(m), &absent, &options), Ok(false));
    }
}

fn accepts(automaton: &str, program: &str) -> bool {
    let automaton = Automaton::from_json(example(automaton).as_bytes()).unwrap();
    query::accepts(&lam(program), &automaton, &Options::default()).unwrap()
}

fn transduce(transducer: &str, program: &str) -> Option<Program> {
    let transducer = Transducer::from_json(example(transducer).as_bytes()).unwrap();
    query::transduce(&lam(program), &transducer, &Options::default()).unwrap()
}

#[track_caller]
fn assert_reduces_to(program: Option<Program>, expected: &str) {
    let normal_form = |program| common::term::Term::of(&program).normal_form(1000).unwrap();
    assert_eq!(normal_form(program.unwrap()), normal_form(lam(expected)));
}

#[test]
fn example_4_1_finds_ab() {
    assert!(accepts("contains-ab.json", &example("fibonacci.lam")));
    assert!(!accepts("contains-ab.json", r"\a\b\e. b (b (a (a e)))"));
}

#[test]
fn example_4_2_finds_a_subtree() {
    let tree = example("full-tree.lam");
    assert!(accepts("c-over-two-d.json", &tree));
    assert!(!accepts("c-over-two-d.json", &tree.replace("c tree tree", "c tree (b tree)")));
}

#[test]
fn example_4_3_writes_a_position() {
    assert_reduces_to(transduce("first-ba.json", r"\a\b\e. a (b (a (a (b e))))"), r"\s\e. s e");
    let position = transduce("first-ba.json", &example("fibonacci.lam")).unwrap();
    let ticks = Pattern::new(&["s", "e"], "s").unwrap();
    assert_eq!(query::count(&position, &ticks, &Options::default()), Ok(1.into()));
    assert!(transduce("first-ba.json", r"\a\b\e. a (b e)").is_none());
}

#[test]
fn example_4_4_guesses_parities() {
    let swap = |chains| transduce("swap-odd-even.json", &format!(r"\a\b\e\br. br {chains}"));
    assert_reduces_to(swap("(a e) (a (a e))"), r"\a\b\e\br. br (a (a e)) (a e)");
    assert_reduces_to(swap("(a (a e)) (a e)"), r"\a\b\e\br. br (a (a e)) (a e)");
    assert_reduces_to(swap("(a e) (a (a (a e)))"), r"\a\b\e\br. br (a e) (a (a (a e)))");

    let swapped = transduce("swap-odd-even.json", &example("two-chains.lam")).unwrap();
    let swapped = String::from_utf8(common::compile(&swapped, "lam")).unwrap();
    let chain = |which| lam(&format!(r"\a\b\e. ({swapped}) a b e (\left\right. {which})"));
    assert_eq!(count(&chain("left"), "a"), "65536");
    assert_eq!(count(&chain("right"), "a"), 3u64.pow(27).to_string());
}
