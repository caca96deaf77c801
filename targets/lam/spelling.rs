//! The names of an outline, and its terms on one line.

use std::collections::HashSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::outline::{Binder, ItemId, NamedNode, Outline};
use crate::format::FREE_PREFIX;

#[derive(Clone, Copy)]
pub(super) enum Label {
    Unused,
    /// `a` to `z`, then `a1` and so on, by how many lambdas are in use around it.
    Parameter(u32),
    /// `T1`, `T2` and so on, in the order of the text.
    Definition(u32),
}

/// No label hides another that is still needed, and so no definition is recursive by accident.
pub(super) struct Spelling<'a> {
    outline: &'a Outline,
    labels: Vec<Label>,
    names: FxHashMap<ItemId, Label>,
    definitions: u32,
    free_names: &'a [String],
    /// The same names. No label may hide one.
    taken: HashSet<&'a str>,
}

impl<'a> Spelling<'a> {
    pub(super) fn new(outline: &'a Outline, free_names: &'a [String]) -> Self {
        let labels = vec![Label::Unused; outline.binders()];
        let taken = free_names.iter().map(String::as_str).collect();
        Self { outline, labels, names: FxHashMap::default(), definitions: 0, free_names, taken }
    }

    /// Writes `\name`, and returns the level inside it.
    pub(super) fn lambda(&mut self, binder: Binder, level: u32, text: &mut String) -> u32 {
        let is_used = self.outline.is_used(binder);
        let label = if is_used { Label::Parameter(level) } else { Label::Unused };
        self.assign(binder, label);
        text.push('\\');
        self.write_label(label, text);
        level + u32::from(is_used)
    }

    /// Writes a new name for a definition.
    pub(super) fn define(&mut self, text: &mut String) -> Label {
        self.definitions += 1;
        let label = Label::Definition(self.definitions);
        self.write_label(label, text);
        label
    }

    pub(super) fn assign(&mut self, binder: Binder, label: Label) {
        self.labels[binder.number()] = label;
    }

    /// Writes a new name for a named item.
    pub(super) fn define_item(&mut self, id: ItemId, text: &mut String) {
        if let Some(name) = self.outline.usual_name(id) {
            return self.write_name(name, text);
        }
        let label = self.define(text);
        self.names.insert(id, label);
    }

    /// Whether the item is written as one word.
    pub(super) fn is_word(&self, id: ItemId) -> bool {
        let item = self.outline.item(id);
        item.is_named || matches!(item.node, NamedNode::Bound(_) | NamedNode::Free(_))
    }

    /// Whether the item needs parentheses before an argument.
    pub(super) fn is_lambda(&self, id: ItemId) -> bool {
        !self.is_word(id) && matches!(self.outline.item(id).node, NamedNode::Lambda(..))
    }

    /// Writes an item by its name, if it has one.
    pub(super) fn term(&mut self, id: ItemId, level: u32, text: &mut String) {
        if !self.outline.item(id).is_named {
            self.value(id, level, text);
        } else if let Some(name) = self.outline.usual_name(id) {
            self.write_name(name, text);
        } else {
            self.write_label(self.names[&id], text);
        }
    }

    /// Spells an item out. This recurses, so the item must be small enough for a line.
    pub(super) fn value(&mut self, id: ItemId, level: u32, text: &mut String) {
        let item = self.outline.item(id);
        let level = if item.is_closed { 0 } else { level };
        match item.node {
            NamedNode::Bound(binder) => self.write_label(self.labels[binder.number()], text),
            NamedNode::Free(index) => match self.free_names.get(index as usize) {
                Some(name) => text.push_str(name),
                // Writing to a string cannot fail.
                None => drop(write!(text, "{FREE_PREFIX}{index}")),
            },
            NamedNode::Lambda(binder, body) => {
                let level = self.lambda(binder, level, text);
                if !self.is_lambda(body) {
                    text.push_str(if self.is_word(body) { "." } else { ". " });
                }
                self.term(body, level, text);
            }
            NamedNode::Apply(function, argument) => {
                self.operand(function, self.is_lambda(function), level, text);
                text.push(' ');
                self.operand(argument, !self.is_word(argument), level, text);
            }
        }
    }

    pub(super) fn operand(&mut self, id: ItemId, enclose: bool, level: u32, text: &mut String) {
        text.extend(enclose.then_some('('));
        self.term(id, level, text);
        text.extend(enclose.then_some(')'));
    }

    fn write_label(&self, label: Label, text: &mut String) {
        let (letter, number) = match label {
            Label::Unused => (b'_', 0),
            Label::Parameter(level) => (b'a' + (level % 26) as u8, level / 26),
            Label::Definition(number) => (b'T', number),
        };
        let start = text.len();
        text.push(letter.into());
        if number > 0 {
            let _ = write!(text, "{number}");
        }
        self.make_fresh(start, text);
    }

    fn write_name(&self, name: &str, text: &mut String) {
        text.push_str(name);
        self.make_fresh(text.len() - name.len(), text);
    }

    /// Adds primes to the name that ends `text`, until it is none of the free ones.
    fn make_fresh(&self, start: usize, text: &mut String) {
        while self.taken.contains(&text[start..]) {
            text.push('\'');
        }
    }
}
