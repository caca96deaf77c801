//! Back ends: the [`Target`] trait, the [`Options`] that it is given, and the [`Registry`] that
//! lists its implementations.

mod arena;
mod blc;
mod bloc;
mod blocz;
mod bruijn;
mod bz2;
pub mod c;
mod c_code;
mod code;
mod dot;
mod error;
mod flag;
mod flat;
pub(crate) mod json;
mod lam;
mod listing;
mod output;
mod registry;
mod rust;
mod settings;
mod svg;

use std::iter;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

pub use blocz::BloczOptions;
pub use error::CompileError;
#[cfg(feature = "cli")]
pub(crate) use flag::parse_size;
pub use flag::{Flag, FlagValue};
pub use output::Output;
pub use registry::{NameTaken, Registry};
pub use settings::Settings;
use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::format::Format;
use crate::limits;
use crate::machine::Io;
use crate::program::{EmbeddedInput, Program};
use crate::share::safety::Safety;
use crate::shrink::{CostModel, Level};

/// Up to this many distinct terms, a target that searches or compresses is quick.
const QUICK_SEARCH_TERMS: usize = 1 << 14;
/// Up to this many, so is one that must write its text to know its length.
const QUICK_TEXT_TERMS: usize = 1 << 17;

/// A back end. Implement it and call [`Registry::register`] to add one from outside.
pub trait Target: Send + Sync {
    /// The name that `-t` takes.
    fn name(&self) -> &'static str;

    /// One line for `blocade targets`.
    fn summary(&self) -> &'static str;

    /// Decides what to write. Large output should be [streamed](Output::streamed), so that its
    /// size can be refused before the work is done.
    ///
    /// The program has embedded input only if [`Target::keeps`] accepted it. At `-O2` and `-O3`
    /// this is called for each of the best forms that the search found. So to build on another
    /// target, call its `lower`: [`compile()`](crate::compile()) would search again.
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

    /// The convention in which the program reads and writes, if the output runs it.
    /// [`compile()`](crate::compile()) adapts the term, so the target meets only bytes and bits.
    fn io(&self, _options: &Options) -> Io {
        Io::Bytes
    }

    /// The target's own flags. They keep their values in [`Options::settings`].
    fn flags(&self) -> &'static [Flag] {
        &[]
    }

    /// The target whose output this one wraps, from [`Options::registry`]. Its flags apply too.
    fn payload<'a>(&self, _options: &'a Options) -> Option<&'a dyn Target> {
        None
    }

    /// Whether the user may choose this target as another's payload. The default is
    /// [`Target::is_binary`]. A target that lets the user choose its own payload must say no.
    fn can_be_payload(&self, options: &Options) -> bool {
        self.is_binary(options)
    }

    /// Unwraps the output for [`verify()`](crate::verify()). The result is in [`Target::format`],
    /// or else is the output of the [payload](Target::payload).
    fn read_back(&self, output: Vec<u8>) -> Result<Vec<u8>, String> {
        Ok(output)
    }

    /// Whether lowering `program` at the default options takes a fraction of a second, or little
    /// longer than loading it did. `blocade stats` skips a slow target unless it is asked for.
    fn is_quick(&self, program: &Program) -> bool {
        program.graph().len() <= QUICK_SEARCH_TERMS
    }

    /// Whether the output runs in fixed memory, which makes [`Options::keep_space`] the default.
    fn has_fixed_memory(&self) -> bool {
        false
    }

    /// What steers the search for a smaller term. The default is that of the payload, or else goes
    /// by [`Target::format`].
    fn cost_model(&self, options: &Options) -> CostModel {
        match (self.payload(options), self.format()) {
            (Some(payload), _) => payload.cost_model(options),
            (_, Some(Format::Blc2)) => CostModel::Blc2,
            (_, Some(Format::Bloc | Format::Blocz) | None) => CostModel::Bloc,
            _ => CostModel::Blc,
        }
    }
}

/// `target`, its payload, the payload of that, and so on.
pub(crate) fn with_payloads<'a>(
    target: &'a dyn Target,
    options: &'a Options,
) -> impl Iterator<Item = &'a dyn Target> {
    iter::successors(Some(target), |outer| outer.payload(options))
}

/// The format of the output once it is [read back](Target::read_back). A mere view has none.
pub(crate) fn loads_as(target: &dyn Target, options: &Options) -> Option<Format> {
    with_payloads(target, options).find_map(Target::format)
}

/// The one list of built-in targets, in the order in which help shows them.
fn built_in() -> Vec<Arc<dyn Target>> {
    vec![
        Arc::new(blc::BLC),
        Arc::new(blc::BBLC),
        Arc::new(blc::BLC8),
        Arc::new(blc::BLC2),
        Arc::new(blc::UNBLC),
        Arc::new(blc::UNBBLC),
        Arc::new(blc::UNBLC8),
        Arc::new(blc::UNBLC2),
        Arc::new(bloc::Bloc),
        Arc::new(json::Json),
        Arc::new(c::C),
        Arc::new(lam::Lam),
        Arc::new(bruijn::Bruijn),
        Arc::new(svg::Svg),
        Arc::new(dot::Dot),
        Arc::new(blocz::Blocz),
        Arc::new(bz2::Bz2),
        Arc::new(c_code::CCode),
        Arc::new(rust::Rust),
        Arc::new(code::Ir),
    ]
}

/// How to compile.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How far the term may change to become smaller.
    pub level: Level,
    /// Scales every budget of the search above [`Level::O1`]. The default is 1.
    pub effort: f64,
    /// Whether to make and move no let that could keep unbounded data alive longer. The default,
    /// `None`, goes by [`Target::has_fixed_memory`]; `compile` settles it before it lowers.
    pub keep_space: Option<bool>,
    /// What becomes of embedded input.
    pub trailing: Trailing,
    /// The largest output to produce, in bytes.
    pub max_output: u64,
    /// The stem of the input's file name, from which a target may derive a name for the program.
    pub file_stem: Option<String>,
    /// BLoC only: no term below this many bits of flat BLC becomes an entry.
    pub min_entry_bits: u64,
    /// The settings of the `c` target.
    pub c: c::COptions,
    /// The settings of the `blocz` target.
    pub blocz: BloczOptions,
    /// The settings of every other target, each under a type of its own.
    pub settings: Settings,
    /// Where a target finds its [payload](Target::payload). The default holds the built-in ones.
    pub registry: Registry,
}

// The options give only shared access to their targets and settings, and change neither in place.
impl UnwindSafe for Options {}
impl RefUnwindSafe for Options {}

impl Options {
    /// What the lets that a target adds must keep.
    fn safety(&self) -> Safety {
        if self.keep_space == Some(true) { Safety::Space } else { Safety::Work }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            level: Level::O1,
            effort: 1.0,
            keep_space: None,
            trailing: Trailing::Keep,
            max_output: limits::DEFAULT_MAX_OUTPUT_BYTES,
            file_stem: None,
            min_entry_bits: 0,
            c: c::COptions::default(),
            blocz: BloczOptions::default(),
            settings: Settings::default(),
            registry: Registry::new(),
        }
    }
}

/// What becomes of the input that follows the term in a BLC file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Trailing {
    /// Write it after the term where the target can, and otherwise compile it into the term.
    Keep,
    /// Leave it out.
    Drop,
    /// Refuse the program.
    Error,
}
