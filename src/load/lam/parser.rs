//! The parser of lambda text: recursive descent, with an explicit stack in place of the recursion.
//!
//! ```text
//! term        = item+                      application, to the left
//! item        = variable | "(" term ")" | lambda | let
//! lambda      = ("\" | "λ") name "."? term
//! let         = "let" definitions term
//! definitions = "in" | name "=" term (";" definitions | "in")
//! ```
//!
//! Where a rule comes to `term`, its function pushes an [`Open`] construct and returns. The body of
//! a lambda or a let extends as far as it can, so it ends only with the construct around it.

use std::mem;

use super::lexer::{Lexeme, Lexer, quoted};
use super::postfix::PostfixOp;
use super::scope::{BinderId, SymbolTable};
use crate::format::{Cause, FREE_PREFIX, LoadError};
use crate::load::builder::{check_size, parse_index};
use crate::text::Text;

/// A construct that has begun and not ended.
#[derive(Clone, Copy)]
enum Open {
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

struct LamParser<'a> {
    text: &'a Text<'a>,
    at: Lexer<'a>,
    scope: SymbolTable<'a>,
    steps: Vec<PostfixOp>,
    /// Each with the `has_term` of the application that it interrupts.
    open: Vec<(Open, bool)>,
    open_values: usize,
    /// Whether the current application has a term yet.
    has_term: bool,
}

/// ```text
/// file = term
/// ```
pub(super) fn parse<'a>(
    text: &'a Text<'a>,
) -> Result<(Vec<PostfixOp>, SymbolTable<'a>), LoadError> {
    let mut parser = LamParser {
        text,
        at: Lexer::new(text),
        scope: SymbolTable::default(),
        steps: Vec::new(),
        open: Vec::new(),
        open_values: 0,
        has_term: false,
    };
    while parser.at.token != Lexeme::End {
        check_size(parser.open.len()).map_err(|cause| parser.at.error(cause))?;
        parser.advance()?;
    }
    if parser.steps.is_empty() && parser.open.is_empty() {
        return Err(text.error(0, Cause::Empty));
    }
    match parser.close_bodies()? {
        Some(open) => Err(parser.unfinished(open)),
        None => Ok((parser.steps, parser.scope)),
    }
}

impl<'a> LamParser<'a> {
    /// Reads at least one token.
    ///
    /// ```text
    /// item = variable | "(" term ")" | lambda | let
    /// ```
    fn advance(&mut self) -> Result<(), LoadError> {
        match self.at.token {
            Lexeme::Name(name) => {
                let variable = self.variable(name)?;
                self.steps.push(variable);
                self.finish_term();
            }
            Lexeme::Lambda => return self.lambda(),
            Lexeme::Let => {
                self.begin(Open::Let);
                return self.definition_or_body(self.at.start);
            }
            Lexeme::Symbol(b'(') => self.begin(Open::Parenthesis { offset: self.at.start }),
            Lexeme::Symbol(b')') => match self.close_bodies()? {
                Some(Open::Parenthesis { .. }) => self.end(),
                Some(_) if !self.is_in_parentheses() => return Err(self.unopened()),
                Some(open) => return Err(self.unfinished(open)),
                None => return Err(self.unopened()),
            },
            Lexeme::Symbol(b';') if self.semicolon_starts_comment() => {
                self.at = self.at.next_line();
                return Ok(());
            }
            Lexeme::Symbol(b';') | Lexeme::In if self.open_values > 0 => return self.end_value(),
            _ => return Err(self.misplaced()),
        }
        self.at = self.at.next();
        Ok(())
    }

    /// ```text
    /// variable = name | "free'" index
    /// ```
    fn variable(&mut self, name: &[u8]) -> Result<PostfixOp, LoadError> {
        if let Some(binder) = self.scope.resolve(name) {
            return Ok(PostfixOp::Bound(binder));
        }
        match name.strip_prefix(FREE_PREFIX.as_bytes()).filter(|digits| is_number(digits)) {
            Some(digits) => parse_index(digits).map(PostfixOp::Free).map_err(|c| self.at.error(c)),
            None => Err(self.unbound(name)),
        }
    }

    /// ```text
    /// lambda = ("\" | "λ") name "."? term
    /// ```
    fn lambda(&mut self) -> Result<(), LoadError> {
        let after = self.at.next();
        let name = match after.token {
            Lexeme::Name(name) => name,
            Lexeme::Lambda | Lexeme::Symbol(b'(' | b'.') => {
                return Err(self.at.error(Cause::NamelessLambda));
            }
            _ => return Err(after.unexpected("a name after the lambda")),
        };
        self.begin(Open::Lambda);
        self.steps.push(PostfixOp::Enter(self.scope.bind(name)));
        self.at = after.next();
        if self.at.token == Lexeme::Symbol(b'.') {
            self.at = self.at.next();
        }
        Ok(())
    }

    /// Steps over the `let`, `;` or `in` at hand, and starts what follows it.
    ///
    /// ```text
    /// definitions = "in" | name "=" term ...
    /// ```
    fn definition_or_body(&mut self, offset: usize) -> Result<(), LoadError> {
        if self.at.token != Lexeme::In {
            self.at = self.at.next();
        }
        while self.at.token == Lexeme::Symbol(b';') {
            let after = self.at.next();
            let is_spare = after.token == Lexeme::In || after.starts_definition();
            self.at = if is_spare && !self.at.starts_line() { after } else { self.at.next_line() };
        }
        match self.at.token {
            Lexeme::In => {}
            Lexeme::Name(name) => {
                self.at = self.at.next();
                if self.at.token != Lexeme::Symbol(b'=') {
                    return Err(self.at.unexpected("`=` after the name of a definition"));
                }
                let own = self.scope.bind(name);
                self.steps.push(PostfixOp::EnterValue(own));
                self.begin(Open::Value { own, offset });
                self.open_values += 1;
            }
            Lexeme::End => return Err(self.text.error(offset, Cause::LetWithoutIn)),
            _ => return Err(self.at.unexpected("a definition or `in`")),
        }
        self.at = self.at.next();
        Ok(())
    }

