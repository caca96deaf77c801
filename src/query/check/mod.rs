//! Higher-order model checking: does a transducer accept the tree that a program generates?
//!
//! Every call is a dialogue, as in game semantics. The caller starts with empty views of the
//! arguments, and the function either answers or names the next thing that it needs to know of one
//! of them. Here state p reads `a` by asking q of its child, and q accepts `e`:
//!
//! ```text
//! \x. a x    asked (p, [{}])             needs q of its argument
//! e          asked (q, [])               accepts
//! \x. a x    asked (p, [{q: accept}])    accepts, and so has the type q -> p
//! ```
//!
//! A reply depends only on the function and the question, so it is memoised. Nothing is evaluated
//! that the tree does not need, and no types are needed beforehand: the dialogues are the typing.

mod views;

use std::rc::Rc;

use rustc_hash::FxHashMap;
pub(super) use views::{Demand, Question};
use views::{Reply, View, Views};

use super::alphabet::SymbolId;
use super::budget::StepBudget;
use super::error::{QueryError, Result};
use super::krivine::{Interning, Krivine, Nesting, Object, ObjectId};
use super::memo::Memo;
use super::transitions::{StateId, Transition, TransitionFunction};
use crate::program::Program;
use crate::stack::Stack;

/// A value with a question for it.
pub(super) type Subgoal = (ObjectId, Question);

/// Whether `transitions` accepts the tree of a closed program.
pub(super) fn accepts(
    program: &Program,
    transitions: &TransitionFunction,
    budget: &mut StepBudget,
) -> Result<bool> {
    Ok(Checker::new(program, transitions, budget).run()?.is_some())
}

/// An argument of an enclosing function, of which only a view is known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct OpaqueArgument {
    slot: u32,
    view: View,
}

/// How a goal ends.
#[derive(Clone, Copy, Debug)]
enum GoalOutcome {
    Reply(Reply),
    /// The view of a parameter of the enclosing function at this nesting does not say enough.
    Blocked(Nesting, Demand),
}

/// A goal in progress, which has come down to one call.
struct ActiveGoal {
    /// `None` for the program itself.
    goal: Option<Subgoal>,
    function: ObjectId,
    /// Where the call's arguments start on the stack. The first is on top.
    base: u32,
    dialogue: Dialogue,
}

/// How far a call has come. More knowledge never changes a reply, so a goal that lacked some
/// leaves its dialogue to the goal that has it, which need not start again.
#[derive(Clone, Copy)]
struct Dialogue {
    /// What the function has been told so far.
    question: Question,
    /// What is being asked of an argument on the function's behalf.
    waiting: Option<Demand>,
    /// The goals at which the function and that argument last stopped for lack of knowledge.
    function_stopped: Option<Subgoal>,
    argument_stopped: Option<Subgoal>,
}

/// A dialogue's place in [`Checker::dialogues`].
type DialogueId = u32;

/// Why an accepted goal holds.
pub(super) enum Justification {
    /// The enclosing function at this nesting assumes it.
    Assumed(Nesting, Demand),
    /// The first goal holds of the function called, given the others of its arguments.
    Call(Vec<Subgoal>),
    /// The value is a symbol, and this rule reads it, given these demands on its children.
    Transition(Rc<Transition>, Vec<Option<Demand>>),
}

