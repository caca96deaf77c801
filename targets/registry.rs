//! The list of targets that dispatch, help and tests all read.

use std::fmt;
use std::iter;
use std::sync::Arc;

use super::{Flag, Target};

/// The targets that can be chosen by name. The default holds the built-in ones.
#[derive(Clone)]
pub struct Registry {
    targets: Vec<Arc<dyn Target>>,
}

/// A target's name or alias belongs to a registered one.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a target named `{name}` is already registered")]
#[non_exhaustive]
pub struct NameTaken {
    /// The name in question.
    pub name: &'static str,
}

impl Registry {
    /// The built-in targets.
    pub fn new() -> Self {
        Self { targets: super::built_in() }
    }

    /// Adds a back end.
    pub fn register(&mut self, target: impl Target + 'static) -> Result<(), NameTaken> {
        if let Some(name) = names(&target).find(|name| self.get(name).is_some()) {
            return Err(NameTaken { name });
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
