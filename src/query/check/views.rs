//! Questions, replies and views: intersection types, found on demand.
//!
//! A function is never compared with another, or tabulated. Its caller shows it only a *view* of
//! each argument: the questions asked of that argument so far, with their replies. All are
//! interned, so two calls that cannot tell their arguments apart are the same call.
//!
//! ```text
//! question    (q, [{p: accept, r: accept, s: reject}])     if accepted, the type  p & r -> q
//! ```

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::query::budget::StepBudget;
use crate::query::error::Result;
use crate::query::transitions::StateId;

/// "Applied to arguments with these views, do you yield a tree that this state accepts?"
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::query) struct Question(u32);

/// What is known of one argument: a set of questions, each with its reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct View(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reply {
    Accept,
    Reject,
    /// The views do not say enough: first ask this of that argument.
    Need(Demand),
}

/// A question for the argument in one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::query) struct Demand {
    pub(in crate::query) slot: u32,
    pub(in crate::query) question: Question,
}

pub(super) struct Views {
    questions: IndexSet<(StateId, Box<[View]>), FxBuildHasher>,
    /// Each is sorted by question.
    views: IndexSet<Box<[(Question, Reply)]>, FxBuildHasher>,
    blanks: FxHashMap<(StateId, usize), Question>,
    refinements: FxHashMap<(Question, Demand, Reply), Question>,
}

impl Views {
    const EMPTY: View = View(0);

    pub(super) fn new() -> Self {
        let views = IndexSet::from_iter([Box::default()]);
        let (questions, blanks, refinements) = Default::default();
        Self { questions, views, blanks, refinements }
    }

    /// The question that tells nothing of its arguments but their number.
    pub(super) fn blank(&mut self, state: StateId, arguments: usize) -> Question {
        *self.blanks.entry((state, arguments)).or_insert_with(|| {
            let arguments = vec![Self::EMPTY; arguments].into();
            Question(self.questions.insert_full((state, arguments)).0 as u32)
        })
    }

    /// `question`, with the reply to `demand` added to its views.
    pub(super) fn refine(
        &mut self,
        question: Question,
        demand: Demand,
        reply: Reply,
        budget: &mut StepBudget,
    ) -> Result<Question> {
        if let Some(&refined) = self.refinements.get(&(question, demand, reply)) {
            return Ok(refined);
        }
        let mut arguments = self.arguments(question).to_vec();
        let view = &mut arguments[demand.slot as usize];
        let known = self.entries(*view);
        let (before, after) = known.split_at(known.partition_point(|e| e.0 < demand.question));
        budget.spend(1 + (known.len() + self.arguments(question).len()) / 4)?;
        let entries = [before, &[(demand.question, reply)], after].concat();
        *view = View(self.views.insert_full(entries.into()).0 as u32);
        let refined = (self.state(question), arguments.into());
        let refined = Question(self.questions.insert_full(refined).0 as u32);
        self.refinements.insert((question, demand, reply), refined);
        Ok(refined)
    }

    pub(super) fn state(&self, question: Question) -> StateId {
        self.questions[question.0 as usize].0
    }

    pub(super) fn arguments(&self, question: Question) -> &[View] {
        &self.questions[question.0 as usize].1
    }

    pub(super) fn reply(&self, view: View, question: Question) -> Option<Reply> {
        let entries = self.entries(view);
        entries.binary_search_by_key(&question, |entry| entry.0).ok().map(|at| entries[at].1)
    }

    /// The demands that the views of `question` accept: the types that its arguments have.
    pub(super) fn accepted(&self, question: Question) -> impl Iterator<Item = Demand> {
        (0..).zip(self.arguments(question)).flat_map(|(slot, &view)| {
            let accepted = self.entries(view).iter().filter(|entry| entry.1 == Reply::Accept);
            accepted.map(move |&(question, _)| Demand { slot, question })
        })
    }

    fn entries(&self, view: View) -> &[(Question, Reply)] {
        &self.views[view.0 as usize]
    }
}