pub(super) struct Checker<'a> {
    program: &'a Program,
    transitions: &'a TransitionFunction<'a>,
    pub(super) budget: &'a mut StepBudget,
    machine: Krivine<'a, OpaqueArgument>,
    opaque: FxHashMap<(OpaqueArgument, Nesting), ObjectId>,
    views: Views,
    rules: FxHashMap<(StateId, SymbolId), Rc<[Rc<Transition>]>>,
    /// The outcome of each closure's goal, and how its call ended.
    outcomes: Memo<Question, (GoalOutcome, DialogueId)>,
    dialogues: Vec<Dialogue>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(
        program: &'a Program,
        transitions: &'a TransitionFunction<'a>,
        budget: &'a mut StepBudget,
    ) -> Self {
        let machine = Krivine::new(program.graph(), transitions.alphabet, Interning::Everything);
        let (opaque, rules, outcomes, dialogues) = Default::default();
        let views = Views::new();
        Self { program, transitions, budget, machine, opaque, views, rules, outcomes, dialogues }
    }

    /// Why the tree is accepted, or `None` if it is not.
    pub(super) fn run(&mut self) -> Result<Option<Justification>> {
        let active = self.enter(None, None)?;
        let (outcome, call) = self.solve(active)?;
        Ok(matches!(outcome, GoalOutcome::Reply(Reply::Accept)).then(|| self.premises(call)))
    }

    /// The outcome of an active goal's call, and its last goal. Its arguments stay on the stack.
    fn solve(&mut self, mut active: ActiveGoal) -> Result<(GoalOutcome, Subgoal)> {
        let mut callers = Vec::new();
        loop {
            self.budget.spend(1)?;
            let Dialogue { question, waiting, function_stopped, argument_stopped } =
                active.dialogue;
            let (mut goal, stopped) = match waiting {
                None => ((active.function, question), function_stopped),
                Some(demand) => (self.goal_for(demand), argument_stopped),
            };
            let Some(mut outcome) = self.known(goal)? else {
                callers.push(std::mem::replace(&mut active, self.enter(Some(goal), stopped)?));
                continue;
            };
            while self.ends(&mut active.dialogue, goal, outcome)? {
                let Some((ended, caller)) = active.goal.zip(callers.pop()) else {
                    return Ok((outcome, (active.function, active.dialogue.question)));
                };
                (goal, outcome) = (ended, self.record(ended, outcome, active.dialogue));
                self.machine.stack.truncate(active.base as usize);
                active = caller;
            }
        }
    }

    /// Remembers how a goal ended. To be blocked on its own parameter is its reply.
    fn record(
        &mut self,
        (value, question): Subgoal,
        outcome: GoalOutcome,
        dialogue: Dialogue,
    ) -> GoalOutcome {
        let outcome = match outcome {
            GoalOutcome::Blocked(nesting, demand) if nesting > self.nesting(value) => {
                GoalOutcome::Reply(Reply::Need(demand))
            }
            outcome => outcome,
        };
        self.outcomes
            .get_or_insert_with(value, question, || (outcome, self.dialogues.len() as DialogueId));
        self.dialogues.push(dialogue);
        outcome
    }

    /// Retraces a goal that [`Checker::run`] found to be accepted.
    pub(super) fn explain(&mut self, goal @ (value, question): Subgoal) -> Result<Justification> {
        Ok(match self.machine.get(value) {
            Object::Extra(OpaqueArgument { slot, .. }) => {
                Justification::Assumed(self.nesting(value), Demand { slot, question })
            }
            Object::Symbol(symbol) => {
                let rule = self.read(symbol, question)?.1.unwrap_or_default();
                let children = (0..).zip(&rule.children);
                let demands = children.map(|(slot, &state)| Some(self.child_demand(slot, state?)));
                let demands = demands.collect();
                Justification::Transition(rule, demands)
            }
            Object::Closure(..) => {
                self.machine.stack.clear();
                let active = self.enter(Some(goal), Some(goal))?;
                let (_, call) = self.solve(active)?;
                self.premises(call)
            }
        })
    }

    /// What an accepted question assumes of its arguments, always in the same order.
    pub(super) fn assumptions(&self, question: Question) -> impl Iterator<Item = Demand> {
        self.views.accepted(question)
    }

    /// The innermost function whose parameters `value` may use.
    pub(super) fn nesting(&self, value: ObjectId) -> Nesting {
        self.machine.nesting(value)
    }

    /// Reduces a closure, applied to the parameters that its question describes, to a call.
    /// With no goal, reduces the program applied to its symbols.
    /// Takes up the dialogue of the goal `earlier`, if there was one.
    fn enter(&mut self, goal: Option<Subgoal>, earlier: Option<Subgoal>) -> Result<ActiveGoal> {
        let (mut closure, mut state) = ((self.program.root(), Stack::EMPTY), StateId::START);
        let mut base = 0;
        if let Some((value, question)) = goal {
            base = self.machine.stack.len();
            let nesting = self.nesting(value) + 1;
            for (slot, &view) in self.views.arguments(question).iter().enumerate().rev() {
                let argument = OpaqueArgument { slot: slot as u32, view };
                let known = self.opaque.entry((argument, nesting));
                let id = *known.or_insert_with(|| self.machine.allocate(argument, nesting));
                self.machine.stack.push(id);
            }
            if let Object::Closure(term, env) = self.machine.get(value) {
                (closure, state) = ((term, env), self.views.state(question));
            }
        }
        self.budget.spend(self.machine.stack.len() - base)?;
        let function = self.machine.reduce(closure, base, self.budget)?;
        if self.machine.stack.len() == base && self.machine.is_lambda(function) {
            return Err(QueryError::NotATree { symbols: self.transitions.alphabet.len() });
        }
        let earlier = earlier.and_then(|(value, question)| self.outcomes.get(value, question));
        let dialogue = match earlier {
            Some((_, dialogue)) => self.dialogues[dialogue as usize],
            None => {
                let question = self.views.blank(state, self.machine.stack.len() - base);
                Dialogue { question, waiting: None, function_stopped: None, argument_stopped: None }
            }
        };
        Ok(ActiveGoal { goal, function, base: base as u32, dialogue })
    }

    /// Takes the outcome of the goal that a dialogue has come to. Returns whether that ends it.
    fn ends(
        &mut self,
        dialogue: &mut Dialogue,
        goal: Subgoal,
        outcome: GoalOutcome,
    ) -> Result<bool> {
        match (dialogue.waiting, outcome) {
            (None, GoalOutcome::Reply(Reply::Need(demand))) => {
                (dialogue.waiting, dialogue.function_stopped) = (Some(demand), Some(goal));
                return Ok(false);
            }
            (Some(demand), GoalOutcome::Reply(reply)) => {
                dialogue.question =
                    self.views.refine(dialogue.question, demand, reply, self.budget)?;
                (dialogue.waiting, dialogue.argument_stopped) = (None, None);
                return Ok(false);
            }
            (None, _) => dialogue.function_stopped = Some(goal),
            (Some(_), GoalOutcome::Blocked(..)) => dialogue.argument_stopped = Some(goal),
        }
        Ok(true)
    }

    /// The outcome of a goal, unless it takes a call to find it.
    fn known(&mut self, (value, question): Subgoal) -> Result<Option<GoalOutcome>> {
        Ok(match self.machine.get(value) {
            Object::Closure(..) => self.outcomes.get(value, question).map(|entry| entry.0),
            Object::Symbol(symbol) => Some(GoalOutcome::Reply(self.read(symbol, question)?.0)),
            Object::Extra(OpaqueArgument { slot, view }) => {
                let blocked = GoalOutcome::Blocked(self.nesting(value), Demand { slot, question });
                Some(self.views.reply(view, question).map_or(blocked, GoalOutcome::Reply))
            }
        })
    }

    /// A symbol's side of the dialogue: it tries its rules in order. Also gives the one that fits.
    fn read(
        &mut self,
        symbol: SymbolId,
        question: Question,
    ) -> Result<(Reply, Option<Rc<Transition>>)> {
        self.transitions.alphabet.check_arity(symbol, self.views.arguments(question).len())?;
        let state = self.views.state(question);
        'rules: for rule in self.rules(state, symbol)?.iter() {
            for (slot, &state) in (0..).zip(&rule.children) {
                let Some(state) = state else { continue };
                self.budget.spend(1)?;
                let demand = self.child_demand(slot, state);
                let view = self.views.arguments(question)[slot as usize];
                match self.views.reply(view, demand.question) {
                    None => return Ok((Reply::Need(demand), None)),
                    Some(Reply::Accept) => {}
                    Some(_) => continue 'rules,
                }
            }
            return Ok((Reply::Accept, Some(rule.clone())));
        }
        Ok((Reply::Reject, None))
    }

    fn rules(&mut self, state: StateId, symbol: SymbolId) -> Result<Rc<[Rc<Transition>]>> {
        if let Some(rules) = self.rules.get(&(state, symbol)) {
            return Ok(rules.clone());
        }
        let rules: Rc<[_]> =
            (self.transitions.at)(state, symbol).into_iter().map(Rc::new).collect();
        self.budget.spend(rules.iter().map(|rule| 1 + rule.output.len() / 4).sum())?;
        self.rules.insert((state, symbol), rules.clone());
        Ok(rules)
    }

    fn child_demand(&mut self, slot: u32, state: StateId) -> Demand {
        Demand { slot, question: self.views.blank(state, 0) }
    }

    /// Turns a demand on an argument of the innermost call into a goal.
    fn goal_for(&self, demand: Demand) -> Subgoal {
        (self.machine.stack[self.machine.stack.len() - 1 - demand.slot as usize], demand.question)
    }

    fn premises(&self, call: Subgoal) -> Justification {
        let arguments = self.assumptions(call.1).map(|demand| self.goal_for(demand));
        Justification::Call([call].into_iter().chain(arguments).collect())
    }
}
