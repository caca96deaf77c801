//! Machine words as pure terms: unsigned, of 32 bits, and wrapping.
//!
//! A word is a list of 32 bits, highest first, as a byte is a list of 8. An operation takes words or
//! bytes, and evaluates all their bits before it yields anything. So a machine that
//! [recognises](crate::jets) its term may compute on numbers instead.

use crate::embed;
use crate::graph::{Graph, TermId};

/// Lambda text that defines each [`Operation`]. Its term is the program that this text gives with
/// its name for the entry: a closed term, with the lets that it needs inside it.
pub(crate) const SOURCE: &str = include_str!("operations.lam");

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    strum::Display,
    strum::EnumString,
    strum::VariantArray,
)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Operation {
    FromByte,
    ToByte,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Eq,
    Lt,
}

impl Operation {
    pub(crate) fn arity(self) -> usize {
        if matches!(self, Self::FromByte | Self::ToByte) { 1 } else { 2 }
    }

    /// That of its result. A comparison gives a truth value instead.
    pub(crate) fn width(self) -> Option<Width> {
        match self {
            Self::Eq | Self::Lt => None,
            Self::ToByte => Some(Width::Byte),
            _ => Some(Width::Word),
        }
    }

    /// A comparison gives 1 for true. Division by zero is as on RISC-V.
    pub(crate) fn apply(self, a: u32, b: u32) -> u32 {
        match self {
            Self::FromByte => a,
            Self::ToByte => a & 0xff,
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div => a.checked_div(b).unwrap_or(u32::MAX),
            Self::Rem => a.checked_rem(b).unwrap_or(a),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl => a.checked_shl(b).unwrap_or(0),
            Self::Shr => a.checked_shr(b).unwrap_or(0),
            Self::Eq => u32::from(a == b),
            Self::Lt => u32::from(a < b),
        }
    }
}

/// How long a list of bits is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Width {
    Byte,
    Word,
}

impl Width {
    pub(crate) fn bits(self) -> u32 {
        if self == Self::Byte { u8::BITS } else { u32::BITS }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Number {
    pub value: u32,
    pub width: Width,
}

/// The term of a number, given that of [`Operation::FromByte`]. A byte makes a shorter one.
pub(crate) fn literal(graph: &mut Graph, from_byte: TermId, value: u32) -> TermId {
    if let Ok(byte) = u8::try_from(value) {
        let byte = embed::byte(graph, byte);
        return graph.app(from_byte, byte);
    }
    (0..u32::BITS).fold(embed::nil(graph), |tail, place| {
        let head = embed::bit(graph, value >> place & 1 == 1);
        embed::cell(graph, head, tail)
    })
}
