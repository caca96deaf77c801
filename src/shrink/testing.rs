//! What the tests of the rewrites have in common.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::cost::Rules;
use crate::machine::Equality;
use crate::share::safety::Safety;
use crate::testing::{self, term::Term};
use crate::{LoadOptions, Program};

/// Reads lambda text or bracket notation.
pub(super) fn parse(text: &str) -> Program {
    crate::load(text.as_bytes(), &LoadOptions::default()).unwrap()
}

/// Rules that keep only the meaning, under which every rewrite is tried.
pub(super) fn free_rules(eta: bool) -> Rules {
    let equality = if eta { Equality::BetaEta } else { Equality::Beta };
    Rules { equality, safety: Safety::Meaning }
}

/// The same values on every run.
pub(super) fn samples<S: Strategy>(strategy: S, count: usize) -> impl Iterator<Item = S::Value> {
    let mut runner = TestRunner::new(testing::seeded(1));
    (0..count).map(move |_| strategy.new_tree(&mut runner).unwrap().current())
}

/// Terms with redexes and repeats. Most are open, and some diverge.
pub(super) fn terms(count: usize) -> impl Iterator<Item = Program> {
    samples(testing::program(28), usize::MAX).filter(|it| it.flat_bits() < 1_500).take(count)
}

/// Holds rewritten terms against the reference, and counts how often that could decide.
#[derive(Default)]
pub(super) struct Oracle {
    /// Pairs of terms that are not the very same.
    changed: usize,
    proved_equal: usize,
}

impl Oracle {
    #[track_caller]
    pub(super) fn assert_equal(&mut self, before: &Program, after: &Program, eta: bool) {
        let (before, after) = (Term::of(before), Term::of(after));
        if before != after {
            let verdict = before.equals(&after, eta);
            assert!(verdict != Some(false), "{before:?}\nbecame\n{after:?}");
            self.changed += 1;
            self.proved_equal += usize::from(verdict.is_some());
        }
    }

    /// At least `min_changed` terms changed, and `min_percent` of those were proved equal.
    #[track_caller]
    pub(super) fn assert_decided(self, min_changed: usize, min_percent: usize) {
        let Self { changed, proved_equal } = self;
        println!("decided {proved_equal} of {changed}");
        assert!(changed >= min_changed, "only {changed} terms changed");
        assert!(100 * proved_equal >= min_percent * changed, "decided {proved_equal} of {changed}");
    }
}

#[test]
fn the_reference_tells_terms_apart_and_says_when_it_cannot() {
    let equals = |one, other, eta| Term::of(&parse(one)).equals(&Term::of(&parse(other)), eta);
    let (omega, stream) = ("([(0 0)] [(0 0)])", "[([(0 0)] [(1 (0 0))])]");
    assert_eq!(equals("([(0 0)] [[(1 (1 0))]])", "[[(1 (1 (1 (1 0))))]]", false), Some(true));
    assert_eq!(equals("([(0 0)] [[(1 (1 0))]])", "[[(1 (1 (1 0)))]]", true), Some(false));
    assert_eq!(equals("[[(1 0)]]", "[0]", true), Some(true));
    assert_eq!(equals("[[(1 0)]]", "[0]", false), Some(false));
    assert_eq!(equals(omega, "[0]", true), Some(false));
    assert_eq!(equals(stream, "[([(1 (0 0))] [(1 (0 0))])]", false), Some(true));
    assert_eq!(equals(stream, "[([(0 0)] [(1 (0 0) 1)])]", false), Some(false));
    // Out of fuel, and out of nodes.
    assert_eq!(equals(omega, "([(0 0 0)] [(0 0 0)])", false), None);
    assert_eq!(equals(stream, "[([(0 0)] [(1 (1 (0 0)))])]", false), None);
}
