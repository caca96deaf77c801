//! What the names mean that no lambda or let binds. The first of these applies:
//!
//! 1. the file's latest definition above the name, or else its first one below
//! 2. a definition in an imported file
//! 3. a definition in an imported standard module
//! 4. a literal
//! 5. a free variable, if the caller accepts those

use std::collections::HashMap;

use super::lexer::{Span, quoted};
use super::literal::{self, Literal};
use super::modules::{Module, Origin};
use super::scope::nearest;
use super::syntax::Reference;
use crate::format::{Cause, LoadError};
use crate::word::Operation;

/// A definition. In this order, imports precede their importers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct DefinitionId {
    pub(super) module: usize,
    pub(super) position: usize,
}

pub(super) enum Meaning {
    Definition(DefinitionId),
    /// An [operation](Module::operation) on words.
    Operation(Operation),
    Literal(Literal),
    Free(Span),
    Unbound,
}

/// The definitions that one module sees.
pub(super) struct Names<'a> {
    modules: &'a [Module<'a>],
    module: usize,
    /// The positions of the module's own definitions of each name.
    own: HashMap<&'a [u8], Vec<usize>>,
    /// The last definition of each name in each import that has one.
    imported: HashMap<&'a [u8], Vec<DefinitionId>>,
}

impl<'a> Names<'a> {
    pub(super) fn new(modules: &'a [Module<'a>], module: usize) -> Self {
        let definitions = |module: usize| {
            let definitions = modules[module].syntax.definitions.iter();
            definitions.map(|definition| &definition.name[..]).enumerate()
        };
        let mut names = Self { modules, module, own: HashMap::new(), imported: HashMap::new() };
        for (position, name) in definitions(module) {
            names.own.entry(name).or_default().push(position);
        }
        let mut imports = modules[module].imports.clone();
        imports.sort_unstable();
        imports.dedup();
        for module in imports {
            for (position, name) in
                definitions(module).filter(|&(at, _)| modules[module].offers(at))
            {
                let found = names.imported.entry(name).or_default();
                found.pop_if(|earlier| earlier.module == module);
                found.push(DefinitionId { module, position });
            }
        }
        names
    }

    /// The meaning of each reference of the module.
    pub(super) fn resolve(&self, is_open: bool) -> Result<Vec<Meaning>, LoadError> {
        let module = &self.modules[self.module];
        let numbers = module.numbers(self.modules);
        let meaning = |reference: &Reference| {
            let name = reference.name.of(&module.text);
            if let Some(definition) = self.find(name, reference.name.start())? {
                let operation = self.modules[definition.module].operation(definition.position);
                let operation = operation.filter(|_| definition.module != self.module);
                return Ok(operation.map_or(Meaning::Definition(definition), Meaning::Operation));
            }
            match Literal::parse(name, numbers)? {
                Some(literal) => Ok(Meaning::Literal(literal)),
                None if is_open => Ok(Meaning::Free(reference.name)),
                None => Ok(Meaning::Unbound),
            }
        };
        let references = module.syntax.references.iter();
        references
            .map(|it| meaning(it).map_err(|cause| module.error(it.name.start(), cause)))
            .collect()
    }

    /// The error for the reference of this number, which is unbound.
    pub(super) fn unbound(&self, reference: usize) -> LoadError {
        let module = &self.modules[self.module];
        let Reference { name: span, scope } = module.syntax.references[reference];
        let name = span.of(&module.text);
        let bound = module.syntax.binders.names(scope).map(|span| span.of(&module.text));
        let cause = match literal::number(name) {
            Some(_) => Cause::UnboundNumber { name: quoted(name) },
            None => Cause::UnboundName { name: quoted(name), nearest: self.nearest(name, bound) },
        };
        module.error(span.start(), cause)
    }

    /// The module's own definition that `name` means at `offset`.
    pub(super) fn own(&self, name: &[u8], offset: usize) -> Option<DefinitionId> {
        let (positions, syntax) = (self.own.get(name)?, &self.modules[self.module].syntax);
        let above = positions.partition_point(|&at| syntax.definitions[at].offset <= offset);
        Some(DefinitionId { module: self.module, position: positions[above.saturating_sub(1)] })
    }

    /// The definition that `name` means at the end of the module.
    pub(super) fn last(&self, name: &[u8]) -> Result<DefinitionId, Cause> {
        self.find(name, usize::MAX)?.ok_or_else(|| Cause::NoDefinition {
            name: quoted(name),
            nearest: self.nearest(name, [].into_iter()),
        })
    }

    /// The definition that `name` means at `offset`. `word::and` is the `and` of `word`.
    fn find(&self, name: &[u8], offset: usize) -> Result<Option<DefinitionId>, Cause> {
        if let Some(own) = self.own(name, offset) {
            return Ok(Some(own));
        }
        let (prefix, name) = match name.windows(2).position(|pair| pair == b"::") {
            Some(at) => (Some(&name[..at]), &name[at + 2..]),
            None => (None, name),
        };
        let module = |id: &DefinitionId| &self.modules[id.module];
        let mut found = self.imported.get(name).cloned().unwrap_or_default();
        found.retain(|id| prefix.is_none_or(|prefix| module(id).prefix() == prefix));
        let is_file = |id: &DefinitionId| matches!(module(id).origin, Origin::File(_));
        if found.iter().any(is_file) {
            found.retain(is_file);
        }
        match found[..] {
            [first, second, ..] => {
                let full = |id| quoted(&[module(id).prefix(), b"::", name].concat());
                Err(Cause::AmbiguousName { first: full(&first), second: full(&second) })
            }
            _ => Ok(found.pop()),
        }
    }

    /// The visible name that is most like `name`, where `bound` are the binders around it.
    fn nearest(&self, name: &[u8], bound: impl Iterator<Item = &'a [u8]>) -> Option<String> {
        let mut defined: Vec<_> = self.own.keys().chain(self.imported.keys()).copied().collect();
        defined.sort_unstable();
        nearest(name, bound.chain(defined)).map(quoted)
    }
}
