//! Which binder each name stands for.

use std::collections::HashMap;

use crate::text::characters;

/// Names are compared by this many characters at most, which keeps a suggestion quick.
const COMPARED_LENGTH: usize = 40;

/// One binding occurrence of a name.
#[derive(Clone, Copy)]
pub(super) struct BinderId(u32);

impl BinderId {
    pub(super) fn number(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub(super) struct SymbolTable<'a> {
    visible: HashMap<&'a [u8], BinderId>,
    /// The open binders' names, innermost last, each with the binder that it hides.
    open: Vec<(&'a [u8], Option<BinderId>)>,
    used: Vec<bool>,
}

impl<'a> SymbolTable<'a> {
    pub(super) fn bind(&mut self, name: &'a [u8]) -> BinderId {
        let binder = BinderId(self.used.len() as u32);
        self.used.push(false);
        self.open.push((name, self.visible.insert(name, binder)));
        binder
    }

    /// Ends the innermost binder, and returns its name.
    pub(super) fn unbind(&mut self) -> &'a [u8] {
        let (name, hidden) = self.open.pop().unwrap_or_default();
        match hidden {
            Some(binder) => self.visible.insert(name, binder),
            None => self.visible.remove(name),
        };
        name
    }

    /// The binder of `name`, which now counts as used.
    pub(super) fn resolve(&mut self, name: &[u8]) -> Option<BinderId> {
        let binder = *self.visible.get(name)?;
        self.used[binder.number()] = true;
        Some(binder)
    }

    pub(super) fn is_bound(&self, name: &[u8]) -> bool {
        self.visible.contains_key(name)
    }

    pub(super) fn innermost_name(&self) -> Option<&'a [u8]> {
        self.open.last().map(|&(name, _)| name)
    }

    pub(super) fn is_used(&self, binder: BinderId) -> bool {
        self.used[binder.number()]
    }

    /// How many binders there have been.
    pub(super) fn binders(&self) -> usize {
        self.used.len()
    }

    /// The visible name that is most like `name`; of several, the innermost.
    pub(super) fn nearest(&self, name: &[u8]) -> Option<&'a [u8]> {
        let folded = |name| -> String {
            characters(name).take(COMPARED_LENGTH).flat_map(char::to_lowercase).collect()
        };
        let wanted = folded(name);
        let names = self.open.iter().rev().map(|&(name, _)| name).filter(|&name| name != b"_");
        names.min_by_key(|known| strsim::osa_distance(&wanted, &folded(known)))
    }
}
