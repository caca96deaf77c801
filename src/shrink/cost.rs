//! What the search takes a term to cost, and what it may do to one.

use crate::Program;
use crate::format::bloc;
use crate::graph::{Index, IndexCode, Node};
use crate::machine::Equality;
use crate::share::choose_entries;
use crate::share::safety::Safety;

/// A term with this many uses can expect one of BLoC's short references.
const USES_FOR_SHORT_REFERENCE: u64 = 32;
/// How far from its let a variable can expect to be.
const USUAL_INDEX: Index = Index(8);

/// What a rewrite must keep.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub(crate) equality: Equality,
    pub(crate) safety: Safety,
}

/// The encoding that a target's size follows most closely. It steers the search, and the target's
/// real output then decides between the finalists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CostModel {
    /// BLC, in which only lets share.
    Blc,
    /// BLC with logarithmic indices.
    Blc2,
    /// BLoC, in which equal subterms are written once.
    Bloc,
}

impl CostModel {
    pub(super) fn code(self) -> IndexCode {
        if self == Self::Blc2 { IndexCode::Logarithmic } else { IndexCode::Unary }
    }

    pub(super) fn abs_bits(self) -> u32 {
        if self == Self::Bloc { bloc::ABS_BITS.into() } else { 2 }
    }

    pub(super) fn variable_bits(self, index: Index) -> u32 {
        self.code().bits(index) as u32
    }

    /// About what it takes to name a shared term that is used so often.
    pub(super) fn reference_bits(self, uses: u64) -> u64 {
        match self {
            Self::Bloc if uses >= USES_FOR_SHORT_REFERENCE => bloc::SHORT_REFERENCE_BITS.into(),
            Self::Bloc => bloc::LONG_REFERENCE_BITS.into(),
            _ => self.code().bits(USUAL_INDEX),
        }
    }

    /// The bits that a node takes apart from its children.
    pub(super) fn own_bits(self, node: Node) -> u64 {
        if self == Self::Bloc { bloc::own_bits(node) } else { self.code().own_bits(node) }
    }

    /// The size of the program as it stands, with no lets added.
    pub(super) fn bits(self, program: &Program) -> u128 {
        match self {
            Self::Bloc => u128::from(choose_entries(program, 0).bytes) * 8,
            _ => program.flat_bits_in(self.code()),
        }
    }
}
