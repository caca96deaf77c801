//! Back ends: the [`Target`] trait, and the [`Registry`] that lists its implementations.

mod blc;
mod bloc;
mod blocz;
mod bruijn;
mod bz2;
pub mod c;
mod dot;
mod flat;
mod json;
mod lam;
mod output;
mod registry;
mod svg;

pub use blocz::BloczOptions;
pub use output::Output;
pub use registry::{NameTaken, Registry};

use crate::shrink::CostModel;
use crate::{CompileError, EmbeddedInput, Format, Options, Program};

/// A back end. Implement it and call [`Registry::register`] to add one from outside.
pub trait Target: Send + Sync {
    /// The name that `-t` takes.
    fn name(&self) -> &'static str;

    /// One line for `blocade targets`.
    fn summary(&self) -> &'static str;

    /// Decides what to write. Large output should be [streamed](Output::streamed), so that its
    /// size can be refused before the work is done.
    ///
    /// The program has embedded input only if [`Target::keeps`] accepted it.
    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError>;

    /// Other names for the target.
    fn aliases(&self) -> &'static [&'static str] {
        &[]
    }

    /// The extensions of output files that select the target, without the dot.
    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether the output is unfit for a terminal.
    fn is_binary(&self, _options: &Options) -> bool {
        false
    }

    /// The format in which the output loads again, if it does.
    fn format(&self) -> Option<Format> {
        None
    }

    /// Whether the target writes this embedded input after the term.
    fn keeps(&self, _input: &EmbeddedInput) -> bool {
        false
    }

    /// What steers the search for a smaller term. The default goes by [`Target::format`].
    fn cost_model(&self, _options: &Options) -> CostModel {
        match self.format() {
            Some(Format::Blc2) => CostModel::Blc2,
            Some(Format::Bloc | Format::Blocz) | None => CostModel::Bloc,
            Some(_) => CostModel::Blc,
        }
    }
}

/// The one list of built-in targets, in the order in which help shows them.
fn built_in() -> Vec<Box<dyn Target>> {
    vec![
        Box::new(blc::BLC),
        Box::new(blc::BBLC),
        Box::new(blc::BLC8),
        Box::new(blc::BLC2),
        Box::new(blc::UNBLC),
        Box::new(blc::UNBBLC),
        Box::new(blc::UNBLC8),
        Box::new(blc::UNBLC2),
        Box::new(bloc::Bloc),
        Box::new(json::Json),
        Box::new(c::C),
        Box::new(lam::Lam),
        Box::new(bruijn::Bruijn),
        Box::new(svg::Svg),
        Box::new(dot::Dot),
        Box::new(blocz::Blocz),
        Box::new(bz2::Bz2),
    ]
}
