//! Figures about a program: its shape, its size in each target, and where the bytes go.
//!
//! The work follows the term graph, however large the term is unfolded.
//!
//! ```
//! use blocade::stats::{self, Shape};
//! use blocade::targets::Registry;
//! use blocade::{LoadOptions, Options};
//!
//! let omega = blocade::load(br"(\x.x x) (\x.x x)", &LoadOptions::default())?;
//! let shape = Shape::of(&omega);
//! assert_eq!((shape.nodes, shape.distinct_nodes, shape.depth), (9, 4, 4));
//!
//! let registry = Registry::new();
//! let flat = registry.get("unblc").unwrap();
//! assert_eq!(stats::size(&omega, flat, &Options::default())?, 18);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod entries;

pub use entries::{EntryCost, entry_costs};

use crate::graph::{Node, PerTerm};
use crate::targets::Target;
use crate::{CompileError, Options, Program, compile};

/// Up to this many distinct terms, a target that searches or compresses is quick.
const QUICK_SEARCH_TERMS: usize = 1 << 14;
/// Up to this many, so is one that must write its text to know its length.
const QUICK_TEXT_TERMS: usize = 1 << 17;
/// The `bz2` target works on the flat term.
const QUICK_BZ2_BITS: u128 = 1 << 18;

/// The dimensions of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// Its nodes, with nothing shared. `u128::MAX` stands for that or more.
    pub nodes: u128,
    /// Its distinct subterms.
    pub distinct_nodes: usize,
    /// The nodes on the longest path from the root to a variable.
    pub depth: u32,
    /// The most abstractions around one variable.
    pub binder_depth: u32,
    /// How many binders it needs around it: 0 if it is closed.
    pub reach: u32,
}

impl Shape {
    /// Measures the term of `program`.
    pub fn of(program: &Program) -> Self {
        let (graph, root) = (program.graph(), program.root());
        let longest_path = |counts: fn(Node) -> bool| {
            PerTerm::bottom_up(graph, |lengths: &PerTerm<u32>, _, node| {
                let below = node.children().map(|child| lengths[child]).max();
                below.unwrap_or(0) + u32::from(counts(node))
            })[root]
        };
        Self {
            nodes: unfolded_nodes(program),
            distinct_nodes: graph.len(),
            depth: longest_path(|_| true),
            binder_depth: longest_path(|node| matches!(node, Node::Abs(_))),
            reach: graph.reach(root),
        }
    }
}

/// The number of bytes that [`compile()`] gives, even beyond [`Options::max_output`]. `u128::MAX`
/// stands for that or more.
pub fn size(
    program: &Program,
    target: &dyn Target,
    options: &Options,
) -> Result<u128, CompileError> {
    match compile(program, target, options) {
        Ok(output) => Ok(output.size()),
        Err(CompileError::TooLarge { size, .. }) => Ok(size),
        Err(error) => Err(error),
    }
}

/// Whether [`size`] should take a fraction of a second, or little longer than loading the program
/// did, at the default options.
pub fn is_quick(program: &Program, target: &dyn Target) -> bool {
    let terms = program.graph().len();
    match target.name() {
        "unblc" | "unbblc" | "unblc8" | "unblc2" | "bloc" | "c" | "bruijn" => true,
        "json" | "lam" => terms <= QUICK_TEXT_TERMS,
        "bz2" => terms <= QUICK_SEARCH_TERMS && program.flat_bits() <= QUICK_BZ2_BITS,
        _ => terms <= QUICK_SEARCH_TERMS,
    }
}

pub(crate) fn unfolded_nodes(program: &Program) -> u128 {
    PerTerm::bottom_up(program.graph(), |nodes: &PerTerm<u128>, _, node| {
        node.children().fold(1, |sum: u128, child| sum.saturating_add(nodes[child]))
    })[program.root()]
}
