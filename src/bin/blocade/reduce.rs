//! `blocade reduce`.

use crate::common::report::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Reduce {}

impl Reduce {
    pub(crate) fn run(&self) -> Outcome {
        Err(Failure::Usage("not built yet".to_owned()))
    }
}
