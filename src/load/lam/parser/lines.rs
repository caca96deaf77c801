//! Where a statement ends: the meaning of line breaks and of `;` outside a let.

use std::collections::HashSet;

use super::state::{LamParser, Notation, Open};
use crate::format::{LoadError, Note};
use crate::load::builder::check_size;
use crate::load::lam::lexer::{Lexeme, Lexer, is_number};

/// The lines of a bare term that start in the first column, each with its indented ones.
#[derive(Default)]
struct Lines {
    second: Option<usize>,
    /// How many binders precede the current one.
    binders_before: usize,
    closed: usize,
    open: usize,
}

impl LamParser<'_> {
    /// The value of a definition. It ends at `;`, or at a line that is indented no more than the
    /// line of its head.
    pub(super) fn value(&mut self, head_indent: usize) -> Result<(), LoadError> {
        self.term(|parser, indent| parser.has_term && indent <= head_indent, true)
    }

    /// A term by itself. It goes on over line breaks, unless each line is to be a term. Returns
    /// where its second line starts, if each line could be one.
    pub(super) fn bare_term(&mut self) -> Result<Option<usize>, LoadError> {
        let start = self.at.start;
        let mut lines = Lines { binders_before: self.scope.binders.len(), ..Lines::default() };
        self.oldest_use = usize::MAX;
        let ends = |parser: &mut Self, indent| {
            if indent > 0 {
                return false;
            }
            if parser.dialect.by_lines {
                return parser.has_term || !matches!(parser.open.last(), Some((Open::Defined, _)));
            }
            if parser.has_term {
                lines.second.get_or_insert(parser.at.start);
                parser.end_line(&mut lines);
            }
            false
        };
        self.term(ends, false)?;
        self.end_line(&mut lines);
        if lines.open > 0 && lines.closed > lines.open {
            self.note(start, |line| Note::JoinedLines { line });
        }
        Ok(lines.second.filter(|_| lines.open == 0))
    }

    fn end_line(&mut self, lines: &mut Lines) {
        let is_term = self.dialect.is_open || self.oldest_use > lines.binders_before;
        *(if is_term { &mut lines.closed } else { &mut lines.open }) += 1;
        lines.binders_before = self.scope.binders.len();
        self.oldest_use = usize::MAX;
    }

    /// Reads a term up to the end of its statement. `ends` is asked at each line that could start
    /// another term, with its indentation.
    fn term(
        &mut self,
        mut ends: impl FnMut(&mut Self, usize) -> bool,
        is_value: bool,
    ) -> Result<(), LoadError> {
        let start = self.at.start;
        while self.at.token != Lexeme::End {
            check_size(self.open.len()).map_err(|cause| self.at.error(cause))?;
            if self.open_values == 0 {
                if self.at.token == Lexeme::Symbol(b';') {
                    if self.separates_statements(is_value) {
                        break;
                    }
                    self.skip_comment();
                    continue;
                }
                if self.at.starts_line()
                    && starts_item(self.at)
                    && (self.starts_statement(self.at)
                        || self.at.start > start
                            && self.open_parentheses == 0
                            && ends(self, self.at.indent().unwrap_or(0)))
                {
                    if !self.has_term {
                        return Err(self.at.cut_short());
                    }
                    break;
                }
            }
            self.advance()?;
        }
        match self.close_bodies()? {
            Some(open) => Err(self.unfinished(open)),
            None => Ok(()),
        }
    }

    /// Whether a definition or a declaration comes here.
    pub(super) fn starts_statement(&self, at: Lexer) -> bool {
        match at.token {
            Lexeme::Let => self.dialect.bare_lets.binary_search(&at.start).is_ok(),
            _ => self.starts_declaration(at) || at.starts_definition(),
        }
    }

    /// The three words stay names wherever the text binds them.
    pub(super) fn starts_declaration(&self, at: Lexer) -> bool {
        let Lexeme::Name(word @ (b"import" | b"extern" | b"export")) = at.token else {
            return false;
        };
        !self.scope.is_bound(word)
            && !self.defined.contains(word)
            && matches!(at.next().token, Lexeme::Name(_) | Lexeme::Quoted)
            && !at.starts_definition()
    }

    /// Whether this `;` ends a statement. Otherwise it starts a comment.
    ///
    /// ```text
    /// ; a = b                   a comment, as it starts its line
    /// M; a = N                  two statements
    /// M; N                      a comment
    /// a = M; N                  two statements
    /// a = M ; some words        a comment, as it stands apart and no term follows
    /// ```
    pub(super) fn separates_statements(&self, is_value: bool) -> bool {
        let after = self.at.tentative_next();
        if self.at.starts_line() {
            return false;
        }
        if !is_value {
            return after.is_plainly_defined()
                || !self.syntax.definitions.is_empty() && self.starts_statement(after);
        }
        !self.at.is_spaced()
            || after.starts_line()
            || after.token == Lexeme::End
            || !self.syntax.imports.is_empty()
            || self.starts_statement(after)
            || self.is_whole_term(after)
    }

    /// Steps over a `;` and the rest of its line.
    pub(super) fn skip_comment(&mut self) {
        if !self.at.starts_line() && self.is_whole_term(self.at.tentative_next()) {
            self.note(self.at.start, |line| Note::CommentedTerm { line });
        }
        self.at = self.at.next_line();
    }

    /// Whether the tokens up to the next `;` or line break look like a term with no unknown name.
    fn is_whole_term(&self, mut at: Lexer) -> bool {
        let has_indices = matches!(self.dialect.notation, Notation::Indices { .. });
        let (mut bound, mut uses, mut depth) = (HashSet::new(), 0, 0);
        let mut previous = Lexeme::End;
        // Names that are unknown unless a dot follows them.
        let mut unknown = Vec::new();
        while !at.starts_line() && !matches!(at.token, Lexeme::End | Lexeme::Symbol(b';')) {
            match at.token {
                Lexeme::Name(name) if has_indices && is_number(name) => uses += 1,
                Lexeme::Name(name) if matches!(previous, Lexeme::Lambda | Lexeme::Let) => {
                    bound.insert(name);
                }
                Lexeme::Name(name) if bound.contains(name) || self.defined.contains(name) => {
                    uses += 1;
                }
                Lexeme::Name(name) => unknown.push(name),
                Lexeme::Dot if !bound.is_empty() || has_indices => bound.extend(unknown.drain(..)),
                _ if !unknown.is_empty() && !self.dialect.is_open => return false,
                Lexeme::Symbol(b'(') => depth += 1,
                Lexeme::Symbol(b')') => depth -= 1,
                Lexeme::Lambda | Lexeme::Let | Lexeme::In => {}
                Lexeme::Equals if !bound.is_empty() => {}
                _ => return false,
            }
            (previous, at) = (at.token, at.next());
        }
        uses > 0 && depth == 0 && (unknown.is_empty() || self.dialect.is_open)
    }
}

fn starts_item(at: Lexer) -> bool {
    matches!(
        at.token,
        Lexeme::Name(_) | Lexeme::Quoted | Lexeme::Lambda | Lexeme::Let | Lexeme::Symbol(b'(')
    )
}
