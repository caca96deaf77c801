//! The blocz target: [`search`] chooses the entries, and [`crate::blocz`] codes them.

mod entries;
mod search;

use super::flag::parse_size;
use super::{Flag, FlagValue, Output, Target};
use crate::blocz::ModelSize;
use crate::{CompileError, Format, Options, Program, limits};

const DECODER_RAM: Flag = Flag::new(
    "decoder-ram",
    FlagValue::Text("SIZE"),
    "The RAM that the decoder's model may take, such as 64K or 8M [default: 2K]",
    |options, text| {
        options.blocz.decoder_ram = match parse_size(text)? {
            ..BloczOptions::LEAST_DECODER_RAM => Err("the smallest model takes 1K")?,
            bytes => bytes,
        };
        Ok(())
    },
);

pub(super) struct Blocz;

impl Target for Blocz {
    fn name(&self) -> &'static str {
        "blocz"
    }

    fn summary(&self) -> &'static str {
        "compressed BLoC with a checksum, for flash and updates"
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        let ram = options.blocz.decoder_ram;
        let size = ModelSize::within(ram).ok_or_else(|| {
            let least = BloczOptions::LEAST_DECODER_RAM;
            CompileError::InvalidOption(format!(
                "a blocz decoder needs at least {least} bytes of RAM, not {ram}"
            ))
        })?;
        let image = search::encode(program, size).ok_or_else(|| {
            CompileError::Unsupported(format!(
                "blocz holds at most {} bytes of BLoC, and this program needs more; try -t bloc",
                limits::MAX_BLOCZ_DECODED_BYTES
            ))
        })?;
        let mut output = Output::bytes(image);
        output.log.push(format!("blocz: the decoder needs a model of {} bytes", size.bytes()));
        Ok(output)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["blocz"]
    }

    fn flags(&self) -> &'static [Flag] {
        &[DECODER_RAM]
    }

    fn is_binary(&self, _: &Options) -> bool {
        true
    }

    fn format(&self) -> Option<Format> {
        Some(Format::Blocz)
    }
}

/// The settings of the `blocz` target.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BloczOptions {
    /// The most bytes that the decoder's model may take: 2 KiB by default. The image records the
    /// greatest power of two within this, up to 32 MiB.
    pub decoder_ram: u64,
}

impl BloczOptions {
    /// The least [`decoder_ram`](Self::decoder_ram) for which there is a model.
    pub const LEAST_DECODER_RAM: u64 = ModelSize::LEAST_BYTES;
}

impl Default for BloczOptions {
    fn default() -> Self {
        Self { decoder_ram: 2048 }
    }
}
