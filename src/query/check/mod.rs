//! The model checker: does a reader accept the tree that a program generates?
//!
//! Every call is a dialogue. The caller starts with empty views of the arguments, and the function
//! either answers or names the next thing that it needs to know of one of them. A reply depends
//! only on the function and the question, so it is remembered. Nothing is evaluated that the tree
//! does not need, and no types are needed beforehand: the dialogues are the typing.

mod values;
mod views;

use std::rc::Rc;

use rustc_hash::FxHashMap;
pub(super) use values::{Level, ValueId};
use values::{Value, Values};
pub(super) use views::{Demand, Question};
use views::{Reply, Views};

use super::QueryError;
use super::alphabet::Symbol;
use super::budget::Budget;
use super::memo::Memo;
use super::rules::{Reader, Rule, State};
use super::scope::Env;
use crate::Program;

/// A value with a question for it.
pub(super) type Goal = (ValueId, Question);

/// Whether `reader` accepts the tree of a closed program.
pub(super) fn accepts(
    program: &Program,
    reader: &dyn Reader,
    budget: &mut Budget,
) -> Result<bool, QueryError> {
    Ok(Checker::new(program, reader, budget).run()?.is_some())
}

/// How a goal ends.
#[derive(Clone, Copy, Debug)]
enum Outcome {
    Reply(Reply),
    /// The view of a parameter of the enclosing function at this level does not say enough.
    Blocked(Level, Demand),
}

/// A goal in progress, which has come down to one call.
struct Frame {
    /// `None` for the program itself.
    goal: Option<Goal>,
    function: ValueId,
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
    function_stopped: Option<Goal>,
    argument_stopped: Option<Goal>,
}

/// A dialogue's place in [`Checker::dialogues`].
type DialogueId = u32;

/// Why an accepted goal holds.
pub(super) enum Reason {
    /// The enclosing function at this level assumes it.
    Assumed(Level, Demand),
    /// The first goal holds of the function called, given the others of its arguments.
    Call(Vec<Goal>),
    /// The value is a symbol, and this rule reads it, given these demands on its children.
    Rule(Rc<Rule>, Vec<Option<Demand>>),
}

