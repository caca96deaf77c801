//! Proves recursive programs equal, although their normal forms are endless.
//!
//! Every recursion comes down to a function applied to itself. Both sides are reduced in step, but
//! such an application is left as it is when the other side has one too: then the two functions
//! are compared, once, in place of all their unfoldings. This can prove equality, and nothing else.
//!
//! ```text
//! W W A  =  V V B      if  W = V  and  A = B
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::{Closure, Closures};
use super::{Equality, Pair};
use crate::graph::{Node, PerTerm};
use crate::machine::Budget;
use crate::stack::Stack;

/// What a move counts as, and about what it leaves behind.
const STEPS_PER_MOVE: u64 = 16;
const BYTES_PER_MOVE: u64 = 48;

pub(super) fn are_convertible(pair: &Pair, equality: Equality, budget: &Budget) -> bool {
    let graph = &pair.graph;
    let repeats = PerTerm::bottom_up(graph, |repeats, _, node| match node {
        Node::App(left, right)
            if left == right || graph.node(left).children().last() == Some(right) =>
        {
            true
        }
        _ => node.children().any(|child| repeats[child]),
    });
    let closures = Closures::new(graph);
    let goals = vec![pair.roots.map(|root| closures.close(root, Stack::EMPTY))];
    let moves_left = (budget.max_steps / STEPS_PER_MOVE).min(budget.max_memory / BYTES_PER_MOVE);
    let values = FxHashMap::default();
    LoopProver { closures, repeats, equality, goals, values, moves_left }.prove().is_some()
}

struct LoopProver<'a> {
    closures: Closures<'a>,
    /// Whether a term has a subterm such as `x x` or `f x x`. A closed one without cannot recurse.
    repeats: PerTerm<bool>,
    equality: Equality,
    /// The pairs that must be equal too.
    goals: Vec<[Closure; 2]>,
    /// The abstractions that applications were found to reduce to.
    values: FxHashMap<Closure, Closure>,
    moves_left: u64,
}

/// A head with its arguments, last first.
struct Spine {
    head: Closure,
    arguments: Vec<Closure>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum HeadKind {
    Function,
    Variable,
    /// The head is applied to itself.
    Loop,
}

impl LoopProver<'_> {
    fn prove(mut self) -> Option<()> {
        let mut seen = FxHashSet::default();
        while let Some(goal) = self.goals.pop() {
            if goal[0] != goal[1] && seen.insert(goal) {
                self.split(goal)?;
            }
        }
        Some(())
    }

    /// Reduces both sides until their heads agree, and leaves their parts as goals.
    fn split(&mut self, goal: [Closure; 2]) -> Option<()> {
        let mut fresh = self.closures.fresh(goal[0]).max(self.closures.fresh(goal[1]));
        let [mut left, mut right] = goal.map(|head| Spine { head, arguments: Vec::new() });
        loop {
            let is_aligned =
                |left: &Spine, right: &Spine| left.arguments.len() == right.arguments.len();
            match (self.reduce(&mut left)?, self.reduce(&mut right)?) {
                (HeadKind::Variable, HeadKind::Variable)
                    if left.head == right.head && is_aligned(&left, &right) =>
                {
                    break;
                }
                (HeadKind::Function, HeadKind::Function) if left.head == right.head => break,
                (HeadKind::Loop, HeadKind::Loop) if is_aligned(&left, &right) => break,
                (HeadKind::Loop, HeadKind::Loop)
                    if left.arguments.len() < right.arguments.len() =>
                {
                    self.contract(&mut right)
                }
                (HeadKind::Loop, _) => self.contract(&mut left),
                (_, HeadKind::Loop) => self.contract(&mut right),
                (HeadKind::Variable, HeadKind::Variable) => return None,
                (this, that) if this != that && self.equality == Equality::Beta => return None,
                _ => {
                    for spine in [&mut left, &mut right] {
                        self.spend(spine.arguments.len())?;
                        spine.arguments.insert(0, Closure::Variable(fresh));
                    }
                    fresh += 1;
                }
            }
        }
        // The first argument of a loop is its head, which is thereby compared as well.
        self.spend(left.arguments.len())?;
        self.goals
            .extend(left.arguments.into_iter().zip(right.arguments).map(<[Closure; 2]>::from));
        Some(())
    }

    fn spend(&mut self, moves: usize) -> Option<()> {
        self.moves_left = self.moves_left.checked_sub(moves as u64)?;
        Some(())
    }

    fn reduce(&mut self, spine: &mut Spine) -> Option<HeadKind> {
        // The applications under evaluation, each with the number of arguments it was given.
        let mut waiting: Vec<(Closure, usize)> = Vec::new();
        loop {
            self.spend(1)?;
            let Closure::Term(term, environment) = spine.head else {
                return Some(HeadKind::Variable);
            };
            if let Node::App(function, argument) = self.closures.graph.node(term) {
                if let Some(&value) = self.values.get(&spine.head) {
                    spine.head = value;
                } else {
                    waiting.push((spine.head, spine.arguments.len()));
                    spine.arguments.push(self.closures.close(argument, environment));
                    spine.head = self.closures.close(function, environment);
                }
                continue;
            }
            while let Some((application, _)) =
                waiting.pop_if(|(_, given)| *given == spine.arguments.len())
            {
                self.values.insert(application, spine.head);
            }
            let Some(argument) = spine.arguments.last() else { return Some(HeadKind::Function) };
            let may_recurse = self.repeats[term] || environment != Stack::EMPTY;
            if may_recurse && *self.values.get(argument).unwrap_or(argument) == spine.head {
                return Some(HeadKind::Loop);
            }
            self.contract(spine);
        }
    }

    /// Applies the head, which is an abstraction, to its first argument.
    fn contract(&mut self, spine: &mut Spine) {
        if let Closure::Term(term, outer) = spine.head
            && let Node::Abs(body) = self.closures.graph.node(term)
            && let Some(argument) = spine.arguments.pop()
        {
            let inner = self.closures.bind(argument, outer);
            spine.head = self.closures.close(body, inner);
        }
    }
}
