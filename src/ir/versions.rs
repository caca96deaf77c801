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
use super::policy::{Fact, Policy};
use super::words::Words;
use crate::graph::{Graph, Node, PerTerm, TermId};
use crate::jets;
use crate::limits::MAX_COMPILED_FREE_VARIABLES;
use crate::word::Number;

/// How many versions of one term may know something about its variables.
const VERSIONS_PER_TERM: u32 = 48;
/// How many of those may know a number. A loop's counter would take them all.
const VERSIONS_WITH_NUMBERS: u32 = 8;
/// How many such versions there may be in all, beyond one for each term.
const SPARE_VERSIONS: usize = 1 << 16;
/// Once translation has made this many abstract values, new versions speculate little.
const AMPLE_VALUES: usize = 1 << 20;
/// A run copies at most this many variables into a closure.
const MAX_NARROW: usize = 256;
/// A repeated closed term that unfolds to this many nodes is evaluated once for the whole run.
/// Smaller ones are not, since a value that is kept for ever may be an endless list.
const GLOBAL_THUNK_NODES: u32 = 1 << 20;

/// The versions of the terms of one graph.
pub(crate) struct Versions {
    /// The blocks of `\x\y. x` and `\x\y. y`.
    pub booleans: [BlockId; 2],
    /// The block of `\z. z head tail`, whose fields are the head and the tail.
    pub cell: BlockId,
    /// In a program with words, the constant that packs a list of bits into a box.
    pub pack: Option<BlockId>,
    pub(super) words: Option<Words>,
    pub(super) graph: Graph,
    pub(super) free: FreeVariables,
    pub(super) is_global: PerTerm<bool>,
    /// By block.
    pub(super) all: Vec<Version>,
    known: FxHashMap<VersionKey, BlockId>,
    count: PerTerm<u32>,
    /// How many more may know something.
    pub(super) spare: usize,
    /// A measure of the work of all translations so far.
    pub(super) values_made: usize,
    /// `None` if blocks are translated as a run enters them.
    pub(super) policy: Option<Policy>,
}

/// Where a version finds a free variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Field(u32),
    /// The function of this block, which captures nothing.
    Constant(BlockId),
    /// A field that is a function of this block.
    Callee(u32, BlockId),
    Number(Number),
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
    /// Whether its closures may [become](super::Block::becomes) truth values, once that is decided.
    /// If they may, no other version can rely on their block.
    pub may_change: Option<bool>,
    /// Whether speculation may take as many moves as a formula needs. A case must reduce as its
    /// parent did, so this is settled with the version.
    pub has_ample_moves: bool,
    /// The tests that lead to a case, in order: each operand is a closure of that block.
    pub assumptions: Vec<(Operand, BlockId)>,
}

impl Versions {
    /// For a machine that translates each block when it first gets there.
    pub(crate) fn lazy(graph: Graph) -> Self {
        Self::new(graph, None, None)
    }

    /// The same for a run, whose values nobody reads as terms: it computes on words as numbers.
    pub(crate) fn for_run(mut graph: Graph) -> Self {
        let words = Words::add_to(&mut graph, false);
        Self::new(graph, words, None)
    }

