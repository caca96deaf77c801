//! The parser of lambda text: recursive descent, with an explicit stack in place of the recursion.
//!
//! [`statements`] reads the top level of a file, and [`terms`] what is inside a statement.

mod lines;
mod state;
mod statements;
mod terms;

pub(super) use state::{Dialect, Notation, Splitting};

use super::syntax::Syntax;
use crate::format::LoadError;
use crate::text::Text;

pub(super) fn parse(text: &Text, dialect: Dialect) -> Result<Syntax, LoadError> {
    let mut parser = state::LamParser::new(text, dialect);
    parser.file()?;
    Ok(Syntax { binders: parser.scope.binders, ..parser.syntax })
}
