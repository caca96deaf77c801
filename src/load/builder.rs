//! Builds terms from tokens in prefix order, on a stack of its own.

use super::Cause;
use crate::graph::{Graph, TermId};
use crate::limits;

/// What an unfinished node waits for.
#[derive(Clone, Copy)]
enum Awaiting {
    Body,
    Function,
    ArgumentOf(TermId),
    /// The term that [`Builder::begin`] asked for.
    Whole,
}

#[derive(Default)]
pub(super) struct Builder {
    pub(super) graph: Graph,
    pending: Vec<Awaiting>,
}

impl Builder {
    /// Starts a term, inside any that is under way. [`Builder::leaf`] returns it once complete.
    pub(super) fn begin(&mut self) {
        self.pending.push(Awaiting::Whole);
    }

    #[inline]
    pub(super) fn abs(&mut self) -> Result<(), Cause> {
        self.wait_for(Awaiting::Body)
    }

    #[inline]
    pub(super) fn app(&mut self) -> Result<(), Cause> {
        self.wait_for(Awaiting::Function)
    }

    #[inline]
    fn wait_for(&mut self, part: Awaiting) -> Result<(), Cause> {
        // Nested nodes are all distinct, so the depth alone can pass the limit.
        check_size(self.pending.len().max(self.graph.len()))?;
        self.pending.push(part);
        Ok(())
    }

    /// The variable with this index, to be passed to [`Builder::leaf`].
    #[inline]
    pub(super) fn variable(&mut self, index: u64) -> Result<TermId, Cause> {
        if index > limits::MAX_INDEX.into() {
            return Err(Cause::IndexTooLarge);
        }
        Ok(self.graph.var(index as u32))
    }

    /// Adds a finished subterm, and returns the innermost begun term if that completes it.
    #[inline]
    pub(super) fn leaf(&mut self, term: TermId) -> Option<TermId> {
        self.watched_leaf(term, |_| ())
    }

    /// [`Builder::leaf`], which shows `completed` each node that it completes, innermost first.
    #[inline]
    pub(super) fn watched_leaf(
        &mut self,
        mut term: TermId,
        mut completed: impl FnMut(TermId),
    ) -> Option<TermId> {
        loop {
            term = match self.pending.pop() {
                Some(Awaiting::Body) => self.graph.abs(term),
                Some(Awaiting::ArgumentOf(function)) => self.graph.app(function, term),
                Some(Awaiting::Function) => {
                    self.pending.push(Awaiting::ArgumentOf(term));
                    return None;
                }
                Some(Awaiting::Whole) | None => return Some(term),
            };
            completed(term);
        }
    }
}

/// Refuses to go on once a loader holds as many nodes as the limit allows.
#[inline]
pub(super) fn check_size(nodes: usize) -> Result<(), Cause> {
    if nodes < limits::MAX_NODES as usize { Ok(()) } else { Err(Cause::TooManyNodes) }
}