    /// With `growth`, for a whole program under a [`Policy`].
    pub(super) fn new(mut graph: Graph, words: Option<Words>, growth: Option<u32>) -> Self {
        let [z, head, tail] = [0, 1, 2].map(|index| graph.var(index));
        let booleans = [head, z].map(|chosen| {
            let inner = graph.abs(chosen);
            graph.abs(inner)
        });
        let cell = [head, tail].into_iter().fold(z, |call, field| graph.app(call, field));
        let cell = graph.abs(cell);
        let uses = graph.uses();
        let nodes = PerTerm::<u32>::bottom_up(&graph, |nodes, term, node| {
            let is_atom = words.as_ref().is_some_and(|words| {
                words.expansions.contains_key(&term) || jets::number(&graph, term).is_some()
            });
            node.children().filter(|_| !is_atom).fold(1, |sum, it| sum.saturating_add(nodes[it]))
        });
        let most_captures = growth.map_or(MAX_NARROW, |_| MAX_COMPILED_FREE_VARIABLES as usize);
        let mut versions = Self {
            booleans: [BlockId(0); 2],
            cell: BlockId(0),
            free: FreeVariables::new(&graph, most_captures),
            // Compiled code has no mutable globals.
            is_global: PerTerm::bottom_up(&graph, |_, term, _| {
                let is_large = growth.is_none() && nodes[term] >= GLOBAL_THUNK_NODES;
                is_large && graph.is_closed(term) && uses[term] > 1
            }),
            all: Vec::new(),
            known: FxHashMap::default(),
            count: PerTerm::filled(&graph, 0),
            spare: graph.len() + SPARE_VERSIONS,
            policy: growth.map(|growth| Policy::new(&graph, nodes, growth)),
            values_made: 0,
            pack: None,
            words,
            graph,
        };
        versions.booleans = booleans.map(|term| versions.plain(term, ClosureKind::Function));
        versions.cell = versions.plain(cell, ClosureKind::Function);
        let pack = versions.words.as_ref().map(|words| words.pack);
        versions.pack = pack.map(|term| versions.plain(term, ClosureKind::Function));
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

    /// Forgets the facts about the variables of `term` that are not worth a version.
    pub(super) fn generalise(&mut self, term: TermId, kind: ClosureKind, facts: &mut [Fact]) {
        let Some(policy) = &mut self.policy else {
            if self.count[term] >= VERSIONS_WITH_NUMBERS {
                let numbers = facts.iter_mut().filter(|fact| matches!(fact, Fact::Number(_)));
                numbers.for_each(|fact| *fact = Fact::Nothing);
            }
            return;
        };
        // A constant function keeps the functions that use it constant too.
        let is_constant =
            kind == ClosureKind::Function && facts.iter().all(|fact| fact.is_constant());
        let (all, graph, booleans) = (&self.all, &self.graph, self.booleans);
        let is_code = |block: BlockId| {
            !booleans.contains(&block) && cell_parts(graph, all[block.index()].key.term).is_none()
        };
        policy.generalise(term, self.count[term], facts, |fact| match fact {
            Fact::Constant(block) | Fact::Callee(block) => is_constant || is_code(block),
            Fact::Number(_) | Fact::Nothing => false,
        });
    }

    /// Settles whether the closures of a block may change, unless that is settled. Says whether it
    /// is as asked.
    pub(super) fn settle_change(&mut self, block: BlockId, may_change: bool) -> bool {
        let entry = self.known[&self.all[block.index()].key];
        *self.all[entry.index()].may_change.get_or_insert(may_change) == may_change
    }

    /// The version with this key, unless there are too many already.
    pub(super) fn specialised(&mut self, key: VersionKey, captures: u32) -> Option<BlockId> {
        if let Some(&block) = self.known.get(&key) {
            return Some(block);
        }
        if self.spare == 0 || self.policy.is_none() && self.count[key.term] == VERSIONS_PER_TERM {
            return None;
        }
        self.spare -= 1;
        self.count[key.term] += 1;
        Some(self.add_entry(key, captures))
    }

    fn add_entry(&mut self, key: VersionKey, captures: u32) -> BlockId {
        let max_arity = if key.kind == ClosureKind::Thunk { 0 } else { MAX_ARITY };
        let (arity, is_entry, assumptions) = (None, true, Vec::new());
        let version = Version {
            key: key.clone(),
            may_change: None,
            has_ample_moves: self.words.is_some() && self.values_made < AMPLE_VALUES,
            captures,
            max_arity,
            arity,
            is_entry,
            assumptions,
        };
        let block = self.add(version);
        self.known.insert(key, block);
        block
    }

    pub(super) fn add(&mut self, version: Version) -> BlockId {
        self.all.push(version);
        BlockId(self.all.len() as u32 - 1)
    }
}

/// The indices of `h` and `t`, as seen from outside, if `term` is `\z. z h t`.
pub(super) fn cell_parts(graph: &Graph, term: TermId) -> Option<[u32; 2]> {
    let Node::Abs(body) = graph.node(term) else { return None };
    let Node::App(call, tail) = graph.node(body) else { return None };
    let Node::App(selector, head) = graph.node(call) else { return None };
    match [selector, head, tail].map(|part| graph.node(part)) {
        [Node::Var(z), Node::Var(head), Node::Var(tail)] if z.0 == 0 => {
            Some([head.0.checked_sub(1)?, tail.0.checked_sub(1)?])
        }
        _ => None,
    }
}
