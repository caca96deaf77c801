//! What each block is the code of: lazy basic block versioning (Chevalier-Boisvert and Feeley).
//!
//! A *version* is a term, with what is known about its free variables. A variable that is known to
//! be a constant function is not captured, and calls to it are inlined:
//!
//! ```text
//! \x. f (g x)    knowing nothing     captures f and g
//!                knowing f = not     captures g, and its block is that of \x\a\b. g x b a
//! ```
//!
//! A cap on the versions of a term keeps the code in proportion to the graph.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::block::{BlockId, ClosureKind, MAX_ARITY, Operand};
use super::free::FreeVariables;
use crate::graph::{Graph, PerTerm, TermId};

/// How many versions of one term may know something about its variables.
const VERSIONS_PER_TERM: u8 = 48;
/// How many such versions there may be in all, beyond one for each term.
const SPARE_VERSIONS: usize = 1 << 16;
/// A repeated closed term that unfolds to this many nodes is evaluated once for the whole run.
/// Smaller ones are not, since a value that is kept for ever may be an endless list.
const GLOBAL_THUNK_NODES: u32 = 1 << 20;

/// The versions of the terms of one graph.
pub(crate) struct Versions {
    /// The blocks of `\x\y. x` and `\x\y. y`.
    pub booleans: [BlockId; 2],
    pub(super) graph: Graph,
    pub(super) free: FreeVariables,
    pub(super) is_global: PerTerm<bool>,
    /// By block.
    pub(super) all: Vec<Version>,
    known: FxHashMap<VersionKey, BlockId>,
    count: PerTerm<u8>,
    /// How many more may know something.
    pub(super) spare: usize,
}

/// Where a version finds a free variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Field(u32),
    /// The function of this block, which captures nothing.
    Constant(BlockId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct VersionKey {
    pub term: TermId,
    pub kind: ClosureKind,
    /// A slot for each free variable, in order.
    pub pattern: Rc<[Slot]>,
}

#[derive(Clone)]
pub(super) struct Version {
    pub key: VersionKey,
    pub captures: u32,
    pub max_arity: u32,
    /// What its block takes, once that is translated.
    pub arity: Option<u32>,
    /// Whether closures lead to the block. If not, it is a partial or a case of such a block.
    pub is_entry: bool,
    /// The tests that lead to a case, in order: each operand is a closure of that block.
    pub assumptions: Vec<(Operand, BlockId)>,
}

impl Versions {
    pub(crate) fn new(mut graph: Graph) -> Self {
        let booleans = [1, 0].map(|index| {
            let chosen = graph.var(index);
            let inner = graph.abs(chosen);
            graph.abs(inner)
        });
        let uses = graph.uses();
        let nodes = PerTerm::<u32>::bottom_up(&graph, |nodes, _, node| {
            node.children().fold(1, |sum, child| sum.saturating_add(nodes[child]))
        });
        let mut versions = Self {
            booleans: [BlockId(0); 2],
            free: FreeVariables::new(&graph),
            is_global: PerTerm::bottom_up(&graph, |_, term, _| {
                graph.is_closed(term) && uses[term] > 1 && nodes[term] >= GLOBAL_THUNK_NODES
            }),
            all: Vec::new(),
            known: FxHashMap::default(),
            count: PerTerm::filled(&graph, 0),
            spare: graph.len() + SPARE_VERSIONS,
            graph,
        };
        versions.booleans = booleans.map(|term| versions.plain(term, ClosureKind::Function));
        versions
    }

    /// How many blocks have a name.
    pub(crate) fn len(&self) -> usize {
        self.all.len()
    }

    /// The kind of the closures of a block, and how many fields they have.
    pub(crate) fn signature(&self, block: BlockId) -> (ClosureKind, u32) {
        let version = &self.all[block.index()];
        (version.key.kind, version.captures)
    }

    /// Bounds on how many functions and how many thunks can be [constants](Operand::Constant).
    pub(crate) fn most_constants(&self) -> [usize; 2] {
        let thunks = self.is_global.values().filter(|&&is_global| is_global).count();
        [2 * self.graph.len() + SPARE_VERSIONS, thunks]
    }

    /// The free indices of `term`, which are the fields of its [plain](Self::plain) closures.
    /// `None` means that the one field is a list of all the variables in scope.
    pub(crate) fn free_indices(&self, term: TermId) -> Option<Vec<u32>> {
        self.free.of(term).map(Iterator::collect)
    }

    /// The version that knows nothing about the variables of `term`.
    pub(crate) fn plain(&mut self, term: TermId, kind: ClosureKind) -> BlockId {
        let captures = self.free.of(term).map_or(1, |indices| indices.len() as u32);
        let key = VersionKey { term, kind, pattern: (0..captures).map(Slot::Field).collect() };
        self.known.get(&key).copied().unwrap_or_else(|| self.add_entry(key, captures))
    }

    /// The version with this key, unless there are too many already.
    pub(super) fn specialised(&mut self, key: VersionKey, captures: u32) -> Option<BlockId> {
        if let Some(&block) = self.known.get(&key) {
            return Some(block);
        }
        if self.spare == 0 || self.count[key.term] == VERSIONS_PER_TERM {
            return None;
        }
        self.spare -= 1;
        self.count[key.term] += 1;
        Some(self.add_entry(key, captures))
    }

    fn add_entry(&mut self, key: VersionKey, captures: u32) -> BlockId {
        let max_arity = if key.kind == ClosureKind::Thunk { 0 } else { MAX_ARITY };
        let (arity, is_entry, assumptions) = (None, true, Vec::new());
        let version =
            Version { key: key.clone(), captures, max_arity, arity, is_entry, assumptions };
        let block = self.add(version);
        self.known.insert(key, block);
        block
    }

    pub(super) fn add(&mut self, version: Version) -> BlockId {
        self.all.push(version);
        BlockId(self.all.len() as u32 - 1)
    }
}
