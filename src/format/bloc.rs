//! The layout of a BLoC file, and the widths of its tokens.
//!
//! ```text
//! file      = "BLoC" count entry...     count: two bytes, low byte first
//! entry     = term padding              zeros up to a whole byte; the last entry is the program
//! term      = 010 term                  abstraction
//!           | 00 term term              application
//!           | 1 1... 0                  variable: index i has i + 1 ones
//!           | 011 ww number             reference: 8 << ww bits, lowest bit first
//! ```
//!
//! References count backwards: 0 names the entry just before the program.

use super::blc;
use crate::bits::{BitOrder, Bits, Packing};
use crate::graph::{Graph, Index, IndexCode, Node, PerTerm, TermId};
use crate::limits;

pub(crate) const MAGIC: &[u8; 4] = b"BLoC";
/// The magic and the count of entries.
pub(crate) const HEADER_BYTES: u64 = 6;

pub(crate) const APP_BITS: u8 = 2;
pub(crate) const ABS_BITS: u8 = 3;
pub(crate) const SHORT_REFERENCE_BITS: u8 = 5 + 8;
pub(crate) const LONG_REFERENCE_BITS: u8 = 5 + 16;
/// How many entries a short reference can name.
pub(crate) const SHORT_SLOTS: usize = 256;
/// The most entries that we write beside the program's own.
pub(crate) const MAX_SHARED: usize = limits::MAX_ENTRIES_WRITTEN as usize - 1;

/// The bits that a node takes apart from its children.
#[inline]
pub(crate) fn own_bits(node: Node) -> u64 {
    BlocToken::<u16>::of(node).bits()
}

/// The length of the reference with this number.
#[inline]
pub(crate) fn reference_bits(reference: u16) -> u8 {
    if usize::from(reference) < SHORT_SLOTS { SHORT_REFERENCE_BITS } else { LONG_REFERENCE_BITS }
}

/// The bits that an entry of this length takes with its padding.
#[inline]
pub(crate) fn padded(bits: u64) -> u64 {
    bits.saturating_add(7) & !7
}

/// The two encodings swap the codes of abstraction and application.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Current,
    Legacy,
}

/// A token. The references that we write fit 16 bits, and those that we read may take 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlocToken<R = u16> {
    App,
    Abs,
    Var(u32),
    Reference(R),
}

impl<R> BlocToken<R> {
    /// The token that `node` starts with.
    #[inline]
    pub(crate) fn of(node: Node) -> Self {
        match node {
            Node::Var(index) => Self::Var(index.0),
            Node::Abs(_) => Self::Abs,
            Node::App(..) => Self::App,
        }
    }
}

impl BlocToken {
    #[inline]
    pub(crate) fn bits(self) -> u64 {
        match self {
            Self::App => APP_BITS.into(),
            Self::Abs => ABS_BITS.into(),
            Self::Var(index) => IndexCode::Unary.bits(Index(index)),
            Self::Reference(reference) => reference_bits(reference).into(),
        }
    }

    /// Appends the token in the current encoding.
    #[inline]
    pub(crate) fn write(self, file: &mut Bits) {
        match self {
            Self::App => file.push(0b00, APP_BITS.into()),
            Self::Abs => file.push(0b010, ABS_BITS.into()),
            Self::Var(index) => blc::write_variable(file, Index(index), IndexCode::Unary),
            Self::Reference(reference) => {
                let width = u32::from(reference_bits(reference)) - 5;
                file.push(0b01100 | u64::from(width / 16), 5);
                file.push((reference.reverse_bits() >> (16 - width)).into(), width);
            }
        }
    }
}

/// Reads the token at `position` and steps over it, maybe past the end of the file. An index
/// saturates.
#[inline(always)]
pub(crate) fn read_token(file: &Bits, position: &mut u64, encoding: Encoding) -> BlocToken<u64> {
    let ahead = file.peek(*position);
    let (token, length) = match (ahead >> 61, encoding) {
        (0b000 | 0b001, Encoding::Current) => (BlocToken::App, 2),
        (0b000 | 0b001, Encoding::Legacy) => (BlocToken::Abs, 2),
        (0b010, Encoding::Current) => (BlocToken::Abs, 3),
        (0b010, Encoding::Legacy) => (BlocToken::App, 3),
        (0b011, _) => {
            let width = 8 << (ahead >> 59 & 0b11);
            let digits = if width < 64 { ahead << 5 } else { file.peek(*position + 5) };
            (BlocToken::Reference(digits.reverse_bits() & u64::MAX >> (64 - width)), 5 + width)
        }
        _ => {
            let ones = match ahead.leading_ones() {
                64 => file.ones_at(*position),
                ones => ones.into(),
            };
            (BlocToken::Var((ones - 1).try_into().unwrap_or(u32::MAX)), ones + 1)
        }
    };
    *position += length;
    token
}

/// The header of a file of this many entries, for the entries to be appended.
pub(crate) fn header(entries: u16) -> Bits {
    from_bytes(&[&MAGIC[..], &entries.to_le_bytes()].concat())
}

pub(crate) fn from_bytes(file: &[u8]) -> Bits {
    Bits::from_bytes(file, BitOrder::HighFirst)
}

pub(crate) fn to_bytes(file: &Bits) -> Vec<u8> {
    file.to_bytes(Packing::Packed(BitOrder::HighFirst))
}

/// For each entry, the number that refers to it: reference r names `shared[r]`.
pub(crate) fn references(graph: &Graph, shared: &[TermId]) -> PerTerm<Option<u16>> {
    let mut references = PerTerm::filled(graph, None);
    for (&term, reference) in shared.iter().zip(0..) {
        references[term] = Some(reference);
    }
    references
}

/// The tokens of `entry`, down to the subterms that have a `reference`.
#[inline]
pub(crate) fn tokens<R>(
    graph: &Graph,
    entry: TermId,
    reference: impl Fn(TermId) -> Option<R>,
) -> impl Iterator<Item = BlocToken<R>> {
    let mut pending = vec![entry];
    std::iter::from_fn(move || {
        let term = pending.pop()?;
        Some(match reference(term) {
            Some(reference) if term != entry => BlocToken::Reference(reference),
            _ => {
                pending.extend(graph.node(term).children().rev());
                BlocToken::of(graph.node(term))
            }
        })
    })
}

/// The length of each term, with references for the entries inside it. `u64::MAX` stands for that
/// or more.
pub(crate) fn spelled_bits(graph: &Graph, references: &PerTerm<Option<u16>>) -> PerTerm<u64> {
    PerTerm::bottom_up(graph, |bits: &PerTerm<u64>, _, node| {
        let written = |child| references[child].map_or(bits[child], |r| reference_bits(r).into());
        node.children().map(written).fold(own_bits(node), u64::saturating_add)
    })
}
