//! Decides, as far as a budget allows, whether two programs are the same.

mod closures;
mod difference;
mod lets;
mod loops;
mod trees;

pub use difference::Difference;

use super::state::Tuning;
use super::{Budget, Exhausted};
use crate::{Graph, Program, TermId, embed};

/// The first look at the Böhm trees gets this many steps, and each node a part of them.
const FIRST_PASS_STEPS: u64 = 1 << 23;
const FIRST_PASS_STEPS_PER_NODE: u64 = 1 << 18;

/// Which terms count as equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Equality {
    /// Those that β-reduction makes equal.
    Beta,
    /// Also `\x. f x` and `f`.
    BetaEta,
}

/// What [`compare`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The very same term and embedded input.
    Identical,
    /// Proven equal.
    Equivalent(Reason),
    /// Proven unequal.
    Different(Difference),
    /// Neither could be proven.
    Undecided(Exhausted),
}

/// Why two programs are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// Expanding some of their lets makes them identical.
    Lets,
    /// They reduce to the same term: their normal form, if they have one.
    Reduction,
}

/// Compares two programs, which may be open. If their embedded inputs differ, each is first
/// [compiled in](Program::with_input_compiled_in).
///
/// A program and a form of it with added lets are decided by structure, whatever the limit on
/// steps, and need no normal form.
///
/// ```
/// use blocade::machine::{Budget, Equality, Verdict, compare};
///
/// let [yes, no] = [&b"0000110"[..], b"000010"].map(|bits| blocade::load(bits, &Default::default()));
/// let verdict = compare(&yes?, &no?, Equality::Beta, &Budget::steps(1000));
/// assert!(matches!(verdict, Verdict::Different(_)));
/// # Ok::<(), blocade::LoadError>(())
/// ```
pub fn compare(left: &Program, right: &Program, equality: Equality, budget: &Budget) -> Verdict {
    if left.embedded_input() != right.embedded_input() {
        return match (embed::prepend_input(left), embed::prepend_input(right)) {
            (Some(left), Some(right)) => match compare(&left, &right, equality, budget) {
                Verdict::Identical => Verdict::Equivalent(Reason::Reduction),
                verdict => verdict,
            },
            _ => Verdict::Undecided(Exhausted::Memory(budget.max_memory)),
        };
    }
    if left.has_same_term(right) {
        return Verdict::Identical;
    }
    let pair = Pair::new(left, right);
    let shorter = usize::from(right.flat_bits() < left.flat_bits());
    if lets::differ_by_lets(&pair, shorter, budget) {
        return Verdict::Equivalent(Reason::Lets);
    }
    let tuning = Tuning::new(budget);
    let first_pass = Budget { max_steps: budget.max_steps.min(FIRST_PASS_STEPS), ..budget.clone() };
    match trees::compare(&pair, equality, &first_pass, tuning, FIRST_PASS_STEPS_PER_NODE) {
        Verdict::Undecided(_) if loops::are_convertible(&pair, equality, budget) => {
            Verdict::Equivalent(Reason::Reduction)
        }
        Verdict::Undecided(_) => trees::compare(&pair, equality, budget, tuning, u64::MAX),
        verdict => verdict,
    }
}

/// Two terms in one graph.
struct Pair {
    graph: Graph,
    roots: [TermId; 2],
}

impl Pair {
    fn new(left: &Program, right: &Program) -> Self {
        let mut graph = left.graph().clone();
        let copy = graph.import(right.graph(), right.root())[right.root()];
        Self { graph, roots: [left.root(), copy.expect("an import copies its root")] }
    }
}
