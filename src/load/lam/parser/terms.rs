//! Terms.
//!
//! ```text
//! term        = item+                      application, to the left
//! item        = variable | literal | "(" term ")" | lambda | let
//! lambda      = "\" binders term
//! let         = "let" definitions term
//! definitions = "in" | head term (";" definitions | "in")
//! ```
//!
//! Where a rule comes to `term`, its function pushes an [`Open`] construct and returns. The body of
//! a lambda or a let extends as far as it can, so it ends only with the construct around it.

use super::state::{LamParser, Notation, Open, Splitting};
use crate::format::{Cause, FREE_PREFIX, LoadError};
use crate::load::builder::parse_index;
use crate::load::lam::lexer::{Lexeme, Lexer, Span, is_number, is_operator, letters};
use crate::load::lam::postfix::PostfixOp;
use crate::load::lam::scope::BinderId;
use crate::load::lam::syntax::Reference;

impl LamParser<'_> {
    /// Reads at least one token.
    ///
    /// ```text
    /// item = variable | literal | "(" term ")" | lambda | let
    /// ```
    pub(super) fn advance(&mut self) -> Result<(), LoadError> {
        match self.at.token {
            Lexeme::Name(b"lambda") if has_dot(self.at.next()) => return self.lambda(),
            Lexeme::Name(name) => self.word(name)?,
            Lexeme::Quoted => self.refer(self.at.span()),
            Lexeme::Lambda => return self.lambda(),
            Lexeme::Let => {
                self.begin(Open::Let);
                return self.definition_or_body(self.at.start);
            }
            Lexeme::Symbol(b'(') => {
                self.open_parentheses += 1;
                self.begin(Open::Parenthesis { offset: self.at.start });
            }
            Lexeme::Symbol(b')') => match self.close_bodies()? {
                Some(Open::Parenthesis { .. }) => {
                    self.open_parentheses -= 1;
                    self.end();
                }
                Some(open) if self.open_parentheses > 0 => return Err(self.unfinished(open)),
                _ => return Err(self.at.error(Cause::Unopened { closer: ')' })),
            },
            Lexeme::Symbol(b';') if self.open_values > 0 && self.is_comment_in_let() => {
                self.at = self.at.next_line();
                return Ok(());
            }
            Lexeme::Symbol(b';') | Lexeme::In if self.open_values > 0 => return self.end_value(),
            _ => return Err(self.misplaced()),
        }
        self.at = self.at.next();
        Ok(())
    }

    /// One variable or several, as the notation has it.
    fn word(&mut self, word: &[u8]) -> Result<(), LoadError> {
        match self.dialect.notation {
            Notation::Indices { first, by_digits } if is_number(word) => {
                let length = if by_digits { 1 } else { word.len() };
                word.chunks(length).try_for_each(|digits| self.index(digits, first))
            }
            Notation::Letters(defined, splitting)
                if !self.scope.is_bound(word) && !defined.contains(word) =>
            {
                let letters = letters(self.text, self.at.span());
                let is_bound = |letter: &Span| self.scope.is_bound(letter.of(self.text));
                let is_known = |it: &Span| is_bound(it) || defined.contains(it.of(self.text));
                let may_be_free = splitting == Splitting::All || letters.iter().any(is_bound);
                if !(letters.iter().all(is_known) || self.dialect.is_open && may_be_free) {
                    return self.variable(self.at.span());
                }
                self.syntax.signs.has_letters |= letters.len() > 1;
                letters.into_iter().try_for_each(|letter| self.variable(letter))
            }
            _ => self.variable(self.at.span()),
        }
    }

    /// ```text
    /// variable = name | "free'" index
    /// ```
    fn variable(&mut self, span: Span) -> Result<(), LoadError> {
        let name = span.of(self.text);
        if let Some(binder) = self.scope.resolve(name) {
            self.bound(binder);
            return Ok(());
        }
        match name.strip_prefix(FREE_PREFIX.as_bytes()) {
            Some(digits) if is_number(digits) && !self.dialect.is_open => {
                let index = parse_index(digits).map_err(|cause| self.at.error(cause))?;
                self.oldest_use = 0;
                self.push(PostfixOp::Free(index));
            }
            _ if self.at.is_defined() => {
                return Err(self.at.unexpected("`;` before the next definition"));
            }
            _ => self.refer(span),
        }
        Ok(())
    }

    /// A de Bruijn index, where the innermost lambda has the index `first`.
    fn index(&mut self, digits: &[u8], first: u32) -> Result<(), LoadError> {
        let written = parse_index(digits).map_err(|cause| self.at.error(cause))?;
        self.syntax.signs.has_zero_index |= written == 0;
        let index = written.saturating_sub(first);
        match self.lambdas.iter().nth_back(index as usize) {
            Some(&binder) => self.bound(binder),
            None => {
                self.syntax.signs.has_free_index = true;
                self.push(PostfixOp::Free(index - self.lambdas.len() as u32));
            }
        }
        Ok(())
    }

    fn bound(&mut self, binder: BinderId) {
        self.oldest_use = self.oldest_use.min(binder.number() + 1);
        self.push(PostfixOp::Bound(binder));
    }

    fn refer(&mut self, name: Span) {
        self.push(PostfixOp::Reference(self.syntax.references.len() as u32));
        self.syntax.references.push(Reference { name, scope: self.scope.innermost() });
    }

    fn push(&mut self, leaf: PostfixOp) {
        self.syntax.steps.push(leaf);
        self.finish_term();
    }

    /// ```text
    /// lambda  = ("\" | "λ" | "lambda" | "\lambda") binders term
    /// binders = name | (name ","?)+ dot (name dot)*          with indices: dot?
    /// ```
    fn lambda(&mut self) -> Result<(), LoadError> {
        let lambda = self.at;
        self.syntax.signs.has_greek_lambda |= !lambda.spelling().is_ascii();
        self.at = lambda.next();
        if let Notation::Indices { .. } = self.dialect.notation {
            self.bind(Span::new(0, 0));
            if self.at.token == Lexeme::Dot {
                self.at = self.at.next();
            }
            return Ok(());
        }
        if self.at.token == Lexeme::Name(b"lambda") && has_dot(self.at.next()) {
            self.at = self.at.next();
        }
        let first = self.at.as_binder();
        match first.token {
            Lexeme::Name(_) => self.at = first.next(),
            Lexeme::Lambda | Lexeme::Dot | Lexeme::Symbol(b'(') => {
                return Err(lambda.error(Cause::NamelessLambda));
            }
            _ => return Err(first.unexpected("a name after the lambda")),
        }
        let is_lone = self.at.token == Lexeme::Dot;
        if !is_lone && !has_dot(skip_comma(self.at)) {
            self.bind(first.span());
            return Ok(());
        }
        self.bind_word(first.span(), is_lone);
        while self.at.token != Lexeme::Dot {
            let name = skip_comma(self.at);
            self.bind_word(name.span(), false);
            self.at = name.next();
        }
        self.at = self.at.next();
        while is_binder(self.at) && self.at.next().token == Lexeme::Dot {
            self.bind_word(self.at.span(), true);
            self.at = self.at.next().next();
        }
        Ok(())
    }

    fn bind_word(&mut self, word: Span, is_lone: bool) {
        match self.dialect.notation {
            Notation::Letters(_, splitting) if is_lone || splitting == Splitting::All => {
                let letters = letters(self.text, word);
                self.syntax.signs.has_letters |= letters.len() > 1;
                letters.into_iter().for_each(|letter| self.bind(letter));
            }
            _ => {
                let is_long = is_lone && word.of(self.text).len() > 1;
                self.syntax.signs.has_letters |= is_long && letters(self.text, word).len() > 1;
                self.bind(word);
            }
        }
    }

    fn bind(&mut self, name: Span) {
        self.begin(Open::Lambda);
        let binder = self.scope.bind(name);
        self.lambdas.push(binder);
        self.syntax.steps.push(PostfixOp::Enter(binder));
    }

    /// Steps over the `let`, `;` or `in` at hand, and starts what follows it.
    ///
    /// ```text
    /// definitions = "in" | head term ...
    /// ```
    fn definition_or_body(&mut self, offset: usize) -> Result<(), LoadError> {
        if self.at.token != Lexeme::In {
            self.at = self.at.next();
        }
        while self.at.token == Lexeme::Symbol(b';') {
            let is_spare = !self.at.starts_line() && self.goes_on_with_let();
            self.at = if is_spare { self.at.next() } else { self.at.next_line() };
        }
        self.at = self.at.as_binder();
        match self.at.token {
            Lexeme::In => self.at = self.at.next(),
            Lexeme::Name(_) => {
                let own = self.enter_value();
                self.begin(Open::Value { own, offset });
                self.open_values += 1;
                self.parameters()?;
            }
            Lexeme::End => return Err(self.text.error(offset, Cause::LetWithoutIn)),
            _ => return Err(self.at.unexpected("a definition or `in`")),
        }
        Ok(())
    }

    /// Steps over the name of a definition, which its own value may use.
    pub(super) fn enter_value(&mut self) -> BinderId {
        let own = self.scope.bind(self.at.span());
        self.syntax.steps.push(PostfixOp::EnterValue(own));
        self.at = self.at.next();
        own
    }

    /// The rest of a head: `f x y = M` is `f = \x y. M`.
    pub(super) fn parameters(&mut self) -> Result<(), LoadError> {
        while matches!(self.at.token, Lexeme::Name(_)) && !self.at.starts_line() {
            self.bind(self.at.span());
            self.at = self.at.next();
        }
        if self.at.token != Lexeme::Equals {
            return Err(self.at.unexpected("`=` after the name of a definition"));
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
        let steps = [PostfixOp::LeaveValue(own), PostfixOp::Enter(self.scope.bind(name))];
        self.syntax.steps.extend(steps);
        self.has_term = false;
        self.begin(Open::Defined);
        self.definition_or_body(offset)
    }

    /// In a let, `;` separates definitions. Where it plainly does not, it starts a comment.
    fn is_comment_in_let(&self) -> bool {
        self.at.starts_line() && !(self.has_term && self.goes_on_with_let())
    }

    /// Whether `in`, or a name and `=`, follow this `;`.
    fn goes_on_with_let(&self) -> bool {
        let after = self.at.tentative_next().as_binder();
        after.token == Lexeme::In || after.is_plainly_defined()
    }

    fn misplaced(&self) -> LoadError {
        match self.at.token {
            Lexeme::Dot if self.has_term => {
                let written = if self.at.spelling() == b"." { "^x.M" } else { "x => M" };
                self.at.error(Cause::LambdaDialect { written })
            }
            Lexeme::Equals if self.has_term => {
                self.at.unexpected("`;` before the name of this definition")
            }
            _ if self.has_term => self.at.unexpected("a term, or the end of one"),
            _ => self.at.unexpected("a term"),
        }
    }

    pub(super) fn unfinished(&self, open: Open) -> LoadError {
        match open {
            Open::Parenthesis { offset } => {
                self.text.error(offset, Cause::Unclosed { opener: '(' })
            }
            Open::Value { offset, .. } => self.text.error(offset, Cause::LetWithoutIn),
            _ => self.at.unexpected("a term"),
        }
    }
}

/// Whether names and a dot come here. Without the dot, `\x y` has the body `y`.
fn has_dot(mut at: Lexer) -> bool {
    while is_binder(at) {
        at = at.next();
        if at.token == Lexeme::Dot {
            return true;
        }
        at = skip_comma(at);
    }
    false
}

/// Other dialects start a lambda with an operator or with `lambda`, so those join no binders.
fn is_binder(at: Lexer) -> bool {
    matches!(at.token, Lexeme::Name(name) if name != b"lambda" && !is_operator(name))
}

fn skip_comma(at: Lexer) -> Lexer {
    if at.token == Lexeme::Symbol(b',') { at.next() } else { at }
}
