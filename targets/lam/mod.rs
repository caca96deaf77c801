//! The lam target.

use super::{Output, Target};
use crate::{CompileError, Options, Program};

pub(super) struct Lam;

impl Target for Lam {
    fn name(&self) -> &'static str {
        "lam"
    }

    fn summary(&self) -> &'static str {
        ""
    }

    fn lower(&self, _: &Program, _: &Options) -> Result<Output, CompileError> {
        Err(CompileError::Unsupported("not built yet".to_owned()))
    }
}
