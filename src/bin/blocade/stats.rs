//! `blocade stats`.

use crate::common::report::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Stats {}

impl Stats {
    pub(crate) fn run(&self) -> Outcome {
        Err(Failure::Usage("not built yet".to_owned()))
    }
}
