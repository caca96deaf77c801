//! Each move alone, made whatever it costs.

use super::*;
use crate::machine::Equality;
use crate::share::safety::Safety;
use crate::shrink::testing::{Oracle, free_rules, parse, terms};
use crate::testing::term::Term;

const BETA: Equality = Equality::Beta;

/// Makes the move at every node of many terms, and checks each result.
fn check(equality: Equality, step: AnnealMove) {
    let (mut annealer, mut oracle) =
        (Annealer::new(free_rules(equality != BETA), 0), Oracle::default());
    annealer.slack = 1 << 20;
    for (program, model) in terms(600).zip([CostModel::Blc, CostModel::Blc2].into_iter().cycle()) {
        let mut tree = builder::unfold(&program, model);
        for _ in 0..200 {
            let at = Pos::ROOT + annealer.rng.below(tree.len());
            let Some(Rewrite { at, new }) = step(&mut annealer, &tree, at) else { continue };
            let before = tree.program();
            tree.replace(at, &new);
            let after = tree.program();
            assert_eq!(u128::from(tree.bits()), after.flat_bits_in(model.code()));
            assert!(after.graph().reach(after.root()) <= before.graph().reach(before.root()));
            oracle.assert_equal(&before, &after, equality == Equality::BetaEta);
            if annealer.rng.one_in(3) {
                break;
            }
        }
    }
    oracle.assert_decided(40, 80);
}

#[test]
fn inlining_keeps_the_meaning() {
    check(BETA, Annealer::inline);
}

#[test]
fn unfolding_keeps_the_meaning() {
    check(BETA, Annealer::unfold);
}

#[test]
fn floating_keeps_the_meaning() {
    check(BETA, Annealer::float);
}

#[test]
fn folding_keeps_the_meaning() {
    check(BETA, Annealer::fold);
}

#[test]
fn binding_keeps_the_meaning() {
    check(BETA, Annealer::bind);
}

#[test]
fn extracting_keeps_the_meaning() {
    check(BETA, Annealer::extract);
}

#[test]
fn eta_keeps_the_meaning() {
    check(Equality::BetaEta, Annealer::eta);
}

fn annealed(program: &Program, equality: Equality) -> Program {
    anneal(program, CostModel::Blc, free_rules(equality != BETA), &mut PassBudget::new(30_000))
}

#[test]
fn without_eta_only_known_functions_lose_a_parameter() {
    let mut annealer = Annealer::new(free_rules(false), 0);
    let mut applies =
        |text, at| annealer.eta(&builder::unfold(&parse(text), CostModel::Blc), Pos(at)).is_some();
    assert!(applies(r"let f = \a\b. b a in \y\x. f y x", 3));
    assert!(!applies(r"let f = \a. a a in \y\x. f y x", 3));
    assert!(!applies(r"\f\x. f x", 1));
}

#[test]
fn each_move_is_made_only_where_it_is_safe() {
    use Safety::{Meaning, Space, Work};
    let twice = r"f (\y. y (f a) a a) (\y. y (a f) a a)";
    // The strictest rules under which one move leads from the first term to the second.
    for (step, from, to, strictest) in [
        (Annealer::inline as AnnealMove, r"(\x\y. y x) (f a)", r"\y. y (f a)", Meaning),
        (Annealer::inline, r"(\x. x x) (f a)", "f a (f a)", Meaning),
        (Annealer::inline, r"(\x\y. y x) (f a) a", r"(\y. y (f a)) a", Space),
        (Annealer::inline, r"(\x. x x) (\y. f y y)", r"(\y. f y y) (\y. f y y)", Space),
        (Annealer::inline, r"(\x\y. y x) ((\p\q. p) a)", r"\y. y ((\p\q. p) a)", Work),
        (
            Annealer::inline,
            r"(\x. x x) (\x. (\s\y. y s) (x x))",
            r"(\x. x x) (\x\y. y (x x))",
            Work,
        ),
        (Annealer::unfold, r"(\x. x x) (f a)", r"(\x. f a x) (f a)", Meaning),
        (Annealer::float, r"(\x\y. y x) (f a)", r"\y. (\x. y x) (f a)", Meaning),
        (Annealer::float, r"\y. (\x. y x) (f a f a)", r"(\x\y. y x) (f a f a)", Work),
        (Annealer::float, r"(\x. f (a x)) (f a)", r"f ((\x. a x) (f a))", Space),
        (Annealer::bind, "a (f a f f) (f a f f)", r"(\x. a x x) (f a f f)", Work),
        (Annealer::fold, r"(\x. x (f a)) (f a)", r"(\x. x x) (f a)", Work),
        (Annealer::eta, r"\x. f a x", "f a", Work),
        (Annealer::extract, twice, r"(\g. f (g (f a)) (g (a f))) (\x\y. y x a a)", Meaning),
    ] {
        let [from, to] = [from, to].map(|body| parse(&format!(r"\f\a. {body}")));
        let is_reached = |safety| {
            let mut annealer = Annealer::new(Rules { safety, ..free_rules(true) }, 0);
            (0..4000).any(|_| {
                let mut tree = builder::unfold(&from, CostModel::Blc);
                let at = Pos::ROOT + annealer.rng.below(tree.len());
                annealer.slack = 1 << 20;
                let Some(Rewrite { at, new }) = step(&mut annealer, &tree, at) else {
                    return false;
                };
                tree.replace(at, &new);
                tree.program().has_same_term(&to)
            })
        };
        let expected = [Meaning, Work, Space].map(|safety| safety <= strictest);
        assert_eq!([Meaning, Work, Space].map(is_reached), expected, "{:?}", Term::of(&from));
    }
}

#[test]
fn annealing_keeps_the_meaning_and_never_ends_larger() {
    let mut oracle = Oracle::default();
    for (program, eta) in terms(500).zip([false, true].into_iter().cycle()) {
        let after = annealed(&program, if eta { Equality::BetaEta } else { Equality::Beta });
        assert!(after.flat_bits() <= program.flat_bits());
        oracle.assert_equal(&program, &after, eta);
    }
    oracle.assert_decided(200, 85);
}

#[test]
fn variables_beyond_the_masks_keep_their_binders() {
    let mut oracle = Oracle::default();
    for program in terms(100) {
        // The term twice, 70 binders apart, beside a variable that is bound above them all.
        let (mut graph, term) = (program.graph().clone(), program.root());
        let far = graph.var(70);
        let inner = graph.app(far, term);
        let deep = (0..70).fold(inner, |body, _| graph.abs(body));
        let root = graph.app(deep, term);
        let root = graph.abs(root);
        let program = Program::new(&graph, root);
        oracle.assert_equal(&program, &annealed(&program, BETA), false);
    }
    oracle.assert_decided(50, 90);
}