    /// Ends the right side of a definition.
    ///
    /// ```text
    /// definitions = ... term (";" definitions | "in")
    /// ```
    fn end_value(&mut self) -> Result<(), LoadError> {
        let (own, offset) = match self.close_bodies()? {
            Some(Open::Value { own, offset }) => (own, offset),
            Some(open) => return Err(self.unfinished(open)),
            None => return Err(self.misplaced()),
        };
        self.open.pop();
        self.open_values -= 1;
        let name = self.scope.unbind();
        self.steps.extend([PostfixOp::LeaveValue(own), PostfixOp::Enter(self.scope.bind(name))]);
        self.has_term = false;
        self.begin(Open::Defined);
        self.definition_or_body(offset)
    }

    /// A `;` separates definitions. Where it plainly does not, it starts a comment.
    fn semicolon_starts_comment(&self) -> bool {
        let after = self.at.next();
        if self.open_values == 0 {
            self.at.starts_line() || !after.starts_definition()
        } else {
            let separates =
                self.has_term && (after.token == Lexeme::In || after.starts_definition());
            self.at.starts_line() && !separates
        }
    }

    /// Ends the lambdas and lets that extend up to here, and returns what encloses them.
    fn close_bodies(&mut self) -> Result<Option<Open>, LoadError> {
        if !self.has_term {
            return Err(self.missing_term());
        }
        loop {
            let step = match self.open.last() {
                Some((Open::Lambda, _)) => Some(PostfixOp::LeaveLambda),
                Some((Open::Defined, _)) => Some(PostfixOp::LeaveLet),
                Some((Open::Let, _)) => None,
                other => return Ok(other.map(|&(open, _)| open)),
            };
            if let Some(step) = step {
                self.scope.unbind();
                self.steps.push(step);
            }
            self.end();
        }
    }

    fn begin(&mut self, construct: Open) {
        self.open.push((construct, mem::take(&mut self.has_term)));
    }

    /// Ends the innermost construct, which becomes a term of the application around it.
    fn end(&mut self) {
        self.has_term = self.open.pop().is_some_and(|(_, had_term)| had_term);
        self.finish_term();
    }

    /// ```text
    /// term = item | term item
    /// ```
    fn finish_term(&mut self) {
        if mem::replace(&mut self.has_term, true) {
            self.steps.push(PostfixOp::Apply);
        }
    }
}

/// The diagnosis of faults.
impl LamParser<'_> {
    fn unbound(&self, name: &[u8]) -> LoadError {
        if self.at.starts_definition() {
            return self.at.unexpected(match self.open_values {
                0 => "`let` before a definition",
                _ => "`;` before the next definition",
            });
        }
        let mut after = self.at;
        while matches!(after.token, Lexeme::Name(_)) {
            after = after.next();
        }
        let in_lambda = matches!(self.open.last(), Some((Open::Lambda, _)));
        self.at.error(if in_lambda && (after.token == Lexeme::Symbol(b'.') || after.is_arrow()) {
            Cause::LambdaDialect { written: "\\x y.M" }
        } else if is_number(name) && self.has_numbered_lambda() && !self.scope.is_bound(b"0") {
            Cause::NamelessLambda
        } else {
            Cause::UnboundName { name: quoted(name), nearest: self.scope.nearest(name).map(quoted) }
        })
    }

    fn missing_term(&self) -> LoadError {
        if self.has_numbered_lambda() {
            return self.at.error(Cause::NamelessLambda);
        }
        self.at.unexpected("a term")
    }

    fn misplaced(&self) -> LoadError {
        let in_lambda = matches!(self.open.last(), Some((Open::Lambda, _)));
        match self.at.token {
            _ if self.at.is_arrow() => self.at.error(Cause::LambdaDialect { written: "\\x -> M" }),
            Lexeme::Symbol(b'.') if in_lambda && self.has_term => {
                self.at.error(Cause::LambdaDialect { written: "\\x y.M" })
            }
            Lexeme::Symbol(b'=') if self.open_values > 0 && self.has_term => {
                self.at.unexpected("`;` before the name of this definition")
            }
            _ if self.has_term => self.at.unexpected("a term, or the end of one"),
            _ => self.at.unexpected("a term"),
        }
    }

    fn unfinished(&self, open: Open) -> LoadError {
        match open {
            Open::Parenthesis { offset } => {
                self.text.error(offset, Cause::Unclosed { opener: '(' })
            }
            Open::Value { offset, .. } => self.text.error(offset, Cause::LetWithoutIn),
            _ => self.missing_term(),
        }
    }

    fn unopened(&self) -> LoadError {
        self.at.error(Cause::Unopened { closer: ')' })
    }

    fn is_in_parentheses(&self) -> bool {
        self.open.iter().any(|(open, _)| matches!(open, Open::Parenthesis { .. }))
    }

    /// Whether the innermost binder is like `\1`, which de Bruijn notation reads as a whole term.
    fn has_numbered_lambda(&self) -> bool {
        let mut binders = self.open.iter().filter(|(o, _)| !matches!(o, Open::Parenthesis { .. }));
        matches!(binders.next_back(), Some((Open::Lambda, _)))
            && self.scope.innermost_name().is_some_and(is_number)
    }
}

fn is_number(name: &[u8]) -> bool {
    !name.is_empty() && name.iter().all(u8::is_ascii_digit)
}
