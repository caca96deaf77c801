//! The flags that choose how hard to shrink.

use blocade::Options;

use crate::common::report::Outcome;

#[derive(clap::Args)]
pub(crate) struct ShrinkArgs {}

impl ShrinkArgs {
    pub(crate) fn apply(&self, _: &mut Options) -> Outcome {
        Ok(())
    }
}
