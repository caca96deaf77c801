//! The reference: terms as plain trees, reduced by textbook substitution. Slow, and easy to trust.
//!
//! The unit tests include this file too, so it reaches the library through its parent module.

use std::collections::VecDeque;

use proptest::prelude::*;

use super::{Format, Graph, Node, Program, TermId, load_as};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Var(u32),
    Abs(Box<Term>),
    App(Box<Term>, Box<Term>),
}

use Term::{Abs, App, Var};

/// Reduction gives up on a term with more nodes than this.
const MAX_NODES: usize = 4000;
/// Head reduction gives up on a term that nests deeper than this.
const MAX_DEPTH: usize = 1000;
/// The nodes that one head reduction may build.
const FUEL: usize = 3000;
/// How many times as much fuel a term may need as an equal one.
const FUEL_FACTOR: usize = 300;
/// How many nodes of two Böhm trees are compared.
const BOEHM_NODES: usize = 1000;

pub fn abs(body: Term) -> Term {
    Abs(Box::new(body))
}

pub fn app(function: Term, argument: Term) -> Term {
    App(Box::new(function), Box::new(argument))
}

impl Term {
    pub fn of(program: &Program) -> Term {
        fn unfold(graph: &Graph, term: TermId) -> Term {
            match graph.node(term) {
                Node::Var(index) => Var(index.0),
                Node::Abs(body) => abs(unfold(graph, body)),
                Node::App(function, argument) => {
                    app(unfold(graph, function), unfold(graph, argument))
                }
            }
        }
        unfold(program.graph(), program.root())
    }

    pub fn program(&self) -> Program {
        load_as(self.bits(), Format::Blc)
    }

    /// Flat BLC.
    pub fn bits(&self) -> String {
        match self {
            Var(index) => "1".repeat(*index as usize + 1) + "0",
            Abs(body) => format!("00{}", body.bits()),
            App(function, argument) => format!("01{}{}", function.bits(), argument.bits()),
        }
    }

    pub fn nodes(&self) -> usize {
        match self {
            Var(_) => 1,
            Abs(body) => 1 + body.nodes(),
            App(function, argument) => 1 + function.nodes() + argument.nodes(),
        }
    }

    fn depth(&self) -> usize {
        match self {
            Var(_) => 1,
            Abs(body) => 1 + body.depth(),
            App(function, argument) => 1 + function.depth().max(argument.depth()),
        }
    }

    fn occurrences(&self, index: u32) -> usize {
        match self {
            Var(other) => usize::from(*other == index),
            Abs(body) => body.occurrences(index + 1),
            App(function, argument) => function.occurrences(index) + argument.occurrences(index),
        }
    }

    /// Replaces each free variable. `replace` gets its index at the root, and its depth.
    fn map_free(&self, depth: u32, replace: &impl Fn(u32, u32) -> Term) -> Term {
        match self {
            Var(index) if *index >= depth => replace(index - depth, depth),
            Var(index) => Var(*index),
            Abs(body) => abs(body.map_free(depth + 1, replace)),
            App(left, right) => app(left.map_free(depth, replace), right.map_free(depth, replace)),
        }
    }

    /// The same term under `binders` more binders.
    pub fn shifted(&self, binders: u32) -> Term {
        self.map_free(0, &|index, depth| Var(index + depth + binders))
    }

    /// The body of an abstraction with `value` for its variable.
    pub fn substitute(&self, value: &Term) -> Term {
        self.map_free(0, &|index, depth| match index {
            0 => value.shifted(depth),
            _ => Var(index - 1 + depth),
        })
    }

    /// Contracts the leftmost outermost redex.
    fn step(&self) -> Option<Term> {
        match self {
            Var(_) => None,
            Abs(body) => body.step().map(abs),
            App(function, argument) => match &**function {
                Abs(body) => Some(body.substitute(argument)),
                _ => match function.step() {
                    Some(function) => Some(app(function, (**argument).clone())),
                    None => Some(app((**function).clone(), argument.step()?)),
                },
            },
        }
    }

    /// The β-normal form, unless it takes more than `steps` steps or the term grows too large.
    pub fn normal_form(&self, steps: usize) -> Option<Term> {
        self.normal_form_within(steps, MAX_NODES)
    }

    pub fn normal_form_within(&self, steps: usize, nodes: usize) -> Option<Term> {
        let mut term = self.clone();
        for _ in 0..=steps {
            match term.step() {
                None => return Some(term),
                Some(next) if next.nodes() <= nodes => term = next,
                Some(_) => break,
            }
        }
        None
    }

