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
    /// The function called, and what it has been told so far.
    call: Goal,
    /// Where the call's arguments start on the stack. The first is on top.
    base: usize,
    /// What is being asked of an argument on the function's behalf.
    waiting: Option<Demand>,
}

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
    /// The outcome of each closure's goal, and the last question put to the function it calls.
    outcomes: Memo<Question, (Outcome, Question)>,
    stack: Vec<ValueId>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(
        program: &'a Program,
        reader: &'a dyn Reader,
        budget: &'a mut Budget,
    ) -> Self {
        let (values, views) = (Values::new(program.graph()), Views::new());
        let (rules, outcomes, stack) = Default::default();
        Self { program, reader, budget, values, views, rules, outcomes, stack }
    }

    /// The reason why the tree is accepted, or `None` if it is not.
    pub(super) fn run(&mut self) -> Result<Option<Reason>, QueryError> {
        let mut frame = self.enter(None)?;
        let mut callers = Vec::new();
        loop {
            self.budget.spend(1)?;
            let goal = frame.waiting.map_or(frame.call, |demand| self.goal_for(demand));
            let Some(mut outcome) = self.known(goal)? else {
                callers.push(std::mem::replace(&mut frame, self.enter(Some(goal))?));
                continue;
            };
            while let Some(end) = self.advance(&mut frame, outcome)? {
                let Some((goal, caller)) = frame.goal.zip(callers.pop()) else {
                    let accepted = matches!(end, Outcome::Reply(Reply::Accept));
                    return Ok(accepted.then(|| self.premises(frame.call)));
                };
                outcome = match end {
                    Outcome::Blocked(level, demand) if level > self.level(goal.0) => {
                        Outcome::Reply(Reply::Need(demand))
                    }
                    end => end,
                };
                self.outcomes.get_or_insert_with(goal.0.0, goal.1, || (outcome, frame.call.1));
                self.stack.truncate(frame.base);
                frame = caller;
            }
        }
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
                let function = self.enter(Some(goal))?.call.0;
                let (_, last) =
                    self.outcomes.get(value.0, question).expect("the goal was accepted");
                self.premises((function, last))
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
    fn enter(&mut self, goal: Option<Goal>) -> Result<Frame, QueryError> {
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
        let question = self.views.blank(state, self.stack.len() - base);
        Ok(Frame { goal, call: (function, question), base, waiting: None })
    }

    /// Takes the outcome of what `frame` last asked. Returns its own, if that ends it.
    fn advance(
        &mut self,
        frame: &mut Frame,
        outcome: Outcome,
    ) -> Result<Option<Outcome>, QueryError> {
        match (frame.waiting.take(), outcome) {
            (Some(demand), Outcome::Reply(reply)) => {
                frame.call.1 = self.views.refine(frame.call.1, demand, reply, self.budget)?;
            }
            (None, Outcome::Reply(Reply::Need(demand))) => frame.waiting = Some(demand),
            _ => return Ok(Some(outcome)),
        }
        Ok(None)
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
