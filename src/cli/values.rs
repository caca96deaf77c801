//! Parsers for the values of flags.

use std::cell::Cell;
use std::ffi::OsStr;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use strum::VariantArray;

use crate::shrink::Level;
use crate::targets::{Registry, Target};

thread_local! {
    /// Not a parameter, because clap builds a deferred subcommand through a plain function pointer.
    static REGISTRY: Cell<&'static Registry> = Cell::new(Box::leak(Box::default()));
}

/// The targets of the running command.
pub(super) fn registry() -> &'static Registry {
    REGISTRY.get()
}

pub(super) fn set_registry(registry: Registry) {
    REGISTRY.set(Box::leak(Box::new(registry)));
}

pub(super) fn target_names() -> impl Iterator<Item = &'static str> {
    registry().iter().map(Target::name)
}

/// Takes the name of a target, and lists them all for help and completions.
#[derive(Clone)]
pub(super) struct TargetParser;

impl TypedValueParser for TargetParser {
    type Value = &'static dyn Target;

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        let name = value.to_string_lossy();
        registry().get(&name).ok_or_else(|| {
            let lower = name.to_lowercase();
            let aliases = registry().iter().flat_map(|target| target.aliases().iter().copied());
            let closeness = |known: &&str| {
                let distance = strsim::damerau_levenshtein(&lower, known);
                (distance, known.len().abs_diff(lower.len()))
            };
            let nearest = target_names().chain(aliases).min_by_key(closeness).unwrap_or_default();
            let known = target_names().collect::<Vec<_>>().join(", ");
            let message = format!(
                "unknown target {name:?}; did you mean `{nearest}`?\nThe targets are {known}.\n"
            );
            clap::Error::raw(ErrorKind::InvalidValue, message)
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(target_names().map(PossibleValue::new)))
    }
}

/// Takes the name of any variant of an enum of the library.
pub(super) fn variants<T>() -> impl TypedValueParser<Value = T>
where
    T: VariantArray + Copy + Into<&'static str> + FromStr<Err = strum::ParseError> + Send + Sync,
{
    let names = T::VARIANTS.iter().map(|&variant| variant.into());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

/// `count = digits [K | M | G | T]`. The units are powers of 1000.
pub(super) fn count(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let power = ["", "K", "M", "G", "T"].iter().position(|name| unit.eq_ignore_ascii_case(name));
    let parts = digits.parse::<u64>().ok().zip(power);
    let count = parts.and_then(|(number, power)| number.checked_mul(1000u64.pow(power as u32)));
    count.ok_or_else(|| "expected a count, such as 5000, 20M or 2G".to_owned())
}

pub(super) fn level() -> impl TypedValueParser<Value = Level> {
    let levels = [
        PossibleValue::new("1").help("the same term"),
        PossibleValue::new("2").help("a beta-equal term that repeats no work"),
        PossibleValue::new("3")
            .help("a beta-eta-equal term, found by a longer search that weighs size alone"),
    ];
    PossibleValuesParser::new(levels).map(|digit| match digit.as_str() {
        "1" => Level::O1,
        "2" => Level::O2,
        _ => Level::O3,
    })
}

pub(super) fn factor(text: &str) -> Result<f64, String> {
    let factor = text.parse().ok().filter(|factor: &f64| factor.is_finite() && *factor > 0.0);
    factor.ok_or_else(|| "expected a number above zero, such as 0.1 or 20".to_owned())
}
