//! Contexts: terms with holes. How they are found, matched and written as functions.

use std::ops::Range;

use super::draft::Draft;
use super::tree::{Kind, Level, Tree, outline_mask};

pub(super) const MAX_HOLES: usize = 5;
/// A [`Comparison`] looks no deeper than this, which bounds its recursion.
const MAX_NESTING: u32 = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Piece {
    App,
    Abs,
    /// A variable that the context binds, by its index.
    Inner(u32),
    /// A variable that is bound outside.
    Outer(Level),
    /// Holes of one number hold the same term.
    Hole(usize),
}

#[derive(Debug, Default)]
pub(super) struct Context {
    /// In prefix order.
    pieces: Vec<Piece>,
    pub(super) holes: usize,
}

/// A subterm that is a context with its holes filled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instance {
    pub(super) at: usize,
    pub(super) arguments: [usize; MAX_HOLES],
}

impl Context {
    /// The function at `at` as a context, with its first `holes` parameters for holes.
    /// `None` unless it uses them all.
    pub(super) fn of_function(tree: &Tree, at: usize, holes: usize) -> Option<Self> {
        let (outside, body) = (tree[at].depth, at + holes);
        let pieces: Vec<Piece> = (tree.cells[tree.span(body)].iter())
            .map(|cell| match cell.kind {
                Kind::App => Piece::App,
                Kind::Abs => Piece::Abs,
                Kind::Var if cell.level() < outside => Piece::Outer(cell.level()),
                Kind::Var if cell.level() >= tree[body].depth => Piece::Inner(cell.index),
                Kind::Var => Piece::Hole((cell.level() - outside) as usize),
            })
            .collect();
        let uses_all = (0..holes).all(|hole| pieces.contains(&Piece::Hole(hole)));
        (uses_all && !matches!(pieces[0], Piece::Hole(_))).then_some(Self { pieces, holes })
    }

    /// The least depth at which the context's function can stand.
    pub(super) fn least_depth(&self) -> u32 {
        let depth = |piece: &Piece| if let Piece::Outer(level) = piece { level + 1 } else { 0 };
        self.pieces.iter().map(depth).max().unwrap_or(0)
    }

    pub(super) fn len(&self) -> usize {
        self.pieces.len()
    }

    pub(super) fn swap_holes(&mut self, one: usize, other: usize) {
        for piece in &mut self.pieces {
            match piece {
                Piece::Hole(hole) if *hole == one => *hole = other,
                Piece::Hole(hole) if *hole == other => *hole = one,
                _ => {}
            }
        }
    }

    /// The first instance among `cells`, which must be in the scope of the outer variables.
    pub(super) fn find(&self, tree: &Tree, cells: Range<usize>) -> Option<Instance> {
        let kinds = self.pieces.iter().take(8).map_while(|piece| match piece {
            Piece::App => Some(Kind::App),
            Piece::Abs => Some(Kind::Abs),
            Piece::Inner(_) | Piece::Outer(_) => Some(Kind::Var),
            Piece::Hole(_) => None,
        });
        let (outline, known) =
            kinds.fold((0, 0), |(bits, n), kind| (bits | (kind as u16) << (2 * n), n + 1));
        let (mask, len) = (outline_mask(known), self.len() as u32);
        let mut likely = (cells.clone().zip(&tree.cells[cells]))
            .filter(|(_, cell)| (cell.outline & mask == outline) & (cell.len >= len));
        likely.find_map(|(at, _)| self.instance(tree, at))
    }

    fn instance(&self, tree: &Tree, at: usize) -> Option<Instance> {
        const UNSEEN: usize = usize::MAX;
        let outside = tree[at].depth;
        let (mut next, mut arguments) = (at, [UNSEEN; MAX_HOLES]);
        for &piece in &self.pieces {
            tree.pass(1);
            let cell = &tree[next];
            let fits = match piece {
                Piece::App => cell.kind == Kind::App,
                Piece::Abs => cell.kind == Kind::Abs,
                Piece::Inner(index) => cell.kind == Kind::Var && cell.index == index,
                Piece::Outer(level) => cell.kind == Kind::Var && cell.level() == level,
                Piece::Hole(hole) => {
                    let first = arguments[hole].min(next);
                    arguments[hole] = first;
                    cell.ignores(cell.depth - outside) && (first == next || tree.same(first, next))
                }
            };
            fits.then_some(())?;
            next += if let Piece::Hole(_) = piece { cell.len as usize } else { 1 };
        }
        Some(Instance { at, arguments })
    }