pub(super) struct Checker<'a> {
    program: &'a Program,
    reader: &'a dyn Reader,
    pub(super) budget: &'a mut Budget,
    values: Values<'a>,
    views: Views,
    rules: FxHashMap<(State, Symbol), Rc<[Rc<Rule>]>>,
    /// The outcome of each closure's goal, and how its call ended.
    outcomes: Memo<Question, (Outcome, DialogueId)>,
    dialogues: Vec<Dialogue>,
    stack: Vec<ValueId>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(
        program: &'a Program,
        reader: &'a dyn Reader,
        budget: &'a mut Budget,
    ) -> Self {
        let (values, views) = (Values::new(program.graph()), Views::new());
        let (rules, outcomes, dialogues, stack) = Default::default();
        Self { program, reader, budget, values, views, rules, outcomes, dialogues, stack }
    }

    /// The reason why the tree is accepted, or `None` if it is not.
    pub(super) fn run(&mut self) -> Result<Option<Reason>, QueryError> {
        let frame = self.enter(None, None)?;
        let (outcome, call) = self.solve(frame)?;
        Ok(matches!(outcome, Outcome::Reply(Reply::Accept)).then(|| self.premises(call)))
    }

    /// The outcome of a frame's call, and its last goal. Its arguments stay on the stack.
    fn solve(&mut self, mut frame: Frame) -> Result<(Outcome, Goal), QueryError> {
        let mut callers = Vec::new();
        loop {
            self.budget.spend(1)?;
            let Dialogue { question, waiting, function_stopped, argument_stopped } = frame.dialogue;
            let (mut goal, stopped) = match waiting {
                None => ((frame.function, question), function_stopped),
                Some(demand) => (self.goal_for(demand), argument_stopped),
            };
            let Some(mut outcome) = self.known(goal)? else {
                callers.push(std::mem::replace(&mut frame, self.enter(Some(goal), stopped)?));
                continue;
            };
            while self.ends(&mut frame.dialogue, goal, outcome)? {
                let Some((ended, caller)) = frame.goal.zip(callers.pop()) else {
                    return Ok((outcome, (frame.function, frame.dialogue.question)));
                };
                (goal, outcome) = (ended, self.record(ended, outcome, frame.dialogue));
                self.stack.truncate(frame.base as usize);
                frame = caller;
            }
        }
    }

    /// Remembers how a goal ended. To be blocked on its own parameter is its reply.
    fn record(&mut self, (value, question): Goal, outcome: Outcome, dialogue: Dialogue) -> Outcome {
        let outcome = match outcome {
            Outcome::Blocked(level, demand) if level > self.level(value) => {
                Outcome::Reply(Reply::Need(demand))
            }
            outcome => outcome,
        };
        self.outcomes.get_or_insert_with(value.0, question, || {
            (outcome, self.dialogues.len() as DialogueId)
        });
        self.dialogues.push(dialogue);
        outcome
    }

    /// Retraces a goal that [`Checker::run`] found to be accepted.
    pub(super) fn explain(&mut self, goal @ (value, question): Goal) -> Result<Reason, QueryError> {
        Ok(match self.values.get(value) {
            Value::Parameter { level, slot, .. } => {
                Reason::Assumed(level, Demand { slot, question })
            }
            Value::Symbol(symbol) => {
                let rule = self.read(symbol, question)?.1.unwrap_or_default();
                let children = (0..).zip(&rule.children);
                let demands = children.map(|(slot, &state)| Some(self.child_demand(slot, state?)));
                let demands = demands.collect();
                Reason::Rule(rule, demands)
            }
            Value::Closure(..) => {
                self.stack.clear();
                let frame = self.enter(Some(goal), Some(goal))?;
                let (_, call) = self.solve(frame)?;
                self.premises(call)
            }
        })
    }

    /// What an accepted question assumes of its arguments, always in the same order.
    pub(super) fn assumptions(&self, question: Question) -> impl Iterator<Item = Demand> {
        self.views.accepted(question)
    }

    /// The level of the innermost function whose parameters `value` may use.
    pub(super) fn level(&self, value: ValueId) -> Level {
        self.values.level(value)
    }

    /// Reduces a closure, applied to the parameters that its question describes, to a call.
    /// With no goal, reduces the program applied to its symbols.
    /// Takes up the dialogue of the goal `earlier`, if there was one.
    fn enter(&mut self, goal: Option<Goal>, earlier: Option<Goal>) -> Result<Frame, QueryError> {
        let (base, alphabet) = (self.stack.len(), self.reader.alphabet());
        let (mut closure, mut state) = ((self.program.root(), Env::EMPTY), State::START);
        if let Some((value, question)) = goal {
            let level = self.level(value) + 1;
            for (slot, &view) in self.views.arguments(question).iter().enumerate().rev() {
                let parameter = Value::Parameter { level, slot: slot as u32, view };
                self.stack.push(self.values.intern(parameter));
            }
            if let Value::Closure(term, env) = self.values.get(value) {
                (closure, state) = ((term, env), self.views.state(question));
            }
        } else {
            let symbols = alphabet.symbols().rev().map(Value::Symbol);
            self.stack.extend(symbols.map(|symbol| self.values.intern(symbol)));
        }
        self.budget.spend(self.stack.len() - base)?;
        let function = self.values.reduce(closure, &mut self.stack, base, self.budget)?;
        let function = function.ok_or(QueryError::NotATree { symbols: alphabet.len() })?;
        let dialogue = match earlier
            .and_then(|(value, question)| self.outcomes.get(value.0, question))
        {
            Some((_, dialogue)) => self.dialogues[dialogue as usize],
            None => {
                let question = self.views.blank(state, self.stack.len() - base);
                Dialogue { question, waiting: None, function_stopped: None, argument_stopped: None }
            }
        };
        Ok(Frame { goal, function, base: base as u32, dialogue })
    }

    /// Takes the outcome of the goal that a dialogue has come to. Returns whether that ends it.
    fn ends(
        &mut self,
        dialogue: &mut Dialogue,
        goal: Goal,
        outcome: Outcome,
    ) -> Result<bool, QueryError> {
        match (dialogue.waiting, outcome) {
            (None, Outcome::Reply(Reply::Need(demand))) => {
                (dialogue.waiting, dialogue.function_stopped) = (Some(demand), Some(goal));
                Ok(false)
            }
            (Some(demand), Outcome::Reply(reply)) => {
                dialogue.question =
                    self.views.refine(dialogue.question, demand, reply, self.budget)?;
                (dialogue.waiting, dialogue.argument_stopped) = (None, None);
                Ok(false)
            }
            (None, _) => {
                dialogue.function_stopped = Some(goal);
                Ok(true)
            }
            (Some(_), Outcome::Blocked(..)) => {
                dialogue.argument_stopped = Some(goal);
                Ok(true)
            }
        }
    }

    /// The outcome of a goal, unless it takes a frame to find it.
    fn known(&mut self, (value, question): Goal) -> Result<Option<Outcome>, QueryError> {
        Ok(match self.values.get(value) {
            Value::Closure(..) => self.outcomes.get(value.0, question).map(|entry| entry.0),
            Value::Symbol(symbol) => Some(Outcome::Reply(self.read(symbol, question)?.0)),
            Value::Parameter { level, slot, view } => {
                let blocked = Outcome::Blocked(level, Demand { slot, question });
                Some(self.views.reply(view, question).map_or(blocked, Outcome::Reply))
            }
        })
    }

    /// A symbol's side of the dialogue: it tries its rules in order. Also gives the one that fits.
    fn read(
        &mut self,
        symbol: Symbol,
        question: Question,
    ) -> Result<(Reply, Option<Rc<Rule>>), QueryError> {
        self.reader.alphabet().check_arity(symbol, self.views.arguments(question).len())?;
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

    fn rules(&mut self, state: State, symbol: Symbol) -> Result<Rc<[Rc<Rule>]>, QueryError> {
        if let Some(rules) = self.rules.get(&(state, symbol)) {
            return Ok(rules.clone());
        }
        let rules: Rc<[_]> = self.reader.rules(state, symbol).into_iter().map(Rc::new).collect();
        self.budget.spend(rules.iter().map(|rule| 1 + rule.output.len() / 4).sum())?;
        self.rules.insert((state, symbol), rules.clone());
        Ok(rules)
    }

    fn child_demand(&mut self, slot: u32, state: State) -> Demand {
        Demand { slot, question: self.views.blank(state, 0) }
    }

    /// Turns a demand on an argument of the innermost call into a goal.
    fn goal_for(&self, demand: Demand) -> Goal {
        (self.stack[self.stack.len() - 1 - demand.slot as usize], demand.question)
    }

    fn premises(&self, call: Goal) -> Reason {
        let arguments = self.assumptions(call.1).map(|demand| self.goal_for(demand));
        Reason::Call([call].into_iter().chain(arguments).collect())
    }
}
