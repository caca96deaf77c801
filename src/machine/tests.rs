//! The machine against textbook substitution, with every threshold turned down.

use proptest::prelude::*;

use super::normal::normalize_tuned;
use super::state::Tuning;
use super::{Budget, Io, run};
use crate::testing::seeded;
use crate::testing::term::Term;
use crate::{Graph, Program, load};

/// Collects at nearly every allocation, and makes cases and native code at first sight.
const EVERY_STEP: Tuning =
    Tuning { nursery: 1, warm_up: 0, samples: 1, slice: 40, sampled_steps: 32 };
/// The same, with a nursery that native code can get some way into.
const FEW_STEPS: Tuning = Tuning { nursery: 48, ..EVERY_STEP };

const COMBINATORS: [&str; 12] = [
    r"\f\x. f (f x)",
    r"\f\x. f (f (f x))",
    r"\a\b. a",
    r"\a\b. b",
    r"\p\a\b. p b a",
    r"\a\b\z. z a b",
    r"\x\y\z. x z (y z)",
    r"\n\f\x. n (\g\h. h (g f)) (\u. x) (\u. u)",
    r"\p. p (\a\b\z. z b a)",
    r"\f. (\x. f (x x)) (\x. f (x x))",
    r"\a\b\c\d\e\f\g. g a b c d e f",
    r"\n\m. n (n m)",
];

fn program(text: &str) -> Program {
    load(text.as_bytes(), &Default::default()).unwrap()
}

/// Terms that compute for a while: combinators applied to each other, to variables and to a wide term.
fn busy_term() -> impl Strategy<Value = Program> {
    prop::collection::vec(any::<(u8, u8, u8)>(), 4..40).prop_map(|picks| {
        let mut graph = Graph::new();
        let combinators = COMBINATORS.map(program).map(|combinator| {
            graph.import(combinator.graph(), combinator.root())[combinator.root()].unwrap()
        });
        let mut terms = vec![graph.var(0), combinators[0]];
        for (kind, near, far) in picks {
            let near = terms[terms.len() - 1 - usize::from(near) % 2];
            let (combinator, far) = (
                combinators[usize::from(far) % combinators.len()],
                terms[usize::from(far) % terms.len()],
            );
            let variable = graph.var(u32::from(kind) / 64);
            terms.push(match kind % 16 {
                0..=2 => graph.abs(near),
                3..=6 => graph.app(combinator, near),
                7 | 8 => graph.app(near, combinator),
                9 | 10 => graph.app(near, variable),
                11 => graph.app(variable, near),
                12 if kind > 200 => {
                    let variables: Vec<_> = (0..300).map(|index| graph.var(index)).collect();
                    let wide =
                        variables.into_iter().reduce(|call, next| graph.app(call, next)).unwrap();
                    graph.app(near, wide)
                }
                _ => graph.app(near, far),
            });
        }
        Program::new(&graph, terms[terms.len() - 1])
    })
}

fn budgets() -> [Budget; 2] {
    [true, false].map(|native_code| Budget { native_code, ..Budget::steps(10_000_000) })
}

proptest! {
    #![proptest_config(ProptestConfig { max_global_rejects: 100_000, ..seeded(1200) })]

    #[test]
    fn normal_forms_are_those_of_substitution(term in busy_term()) {
        let normal = (term.flat_bits() < 200_000).then(|| Term::of(&term).normal_form(150));
        let expected = normal.flatten().ok_or_else(|| TestCaseError::reject("too long"))?.program();
        for tuning in [EVERY_STEP, FEW_STEPS, Tuning::new(&Budget::default())] {
            let [native, interpreted] = budgets().map(|b| normalize_tuned(&term, &b, tuning).unwrap());
            prop_assert!(native.program.has_same_term(&expected), "{tuning:?}");
            prop_assert!(interpreted.program.has_same_term(&expected), "{tuning:?}");
            prop_assert_eq!(native.usage, interpreted.usage); } }

    #[test]
    fn a_fixed_point_ends_within_its_budget(term in busy_term()) {
        let mut graph = term.graph().clone();
        let fix = program(r"\body\h. h ((\f. (\x. f (x x)) (\x. f (x x))) (\r. (\i. i) (body r)))");
        let fix = graph.import(fix.graph(), fix.root())[fix.root()].unwrap();
        let root = graph.app(fix, term.root());
        let [native, interpreted] = budgets().map(|budget| {
            let budget = Budget { max_steps: 1500, ..budget };
            normalize_tuned(&Program::new(&graph, root), &budget, FEW_STEPS).map(|normal| normal.usage)
        });
        prop_assert_eq!(native, interpreted);
    }
}

#[test]
fn input_and_output_survive_constant_collection() {
    let reverse_and_negate = program(
        r"let not = \p\a\b. p b a; nil = \a\b. b; cons = \h\t\z. z h t;
              map = \f\l. l (\h\t\u. cons (f h) (map f t)) nil;
              onto = \done\l. l (\h\t\u. onto (cons h done) t) done;
          in \input. map (map (\b. not (not (not b)))) (onto nil input)",
    );
    let input: Vec<u8> = (0..=255).collect();
    for tuning in [EVERY_STEP, FEW_STEPS] {
        let [native, interpreted] = budgets().map(|budget| {
            let mut output = Vec::new();
            let run = run::run_tuned(
                &reverse_and_negate,
                Io::Bytes,
                &budget,
                tuning,
                &mut &input[..],
                &mut output,
            );
            run.result.unwrap();
            assert_eq!(output, input);
            run.usage
        });
        assert_eq!(native, interpreted);
    }
}

/// Operands are thunks, fields of old closures, and lists that have to be packed.
#[test]
fn words_survive_constant_collection() {
    let sums = program(
        r"import list; import word;
          rebuilt w = w \bit rest. cons bit rest
          triangle n = eq n 0 0 (add (rebuilt n) (triangle (sub n 1)))
          main input = map to_byte (scan add 0 (reverse (map (\c. triangle (rebuilt c)) input)))",
    );
    let input: Vec<u8> = (0..12).collect();
    let sum_from = |first: u32| (first..12).map(|n| n * (n + 1) / 2).sum::<u32>() as u8;
    let expected: Vec<u8> = (0..12).rev().map(sum_from).collect();
    for tuning in [EVERY_STEP, FEW_STEPS] {
        let [native, interpreted] = budgets().map(|budget| {
            let mut output = Vec::new();
            let run =
                run::run_tuned(&sums, Io::Bytes, &budget, tuning, &mut &input[..], &mut output);
            assert_eq!(output, expected, "{run:?}");
            run.usage
        });
        assert_eq!(native, interpreted);
    }
}
