//! The flags that choose how hard to shrink.

use blocade::Options;
use blocade::shrink::Level;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::common::report::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct ShrinkArgs {
    /// How far the term may change to become smaller
    #[arg(short = 'O', value_name = "LEVEL", default_value = "1", value_parser = level())]
    level: Level,
    /// Scale the work that -O2 and -O3 may do, such as 0.1 or 20 [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    effort: Option<f64>,
}

impl ShrinkArgs {
    pub(crate) fn apply(&self, options: &mut Options) -> Outcome {
        if self.effort.is_some() && self.level == Level::O1 {
            return Err(Failure::Usage("--effort needs -O2 or -O3".to_owned()));
        }
        options.level = self.level;
        options.effort = self.effort.unwrap_or(options.effort);
        Ok(())
    }
}

fn level() -> impl TypedValueParser<Value = Level> {
    let levels = [
        PossibleValue::new("1").help("the same term"),
        PossibleValue::new("2").help("a beta-equal term"),
        PossibleValue::new("3").help("a beta-eta-equal term, found by a longer search"),
    ];
    PossibleValuesParser::new(levels).map(|digit| match digit.as_str() {
        "1" => Level::O1,
        "2" => Level::O2,
        _ => Level::O3,
    })
}

fn factor(text: &str) -> Result<f64, String> {
    let factor = text.parse().ok().filter(|factor: &f64| factor.is_finite() && *factor > 0.0);
    factor.ok_or_else(|| "expected a number above zero, such as 0.1 or 20".to_owned())
}
