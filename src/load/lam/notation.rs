//! Finds the options of the grammar that a text is written for. Each guess is one more parse.

use super::lexer::{Lexeme, Lexer, is_number};
use super::parser::{Dialect, Notation, parse};
use super::syntax::Syntax;
use crate::format::{LoadError, Note};
use crate::text::Text;

/// Whether the text is in de Bruijn notation: it has lambdas, none binds a name, and its only other
/// names are those of definitions. `λ0 0` is, and `λ0.0` is not.
pub(super) fn has_indices(text: &Text) -> bool {
    let (mut at, mut previous) = (Lexer::new(text), Lexeme::End);
    let (mut has_lambda, mut has_name, mut has_definition) = (false, false, false);
    loop {
        match at.token {
            Lexeme::End => return has_lambda && (has_definition || !has_name),
            Lexeme::Lambda => has_lambda = true,
            Lexeme::Dot if previous == Lexeme::Lambda => {}
            Lexeme::Name(name) if is_number(name) => {}
            Lexeme::Name(_) | Lexeme::Quoted if previous != Lexeme::Lambda => has_name = true,
            Lexeme::Equals => has_definition = true,
            Lexeme::Symbol(b';') if at.starts_line() || !has_definition => {
                at = at.next_line();
                continue;
            }
            Lexeme::Name(_) | Lexeme::Quoted | Lexeme::Dot | Lexeme::Let => return false,
            _ => {}
        }
        (previous, at) = (at.token, at.next());
    }
}

/// Reads de Bruijn notation. Indices count from 1 unless a 0 occurs. If the term is open, and is
/// closed with each digit as an index, that is what it means.
pub(super) fn parse_indices(text: &Text, dialect: Dialect) -> Result<Syntax, LoadError> {
    let read = |by_digits| {
        let from = |first| {
            parse(text, Dialect { notation: Notation::Indices { first, by_digits }, ..dialect })
        };
        from(1).and_then(|syntax| if syntax.signs.has_zero_index { from(0) } else { Ok(syntax) })
    };
    let is_closed = |syntax: &Syntax| !syntax.signs.has_free_index;
    let numbers = read(false);
    if numbers.as_ref().is_ok_and(is_closed) {
        return numbers;
    }
    let (mut syntax, note) = match read(true) {
        Ok(digits) if is_closed(&digits) => (digits, Note::Digits),
        _ => (numbers?, Note::FreeIndex),
    };
    syntax.notes.push(note);
    Ok(syntax)
}

/// Reads a text in which `let` may start a definition that has no `in`, as in ML.
pub(super) fn parse_names(text: &Text, dialect: Dialect) -> Result<Syntax, LoadError> {
    parse(text, dialect).or_else(|error| {
        let bare_lets = &lets_without_in(text);
        if bare_lets.is_empty() {
            return Err(error);
        }
        // A single such `let` has more likely lost its `in`.
        match parse(text, Dialect { bare_lets, ..dialect }) {
            Ok(syntax) if bare_lets.len() > 1 || has_program(&syntax) => Ok(syntax),
            Err(other) if bare_lets.len() > 1 => Err(other),
            _ => Err(error),
        }
    })
}

fn has_program(syntax: &Syntax) -> bool {
    !syntax.terms.is_empty() || syntax.definitions.iter().any(|it| it.name == b"main")
}

fn lets_without_in(text: &Text) -> Vec<usize> {
    let (mut at, mut lets) = (Lexer::new(text), Vec::new());
    loop {
        match at.token {
            Lexeme::End => return lets,
            Lexeme::Let => lets.push(at.start),
            Lexeme::In => drop(lets.pop()),
            Lexeme::Symbol(b';') if at.starts_line() => {
                at = at.next_line();
                continue;
            }
            _ => {}
        }
        at = at.next();
    }
}