    pub(super) fn write_function(&self, draft: &mut Draft) {
        let first_parameter = draft.depth();
        for _ in 0..self.holes {
            draft.abs();
        }
        for &piece in &self.pieces {
            match piece {
                Piece::App => draft.app(),
                Piece::Abs => drop(draft.abs()),
                Piece::Inner(index) => draft.index(index),
                Piece::Outer(level) => draft.var(level),
                Piece::Hole(hole) => draft.var(first_parameter + hole as u32),
            }
        }
    }
}

/// Finds what two subterms have in common: their anti-unifier, without the parts that do not pay.
pub(super) struct Comparison<'a> {
    tree: &'a Tree,
    /// What a hole is taken to cost, in bits.
    hole_price: i64,
    roots: (usize, usize),
    /// Binders below this level are the same ones for both subterms.
    shared_depth: u32,
    pieces: Vec<Piece>,
    holes: Vec<(usize, usize)>,
    pub(super) steps: usize,
}

impl<'a> Comparison<'a> {
    pub(super) fn new(tree: &'a Tree, hole_price: i64) -> Self {
        let (pieces, holes) = (Vec::with_capacity(64), Vec::with_capacity(MAX_HOLES));
        Self { tree, hole_price, roots: (0, 0), shared_depth: 0, pieces, holes, steps: 0 }
    }

    /// Roughly the bits that the common context would save at each instance.
    pub(super) fn compare(&mut self, one: usize, other: usize, shared_depth: u32) -> i64 {
        self.roots = (one, other);
        self.shared_depth = shared_depth;
        self.pieces.clear();
        self.holes.clear();
        self.descend(one, other, 0).unwrap_or(i64::MIN)
    }

    /// The context of the last comparison, which must have succeeded.
    pub(super) fn context(self) -> Context {
        Context { pieces: self.pieces, holes: self.holes.len() }
    }

    /// Writes the two subterms as what they share or as a hole, whichever saves more.
    fn unify(&mut self, one: usize, other: usize, nesting: u32) -> Option<i64> {
        let tree = self.tree;
        let (pieces, holes) = (self.pieces.len(), self.holes.len());
        let shared = self.descend(one, other, nesting);
        let binders = tree[one].depth - tree[self.roots.0].depth;
        let is_movable = tree[one].ignores(binders) && tree[other].ignores(binders);
        if !is_movable || (shared.is_some() && self.holes.len() == holes) {
            return shared;
        }
        let is_same = |&(a, b): &(usize, usize)| tree.same(a, one) && tree.same(b, other);
        let (hole, saved) = match self.holes[..holes].iter().position(is_same) {
            Some(hole) => (hole, i64::from(tree[one].bits.min(tree[other].bits))),
            None => (holes, -self.hole_price),
        };
        if hole == MAX_HOLES || shared.is_some_and(|shared| shared > saved) {
            return shared;
        }
        self.pieces.truncate(pieces);
        self.pieces.push(Piece::Hole(hole));
        self.holes.truncate(holes);
        self.holes.extend((hole == holes).then_some((one, other)));
        Some(saved)
    }

    /// Writes the constructor that the two subterms start with, if it is the same, and the rest.
    fn descend(&mut self, one: usize, other: usize, nesting: u32) -> Option<i64> {
        self.steps += 2;
        let tree = self.tree;
        let (a, b) = (&tree[one], &tree[other]);
        (a.kind == b.kind && nesting < MAX_NESTING).then_some(())?;
        match a.kind {
            Kind::Abs => {
                self.pieces.push(Piece::Abs);
                Some(2 + self.unify(one + 1, other + 1, nesting + 1)?)
            }
            Kind::App => {
                self.pieces.push(Piece::App);
                let left = self.unify(one + 1, other + 1, nesting + 1)?;
                Some(2 + left + self.unify(tree.argument(one), tree.argument(other), nesting + 1)?)
            }
            Kind::Var => {
                let is_inner = a.level() >= tree[self.roots.0].depth;
                let (piece, agrees) = match is_inner {
                    true => (Piece::Inner(a.index), a.index == b.index),
                    false => {
                        let is_shared = a.level() < self.shared_depth;
                        (Piece::Outer(a.level()), is_shared && a.level() == b.level())
                    }
                };
                self.pieces.push(piece);
                agrees.then_some(i64::from(a.bits.min(b.bits)))
            }
        }
    }
}
