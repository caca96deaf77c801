//! The eight BLC targets: shared or flat, in four dialects.

use super::flat::FlatWriter;
use super::{Output, QUICK_SEARCH_TERMS, Target};
use crate::bits::{BitOrder, Packing};
use crate::graph::IndexCode;
use crate::share::place_lets_around_jets;
use crate::{CompileError, EmbeddedInput, Format, Options, Program};

pub(super) struct Blc {
    name: &'static str,
    summary: &'static str,
    aliases: &'static [&'static str],
    extensions: &'static [&'static str],
    dialect: Format,
    adds_lets: bool,
}

pub(super) const BLC: Blc =
    Blc::shared("blc", Format::Blc, &["blc"], "shared BLC: bit text, with lets").alias(&["shared"]);
pub(super) const BBLC: Blc =
    Blc::shared("bblc", Format::Bblc, &["bblc"], "shared BLC, packed lowest bit first");
pub(super) const BLC8: Blc =
    Blc::shared("blc8", Format::Blc8, &["blc8", "Blc"], "shared BLC, packed highest bit first");
pub(super) const BLC2: Blc =
    Blc::shared("blc2", Format::Blc2, &["blc2"], "shared BLC: bit text, with logarithmic indices");
pub(super) const UNBLC: Blc =
    Blc::flat("unblc", Format::Blc, "flat BLC: bit text, with nothing shared").alias(&["flat"]);
pub(super) const UNBBLC: Blc =
    Blc::flat("unbblc", Format::Bblc, "flat BLC, packed lowest bit first");
pub(super) const UNBLC8: Blc =
    Blc::flat("unblc8", Format::Blc8, "flat BLC, packed highest bit first");
pub(super) const UNBLC2: Blc =
    Blc::flat("unblc2", Format::Blc2, "flat BLC: bit text, with logarithmic indices");

impl Blc {
    const fn flat(name: &'static str, dialect: Format, summary: &'static str) -> Self {
        Self { name, summary, aliases: &[], extensions: &[], dialect, adds_lets: false }
    }

    const fn shared(
        name: &'static str,
        dialect: Format,
        extensions: &'static [&'static str],
        summary: &'static str,
    ) -> Self {
        Self { extensions, adds_lets: true, ..Self::flat(name, dialect, summary) }
    }

    const fn alias(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    fn packing(&self) -> Packing {
        match self.dialect {
            Format::Bblc => Packing::Packed(BitOrder::LowFirst),
            Format::Blc8 => Packing::Packed(BitOrder::HighFirst),
            _ => Packing::Ascii,
        }
    }

    fn code(&self) -> IndexCode {
        if self.dialect == Format::Blc2 { IndexCode::Logarithmic } else { IndexCode::Unary }
    }
}

impl Target for Blc {
    fn name(&self) -> &'static str {
        self.name
    }

    fn summary(&self) -> &'static str {
        self.summary
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        let input = match program.embedded_input() {
            Some(EmbeddedInput::Bits(bits)) => {
                bits.iter().map(|&bit| b'0' + u8::from(bit)).collect()
            }
            Some(EmbeddedInput::Bytes(bytes)) => bytes.clone(),
            None => Vec::new(),
        };
        let term = if self.adds_lets {
            place_lets_around_jets(program, self.code(), options.safety())
        } else {
            program.clone()
        };
        let writer = FlatWriter::new(term, self.code(), self.packing());
        Ok(Output::streamed(writer.size().saturating_add(input.len() as u128), move |out| {
            writer.write(out)?;
            out.write_all(&input)
        }))
    }

    fn aliases(&self) -> &'static [&'static str] {
        self.aliases
    }

    fn extensions(&self) -> &'static [&'static str] {
        self.extensions
    }

    fn is_binary(&self, _: &Options) -> bool {
        self.packing() != Packing::Ascii
    }

    fn is_quick(&self, program: &Program) -> bool {
        !self.adds_lets || program.graph().len() <= QUICK_SEARCH_TERMS
    }

    fn format(&self) -> Option<Format> {
        Some(self.dialect)
    }

    fn keeps(&self, input: &EmbeddedInput) -> bool {
        matches!(input, EmbeddedInput::Bits(_)) == (self.packing() == Packing::Ascii)
    }
}
