//! Compares two Böhm trees on the machine, breadth first.
//!
//! A node of the tree is a head normal form. Equal terms have the same node at every path, so a
//! mismatch proves a difference even between terms that have no normal form.

use super::difference::{Difference, Head};
use super::{Equality, Pair, Reason, Verdict};
use crate::ir::Versions;
use crate::limits::MAX_NODES;
use crate::machine::eval::Stop;
use crate::machine::heap::{self, Ref};
use crate::machine::scope::FIRST_LEVEL;
use crate::machine::state::{Machine, Tuning};
use crate::machine::{Budget, Exhausted};

/// A node is skipped if it has no head normal form after about `steps_per_node` steps.
pub(super) fn compare(
    pair: &Pair,
    equality: Equality,
    budget: &Budget,
    tuning: Tuning,
    steps_per_node: u64,
) -> Verdict {
    let machine = Machine::new(Versions::lazy(pair.graph.clone()), budget, tuning);
    let mut walk =
        TreeComparison { machine, equality, steps_per_node, forks: Vec::new(), has_skipped: false };
    match walk.find_difference(pair) {
        Ok(Some(difference)) => Verdict::Different(difference),
        Ok(None) if walk.has_skipped => Verdict::Undecided(Exhausted::Steps(budget.max_steps)),
        Ok(None) => Verdict::Equivalent(Reason::Reduction),
        Err(exhausted) => Verdict::Undecided(exhausted),
    }
}

/// The machine holds the pairs of subterms that are still to be compared, oldest first.
struct TreeComparison {
    machine: Machine,
    equality: Equality,
    steps_per_node: u64,
    /// The nodes with arguments on which both sides agree, in the order of their visits.
    forks: Vec<Fork>,
    has_skipped: bool,
}

/// Which argument of which fork a node is. `None` is the root.
type Parent = Option<(u32, u32)>;

#[derive(Clone, Copy)]
struct Fork {
    head: Head,
    parent: Parent,
}

impl TreeComparison {
    fn find_difference(&mut self, pair: &Pair) -> Result<Option<Difference>, Exhausted> {
        for root in pair.roots {
            let thunk = self.machine.load(root)?;
            self.machine.hold(thunk);
        }
        let mut difference = self.visit(None, FIRST_LEVEL)?;
        let (mut fork, mut argument) = (0, 0);
        while let (None, Some(&Fork { head, .. })) = (&difference, self.forks.get(fork as usize)) {
            difference = self.visit(Some((fork, argument)), head.levels_end())?;
            argument += 1;
            if argument == head.arguments {
                (fork, argument) = (fork + 1, 0);
            }
        }
        Ok(difference)
    }

    /// Compares the oldest pair, in which no variable has reached the level `fresh`.
    fn visit(&mut self, parent: Parent, fresh: u32) -> Result<Option<Difference>, Exhausted> {
        self.machine.extra_bytes = size_of_val(&self.forks[..]) as u64;
        if self.machine.oldest_two().is_some_and(|pair| self.is_same_closure(pair)) {
            self.machine.take_oldest();
            self.machine.take_oldest();
            return Ok(None);
        }
        let heads = [self.head_normal_form(fresh)?, self.head_normal_form(fresh)?];
        let [Some(left), Some(right)] = heads else {
            self.has_skipped = true;
            heads.into_iter().flatten().for_each(|head| _ = self.take_arguments(head));
            return Ok(None);
        };
        let binders = left.binders.max(right.binders);
        let [head, other] = [left, right].map(|head| match self.equality {
            Equality::Beta => head,
            Equality::BetaEta => head.eta_expanded(binders),
        });
        if head != other {
            return Ok(Some(Difference::new(self.path_up_from(parent), left, right)));
        }
        self.machine.reserve(2 * left.binders.abs_diff(right.binders) as usize)?;
        let [those, these] = [right, left].map(|short| {
            let mut arguments = self.take_arguments(short);
            let added = short.levels_end()..head.levels_end();
            arguments.extend(added.map(|level| self.machine.heap.add([heap::VARIABLE, level])));
            arguments
        });
        for (this, that) in these.into_iter().zip(those) {
            self.machine.hold(this);
            self.machine.hold(that);
        }
        if head.arguments > 0 {
            self.forks.push(Fork { head, parent });
        }
        Ok(None)
    }

    fn is_same_closure(&self, pair: [Ref; 2]) -> bool {
        let Machine { heap, code, .. } = &self.machine;
        let [this, that] = pair.map(|object| {
            let fields = code.layouts[heap.header(object) as usize].fields;
            &heap.words[object as usize..][..=fields as usize]
        });
        this == that && !matches!(this[0], heap::BUSY | heap::BUSY_AND_SEEN)
    }

    /// Evaluates the oldest held term, and holds its arguments, last first.
    fn head_normal_form(&mut self, first_level: u32) -> Result<Option<Head>, Exhausted> {
        let machine = &mut self.machine;
        let deadline = machine.steps().saturating_add(self.steps_per_node);
        machine.thread.node = machine.take_oldest();
        for binders in 0..MAX_NODES.saturating_sub(first_level - FIRST_LEVEL) {
            match machine.head_normalize(deadline)? {
                Some(Stop::Variable(variable)) => {
                    let arguments = machine.hold_arguments();
                    return Ok(Some(Head { first_level, binders, variable, arguments }));
                }
                Some(_) if machine.steps() < deadline => {
                    let variable = machine.variable(first_level + binders)?;
                    machine.thread.stack.push(variable);
                }
                _ => break,
            }
        }
        machine.thread.abandon();
        Ok(None)
    }

    fn take_arguments(&mut self, head: Head) -> Vec<Ref> {
        (0..head.arguments).map(|_| self.machine.take_newest()).collect()
    }

    fn path_up_from(&self, mut parent: Parent) -> impl Iterator<Item = (Head, u32)> {
        std::iter::from_fn(move || {
            let (fork, argument) = parent?;
            let fork = self.forks[fork as usize];
            parent = fork.parent;
            Some((fork.head, argument))
        })
    }
}
