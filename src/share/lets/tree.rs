//! A term with explicit lets, whose variables name their binders.
//!
//! Indices would change with every let that comes or goes. Names do not. `let i = \x. x in i i` is
//!
//! ```text
//! position  0    1    2       3       4    5
//! kind      Let  App  Var(0)  Var(0)  Abs  Var(4)
//! ```

use crate::share::prefix_tree::{Pos, PrefixNode, PrefixTree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum LetKind {
    /// The variable of the abstraction or let at this position.
    Var(Pos),
    /// A variable that has this index at the root of an open program.
    Free(u32),
    Abs,
    App,
    /// Followed by its body and then its value, which is outside its scope.
    Let,
}

pub(super) struct LetNode {
    pub(super) kind: LetKind,
    size: u32,
}

impl From<LetKind> for LetNode {
    fn from(kind: LetKind) -> Self {
        Self { kind, size: 1 }
    }
}

impl PrefixNode for LetNode {
    fn size(&self) -> usize {
        self.size as usize
    }
}

pub(super) type LetTree = PrefixTree<LetNode>;

impl LetTree {
    /// Works out the sizes, once all nodes are pushed.
    pub(super) fn with_sizes(mut self) -> Self {
        for at in self.positions().rev() {
            let end = match self[at].kind {
                LetKind::Var(_) | LetKind::Free(_) => continue,
                LetKind::Abs => self.end(at + 1),
                LetKind::App | LetKind::Let => self.end(self.second_child(at)),
            };
            self.nodes[at].size = end.0 - at.0;
        }
        self
    }

    pub(super) fn lets(&self) -> impl Iterator<Item = Pos> {
        self.positions().filter(|&at| self[at].kind == LetKind::Let)
    }

    /// The first let and the length of every run of two or more lets, each the body of the last.
    pub(super) fn chains(&self) -> impl Iterator<Item = (Pos, usize)> {
        let is_let = |at: Pos| self[at].kind == LetKind::Let;
        self.lets()
            .filter(move |&at| (at == Pos::ROOT || !is_let(at - 1)) && is_let(at + 1))
            .map(move |at| (at, at.until(self.limit()).take_while(|&at| is_let(at)).count()))
    }

    /// Whether two subtrees differ only in the names of their own binders.
    pub(super) fn is_alpha_equal(&self, one: Pos, other: Pos) -> bool {
        self.agree(one, other, |left, right| match (left.kind, right.kind) {
            (LetKind::Var(mine), LetKind::Var(theirs)) if mine >= one || theirs >= other => {
                mine >= one && theirs >= other && mine.0 - one.0 == theirs.0 - other.0
            }
            (left, right) => left == right,
        })
    }
}
