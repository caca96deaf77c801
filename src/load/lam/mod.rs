//! John Tromp's lambda text: names, lambdas and recursive lets.
//!
//! A definition gets an extra binder if it turns out to use its own name, so the indices inside it
//! are unknown until it ends. The [`parser`] therefore emits [`postfix`] code that names its binders,
//! and running that code numbers the variables.

mod lexer;
mod parser;
mod postfix;
mod scope;

use super::bracket;
use crate::Program;
use crate::format::{self, LoadError};
use crate::text::Text;

pub(super) fn load(text: &Text) -> Result<Program, LoadError> {
    let (steps, scope) = parser::parse(text)?;
    let fix = bracket::load(&Text::decode(format::bracket::Y.as_bytes()))?;
    postfix::build(&steps, &scope, &fix).map_err(|cause| text.error(0, cause))
}
