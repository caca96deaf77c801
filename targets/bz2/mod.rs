//! The bz2 target.

use super::{Output, Target};
use crate::{CompileError, Options, Program};

pub(super) struct Bz2;

impl Target for Bz2 {
    fn name(&self) -> &'static str {
        "bz2"
    }

    fn summary(&self) -> &'static str {
        ""
    }

    fn lower(&self, _: &Program, _: &Options) -> Result<Output, CompileError> {
        Err(CompileError::Unsupported("not built yet".to_owned()))
    }
}
