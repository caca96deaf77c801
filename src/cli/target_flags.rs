//! Offers the flags that targets declare, and collects their values.

use clap::builder::{ArgPredicate, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};
use indexmap::{IndexMap, IndexSet};

use super::values::{TargetParser, registry};
use crate::targets::{Flag, FlagValue, Target};

/// The flags of any target that were given. A switch has an empty value.
pub(super) struct TargetFlags(Vec<(&'static str, String)>);

impl TargetFlags {
    pub(super) fn given(&self) -> Vec<(&str, &str)> {
        self.0.iter().map(|(name, value)| (*name, value.as_str())).collect()
    }
}

/// A flag, and the target that declares it.
type Declaration = (&'static dyn Target, &'static Flag);

/// The declarations of each name, in the order of the registry.
fn by_name() -> Vec<Vec<Declaration>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for (target, flag) in registry().flags() {
        groups.entry(flag.name).or_default().push((target, flag));
    }
    groups.into_values().collect()
}

/// Accepts what any of the declarations does. Those of the chosen target are enforced later.
fn arg(group: &[Declaration]) -> Arg {
    let Flag { name, value, help, required, excluded, .. } = *group[0].1;
    let each = |text: fn(&Declaration) -> String| group.iter().map(text).collect::<Vec<_>>();
    let owners = each(|(target, _)| format!("-t {}", target.name())).join(", ");
    let help = match group.iter().all(|(_, flag)| flag.help == help) {
        true => help.to_owned(),
        false => each(|(target, flag)| format!("For {}: {}", target.name(), flag.help)).join("\n"),
    };
    let arg = Arg::new(id(name)).long(name).help(help).help_heading(format!("Options of {owners}"));
    let repeats = group.iter().any(|(_, flag)| flag.is_repeatable);
    let mut arg = arg.action(if repeats { ArgAction::Append } else { ArgAction::Set });
    if group.iter().all(|(_, flag)| (flag.required, flag.excluded) == (required, excluded)) {
        arg = arg.requires_ifs(required.map(|other| (ArgPredicate::IsPresent, id(other))));
        arg = arg.conflicts_with_all(excluded.map(id));
    }
    match value {
        FlagValue::None => arg.num_args(0).default_missing_value(""),
        FlagValue::Text(value_name) => arg.value_name(value_name),
        FlagValue::Payload => arg
            .value_name("TARGET")
            .value_parser(TargetParser.map(|target| target.name().to_owned()))
            .hide_possible_values(true),
        FlagValue::OneOf(_) => {
            let arg = arg.value_name(name.to_uppercase());
            let mut all = IndexSet::<&str>::new();
            for (_, flag) in group {
                let FlagValue::OneOf(words) = flag.value else { return arg };
                all.extend(words);
            }
            arg.value_parser(PossibleValuesParser::new(all))
        }
    }
}

/// Differs from the ids of the commands' own arguments, such as `file`.
fn id(name: &str) -> String {
    format!("--{name}")
}

impl clap::Args for TargetFlags {
    fn augment_args(command: Command) -> Command {
        command.args(by_name().iter().map(|group| arg(group)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for TargetFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = by_name().into_iter().flat_map(|group| {
            let name = group[0].1.name;
            let values = matches.get_many::<String>(&id(name)).into_iter().flatten();
            values.map(move |value| (name, value.clone()))
        });
        Ok(Self(given.collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
