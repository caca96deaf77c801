//! Every public item of the release, with its type. The test is that this file compiles.

#![allow(
    dead_code,
    clippy::type_complexity,
    reason = "the items are only there to be type-checked"
)]

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use blocade::*;

trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            fn bounded<T: $($bounds)+>() {}
            let _ = bounded::<$type>;
        };
    };
}

macro_rules! fields {
    ($type:ty { $($field:tt: $field_type:ty),+ }) => {
        $(const _: fn(&mut $type) -> *mut $field_type = |value| &raw mut value.$field;)+
    };
}

macro_rules! unit_variants {
    ($type:ty: $($variant:ident),+) => {
        $(const _: fn() -> $type = || <$type>::$variant;)+
    };
}

/// A variant that can be matched, but not built.
macro_rules! sealed_variant {
    ($type:ty, $variant:ident { $($field:ident: $field_type:ty),+ }) => {
        const _: fn($type) = |value| {
            type Enum = $type;
            if let Enum::$variant { $($field,)+ .. } = value {
                $(let _: $field_type = $field;)+
            }
        };
    };
}

/// A variant that can be built, and so can gain no field.
macro_rules! struct_variant {
    ($type:ident, $variant:ident { $($field:ident: $field_type:ty),+ }) => {
        const _: fn($($field_type),+) -> $type = |$($field),+| $type::$variant { $($field),+ };
    };
}

// blocade

const _: fn(&[u8]) -> Result<String, LoadError> = bloc_table;
const _: fn(&Program, &dyn targets::Target, &Options) -> Result<targets::Output, CompileError> =
    compile;
const _: fn(&[u8], &LoadOptions) -> Result<Program, LoadError> = load;

