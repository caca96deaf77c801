//! `blocade check`.

use crate::common::report::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Check {}

impl Check {
    pub(crate) fn run(&self) -> Outcome {
        Err(Failure::Usage("not built yet".to_owned()))
    }
}
