//! The tokens of lambda text.

use crate::format::{Cause, LoadError};
use crate::load::text::{Comments, line_length};
use crate::text::{Text, characters};

const DIRECTIVES: [&str; 10] =
    ["include", "define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif", "pragma"];

/// Messages cut a name after this many characters.
const QUOTED_LENGTH: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lexeme<'a> {
    Name(&'a [u8]),
    Lambda,
    Let,
    In,
    /// Any other character, by its first byte.
    Symbol(u8),
    /// A line for the C preprocessor.
    Directive,
    End,
}

/// A place in the text. To look ahead, advance a copy.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    text: &'a Text<'a>,
    pub(super) token: Lexeme<'a>,
    /// Where the token starts.
    pub(super) start: usize,
    end: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a Text<'a>) -> Self {
        Self { text, token: Lexeme::End, start: 0, end: 0 }.next()
    }

    /// The place of the next token.
    ///
    /// ```text
    /// token = "\" | "λ" | "let" | "in" | name | directive | character
    /// ```
    #[must_use]
    pub(super) fn next(self) -> Self {
        let text = self.text;
        let mut start = text.skip_blank(self.end, Comments::Dashes);
        while text.bytes.get(start) == Some(&b'#') && !self.is_directive(start) {
            start = text.skip_blank(start + line_length(&text.bytes[start..]), Comments::Dashes);
        }
        let (token, length) = match (self.name_at(start), text.char_at(start)) {
            (_, None) => (Lexeme::End, 0),
            (b"", Some(('\\' | 'λ', length))) => (Lexeme::Lambda, length),
            (b"", Some(('#', length))) => (Lexeme::Directive, length),
            (b"", Some((_, length))) => (Lexeme::Symbol(text.bytes[start]), length),
            (b"let", _) => (Lexeme::Let, 3),
            (b"in", _) => (Lexeme::In, 2),
            (name, _) => (Lexeme::Name(name), name.len()),
        };
        Self { text, token, start, end: start + length }
    }

    /// The place of the first token after this line.
    #[must_use]
    pub(super) fn next_line(self) -> Self {
        Self { end: self.start + line_length(&self.text.bytes[self.start..]), ..self }.next()
    }

    /// Whether only white space precedes the token on its line.
    pub(super) fn starts_line(self) -> bool {
        let before = self.text.bytes[..self.start].iter().rfind(|byte| !b" \t".contains(byte));
        before.is_none_or(|byte| b"\r\n".contains(byte))
    }

    /// Whether a name and `=` come here.
    pub(super) fn starts_definition(self) -> bool {
        matches!(self.token, Lexeme::Name(_)) && self.next().token == Lexeme::Symbol(b'=')
    }

    /// Whether `->` or `=>` comes here.
    pub(super) fn is_arrow(self) -> bool {
        matches!(self.text.bytes[self.start..], [b'-' | b'=', b'>', ..])
    }

    pub(super) fn error(self, cause: Cause) -> LoadError {
        self.text.error(self.start, cause)
    }

    pub(super) fn unexpected(self, expected: &'static str) -> LoadError {
        match self.token {
            Lexeme::Directive => self.error(Cause::Preprocessor),
            Lexeme::Name(_) | Lexeme::Let | Lexeme::In => {
                let found = format!("`{}`", quoted(&self.text.bytes[self.start..self.end]));
                self.error(Cause::Expected { expected, found })
            }
            _ => self.text.unexpected(self.start, expected),
        }
    }

    /// ```text
    /// directive = "#" ("include" | "define" | ...)
    /// ```
    fn is_directive(self, hash: usize) -> bool {
        let word = self.name_at(hash + 1);
        DIRECTIVES.iter().any(|directive| directive.as_bytes() == word)
    }

    /// ```text
    /// name = (letter | digit | "_" | "'")+          where λ is no letter
    /// ```
    fn name_at(self, start: usize) -> &'a [u8] {
        let mut end = start;
        while let Some((character, length)) = self.text.char_at(end)
            && character != 'λ'
            && (character.is_alphanumeric() || matches!(character, '_' | '\''))
        {
            end += length;
        }
        &self.text.bytes[start..end]
    }
}

/// A name as a message shows it.
pub(super) fn quoted(name: &[u8]) -> String {
    let mut rest = characters(name);
    let shown: String = rest.by_ref().take(QUOTED_LENGTH).collect();
    if rest.next().is_some() { shown + "..." } else { shown }
}