    /// The term with every η-redex contracted.
    pub fn eta_reduced(&self) -> Term {
        match self {
            Var(index) => Var(*index),
            App(function, argument) => app(function.eta_reduced(), argument.eta_reduced()),
            Abs(body) => match body.eta_reduced() {
                App(function, argument) if *argument == Var(0) && function.occurrences(0) == 0 => {
                    function.substitute(&Var(0))
                }
                body => abs(body),
            },
        }
    }

    /// `None` if the substitutions would build more than `fuel` nodes.
    fn head_normal_form(&self, mut fuel: usize) -> Option<HeadNormalForm> {
        let (mut term, mut binders, mut arguments) = (self.clone(), 0, Vec::new());
        loop {
            term = match term {
                Var(head) => return Some(HeadNormalForm { binders, head, arguments }),
                App(function, argument) => {
                    arguments.push(*argument);
                    *function
                }
                Abs(body) => match arguments.pop() {
                    Some(value) => {
                        let built = body.nodes() + body.occurrences(0) * value.nodes();
                        fuel = fuel.checked_sub(built)?;
                        Some(body.substitute(&value)).filter(|term| term.depth() <= MAX_DEPTH)?
                    }
                    None => {
                        binders += 1;
                        *body
                    }
                },
            };
        }
    }

    /// Whether two terms are β-equal, or βη-equal, by their Böhm trees. Terms with no normal form
    /// can so be told apart too. `None` if the trees agree as far as the fuel and the nodes went.
    /// A term counts as having no head normal form if it takes far longer than the other.
    pub fn equals(&self, other: &Term, eta: bool) -> Option<bool> {
        let mut pending = VecDeque::from([(self.clone(), other.clone())]);
        let mut is_complete = true;
        for _ in 0..BOEHM_NODES {
            let Some((one, other)) = pending.pop_front() else { break };
            if one == other {
                continue;
            }
            let heads = match (one.head_normal_form(FUEL), other.head_normal_form(FUEL)) {
                (None, None) => {
                    is_complete = false;
                    continue;
                }
                (None, head) => one.head_normal_form(FUEL * FUEL_FACTOR).zip(head),
                (head, None) => head.zip(other.head_normal_form(FUEL * FUEL_FACTOR)),
                (one, other) => one.zip(other),
            };
            let Some((mut one, mut other)) = heads else { return Some(false) };
            while eta && one.binders != other.binders {
                (if one.binders < other.binders { &mut one } else { &mut other }).eta_expand();
            }
            let shape = |form: &HeadNormalForm| (form.binders, form.head, form.arguments.len());
            if shape(&one) != shape(&other) {
                return Some(false);
            }
            pending.extend(one.arguments.into_iter().zip(other.arguments));
        }
        (is_complete && pending.is_empty()).then_some(true)
    }
}

/// `\...\. head arguments`, the last argument first.
struct HeadNormalForm {
    binders: u32,
    head: u32,
    arguments: Vec<Term>,
}

impl HeadNormalForm {
    fn eta_expand(&mut self) {
        let shifted = self.arguments.iter().map(|argument| argument.shifted(1));
        self.arguments = [Var(0)].into_iter().chain(shifted).collect();
        self.binders += 1;
        self.head += 1;
    }
}

/// Terms built in up to `steps` steps from earlier ones, so that much repeats, as it stands and
/// under more binders. Most are open, and many hold redexes.
pub fn any_term(steps: usize) -> impl Strategy<Value = Term> {
    prop::collection::vec(any::<(u8, u8, u8)>(), 1..steps).prop_map(|picks| {
        let mut terms = vec![Var(0)];
        for (kind, near, far) in picks {
            let near = terms[terms.len() - 1 - usize::from(near) % terms.len().min(3)].clone();
            let far = terms[usize::from(far) % terms.len()].clone();
            let term = match kind % 10 {
                0 => Var(u32::from(kind) / 40),
                1..=3 => abs(near),
                4 => abs(app(app(Var(0), far.shifted(1)), near.shifted(1))),
                5..=7 => app(near, far),
                _ => app(far, near),
            };
            if term.nodes() < MAX_NODES / 8 {
                terms.push(term);
            }
        }
        terms.pop().unwrap()
    })
}

/// Like [`any_term`], under as many binders as close it.
pub fn closed_term(steps: usize) -> impl Strategy<Value = Term> {
    any_term(steps).prop_map(|term| {
        let program = term.program();
        (0..program.graph().reach(program.root())).fold(term, |body, _| abs(body))
    })
}
