//! `blocade rewrite`.

use crate::common::report::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Rewrite {}

impl Rewrite {
    pub(crate) fn run(&self) -> Outcome {
        Err(Failure::Usage("not built yet".to_owned()))
    }
}
