//! A term, with what else its file held.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use crate::format::{Format, Note};
use crate::graph::{Graph, IndexCode, Node, PerTerm, TermId};

/// What loaders produce and targets consume. Clones share the graph.
///
/// The graph holds the subterms of the root and nothing else, in the order in which a
/// left-to-right reading completes them. Equal terms therefore have equal graphs, and compile to
/// the same bytes whatever format they came from.
#[derive(Clone, Debug)]
pub struct Program {
    graph: Arc<Graph>,
    root: TermId,
    pub(crate) format: Option<Format>,
    pub(crate) embedded_input: Option<EmbeddedInput>,
    pub(crate) entries: Arc<[Entry]>,
    pub(crate) notes: Vec<Note>,
    pub(crate) free_names: Arc<[String]>,
    pub(crate) interface: Arc<Interface>,
}

/// The functions on words that a program and the C around it offer each other.
#[derive(Clone, Debug)]
pub(crate) struct Interface {
    /// What the program calls. A request picks one by its place in this list.
    pub(crate) externs: Vec<Signature>,
    /// What C may call, each with its own closed term.
    pub(crate) exports: Vec<(Signature, Program)>,
    /// Without a main, the root is the last export.
    pub(crate) has_main: bool,
}

/// The name of a function and those of its parameters, all C identifiers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signature {
    pub(crate) name: String,
    pub(crate) parameters: Vec<String>,
}

/// What follows the term in a BLC file: the start of the program's input. Never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EmbeddedInput {
    /// From bit text.
    Bits(Vec<bool>),
    /// From a packed file.
    Bytes(Vec<u8>),
}

impl EmbeddedInput {
    /// How much there is, and of what: `"bit"` or `"byte"`.
    pub(crate) fn amount(&self) -> (usize, &'static str) {
        match self {
            Self::Bits(bits) => (bits.len(), "bit"),
            Self::Bytes(bytes) => (bytes.len(), "byte"),
        }
    }
}

/// One entry of the BLoC file that a program was loaded from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Where the entry starts in the file, in bytes.
    pub offset: usize,
    /// Its length in bits, without padding.
    pub bits: u64,
    /// What it stands for, or `None` if that is no part of the program.
    pub term: Option<TermId>,
}

impl Program {
    /// The program whose term is `root`.
    ///
    /// # Panics
    ///
    /// May panic if `root` belongs to another graph.
    pub fn new(graph: &Graph, root: TermId) -> Self {
        let mut compact = Graph::new();
        let copies = compact.import(graph, root);
        Self::from_compact(compact, copies[root].unwrap_or(root))
    }

    /// Like [`Program::new`], for a graph that already has the promised content and order.
    pub(crate) fn from_compact(graph: Graph, root: TermId) -> Self {
        debug_assert_eq!(root.position() + 1, graph.len());
        Self {
            graph: Arc::new(graph),
            root,
            format: None,
            embedded_input: None,
            entries: Arc::default(),
            notes: Vec::new(),
            free_names: Arc::default(),
            interface: Arc::new(Interface { externs: vec![], exports: vec![], has_main: true }),
        }
    }

    /// The subterms of the program.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The program's term.
    pub fn root(&self) -> TermId {
        self.root
    }

    /// The format that it was loaded from.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// The input that followed the term in its file.
    pub fn embedded_input(&self) -> Option<&EmbeddedInput> {
        self.embedded_input.as_ref()
    }

    /// The same term, followed by `input`.
    pub(crate) fn with_embedded_input(self, input: Option<&EmbeddedInput>) -> Self {
        Self { embedded_input: input.cloned(), ..self }
    }

    /// Adds its term to another graph.
    pub(crate) fn copy_into(&self, graph: &mut Graph) -> TermId {
        graph.import(&self.graph, self.root)[self.root].unwrap_or(self.root)
    }

    /// This term in the role of `original`, with its embedded input, free names and interface.
    pub(crate) fn in_place_of(self, original: &Program) -> Self {
        let Program { embedded_input, free_names, interface, .. } = original.clone();
        Self { embedded_input, free_names, interface, ..self }
    }

    /// Where its file could be read in two ways, which one was taken.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The names of its free variables by their index at the root, if its text
    /// [may have those](crate::LoadOptions::free_names).
    pub fn free_names(&self) -> &[String] {
        &self.free_names
    }

    /// What its text declares for C.
    pub(crate) fn interface(&self) -> &Interface {
        &self.interface
    }

    /// The entries of the BLoC file that it was loaded from, in file order. Otherwise empty.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The length of the term as flat BLC. `u128::MAX` stands for that or more.
    pub fn flat_bits(&self) -> u128 {
        self.flat_bits_in(IndexCode::Unary)
    }

    /// The same in either dialect.
    pub(crate) fn flat_bits_in(&self, code: IndexCode) -> u128 {
        self.graph.flat_bits(code)[self.root]
    }

    /// The number of nodes with nothing shared. `u128::MAX` stands for that or more.
    pub(crate) fn unfolded_nodes(&self) -> u128 {
        self.graph.unfolded_sums(|_| 1)[self.root]
    }

    /// Whether `other` has the very same term.
    pub fn has_same_term(&self, other: &Program) -> bool {
        self.graph.iter().eq(other.graph.iter())
    }

    /// A hash of the term's structure, the same in every format and on every machine.
    pub fn fingerprint(&self) -> u128 {
        // The three constructors hash inputs of three different lengths.
        let hashes =
            PerTerm::bottom_up(&self.graph, |hashes: &PerTerm<u128>, _, node| match node {
                Node::Var(index) => xxh3_128(&index.0.to_le_bytes()),
                Node::Abs(body) => xxh3_128(&hashes[body].to_le_bytes()),
                Node::App(left, right) => {
                    xxh3_128([hashes[left], hashes[right]].map(u128::to_le_bytes).as_flattened())
                }
            });
        hashes[self.root]
    }
}
