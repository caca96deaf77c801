//! The hash-consed term graph.
//!
//! Equal terms have equal ids, and a child's id is below its parent's. A loop over the ids is
//! therefore a bottom-up pass, and the reverse loop a top-down one: nothing needs recursion.

mod intern;
mod measure;

use std::fmt;
use std::ops;

use rustc_hash::FxHashMap;

use intern::{HashSlot, InternedNode};
pub(crate) use measure::IndexCode;

/// Names a term in one [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    /// The term's place in [`Graph::iter`], for use as a key into side tables.
    #[inline]
    pub fn position(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for TermId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A de Bruijn index: how many binders lie between a variable and its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Index(pub u32);

/// One constructor of the lambda calculus. There are three, so this enum never grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A variable.
    Var(Index),
    /// An abstraction, with its body.
    Abs(TermId),
    /// An application of a function to an argument.
    App(TermId, TermId),
}

impl Node {
    /// The direct subterms, left to right.
    #[inline]
    pub fn children(self) -> impl DoubleEndedIterator<Item = TermId> {
        let (first, second) = match self {
            Node::Var(_) => (None, None),
            Node::Abs(body) => (Some(body), None),
            Node::App(function, argument) => (Some(function), Some(argument)),
        };
        first.into_iter().chain(second)
    }

    /// The same constructor over other children.
    #[inline]
    pub(crate) fn map(self, mut replace: impl FnMut(TermId) -> TermId) -> Node {
        match self {
            Node::Var(_) => self,
            Node::Abs(body) => Node::Abs(replace(body)),
            Node::App(function, argument) => Node::App(replace(function), replace(argument)),
        }
    }
}

/// A set of terms in which every distinct subterm is stored once.
///
/// ```
/// use blocade::{Graph, Node};
///
/// let mut graph = Graph::new();
/// let x = graph.var(0);
/// let identity = graph.abs(x);
/// assert_eq!(graph.abs(x), identity);
/// assert_eq!(graph.node(identity), Node::Abs(x));
/// assert!(graph.is_closed(identity));
/// ```
///
/// # Panics
///
/// A method may panic when given an id from another graph.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    records: Vec<InternedNode>,
    /// Open addressing with linear probes. The length is a power of two, at most half full.
    slots: Vec<HashSlot>,
    slots_used: usize,
}

impl Graph {
    /// An empty graph.
    pub fn new() -> Self {
        Self::default()
    }

    /// The variable with this de Bruijn index.
    #[inline]
    pub fn var(&mut self, index: u32) -> TermId {
        self.intern(Node::Var(Index(index)))
    }

    /// The abstraction over `body`.
    #[inline]
    pub fn abs(&mut self, body: TermId) -> TermId {
        self.intern(Node::Abs(body))
    }

    /// The application of `function` to `argument`.
    #[inline]
    pub fn app(&mut self, function: TermId, argument: TermId) -> TermId {
        self.intern(Node::App(function, argument))
    }

    /// `function a b c ...`
    pub(crate) fn apply(&mut self, function: TermId, arguments: &[TermId]) -> TermId {
        arguments.iter().fold(function, |function, &argument| self.app(function, argument))
    }

    /// `body` under so many abstractions.
    pub(crate) fn lambdas(&mut self, binders: usize, body: TermId) -> TermId {
        (0..binders).fold(body, |body, _| self.abs(body))
    }

    /// Whether `term` has no free variable.
    #[inline]
    pub fn is_closed(&self, term: TermId) -> bool {
        self.reach(term) == 0
    }

    /// The number of distinct terms.
    #[inline]
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Whether the graph holds no term.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every term, children before parents.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (TermId, Node)> + ExactSizeIterator {
        (0..self.len() as u32).map(|id| (TermId(id), self.node(TermId(id))))
    }

    /// Copies the subterms of `root` into `self`, in the order in which a left-to-right reading
    /// completes them. Returns where each term of `source` went.
    pub(crate) fn import(&mut self, source: &Graph, root: TermId) -> PerTerm<Option<TermId>> {
        let mut copies = PerTerm::filled(source, None);
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let node = source.node(term);
            if let Some(child) = node.children().find(|&child| copies[child].is_none()) {
                pending.push(child);
            } else {
                copies[term] = Some(self.intern(node.map(|child| copies[child].unwrap_or(child))));
                pending.pop();
            }
        }
        copies
    }

    /// `root` with some subterms replaced. `visit` gets each term once for each number of binders
    /// around it, and gives its replacement, `Some(None)` to go on to its children, or `None` to give up.
    pub(crate) fn rewrite(
        &mut self,
        root: TermId,
        mut visit: impl FnMut(&mut Self, TermId, u32) -> Option<Option<TermId>>,
    ) -> Option<TermId> {
        let (mut known, mut results) = (FxHashMap::default(), Vec::new());
        let mut pending = vec![(root, 0, false)];
        while let Some((term, depth, has_children_done)) = pending.pop() {
            let node = self.node(term);
            let result = if has_children_done {
                // The left child was visited last, so its result is on top.
                self.intern(node.map(|child| results.pop().unwrap_or(child)))
            } else if let Some(&result) = known.get(&(term, depth)) {
                result
            } else if let Some(result) = visit(self, term, depth)? {
                result
            } else {
                let inner = depth + u32::from(matches!(node, Node::Abs(_)));
                pending.push((term, depth, true));
                pending.extend(node.children().map(|child| (child, inner, false)));
                continue;
            };
            if has_children_done || result != term {
                known.insert((term, depth), result);
            }
            results.push(result);
        }
        results.pop()
    }
}

/// A side table with one value for each term of a graph.
#[derive(Clone, Debug)]
pub(crate) struct PerTerm<T>(Vec<T>);

impl<T> PerTerm<T> {
    pub(crate) fn filled(graph: &Graph, value: T) -> Self
    where
        T: Clone,
    {
        Self(vec![value; graph.len()])
    }

    /// Computes each term's value from the values of the terms before it.
    #[inline]
    pub(crate) fn bottom_up(
        graph: &Graph,
        mut value: impl FnMut(&Self, TermId, Node) -> T,
    ) -> Self {
        let mut table = Self(Vec::with_capacity(graph.len()));
        for (term, node) in graph.iter() {
            let next = value(&table, term, node);
            table.0.push(next);
        }
        table
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }
}

impl<T> ops::Index<TermId> for PerTerm<T> {
    type Output = T;

    #[inline]
    fn index(&self, term: TermId) -> &T {
        &self.0[term.position()]
    }
}

impl<T> ops::IndexMut<TermId> for PerTerm<T> {
    #[inline]
    fn index_mut(&mut self, term: TermId) -> &mut T {
        &mut self.0[term.position()]
    }
}
