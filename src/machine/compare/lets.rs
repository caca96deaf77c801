//! Decides whether two terms differ only by lets. It knows nothing of how lets are placed.
//!
//! A let is a redex, or several merged as in `(\a\b. M) A B`. Nothing marks it as added, so where
//! both sides are applications they are first compared as such, and only then is a let expanded.
//! Expanding binds the value in an environment: no term is ever built.
//!
//! ```text
//! (\x. f x x) M  ~  f M M      as applications, \x. f x x and f M differ
//! f x x  ~  f M M              with x = M in the environment, they match
//! ```

use rustc_hash::FxHashMap;

use super::Pair;
use super::closures::{Closure, Closures};
use crate::graph::Node;
use crate::machine::Budget;
use crate::stack::Stack;

/// About what a goal leaves behind: a memo entry, a continuation, and a binding or two.
const BYTES_PER_GOAL: u64 = 128;

/// Whether expanding some lets makes the two terms identical. The side that is `shorter` as flat
/// BLC is the likelier to have them.
///
/// Lets on one side are always found. Where both have lets of their own, the search may miss them.
pub(super) fn differ_by_lets(pair: &Pair, shorter: usize, budget: &Budget) -> bool {
    let terms = pair.graph.len() as u64;
    // A wrong guess fails soon, so only terms made to mislead come near the ample limit.
    let (ample, brief) = (256 * terms + (1 << 22), 8 * terms + (1 << 17));
    let attempts: [(&[usize], u32, u64); 5] = [
        (&[shorter], 0, ample),
        (&[1 - shorter], 0, ample),
        (&[shorter], 2, ample),
        (&[shorter], 8, brief),
        (&[0, 1], 1, brief),
    ];
    attempts.into_iter().any(|(sides, max_calls, work)| {
        let matcher = Matcher {
            closures: Closures::new(&pair.graph),
            sides,
            max_calls,
            calls: 0,
            answers: FxHashMap::default(),
            continuations: Vec::new(),
            work_left: work.min(budget.max_memory / BYTES_PER_GOAL),
        };
        matcher.matches(pair)
    })
}

type Goal = [Closure; 2];

/// What to do with the answer to the goal at hand.
enum Continuation {
    /// If yes, go on with this goal.
    And(Goal),
    /// If no, expand a let of this goal, on the side with this place in `sides` or a later one.
    OrExpand {
        goal: Goal,
        place: usize,
        calls: u32,
    },
    Remember(Goal),
}

struct Matcher<'a> {
    closures: Closures<'a>,
    /// Where lets may be expanded.
    sides: &'a [usize],
    /// The function of a let may be shared in turn, as in `let w = \x. x x in w M`. To follow such
    /// calls is to evaluate, so only this many may come in a row.
    max_calls: u32,
    /// How many led to the goal at hand.
    calls: u32,
    answers: FxHashMap<Goal, bool>,
    continuations: Vec<Continuation>,
    work_left: u64,
}

impl Matcher<'_> {
    fn matches(mut self, pair: &Pair) -> bool {
        let mut next = Err(pair.roots.map(|root| self.closures.close(root, Stack::EMPTY)));
        while self.work_left > 0 {
            next = match next {
                Err(goal) => self.start(goal),
                Ok(answer) => match self.continuations.pop() {
                    Some(continuation) => self.resume(continuation, answer),
                    None => return answer,
                },
            };
        }
        false
    }

    /// The answer, or else the goal to decide first.
    fn start(&mut self, goal: Goal) -> Result<bool, Goal> {
        self.work_left -= 1;
        let calls = std::mem::take(&mut self.calls);
        if goal[0] == goal[1] {
            return Ok(true);
        }
        if let Some(&answer) = self.answers.get(&goal) {
            return Ok(answer);
        }
        let closures = &mut self.closures;
        let parts = goal.map(|closure| match closure {
            Closure::Term(term, environment) => Some((closures.graph.node(term), environment)),
            Closure::Variable(_) => None,
        });
        match parts {
            [Some((Node::Abs(left), these)), Some((Node::Abs(right), those))] => {
                let variable =
                    Closure::Variable(closures.fresh(goal[0]).max(closures.fresh(goal[1])));
                self.continuations.push(Continuation::Remember(goal));
                Err([(left, these), (right, those)].map(|(body, outer)| {
                    let inner = closures.bind(variable, outer);
                    closures.close(body, inner)
                }))
            }
            [Some((Node::App(f, x), these)), Some((Node::App(g, y), those))] => {
                let functions = [closures.close(f, these), closures.close(g, those)];
                self.continuations.extend([
                    Continuation::Remember(goal),
                    Continuation::OrExpand { goal, place: 0, calls },
                    Continuation::And(functions),
                ]);
                Err([closures.close(x, these), closures.close(y, those)])
            }
            [Some((Node::App(..), _)), _] | [_, Some((Node::App(..), _))] => {
                self.continuations.extend([
                    Continuation::Remember(goal),
                    Continuation::OrExpand { goal, place: 0, calls },
                ]);
                Ok(false)
            }
            _ => Ok(false),
        }
    }

    fn resume(&mut self, continuation: Continuation, answer: bool) -> Result<bool, Goal> {
        match continuation {
            Continuation::And(goal) if answer => return Err(goal),
            Continuation::OrExpand { mut goal, place, calls }
                if !answer && place < self.sides.len() =>
            {
                self.continuations.push(Continuation::OrExpand { goal, place: place + 1, calls });
                let side = self.sides[place];
                self.calls = calls;
                if let Some(body) = self.expand(goal[side]) {
                    goal[side] = body;
                    return Err(goal);
                }
                self.calls = 0;
            }
            Continuation::Remember(goal) => _ = self.answers.insert(goal, answer),
            _ => {}
        }
        Ok(answer)
    }

    /// The body of the let that binds the last argument of `closure`, if there is such a let.
    fn expand(&mut self, closure: Closure) -> Option<Closure> {
        let Closure::Term(mut term, mut environment) = closure else { return None };
        let mut values = Vec::new();
        loop {
            self.work_left = self.work_left.checked_sub(1)?;
            match self.closures.graph.node(term) {
                Node::App(function, argument) => {
                    values.push(self.closures.close(argument, environment));
                    term = function;
                }
                Node::Abs(body) => {
                    (term, environment) = (body, self.closures.bind(values.pop()?, environment));
                    if values.is_empty() {
                        return Some(self.closures.close(term, environment));
                    }
                }
                Node::Var(_) if self.calls < self.max_calls => {
                    let Closure::Term(value, scope) = self.closures.close(term, environment) else {
                        return None;
                    };
                    (term, environment, self.calls) = (value, scope, self.calls + 1);
                }
                Node::Var(_) => return None,
            }
        }
    }
}
