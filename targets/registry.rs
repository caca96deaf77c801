//! The list of targets that dispatch, help and tests all read.

use std::fmt;
use std::iter;
use std::sync::Arc;

use super::{Flag, FlagValue, Target};

/// The own flags of the commands that also take those of targets.
const COMMAND_FLAGS: &str = "depfile effort entry free from help input interpret keep-space \
    lines max-memory max-output max-steps no-keep-space output replace symbols target trailing \
    transducer verbose verify verify-steps version";

/// The targets that can be chosen by name. The default holds the built-in ones.
#[derive(Clone)]
pub struct Registry {
    targets: Vec<Arc<dyn Target>>,
}

/// A name of a target, or of one of its flags, has another meaning already.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{holder} named `{name}` is already registered")]
#[non_exhaustive]
pub struct NameTaken {
    /// The name in question.
    pub name: &'static str,
    holder: &'static str,
}

impl Registry {
    /// The built-in targets.
    pub fn new() -> Self {
        Self { targets: super::built_in() }
    }

    /// Adds a back end, unless its name, an alias or a [flag](Flag) has another meaning.
    pub fn register(&mut self, target: impl Target + 'static) -> Result<(), NameTaken> {
        if let Some(name) = names(&target).find(|name| self.get(name).is_some()) {
            return Err(NameTaken { name, holder: "a target" });
        }
        let has_other_meaning = |flag: &&Flag| {
            let kind = |it: &Flag| (it.value == FlagValue::None, it.value == FlagValue::Payload);
            let mut others = self.flags().map(|(_, other)| other).chain(target.flags());
            COMMAND_FLAGS.split(' ').any(|name| name == flag.name)
                || others.any(|other| other.name == flag.name && kind(other) != kind(flag))
        };
        if let Some(flag) = target.flags().iter().find(has_other_meaning) {
            return Err(NameTaken { name: flag.name, holder: "another kind of flag" });
        }
        self.targets.push(Arc::new(target));
        Ok(())
    }

    /// The target with this name or alias.
    pub fn get(&self, name: &str) -> Option<&dyn Target> {
        self.iter().find(|&target| names(target).any(|known| known == name))
    }

    /// The target that an output file with this extension should hold.
    pub fn for_extension(&self, extension: &str) -> Option<&dyn Target> {
        self.iter().find(|target| target.extensions().contains(&extension))
    }

    /// Every target, in the order of registration.
    pub fn iter(&self) -> impl Iterator<Item = &dyn Target> {
        self.targets.iter().map(Arc::as_ref)
    }

    /// Every declaration of a flag, with the target that makes it.
    pub(crate) fn flags(&self) -> impl Iterator<Item = (&dyn Target, &'static Flag)> {
        self.iter().flat_map(|target| target.flags().iter().map(move |flag| (target, flag)))
    }
}

fn names(target: &dyn Target) -> impl Iterator<Item = &'static str> + use<> {
    iter::once(target.name()).chain(target.aliases().iter().copied())
}

impl Default for Registry {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(Target::name)).finish()
    }
}
