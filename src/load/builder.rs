//! What all loaders use to build a graph within the limits.
//!
//! [`TermBuilder`] is a shift-reduce parser for tokens in prefix order, on a stack of its own:
//!
//! ```text
//! token   stack after it
//! app     Function
//! abs     Function Body
//! 0       ArgumentOf(\0)
//! 1       empty: the term is (\0) 1
//! ```

use crate::format::Cause;
use crate::graph::{Graph, TermId};
use crate::limits;

/// What an unfinished node waits for.
#[derive(Clone, Copy)]
enum Awaiting {
    Body,
    Function,
    ArgumentOf(TermId),
    /// The term that [`TermBuilder::begin`] asked for.
    Whole,
}

#[derive(Default)]
pub(super) struct TermBuilder {
    pub(super) graph: Graph,
    pending: Vec<Awaiting>,
}

impl TermBuilder {
    /// Starts a term, inside any that is under way. [`TermBuilder::leaf`] returns it once complete.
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

    /// The variable with this index, to be passed to [`TermBuilder::leaf`].
    #[inline]
    pub(super) fn variable(&mut self, index: u64) -> Result<TermId, Cause> {
        Ok(self.graph.var(check_index(index)?))
    }

    /// Adds a finished subterm, and returns the innermost begun term if that completes it.
    #[inline]
    pub(super) fn leaf(&mut self, term: TermId) -> Option<TermId> {
        self.leaf_with(term, |_| ())
    }

    /// [`TermBuilder::leaf`], which shows `completed` each node that it completes, innermost first.
    #[inline]
    pub(super) fn leaf_with(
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

#[inline]
pub(super) fn check_index(index: u64) -> Result<u32, Cause> {
    if index > limits::MAX_INDEX.into() { Err(Cause::IndexTooLarge) } else { Ok(index as u32) }
}

/// ```text
/// index = digit+
/// ```
pub(super) fn parse_index(digits: &[u8]) -> Result<u32, Cause> {
    let append =
        |number: u32, digit: &u8| check_index(u64::from(number) * 10 + u64::from(digit - b'0'));
    digits.iter().try_fold(0, append)
}

/// How far a depth-first walk has got with a term that others refer to. To meet one that is
/// `Reading` is to close a cycle.
#[derive(Clone, Copy)]
pub(super) enum Resolution {
    Unread,
    Reading,
    Read(TermId),
}
