//! The flags of the blocz target.

use blocade::Options;
use blocade::targets::{BloczOptions, Target};

use crate::common::report::{Failure, Outcome};
use crate::values;

#[derive(clap::Args)]
pub(crate) struct BloczArgs {
    /// For blocz: the RAM that the decoder's model may take, such as 64K or 8M [default: 2K]
    #[arg(long, value_name = "SIZE", value_parser = decoder_ram)]
    decoder_ram: Option<u64>,
}

impl BloczArgs {
    /// The flags of the `c` target must be in `options` already.
    pub(crate) fn apply(&self, target: &dyn Target, options: &mut Options) -> Outcome {
        let Some(bytes) = self.decoder_ram else { return Ok(()) };
        if target.name() != "blocz" && options.c.payload.as_deref() != Some("blocz") {
            let message = "--decoder-ram is for -t blocz and -t c --payload blocz";
            return Err(Failure::Usage(message.to_owned()));
        }
        options.blocz.decoder_ram = bytes;
        Ok(())
    }
}

fn decoder_ram(text: &str) -> Result<u64, String> {
    match values::size(text)? {
        ..BloczOptions::LEAST_DECODER_RAM => Err("the smallest model takes 1K".to_owned()),
        bytes => Ok(bytes),
    }
}
