//! The blocz target.

use super::{Output, Target};
use crate::{CompileError, Options, Program};

pub(super) struct Blocz;

impl Target for Blocz {
    fn name(&self) -> &'static str {
        "blocz"
    }

    fn summary(&self) -> &'static str {
        ""
    }

    fn lower(&self, _: &Program, _: &Options) -> Result<Output, CompileError> {
        Err(CompileError::Unsupported("not built yet".to_owned()))
    }
}

/// The settings of the `blocz` target.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BloczOptions {}