implements!(Cause: AutoTraits + Clone + Eq + Error);
unit_variants!(
    Cause: Empty, InputTooLarge, TooManyNodes, IndexTooLarge, Truncated, AmbiguousBitOrder,
    UnknownFormat, NotBloc, TruncatedHeader, NoEntries, NonZeroPadding, TrailingBytes, Reencoded,
    LetWithoutIn, Preprocessor, NamelessLambda, ForeignJson
);
const _: fn(ImageFault) -> Cause = Cause::Image;
struct_variant!(Cause, NodeCycle { id: u64 });
struct_variant!(Cause, DuplicateId { id: u64 });
struct_variant!(Cause, UnknownId { id: u64 });
struct_variant!(Cause, UnknownVersion { version: String });
struct_variant!(Cause, InvalidJson { message: String });
struct_variant!(Cause, LambdaDialect { written: &'static str });
struct_variant!(Cause, UnboundName { name: String, nearest: Option<String> });
struct_variant!(Cause, Unopened { closer: char });
struct_variant!(Cause, Unclosed { opener: char });
struct_variant!(Cause, Expected { expected: &'static str, found: String });
struct_variant!(Cause, Cycle { reference: u64 });
struct_variant!(Cause, ReferenceOutOfRange { reference: u64, shared: usize });
struct_variant!(Cause, MissingEntries { complete: usize, count: usize });
struct_variant!(Cause, StrayCharacter { found: char });
struct_variant!(Cause, Archive { kind: &'static str });

implements!(CompileError: AutoTraits + Error);
const _: fn(String) -> CompileError = CompileError::Unsupported;
const _: fn(String) -> CompileError = CompileError::InvalidOption;
sealed_variant!(CompileError, EmbeddedInput { amount: String });
sealed_variant!(CompileError, TooLarge { size: u128, limit: u64 });

implements!(EmbeddedInput: AutoTraits + Clone + Debug + Eq);
const _: fn(Vec<u8>) -> EmbeddedInput = EmbeddedInput::Bytes;
const _: fn(Vec<bool>) -> EmbeddedInput = EmbeddedInput::Bits;

implements!(Entry: AutoTraits + Copy + Debug + Eq);
fields!(Entry { offset: usize, bits: u64, term: Option<TermId> });

implements!(Excerpt: AutoTraits + Clone + Debug + Eq);
fields!(Excerpt { before: String, after: String });

implements!(
    Format: AutoTraits + Copy + Debug + Display + Eq + FromStr<Err = strum::ParseError> + Hash +
    TryFrom<&'static str, Error = strum::ParseError> + strum::VariantArray
);
unit_variants!(Format: Bloc, BlocLegacy, Blc, Bblc, Blc8, Blc2, Json, Lam, Bruijn, Blocz, Bz2);
implements!(&'static str: From<Format>);
implements!(&'static str: From<&'static Format>);

implements!(Graph: AutoTraits + Clone + Debug + Default);
const _: fn() -> Graph = Graph::new;
const _: fn(&mut Graph, Node) -> TermId = Graph::intern;
const _: fn(&mut Graph, u32) -> TermId = Graph::var;
const _: fn(&mut Graph, TermId) -> TermId = Graph::abs;
const _: fn(&mut Graph, TermId, TermId) -> TermId = Graph::app;
const _: fn(&Graph, TermId) -> Node = Graph::node;
const _: fn(&Graph, TermId) -> u32 = Graph::reach;
const _: fn(&Graph, TermId) -> bool = Graph::is_closed;
const _: fn(&Graph) -> usize = Graph::len;
const _: fn(&Graph) -> bool = Graph::is_empty;
fn graph_iter(this: &Graph) -> impl DoubleEndedIterator<Item = (TermId, Node)> + ExactSizeIterator {
    Graph::iter(this)
}

implements!(ImageFault: AutoTraits + Clone + Eq + Error);
unit_variants!(ImageFault: NotBlocz, NotBzip2, Truncated, WrongChecksum, Damaged, TrailingBytes);
const _: fn(Box<LoadError>) -> ImageFault = ImageFault::Content;
struct_variant!(ImageFault, TooManyStreams { limit: usize });
struct_variant!(ImageFault, NestedTooDeep { limit: usize });
struct_variant!(ImageFault, TooLarge { limit: u64 });
struct_variant!(ImageFault, UnknownVersion { version: u8 });

implements!(Index: AutoTraits + Copy + Debug + Hash + Ord);
const _: fn(Index) -> Index = |Index(index)| Index(index);
fields!(Index { 0: u32 });

implements!(LoadError: AutoTraits + Clone + Eq + Error);
fields!(LoadError { position: Position, cause: Cause, excerpt: Option<Box<Excerpt>> });

implements!(LoadOptions: AutoTraits + Clone + Debug + Default);
fields!(LoadOptions { format: Option<Format>, extension: Option<String> });

implements!(Node: AutoTraits + Copy + Debug + Eq + Hash);
const _: fn(TermId, TermId) -> Node = Node::App;
const _: fn(TermId) -> Node = Node::Abs;
const _: fn(Index) -> Node = Node::Var;
const _: fn(Node) = |(Node::Var(_) | Node::Abs(_) | Node::App(..))| ();
fn node_children(this: Node) -> impl DoubleEndedIterator<Item = TermId> {
    Node::children(this)
}

implements!(Options: AutoTraits + Clone + Debug + Default);
fields!(
    Options { level: shrink::Level, effort: f64, trailing: Trailing, max_output: u64,
    file_stem: Option<String>, min_entry_bits: u64, c: targets::c::COptions,
    blocz: targets::BloczOptions }
);

implements!(Position: AutoTraits + Copy + Debug + Display + Eq);
fields!(Position { byte: usize, bit: Option<u64>, line_column: Option<(usize, usize)> });

implements!(Program: AutoTraits + Clone + Debug);
const _: fn(&Graph, TermId) -> Program = Program::new;
const _: fn(&Program) -> &Graph = Program::graph;
const _: fn(&Program) -> TermId = Program::root;
const _: fn(&Program) -> Option<Format> = Program::format;
const _: fn(&Program) -> Option<&EmbeddedInput> = Program::embedded_input;
const _: fn(&Program) -> Result<Program, CompileError> = Program::with_input_compiled_in;
const _: fn(&Program) -> &[Entry] = Program::entries;
const _: fn(&Program) -> u128 = Program::flat_bits;
const _: fn(&Program, &Program) -> bool = Program::has_same_term;
const _: fn(&Program) -> u128 = Program::fingerprint;

implements!(TermId: AutoTraits + Copy + Debug + Display + Hash + Ord);
const _: fn(TermId) -> usize = TermId::position;

implements!(
    Trailing: AutoTraits + Copy + Debug + Display + Eq + FromStr<Err = strum::ParseError> +
    TryFrom<&'static str, Error = strum::ParseError> + strum::VariantArray
);
unit_variants!(Trailing: Keep, Drop, Error);
implements!(&'static str: From<Trailing>);
implements!(&'static str: From<&'static Trailing>);

// blocade::limits

const _: u64 = limits::DEFAULT_MAX_OUTPUT_BYTES;
const _: u32 = limits::LAM_NODE_ALLOWANCE;
const _: u64 = limits::MAX_BLOCZ_DECODED_BYTES;
const _: u64 = limits::MAX_BZ2_INNER_BYTES;
const _: usize = limits::MAX_BZ2_NESTING;
const _: usize = limits::MAX_BZ2_STREAMS;
const _: u64 = limits::MAX_BZ2_TEXT_BYTES;
const _: u32 = limits::MAX_DIAGRAM_NODES;
const _: u16 = limits::MAX_ENTRIES_WRITTEN;
const _: u32 = limits::MAX_INDEX;
const _: u64 = limits::MAX_INPUT_BYTES;
const _: u32 = limits::MAX_LET_TREE_NODES;
const _: u32 = limits::MAX_NODES;

// blocade::machine

const _: fn(&Program, &Program, machine::Equality, &machine::Budget) -> machine::Verdict =
    machine::compare;
const _: fn(&Program, &machine::Budget) -> Result<machine::NormalForm, machine::Exhausted> =
    machine::normalize;
const _: fn(
    &Program,
    machine::Io,
    &machine::Budget,
    &mut dyn io::Read,
    &mut dyn io::Write,
) -> machine::Run = machine::run;

implements!(machine::Budget: AutoTraits + Clone + Debug + Default);
fields!(machine::Budget { max_steps: u64, max_memory: u64, native_code: bool });
const _: fn(u64) -> machine::Budget = machine::Budget::steps;

implements!(machine::Difference: AutoTraits + Clone + Debug + Eq);
fields!(machine::Difference { context: String, left: String, right: String });

implements!(machine::Equality: AutoTraits + Copy + Debug + Eq);
unit_variants!(machine::Equality: Beta, BetaEta);

implements!(machine::Exhausted: AutoTraits + Copy + Eq + Error);
const _: fn(u64) -> machine::Exhausted = machine::Exhausted::Memory;
const _: fn(u64) -> machine::Exhausted = machine::Exhausted::Steps;

implements!(
    machine::Io: AutoTraits + Copy + Debug + Display + Eq + FromStr<Err = strum::ParseError> +
    TryFrom<&'static str, Error = strum::ParseError> + strum::VariantArray
);
unit_variants!(machine::Io: Bytes, Bits);
implements!(&'static str: From<machine::Io>);
implements!(&'static str: From<&'static machine::Io>);

implements!(machine::NormalForm: AutoTraits + Clone + Debug);
fields!(machine::NormalForm { program: Program, usage: machine::Usage });

implements!(machine::Reason: AutoTraits + Copy + Debug + Eq);
unit_variants!(machine::Reason: Lets, Reduction);

implements!(machine::Run: Send + Sync + Unpin + Debug);
fields!(machine::Run { result: Result<(), machine::RunError>, usage: machine::Usage });

implements!(machine::RunError: Send + Sync + Unpin + Error + From<machine::Exhausted>);
const _: fn(io::Error) -> machine::RunError = machine::RunError::Write;
const _: fn(io::Error) -> machine::RunError = machine::RunError::Read;
const _: fn(machine::Exhausted) -> machine::RunError = machine::RunError::Exhausted;
sealed_variant!(
    machine::RunError, BadElement { elements: u64, expected: machine::Io,
    resembles: Option<machine::Io> }
);
sealed_variant!(machine::RunError, NotAList { elements: u64 });
sealed_variant!(machine::RunError, Open { index: u32 });

implements!(machine::Usage: AutoTraits + Copy + Debug + Default + Eq);
fields!(machine::Usage { steps: u64, peak_heap: u64 });

implements!(machine::Verdict: AutoTraits + Clone + Debug + Eq);
unit_variants!(machine::Verdict: Identical);
const _: fn(machine::Exhausted) -> machine::Verdict = machine::Verdict::Undecided;
const _: fn(machine::Difference) -> machine::Verdict = machine::Verdict::Different;
const _: fn(machine::Reason) -> machine::Verdict = machine::Verdict::Equivalent;

// blocade::query

const _: fn(&Program, &query::Automaton, &query::Options) -> Result<bool, query::QueryError> =
    query::accepts;
const _: fn(&Program, &query::Pattern, &query::Options) -> Result<bool, query::QueryError> =
    query::contains;
const _: fn(
    &Program,
    &query::Pattern,
    &query::Options,
) -> Result<query::Natural, query::QueryError> = query::count;
const _: fn(
    &Program,
    &query::Pattern,
    &query::Options,
) -> Result<Option<query::Natural>, query::QueryError> = query::find;
const _: fn(&Program, &query::Replacement, &query::Options) -> Result<Program, query::QueryError> =
    query::replace;
const _: fn(
    &Program,
    &query::Transducer,
    &query::Options,
) -> Result<Option<Program>, query::QueryError> = query::transduce;

implements!(query::Automaton: AutoTraits + Clone + Debug);
const _: fn(&[u8]) -> Result<query::Automaton, query::SpecError> = query::Automaton::from_json;
fn query_automaton_with_symbols(
    this: query::Automaton,
    symbols: &[impl AsRef<str>],
) -> Result<query::Automaton, query::SpecError> {
    query::Automaton::with_symbols(this, symbols)
}
const _: fn(&query::Automaton) -> &[String] = query::Automaton::notes;

implements!(query::Natural: AutoTraits + Clone + Debug + Display + From<u128> + Hash + Ord);
const _: fn(&query::Natural) -> Option<u128> = query::Natural::to_u128;

implements!(query::Options: AutoTraits + Clone + Debug + Default);
fields!(query::Options { max_steps: Option<u64> });

implements!(query::Pattern: AutoTraits + Clone + Debug);
fn query_pattern_new(
    symbols: &[impl AsRef<str>],
    word: &str,
) -> Result<query::Pattern, query::SpecError> {
    query::Pattern::new(symbols, word)
}

implements!(query::QueryError: AutoTraits + Clone + Eq + Error);
unit_variants!(query::QueryError: Open);
sealed_variant!(query::QueryError, OverBudget { steps: u64 });
sealed_variant!(query::QueryError, WrongArity { symbol: String, arity: usize, found: usize });
sealed_variant!(query::QueryError, NotATree { symbols: usize });

implements!(query::Replacement: AutoTraits + Clone + Debug);
fn query_replacement_new(
    symbols: &[impl AsRef<str>],
    old: &str,
    new: &str,
) -> Result<query::Replacement, query::SpecError> {
    query::Replacement::new(symbols, old, new)
}

implements!(query::SpecError: AutoTraits + Clone + Eq + Error);
fields!(query::SpecError { place: Option<String>, cause: String });

implements!(query::Transducer: AutoTraits + Clone + Debug);
const _: fn(&[u8]) -> Result<query::Transducer, query::SpecError> = query::Transducer::from_json;
fn query_transducer_with_symbols(
    this: query::Transducer,
    symbols: &[impl AsRef<str>],
) -> Result<query::Transducer, query::SpecError> {
    query::Transducer::with_symbols(this, symbols)
}
const _: fn(&query::Transducer) -> &[String] = query::Transducer::notes;

// blocade::shrink

implements!(shrink::CostModel: AutoTraits + Copy + Debug + Eq);
unit_variants!(shrink::CostModel: Blc, Blc2, Bloc);

implements!(shrink::Level: AutoTraits + Copy + Debug + Default + Ord);
unit_variants!(shrink::Level: O1, O2, O3);

// blocade::stats

const _: fn(&Program) -> Vec<stats::EntryCost> = stats::entry_costs;
const _: fn(&Program, &dyn targets::Target) -> bool = stats::is_quick;
const _: fn(&Program, &dyn targets::Target, &Options) -> Result<u128, CompileError> = stats::size;

implements!(stats::EntryCost: AutoTraits + Clone + Debug + Eq);
fields!(
    stats::EntryCost { reference: Option<u16>, term: TermId, bytes: u64, references: u64,
    saved_bits: u64, preview: String }
);

implements!(stats::Shape: AutoTraits + Copy + Debug + Eq);
fields!(stats::Shape {
    nodes: u128,
    distinct_nodes: usize,
    depth: u32,
    binder_depth: u32,
    reach: u32
});
const _: fn(&Program) -> stats::Shape = stats::Shape::of;

// blocade::targets

implements!(targets::BloczOptions: AutoTraits + Clone + Debug + Default);
fields!(targets::BloczOptions { decoder_ram: u64 });
const _: u64 = targets::BloczOptions::LEAST_DECODER_RAM;

implements!(targets::NameTaken: AutoTraits + Eq + Error);
fields!(targets::NameTaken { name: &'static str });

implements!(targets::Output: Send + Sync + Unpin + Debug);
const _: fn(Vec<u8>) -> targets::Output = targets::Output::bytes;
fn targets_output_streamed(
    size: u128,
    write: impl Fn(&mut dyn io::Write) -> io::Result<()> + Send + Sync + 'static,
) -> targets::Output {
    targets::Output::streamed(size, write)
}
fn targets_output_with_note(this: targets::Output, note: impl Into<String>) -> targets::Output {
    targets::Output::with_note(this, note)
}
const _: fn(&targets::Output) -> u128 = targets::Output::size;
const _: fn(&targets::Output) -> &[String] = targets::Output::notes;
const _: fn(&targets::Output) -> &[String] = targets::Output::log;
const _: fn(&targets::Output, &mut dyn io::Write) -> io::Result<()> = targets::Output::write_to;
const _: fn(&targets::Output) -> io::Result<Vec<u8>> = targets::Output::to_vec;

implements!(targets::Registry: Send + Sync + Unpin + Debug + Default);
const _: fn() -> targets::Registry = targets::Registry::new;
fn targets_registry_register(
    this: &mut targets::Registry,
    target: impl targets::Target + 'static,
) -> Result<(), targets::NameTaken> {
    targets::Registry::register(this, target)
}
const _: for<'a> fn(&'a targets::Registry, &str) -> Option<&'a dyn targets::Target> =
    targets::Registry::get;
const _: for<'a> fn(&'a targets::Registry, &str) -> Option<&'a dyn targets::Target> =
    targets::Registry::for_extension;
fn targets_registry_iter(this: &targets::Registry) -> impl Iterator<Item = &dyn targets::Target> {
    targets::Registry::iter(this)
}

/// A target needs no more than these methods.
struct Minimal;

impl targets::Target for Minimal {
    fn name(&self) -> &'static str {
        "minimal"
    }

    fn summary(&self) -> &'static str {
        "writes nothing"
    }

    fn lower(&self, _: &Program, _: &Options) -> Result<targets::Output, CompileError> {
        Ok(targets::Output::bytes(Vec::new()))
    }
}

implements!(&'static dyn targets::Target: Send + Sync);
const _: fn(&Minimal) -> &'static [&'static str] = <Minimal as targets::Target>::aliases;
const _: fn(&Minimal) -> &'static [&'static str] = <Minimal as targets::Target>::extensions;
const _: fn(&Minimal, &Options) -> bool = <Minimal as targets::Target>::is_binary;
const _: fn(&Minimal) -> Option<Format> = <Minimal as targets::Target>::format;
const _: fn(&Minimal, &EmbeddedInput) -> bool = <Minimal as targets::Target>::keeps;
const _: fn(&Minimal, &Options) -> shrink::CostModel = <Minimal as targets::Target>::cost_model;

// blocade::targets::c

const _: fn() -> &'static str = targets::c::runtime;

implements!(targets::c::COptions: AutoTraits + Clone + Debug + Default);
fields!(
    targets::c::COptions { name: Option<String>, attribute: Option<String>, payload: Option<String>,
    form: targets::c::Form }
);

implements!(targets::c::Form: AutoTraits + Copy + Debug + Default + Eq);
unit_variants!(targets::c::Form: Static, Extern);
const _: fn(machine::Io) -> targets::c::Form = targets::c::Form::Main;
