//! Lambda text: John Tromp's names, lambdas and recursive lets, and what other tools add to them.
//!
//! ```text
//! text ─ lexer, parser ─▶ syntax ─ modules ─▶ all files ─ names, entry, link ─▶ program
//! ```
//!
//! A definition gets an extra binder if it turns out to use its own name, so the indices inside it
//! are unknown until it ends. The [`parser`] therefore emits [`postfix`] code that names its binders,
//! and running that code numbers the variables.

mod entry;
mod lexer;
mod link;
mod literal;
mod modules;
mod names;
mod notation;
mod parser;
mod postfix;
mod scope;
mod syntax;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::mem;

use super::request::{Line, Request};
use crate::format::{Cause, Format, LoadError, Note};
use crate::text::Text;
use entry::Linked;
use notation::{has_indices, parse_indices, parse_names};
use parser::{Dialect, Notation, Splitting};
use syntax::Syntax;

/// Reads `text` in the notation that `format` names. `None` detects it.
pub(super) fn load(
    text: &Text,
    format: Option<Format>,
    by_lines: bool,
    request: &mut Request,
) -> Result<Vec<Line>, LoadError> {
    let dialect = Dialect { by_lines, ..Dialect::default() };
    let mut reader = Reader { text, request };
    if format == Some(Format::DeBruijn) || format.is_none() && has_indices(text) {
        return Ok(reader.link(parse_indices(text, dialect)?, dialect, Format::DeBruijn)?.lines);
    }
    let dialect = Dialect { is_open: reader.request.options.free_names.is_some(), ..dialect };
    let syntax = parse_names(text, dialect)?;
    let linked = match format {
        Some(Format::Letters) => {
            let notation = Notation::Letters(&defined(&syntax), Splitting::All);
            let syntax = parse_names(text, Dialect { notation, ..dialect })?;
            reader.link(syntax, dialect, Format::Letters)
        }
        None if syntax.imports.is_empty() => reader.names_or_letters(syntax, dialect),
        _ => reader.link(syntax, dialect, Format::Lam),
    };
    Ok(linked?.lines)
}

struct Reader<'a, 'r> {
    text: &'a Text<'a>,
    request: &'a mut Request<'r>,
}

impl Reader<'_, '_> {
    /// Takes words for names, unless only textbook letters give a closed term.
    fn names_or_letters(&mut self, syntax: Syntax, dialect: Dialect) -> Result<Linked, LoadError> {
        let (defined, is_greek) = (defined(&syntax), syntax.signs.has_greek_lambda);
        let has_long_binder = syntax.signs.has_letters;
        let names = self.link(syntax, dialect, Format::Lam);
        let is_unbound = |error: &LoadError| {
            matches!(error.cause, Cause::UnboundName { .. } | Cause::UnboundNumber { .. })
        };
        let has_unbound = names.as_ref().map_or_else(is_unbound, |names| !names.is_closed());
        if !(has_unbound || is_greek && has_long_binder && names.is_ok()) {
            return names;
        }
        let notation = Notation::Letters(&defined, Splitting::Likely);
        let letters = match parse_names(self.text, Dialect { notation, ..dialect }) {
            Ok(syntax) if syntax.signs.has_letters => self.link(syntax, dialect, Format::Letters),
            _ => return names,
        };
        match (names, letters) {
            (names, Ok(letters)) if names.is_err() || has_unbound && letters.is_closed() => {
                Ok(noted(letters, Note::Letters))
            }
            (Ok(names), Ok(letters)) if is_greek && differ(&names, &letters) => {
                Ok(noted(names, Note::MaybeLetters))
            }
            (Ok(_), Err(error)) if error.cause == Cause::SeveralTerms => Err(error),
            // The reading that gets further is the one that was meant.
            (Err(first), Err(second))
                if !is_unbound(&second) || second.position.byte > first.position.byte =>
            {
                Err(second)
            }
            (names, _) => names,
        }
    }

    fn link(
        &mut self,
        syntax: Syntax,
        dialect: Dialect,
        format: Format,
    ) -> Result<Linked, LoadError> {
        let mut modules = modules::gather(self.text, syntax, self.request)?;
        let notes = modules.iter_mut().flat_map(|module| {
            let notes = mem::take(&mut module.syntax.notes);
            notes.into_iter().map(|note| module.origin.locate_note(note))
        });
        let notes: Vec<_> = notes.collect();
        let mut linked = entry::link(&modules, dialect, self.request.options)?;
        linked.lines.iter_mut().for_each(|line| line.program.format = Some(format));
        let unused = linked.unused_fault.clone().map(|fault| Note::Unused { fault });
        Ok(notes.into_iter().chain(unused).fold(linked, noted))
    }
}

fn defined(syntax: &Syntax) -> HashSet<Vec<u8>> {
    syntax.definitions.iter().map(|definition| definition.name.clone()).collect()
}

fn differ(a: &Linked, b: &Linked) -> bool {
    a.lines.iter().zip(&b.lines).any(|(a, b)| !a.program.has_same_term(&b.program))
}

/// The first program of a file carries its notes.
fn noted(mut linked: Linked, note: Note) -> Linked {
    if let Some(first) = linked.lines.first_mut() {
        first.program.notes.push(note);
    }
    linked
}
