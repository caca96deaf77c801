//! The flags of the c target.

use crate::common::report::Outcome;
use blocade::Options;
use blocade::targets::Target;

#[derive(clap::Args)]
pub(crate) struct CArgs {
    /// The name of the C array [default: from the input's file name]
    #[arg(long)]
    name: Option<String>,
}

impl CArgs {
    pub(crate) fn apply(&self, _: &dyn Target, options: &mut Options) -> Outcome {
        options.c.name.clone_from(&self.name);
        Ok(())
    }
}
