//! Which binder each name stands for, inside one statement.

use std::collections::HashMap;
use std::{iter, mem};

use super::lexer::Span;
use crate::text::{Text, characters};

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

struct Binder {
    name: Span,
    /// The binder around this one.
    outer: Option<BinderId>,
    is_used: bool,
}

/// Every binder of a file.
#[derive(Default)]
pub(super) struct Binders(Vec<Binder>);

impl Binders {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn is_used(&self, binder: BinderId) -> bool {
        self.0[binder.number()].is_used
    }

    /// The names of `innermost` and of the binders around it.
    pub(super) fn names(&self, innermost: Option<BinderId>) -> impl Iterator<Item = Span> {
        iter::successors(innermost, |binder| self.0[binder.number()].outer)
            .map(|binder| self.0[binder.number()].name)
    }
}

pub(super) struct SymbolTable<'a> {
    text: &'a Text<'a>,
    pub(super) binders: Binders,
    visible: HashMap<&'a [u8], BinderId>,
    /// The same for names of one byte, which are most of those in large texts and need no hash.
    short: [Option<BinderId>; 256],
    /// The open binders, innermost last, each with the one that it hides.
    open: Vec<(BinderId, Option<BinderId>)>,
}

impl<'a> SymbolTable<'a> {
    pub(super) fn new(text: &'a Text<'a>) -> Self {
        let (binders, visible, open) = Default::default();
        Self { text, binders, visible, short: [None; 256], open }
    }

    pub(super) fn bind(&mut self, name: Span) -> BinderId {
        let binder = BinderId(self.binders.len() as u32);
        self.binders.0.push(Binder { name, outer: self.innermost(), is_used: false });
        let hidden = self.replace(name, Some(binder));
        self.open.push((binder, hidden));
        binder
    }

    /// Ends the innermost binder, and returns its name.
    pub(super) fn unbind(&mut self) -> Span {
        let Some((binder, hidden)) = self.open.pop() else { return Span::new(0, 0) };
        let name = self.binders.0[binder.number()].name;
        self.replace(name, hidden);
        name
    }

    fn replace(&mut self, name: Span, binder: Option<BinderId>) -> Option<BinderId> {
        match (name.of(self.text), binder) {
            (&[byte], _) => mem::replace(&mut self.short[usize::from(byte)], binder),
            (name, Some(binder)) => self.visible.insert(name, binder),
            (name, None) => self.visible.remove(name),
        }
    }

    fn get(&self, name: &[u8]) -> Option<BinderId> {
        match *name {
            [byte] => self.short[usize::from(byte)],
            _ => self.visible.get(name).copied(),
        }
    }

    /// The binder of `name`, which now counts as used.
    pub(super) fn resolve(&mut self, name: &[u8]) -> Option<BinderId> {
        let binder = self.get(name)?;
        self.binders.0[binder.number()].is_used = true;
        Some(binder)
    }

    pub(super) fn is_bound(&self, name: &[u8]) -> bool {
        self.get(name).is_some()
    }

    pub(super) fn innermost(&self) -> Option<BinderId> {
        self.open.last().map(|&(binder, _)| binder)
    }
}

/// The one of `known` that is most like `name`; of several, the first.
pub(super) fn nearest<'a>(name: &[u8], known: impl Iterator<Item = &'a [u8]>) -> Option<&'a [u8]> {
    let folded = |name| -> String {
        characters(name).take(COMPARED_LENGTH).flat_map(char::to_lowercase).collect()
    };
    let wanted = folded(name);
    known
        .filter(|&known| !matches!(known, b"" | b"_"))
        .min_by_key(|known| strsim::osa_distance(&wanted, &folded(known)))
}
