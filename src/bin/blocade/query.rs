//! `blocade query`.

use crate::common::report::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Query {}

impl Query {
    pub(crate) fn run(&self) -> Outcome {
        Err(Failure::Usage("not built yet".to_owned()))
    }
}
