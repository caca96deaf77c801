//! Translates terms to [`Block`]s, each when it is first entered.
//!
//! A closure's header names a *version*: a term, with what is known about its free variables.
//! A variable that is known to be a constant function is not captured, and calls to it are
//! inlined. This is lazy basic block versioning (Chevalier-Boisvert and Feeley), and as there, a
//! cap on the versions of a term keeps the code in proportion to the graph.

mod block;
mod cases;
mod close;
mod free;
mod reduce;
mod symbols;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(super) use block::{Block, Fetch, MAX_ARITY, Operand, Source};
use free::FreeVariables;
use symbols::Translator;

use super::heap::{self, Header, Layout, Ref};
use crate::graph::{Graph, PerTerm, TermId};

/// How many versions of one term may know something about its variables.
const VERSIONS_PER_TERM: u8 = 48;
/// How many such versions there may be in all, beyond one for each term.
const SPARE_VERSIONS: usize = 1 << 16;
/// A repeated closed term that unfolds to this many nodes is evaluated once for the whole run.
/// Smaller ones are not, since a value that is kept for ever may be an endless list.
const GLOBAL_THUNK_NODES: u32 = 1 << 20;
/// Room for the constants of the machine itself.
const RESERVED_STATIC_WORDS: usize = 2048;

/// The code of one machine.
pub(super) struct Code {
    /// By header. `None` until it is needed.
    pub blocks: Vec<Option<Box<Block>>>,
    /// By header.
    pub layouts: Vec<Layout>,
    /// The headers of `\x\y. x` and `\x\y. y`.
    pub booleans: [Header; 2],
    /// The objects that never move, as they are at first.
    pub statics: Vec<u32>,
    /// The thunks among them.
    pub global_thunks: FxHashMap<TermId, Ref>,
    graph: Graph,
    free: FreeVariables,
    is_global: PerTerm<bool>,
    /// By header, less the built-in ones.
    versions: Vec<Version>,
    headers: FxHashMap<(TermId, Kind, Rc<[Slot]>), Header>,
    versions_of: PerTerm<u8>,
    versions_left: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Evaluated at most once.
    Thunk,
    /// An abstraction, or a term that translation reduces to one.
    Function,
}

/// Where a version finds a free variable. Its pattern has one for each, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Slot {
    Field(u32),
    /// The function of this version, which captures nothing.
    Constant(Header),
}

#[derive(Clone)]
struct Version {
    term: TermId,
    kind: Kind,
    pattern: Rc<[Slot]>,
    captures: u32,
    max_arity: u32,
    /// Whether the block is the one that a header leads to, and not a partial or a case of it.
    has_partials: bool,
    /// What the tests that lead to a case have found, in order.
    assumptions: Vec<Assumption>,
    /// The one closure of a function that captures nothing.
    constant: Option<Ref>,
}

#[derive(Clone, Copy)]
struct Assumption {
    register: u32,
    callee: Header,
}

impl Code {
    pub(super) fn new(mut graph: Graph) -> Self {
        let booleans = [1, 0].map(|index| {
            let chosen = graph.var(index);
            let inner = graph.abs(chosen);
            graph.abs(inner)
        });
        let uses = graph.uses();
        let nodes = PerTerm::<u32>::bottom_up(&graph, |nodes, _, node| {
            node.children().fold(1, |sum, child| sum.saturating_add(nodes[child]))
        });
        let mut code = Self {
            booleans: [0; 2],
            blocks: heap::BUILT_IN.iter().map(|_| None).collect(),
            layouts: heap::BUILT_IN.to_vec(),
            statics: heap::FIRST_STATICS.to_vec(),
            global_thunks: FxHashMap::default(),
            free: FreeVariables::new(&graph),
            is_global: PerTerm::bottom_up(&graph, |_, term, _| {
                graph.is_closed(term) && uses[term] > 1 && nodes[term] >= GLOBAL_THUNK_NODES
            }),
            versions: Vec::new(),
            headers: FxHashMap::default(),
            versions_of: PerTerm::filled(&graph, 0),
            versions_left: graph.len() + SPARE_VERSIONS,
            graph,
        };
        code.booleans = booleans.map(|term| code.plain(term, Kind::Function));
        code
    }

