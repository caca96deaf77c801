//! Parsers for the values of flags.

use std::ffi::OsStr;
use std::str::FromStr;
use std::sync::LazyLock;

use blocade::targets::{Registry, Target};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use strum::VariantArray;

pub(crate) static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::new);

pub(crate) fn target_names() -> impl Iterator<Item = &'static str> {
    REGISTRY.iter().map(Target::name)
}

/// Takes the name of a target, and lists them all for help and completions.
#[derive(Clone)]
pub(crate) struct TargetParser;

impl TypedValueParser for TargetParser {
    type Value = &'static dyn Target;

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        let name = value.to_string_lossy();
        REGISTRY.get(&name).ok_or_else(|| {
            let lower = name.to_lowercase();
            let aliases = REGISTRY.iter().flat_map(|target| target.aliases().iter().copied());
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
pub(crate) fn variants<T>() -> impl TypedValueParser<Value = T>
where
    T: VariantArray + Copy + Into<&'static str> + FromStr<Err = strum::ParseError> + Send + Sync,
{
    let names = T::VARIANTS.iter().map(|&variant| variant.into());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

/// A number of bytes, with an optional K, M, G or T for powers of 1024.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let shift = match unit.trim_start().to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let bytes =
        digits.parse::<u64>().ok().zip(shift).and_then(|(n, shift)| n.checked_mul(1 << shift));
    bytes.ok_or_else(|| "expected a number of bytes, such as 4096, 64K or 2G".to_owned())
}
