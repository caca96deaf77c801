//! `blocade runtime`.

use std::path::PathBuf;

use blocade::targets::c;

use crate::common::output::Destination;
use crate::common::report::Outcome;

#[derive(clap::Args)]
pub(crate) struct Runtime {
    /// The output file, usually blocade.h [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Runtime {
    pub(crate) fn run(&self) -> Outcome {
        Destination::new(self.output.as_deref()).write(|out| out.write_all(c::runtime().as_bytes()))
    }
}
