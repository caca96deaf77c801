//! The options of the grammar, and the parser's stack.

use std::collections::HashSet;
use std::mem;

use crate::format::{LoadError, Note};
use crate::load::lam::lexer::Lexer;
use crate::load::lam::postfix::PostfixOp;
use crate::load::lam::scope::{BinderId, SymbolTable};
use crate::load::lam::syntax::Syntax;
use crate::text::Text;

#[derive(Clone, Copy, Default)]
pub(in crate::load::lam) struct Dialect<'a> {
    pub(in crate::load::lam) notation: Notation<'a>,
    /// Whether each line is a term of its own.
    pub(in crate::load::lam) by_lines: bool,
    /// Whether a term may have free names.
    pub(in crate::load::lam) is_open: bool,
    /// The offsets of the `let`s that have no `in`, in order. They start plain definitions.
    pub(in crate::load::lam) bare_lets: &'a [usize],
}

/// How variables are written.
#[derive(Clone, Copy, Default)]
pub(in crate::load::lam) enum Notation<'a> {
    #[default]
    Names,
    /// `λxy.yx`. The names in the set are the file's definitions, and stay whole.
    Letters(&'a HashSet<Vec<u8>>, Splitting),
    /// `λλ1 2`, or with `by_digits` `λλ12`. The innermost binder has the index `first`.
    Indices { first: u32, by_digits: bool },
}

/// Which words are several letters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::load::lam) enum Splitting {
    /// Those that look so: a lone binder, and a variable with letters that are bound.
    Likely,
    All,
}

/// A construct that has begun and not ended.
#[derive(Clone, Copy)]
pub(super) enum Open {
    Parenthesis {
        offset: usize,
    },
    Lambda,
    /// The right side of a definition, in the `let` at this offset.
    Value {
        own: BinderId,
        offset: usize,
    },
    /// What follows one definition: the later ones and the body.
    Defined,
    /// A whole `let`.
    Let,
}

pub(super) struct LamParser<'a> {
    pub(super) text: &'a Text<'a>,
    pub(super) dialect: Dialect<'a>,
    pub(super) at: Lexer<'a>,
    pub(super) scope: SymbolTable<'a>,
    pub(super) syntax: Syntax,
    /// The names that the file has defined so far.
    pub(super) defined: HashSet<&'a [u8]>,
    /// Each with the `has_term` of the application that it interrupts.
    pub(super) open: Vec<(Open, bool)>,
    pub(super) open_values: usize,
    pub(super) open_parentheses: usize,
    /// The binders of the open lambdas, innermost last.
    pub(super) lambdas: Vec<BinderId>,
    /// Whether the current application has a term yet.
    pub(super) has_term: bool,
    /// The oldest binder that the current line uses, counted from 1. A free variable counts as 0.
    pub(super) oldest_use: usize,
}

impl<'a> LamParser<'a> {
    pub(super) fn new(text: &'a Text<'a>, dialect: Dialect<'a>) -> Self {
        Self {
            text,
            dialect,
            at: Lexer::new(text),
            scope: SymbolTable::new(text),
            syntax: Syntax::default(),
            defined: HashSet::new(),
            open: Vec::new(),
            open_values: 0,
            open_parentheses: 0,
            lambdas: Vec::new(),
            has_term: false,
            oldest_use: usize::MAX,
        }
    }

    pub(super) fn begin(&mut self, construct: Open) {
        self.open.push((construct, mem::take(&mut self.has_term)));
    }

    /// Ends the innermost construct, which becomes a term of the application around it.
    pub(super) fn end(&mut self) {
        self.has_term = self.open.pop().is_some_and(|(_, had_term)| had_term);
        self.finish_term();
    }

    /// ```text
    /// term = item | term item
    /// ```
    pub(super) fn finish_term(&mut self) {
        if mem::replace(&mut self.has_term, true) {
            self.syntax.steps.push(PostfixOp::Apply);
        }
    }

    /// Ends the lambdas and lets that extend up to here, and returns what encloses them.
    pub(super) fn close_bodies(&mut self) -> Result<Option<Open>, LoadError> {
        if !self.has_term {
            return Err(self.at.unexpected("a term"));
        }
        loop {
            let step = match self.open.last() {
                Some((Open::Lambda, _)) => self.lambdas.pop().map(|_| PostfixOp::LeaveLambda),
                Some((Open::Defined, _)) => Some(PostfixOp::LeaveLet),
                Some((Open::Let, _)) => None,
                other => return Ok(other.map(|&(open, _)| open)),
            };
            if let Some(step) = step {
                self.scope.unbind();
                self.syntax.steps.push(step);
            }
            self.end();
        }
    }

    /// Adds a note about the line of `offset`, unless the file has one of that kind.
    pub(super) fn note(&mut self, offset: usize, note: impl Fn(usize) -> Note) {
        let kind = mem::discriminant(&note(0));
        if !self.syntax.notes.iter().any(|old| mem::discriminant(old) == kind) {
            self.syntax.notes.push(note(1 + self.text.line_ends(0..offset).count()));
        }
    }
}
