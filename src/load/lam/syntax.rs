//! What the parser makes of one file.

use std::ops::Range;

use super::lexer::Span;
use super::postfix::PostfixOp;
use super::scope::{BinderId, Binders};
use crate::format::Note;
use crate::program::Signature;

#[derive(Default)]
pub(super) struct Syntax {
    /// The code of all statements.
    pub(super) steps: Vec<PostfixOp>,
    pub(super) binders: Binders,
    pub(super) references: Vec<Reference>,
    pub(super) imports: Vec<Import>,
    pub(super) definitions: Vec<Definition>,
    pub(super) exports: Vec<Export>,
    pub(super) terms: Vec<BareTerm>,
    pub(super) notes: Vec<Note>,
    pub(super) signs: Signs,
}

/// A literal, or a name that its statement does not bind.
pub(super) struct Reference {
    pub(super) name: Span,
    /// The innermost binder around it.
    pub(super) scope: Option<BinderId>,
}

/// One statement's share of the steps and the references.
pub(super) struct Body {
    pub(super) steps: Range<usize>,
    pub(super) references: Range<usize>,
}

pub(super) struct Definition {
    pub(super) name: Vec<u8>,
    pub(super) offset: usize,
    pub(super) value: Value,
}

pub(super) enum Value {
    Term(Body),
    Extern(Signature),
}

/// A statement that is only a term.
pub(super) struct BareTerm {
    pub(super) offset: usize,
    pub(super) body: Body,
    /// Where its second line starts, if each of its lines is a term by itself.
    pub(super) second_line: Option<usize>,
}

/// The name of a standard module, or a path in quotes.
pub(super) struct Import(pub(super) Span);

pub(super) struct Export {
    pub(super) name: Span,
    pub(super) signature: Signature,
}

/// What suggests that the text is in another notation than the one it was read in.
#[derive(Clone, Copy, Default)]
pub(super) struct Signs {
    pub(super) has_greek_lambda: bool,
    pub(super) has_zero_index: bool,
    pub(super) has_free_index: bool,
    /// Whether a word was read as several letters, or is a binder that could be.
    pub(super) has_letters: bool,
}
