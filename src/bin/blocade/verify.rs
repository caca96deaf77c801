//! --verify.

use crate::common::report::Outcome;
use blocade::Options;
use blocade::Program;
use blocade::targets::{Output, Target};

#[derive(clap::Args)]
pub(crate) struct VerifyArgs {}

impl VerifyArgs {
    pub(crate) fn check(&self, _: &Program, _: &dyn Target, _: &Options, _: &Output) -> Outcome {
        Ok(())
    }
}