    /// A bound on the length of `statics`: a word for each constant, and three for each thunk.
    pub(super) fn static_words(&self) -> usize {
        let thunks = self.is_global.values().filter(|&&is_global| is_global).count();
        RESERVED_STATIC_WORDS + 2 * self.graph.len() + SPARE_VERSIONS + 3 * thunks
    }

    /// Adds an object that never moves, and that points only to others of its kind.
    pub(super) fn add_static(&mut self, words: &[u32]) -> Ref {
        self.statics.extend(words);
        (self.statics.len() - words.len()) as Ref
    }

    /// The free indices of `term`, which are the fields of its [plain](Self::plain) closures.
    /// `None` means that the one field is a list of all the variables in scope.
    pub(super) fn free_indices(&self, term: TermId) -> Option<Vec<u32>> {
        self.free.of(term).map(Iterator::collect)
    }

    /// The version that knows nothing about the variables of `term`.
    pub(super) fn plain(&mut self, term: TermId, kind: Kind) -> Header {
        let captures = self.free.of(term).map_or(1, |indices| indices.len() as u32);
        let key = (term, kind, (0..captures).map(Slot::Field).collect());
        self.headers.get(&key).copied().unwrap_or_else(|| self.add_version(key, captures))
    }

    /// The version for this pattern, unless there are too many already.
    fn special(&mut self, key: (TermId, Kind, Rc<[Slot]>), captures: u32) -> Option<Header> {
        if let Some(&header) = self.headers.get(&key) {
            return Some(header);
        }
        if self.versions_left == 0 || self.versions_of[key.0] == VERSIONS_PER_TERM {
            return None;
        }
        self.versions_left -= 1;
        self.versions_of[key.0] += 1;
        Some(self.add_version(key, captures))
    }

    fn add_version(&mut self, key: (TermId, Kind, Rc<[Slot]>), captures: u32) -> Header {
        let (term, kind, pattern) = key.clone();
        let header = self.blocks.len() as Header;
        let is_constant = kind == Kind::Function && captures == 0;
        let constant = is_constant.then(|| self.add_static(&[header]));
        let max_arity = if kind == Kind::Thunk { 0 } else { MAX_ARITY };
        let (has_partials, assumptions) = (true, Vec::new());
        self.push(Version {
            term,
            kind,
            pattern,
            captures,
            max_arity,
            has_partials,
            assumptions,
            constant,
        });
        self.headers.insert(key, header);
        header
    }

    fn push(&mut self, version: Version) {
        let pointers = version.captures;
        let least = if version.kind == Kind::Thunk { heap::THUNK_FIELDS } else { 0 };
        self.layouts.push(Layout { fields: pointers.max(least), pointers });
        self.blocks.push(None);
        self.versions.push(version);
    }

    fn version(&self, header: Header) -> &Version {
        &self.versions[header as usize - heap::BUILT_IN.len()]
    }

    fn global_thunk(&mut self, term: TermId) -> Ref {
        if let Some(&thunk) = self.global_thunks.get(&term) {
            return thunk;
        }
        let header = self.plain(term, Kind::Thunk);
        let thunk = self.add_static(&[header, 0, 0]);
        self.global_thunks.insert(term, thunk);
        thunk
    }

    /// Fills in `blocks[header]`.
    pub(super) fn translate(&mut self, header: Header) -> &Block {
        let version = self.version(header).clone();
        let mut block = Translator::new(self, header).translate(&version);
        if version.has_partials && block.arity > 0 {
            block.partials = Some(self.blocks.len() as Header);
            for max_arity in 1..block.arity {
                self.push(Version { max_arity, has_partials: false, ..version.clone() });
            }
        }
        self.blocks[header as usize].insert(Box::new(block))
    }
}
