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

use crate::compile::compile;
use crate::graph::{Node, PerTerm};
use crate::program::Program;
use crate::targets::{CompileError, Options, Target};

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
            nodes: program.unfolded_nodes(),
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
    target.is_quick(program)
}
