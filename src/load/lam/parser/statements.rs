//! The top level of a file.
//!
//! ```text
//! file       = statement*
//! statement  = import | extern | export | definition | term
//! import     = "import" (name | string)
//! extern     = "extern" signature
//! export     = "export" signature
//! definition = ("let" | "def")? head term
//! ```

use std::collections::HashSet;

use super::state::LamParser;
use crate::format::{Cause, LoadError, Note, c_name};
use crate::load::lam::lexer::{Lexeme, quoted};
use crate::load::lam::postfix::PostfixOp;
use crate::load::lam::syntax::{BareTerm, Body, Definition, Export, Import, Value};
use crate::program::Signature;
use crate::text::characters;

impl LamParser<'_> {
    pub(super) fn file(&mut self) -> Result<(), LoadError> {
        let mut indent = 0;
        while self.at.token != Lexeme::End {
            indent = self.at.indent().unwrap_or(indent);
            if self.at.token == Lexeme::Symbol(b';') {
                match self.separates_statements(false) {
                    true => self.at = self.at.next(),
                    false => self.skip_comment(),
                }
                continue;
            }
            if self.starts_declaration(self.at) {
                self.declaration()?;
            } else if self.starts_statement(self.at) {
                self.definition(indent)?;
            } else {
                let offset = self.at.start;
                let (body, second_line) = self.body(Self::bare_term)?;
                self.syntax.terms.push(BareTerm { offset, body, second_line });
            }
            if self.at.token == Lexeme::Symbol(b';') && !self.at.starts_line() {
                self.at = self.at.next();
            }
        }
        Ok(())
    }

    /// The code that `read` adds, and its result.
    fn body<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, LoadError>,
    ) -> Result<(Body, T), LoadError> {
        let (steps, references) = (self.syntax.steps.len(), self.syntax.references.len());
        self.has_term = false;
        let result = read(self)?;
        let body = Body {
            steps: steps..self.syntax.steps.len(),
            references: references..self.syntax.references.len(),
        };
        Ok((body, result))
    }

    /// ```text
    /// definition = ("let" | "def")? head term
    /// ```
    fn definition(&mut self, indent: usize) -> Result<(), LoadError> {
        let is_def = self.at.token == Lexeme::Name(b"def") && !self.at.is_defined();
        if is_def || self.at.token == Lexeme::Let {
            self.at = self.at.next();
        }
        let Lexeme::Name(name) = self.at.token else {
            return Err(self.at.unexpected("the name of a definition"));
        };
        let offset = self.at.start;
        let hides = !self.defined.insert(name);
        let (body, own) = self.body(|parser| {
            let own = parser.enter_value();
            parser.parameters()?;
            parser.value(indent)?;
            parser.scope.unbind();
            parser.syntax.steps.push(PostfixOp::LeaveValue(own));
            Ok(own)
        })?;
        if hides && self.scope.binders.is_used(own) {
            self.note(offset, |line| Note::RecursiveRedefinition { line });
        }
        let value = Value::Term(body);
        self.syntax.definitions.push(Definition { name: name.to_vec(), offset, value });
        Ok(())
    }

    /// ```text
    /// declaration = "import" (name | string) | "extern" signature | "export" signature
    /// ```
    fn declaration(&mut self) -> Result<(), LoadError> {
        let keyword = self.at.spelling();
        self.at = self.at.next();
        let span = self.at.span();
        match keyword {
            b"import" => {
                self.syntax.imports.push(Import(span));
                self.at = self.at.next();
            }
            b"extern" => {
                let (name, value) = (span.of(self.text), Value::Extern(self.signature()?));
                self.defined.insert(name);
                let definition = Definition { name: name.to_vec(), offset: span.start(), value };
                self.syntax.definitions.push(definition);
            }
            _ => {
                let signature = self.signature()?;
                self.syntax.exports.push(Export { name: span, signature });
            }
        }
        match self.at.token {
            Lexeme::Symbol(b';') | Lexeme::End => Ok(()),
            _ if self.at.starts_line() => Ok(()),
            _ => Err(self.at.unexpected("`;` after the declaration")),
        }
    }

    /// ```text
    /// signature = identifier "(" (identifier ("," identifier)*)? ")"
    /// ```
    fn signature(&mut self) -> Result<Signature, LoadError> {
        let name = self.identifier()?;
        self.symbol(b'(', "`(` and the names of the parameters")?;
        let (mut parameters, mut seen) = (Vec::new(), HashSet::new());
        while self.at.token != Lexeme::Symbol(b')') {
            if !parameters.is_empty() {
                self.symbol(b',', "`,` or `)`")?;
            }
            if !seen.insert(self.at.spelling()) {
                let name = quoted(self.at.spelling());
                return Err(self.at.error(Cause::DeclaredTwice { name }));
            }
            parameters.push(self.identifier()?);
        }
        self.at = self.at.next();
        Ok(Signature { name, parameters })
    }

    fn identifier(&mut self) -> Result<String, LoadError> {
        let Lexeme::Name(name) = self.at.token else { return Err(self.at.unexpected("a name")) };
        let name = c_name::checked(&characters(name).collect::<String>());
        let name = name.map_err(|reason| self.at.error(Cause::NotForC { reason }))?;
        self.at = self.at.next();
        Ok(name)
    }

    fn symbol(&mut self, symbol: u8, expected: &'static str) -> Result<(), LoadError> {
        if self.at.token != Lexeme::Symbol(symbol) {
            return Err(self.at.unexpected(expected));
        }
        self.at = self.at.next();
        Ok(())
    }
}
