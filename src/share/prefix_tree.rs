//! A tree as an array in prefix order, for the searches that rewrite a term in place.
//!
//! Every subtree is a range, and a first child follows its parent. So a loop over the positions is
//! a top-down pass, and the reverse loop a bottom-up one. For `(\x. x) y`:
//!
//! ```text
//! position  0    1    2    3
//! node      App  Abs  x    y
//! size      4    2    1    1
//! ```

use std::ops::{Add, Index, IndexMut, Range, Sub};

use crate::{Graph, Program, TermId};

/// The position of a node in its tree. An ancestor's is smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pos(pub(crate) u32);

impl Pos {
    pub(crate) const ROOT: Pos = Pos(0);

    pub(crate) fn until(self, end: Pos) -> impl DoubleEndedIterator<Item = Pos> {
        (self.0..end.0).map(Pos)
    }
}

impl Add<usize> for Pos {
    type Output = Pos;

    fn add(self, nodes: usize) -> Pos {
        Pos(self.0 + nodes as u32)
    }
}

impl Sub<usize> for Pos {
    type Output = Pos;

    fn sub(self, nodes: usize) -> Pos {
        Pos(self.0 - nodes as u32)
    }
}

/// A vector serves as a side table with one value for each node.
impl<T> Index<Pos> for Vec<T> {
    type Output = T;

    fn index(&self, at: Pos) -> &T {
        &self[at.0 as usize]
    }
}

impl<T> IndexMut<Pos> for Vec<T> {
    fn index_mut(&mut self, at: Pos) -> &mut T {
        &mut self[at.0 as usize]
    }
}

pub(crate) trait PrefixNode {
    /// How many nodes its subtree has.
    fn size(&self) -> usize;
}

#[derive(Clone, Debug)]
pub(crate) struct PrefixTree<N> {
    pub(crate) nodes: Vec<N>,
}

impl<N> Index<Pos> for PrefixTree<N> {
    type Output = N;

    fn index(&self, at: Pos) -> &N {
        &self.nodes[at]
    }
}

impl<N: PrefixNode> PrefixTree<N> {
    pub(crate) fn with_capacity(nodes: usize) -> Self {
        Self { nodes: Vec::with_capacity(nodes) }
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The position after the last node.
    pub(crate) fn limit(&self) -> Pos {
        Pos::ROOT + self.len()
    }

    pub(crate) fn push(&mut self, node: impl Into<N>) -> Pos {
        self.nodes.push(node.into());
        self.limit() - 1
    }

    pub(crate) fn positions(&self) -> impl DoubleEndedIterator<Item = Pos> + use<N> {
        Pos::ROOT.until(self.limit())
    }

    pub(crate) fn iter(&self, range: Range<Pos>) -> impl DoubleEndedIterator<Item = (Pos, &N)> {
        let Range { start: Pos(start), end: Pos(end) } = range;
        (start..end).map(Pos).zip(&self.nodes[start as usize..end as usize])
    }

    /// The position after a subtree.
    pub(crate) fn end(&self, at: Pos) -> Pos {
        at + self[at].size()
    }

    pub(crate) fn span(&self, at: Pos) -> Range<Pos> {
        at..self.end(at)
    }

    /// The argument of an application, or the value of a let.
    pub(crate) fn second_child(&self, at: Pos) -> Pos {
        self.end(at + 1)
    }

    /// Whether two subtrees have one size, and `agree` holds of their nodes in pairs.
    pub(crate) fn agree(&self, one: Pos, other: Pos, agree: impl Fn(&N, &N) -> bool) -> bool {
        let mut pairs = self.iter(self.span(one)).zip(self.iter(self.span(other)));
        self[one].size() == self[other].size() && pairs.all(|((_, a), (_, b))| agree(a, b))
    }

    /// Folds the tree into a graph. `term` must call `child` once for each child, the first first.
    pub(crate) fn to_program(
        &self,
        mut term: impl FnMut(&mut Graph, Pos, &mut dyn FnMut() -> TermId) -> TermId,
    ) -> Program {
        let (mut graph, mut terms) = (Graph::new(), Vec::new());
        for at in self.positions().rev() {
            let mut child = || terms.pop().expect("children follow their parent");
            let term = term(&mut graph, at, &mut child);
            terms.push(term);
        }
        Program::new(&graph, terms[0])
    }
}
