//! The flags of the blocz target.

use crate::common::report::Outcome;
use blocade::Options;
use blocade::targets::Target;

#[derive(clap::Args)]
pub(crate) struct BloczArgs {}

impl BloczArgs {
    pub(crate) fn apply(&self, _: &dyn Target, _: &mut Options) -> Outcome {
        Ok(())
    }
}
