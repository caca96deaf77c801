//! Help examples, shell completions and the manual page.

use crate::common::report::{Failure, Outcome};

pub(crate) const EXAMPLES: &str = "";

#[derive(clap::Args)]
pub(crate) struct Completions {}

impl Completions {
    pub(crate) fn run(&self, _: clap::Command) -> Outcome {
        Err(Failure::Usage("not built yet".to_owned()))
    }
}

pub(crate) fn write_page(_: clap::Command) -> Outcome {
    Err(Failure::Usage("not built yet".to_owned()))
}
