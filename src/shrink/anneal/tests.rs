//! Each move alone, made whatever it costs.

use super::*;
use crate::shrink::testing::{Oracle, parse, terms};

const BETA: Equality = Equality::Beta;

/// Makes the move at every node of many terms, and checks each result.
fn check(equality: Equality, step: AnnealMove) {
    let (mut annealer, mut oracle) = (Annealer::new(equality, 0), Oracle::default());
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
    anneal(program, CostModel::Blc, equality, &mut PassBudget::new(30_000))
}

#[test]
fn without_eta_only_known_functions_lose_a_parameter() {
    let mut annealer = Annealer::new(BETA, 0);
    let mut applies =
        |text, at| annealer.eta(&builder::unfold(&parse(text), CostModel::Blc), Pos(at)).is_some();
    assert!(applies(r"let f = \a\b. b a in \y\x. f y x", 3));
    assert!(!applies(r"let f = \a. a a in \y\x. f y x", 3));
    assert!(!applies(r"\f\x. f x", 1));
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
