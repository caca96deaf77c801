//! Other I/O conventions, as terms around the program. No back end needs to know them.

use super::Io;
use crate::{EmbeddedInput, Format, LoadOptions, Program, load};

const ADAPTERS: &str = include_str!("convention.lam");

impl Io {
    /// The program that does on lists of bits what `program` does in this convention. With
    /// [`Io::Bytes`] and [`Io::Bits`] that is `program` itself.
    pub(crate) fn adapt(self, program: &Program) -> Result<Program, String> {
        let refuse = |reason: &str| Err(format!("--io {self} {reason}"));
        if matches!(self, Io::Bytes | Io::Bits) {
            return Ok(program.clone());
        }
        if let Some(EmbeddedInput::Bits(_)) = program.embedded_input() {
            return refuse("reads bytes, and the embedded input is bits; pass --trailing drop");
        }
        if !program.interface().externs.is_empty() {
            return refuse("has no way to call an extern, whose request is an empty list of bits");
        }
        let (format, entry) = (Some(Format::Lam), Some(self.to_string()));
        let options = LoadOptions { format, entry, ..LoadOptions::default() };
        let adapter = load(ADAPTERS.as_bytes(), &options).map_err(|error| error.to_string())?;
        let mut graph = program.graph().clone();
        let function = adapter.copy_into(&mut graph);
        let root = graph.app(function, program.root());
        Ok(Program::new(&graph, root).in_place_of(program))
    }
}
