//! `blocade runtime`.

use crate::common::report::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Runtime {}

impl Runtime {
    pub(crate) fn run(&self) -> Outcome {
        Err(Failure::Usage("not built yet".to_owned()))
    }
}
