//! The bruijn target.

use super::{Output, Target};
use crate::{CompileError, Options, Program};

pub(super) struct Bruijn;

impl Target for Bruijn {
    fn name(&self) -> &'static str {
        "bruijn"
    }

    fn summary(&self) -> &'static str {
        ""
    }

    fn lower(&self, _: &Program, _: &Options) -> Result<Output, CompileError> {
        Err(CompileError::Unsupported("not built yet".to_owned()))
    }
}
