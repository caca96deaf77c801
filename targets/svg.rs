//! The svg target.

use super::{Output, Target};
use crate::{CompileError, Options, Program};

pub(super) struct Svg;

impl Target for Svg {
    fn name(&self) -> &'static str {
        "svg"
    }

    fn summary(&self) -> &'static str {
        ""
    }

    fn lower(&self, _: &Program, _: &Options) -> Result<Output, CompileError> {
        Err(CompileError::Unsupported("not built yet".to_owned()))
    }
}
