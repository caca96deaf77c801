//! The reference for the tests of the rewrites: textbook head reduction on plain trees.
//!
//! It compares Böhm trees to a bounded depth, so it also has a say on terms with no normal form.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::graph::{Graph, Node, TermId};
use crate::{LoadOptions, Program, testing};

/// The nodes that one head reduction may build.
const FUEL: usize = 3_000;
/// How much more a term may need than an equal one.
const PATIENCE: usize = 300;
const MAX_DEPTH: u32 = 1_000;
/// How many nodes of the Böhm trees are compared.
const BOEHM_NODES: usize = 400;

/// Reads lambda text or bracket notation.
pub(super) fn parse(text: &str) -> Program {
    crate::load(text.as_bytes(), &LoadOptions::default()).unwrap()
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

#[track_caller]
pub(super) fn assert_equal(before: &Program, after: &Program, eta: bool) {
    assert!(
        seem_equal(before, after, eta),
        "{:?}\nbecame\n{:?}",
        Term::of(before),
        Term::of(after)
    );
}

fn seem_equal(one: &Program, other: &Program, eta: bool) -> bool {
    let mut pending = std::collections::VecDeque::from([(Term::of(one), Term::of(other))]);
    for _ in 0..BOEHM_NODES {
        let Some((one, other)) = pending.pop_front() else { break };
        if one == other {
            continue;
        }
        let heads = match (one.head_form(FUEL), other.head_form(FUEL)) {
            (None, None) => continue,
            (None, head) => one.head_form(FUEL * PATIENCE).zip(head),
            (head, None) => head.zip(other.head_form(FUEL * PATIENCE)),
            (one, other) => one.zip(other),
        };
        let Some((mut one, mut other)) = heads else { return false };
        while eta && one.binders != other.binders {
            (if one.binders < other.binders { &mut one } else { &mut other }).eta_expand();
        }
        let shape = |form: &HeadForm| (form.binders, form.head, form.arguments.len());
        if shape(&one) != shape(&other) {
            return false;
        }
        pending.extend(one.arguments.into_iter().zip(other.arguments));
    }
    true
}

#[derive(Clone, Debug, PartialEq)]
enum Term {
    Var(u32),
    Abs(Box<Term>),
    App(Box<[Term; 2]>),
}

/// `\...\. head arguments`, the last argument first.
struct HeadForm {
    binders: u32,
    head: u32,
    arguments: Vec<Term>,
}

impl HeadForm {
    fn eta_expand(&mut self) {
        let shifted = self.arguments.iter().filter_map(|it| it.shifted(1, &mut { usize::MAX }));
        self.arguments = [Term::Var(0)].into_iter().chain(shifted).collect();
        self.binders += 1;
        self.head += 1;
    }
}

impl Term {
    fn of(program: &Program) -> Self {
        fn tree(graph: &Graph, term: TermId) -> Term {
            match graph.node(term) {
                Node::Var(index) => Term::Var(index.0),
                Node::Abs(body) => Term::Abs(tree(graph, body).into()),
                Node::App(left, right) => Term::App([left, right].map(|it| tree(graph, it)).into()),
            }
        }
        tree(program.graph(), program.root())
    }

    fn head_form(&self, mut fuel: usize) -> Option<HeadForm> {
        let (mut term, mut binders, mut arguments) = (self.clone(), 0, Vec::new());
        loop {
            term = match term {
                Term::Var(head) => return Some(HeadForm { binders, head, arguments }),
                Term::App(parts) => {
                    let [function, argument] = *parts;
                    arguments.push(argument);
                    function
                }
                Term::Abs(body) => match arguments.pop() {
                    Some(value) => {
                        body.map(0, 0, &mut fuel, &|index, depth, fuel| match index {
                            0 => value.shifted(depth, fuel),
                            _ => Some(Term::Var(index + depth - 1)),
                        })?
                    }
                    None => {
                        binders += 1;
                        *body
                    }
                },
            };
        }
    }

    fn shifted(&self, by: u32, fuel: &mut usize) -> Option<Term> {
        self.map(0, 0, fuel, &|index, depth, _| Some(Term::Var(index + depth + by)))
    }

    fn map(
        &self,
        binders: u32,
        nesting: u32,
        fuel: &mut usize,
        free: &dyn Fn(u32, u32, &mut usize) -> Option<Term>,
    ) -> Option<Term> {
        *fuel = fuel.checked_sub(1).filter(|_| nesting < MAX_DEPTH)?;
        let mut inside = |term: &Term, more| term.map(binders + more, nesting + 1, fuel, free);
        Some(match self {
            Term::Abs(body) => Term::Abs(inside(body, 1)?.into()),
            Term::App(parts) => Term::App([inside(&parts[0], 0)?, inside(&parts[1], 0)?].into()),
            Term::Var(index) if *index >= binders => free(index - binders, binders, fuel)?,
            Term::Var(_) => self.clone(),
        })
    }
}

#[test]
fn the_reference_tells_terms_apart() {
    let verdict = |one, other, eta| seem_equal(&parse(one), &parse(other), eta);
    let (omega, stream) = ("([(0 0)] [(0 0)])", "[([(0 0)] [(1 (0 0))])]");
    assert!(verdict("([(0 0)] [[(1 (1 0))]])", "[[(1 (1 (1 (1 0))))]]", false));
    assert!(!verdict("([(0 0)] [[(1 (1 0))]])", "[[(1 (1 (1 0)))]]", true));
    assert!(verdict("[[(1 0)]]", "[0]", true));
    assert!(!verdict("[[(1 0)]]", "[0]", false));
    assert!(!verdict(omega, "[0]", true));
    assert!(verdict(stream, "[([(1 (0 0))] [(1 (0 0))])]", false));
    assert!(!verdict(stream, "[([(0 0)] [(1 (0 0) 1)])]", false));
}
