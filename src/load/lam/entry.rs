//! Picks the program of a file, and what it offers to C.

use std::collections::HashSet;
use std::sync::Arc;

use super::link::{Linker, Root};
use super::modules::Module;
use super::names::{Meaning, Names};
use super::parser::Dialect;
use crate::format::{Cause, LoadError};
use crate::load::request::{Line, LoadOptions};
use crate::program::{Interface, Signature};

/// The programs of a file.
pub(super) struct Linked {
    pub(super) lines: Vec<Line>,
    pub(super) has_free_name: bool,
    /// The first unbound name, which is in a statement that no program uses.
    pub(super) unused_fault: Option<LoadError>,
}

impl Linked {
    /// Whether the whole file is closed.
    pub(super) fn is_closed(&self) -> bool {
        !self.has_free_name && self.unused_fault.is_none()
    }
}

/// The programs of the last of `modules`: one, unless each line is a term.
pub(super) fn link(
    modules: &[Module],
    dialect: Dialect,
    options: &LoadOptions,
) -> Result<Linked, LoadError> {
    let last = modules.len() - 1;
    let (input, names) = (&modules[last], Names::new(modules, last));
    let (mut meanings, mut exports) = (Vec::new(), Vec::new());
    for position in 0..last {
        let names = Names::new(modules, position);
        meanings.push(names.resolve(false)?);
        if let Some(reference) = meanings[position].iter().position(is_unbound) {
            return Err(names.unbound(reference));
        }
        add_exports(&modules[position], &names, &mut exports)?;
    }
    meanings.push(names.resolve(dialect.is_open)?);
    add_exports(input, &names, &mut exports)?;
    let mut linker = Linker::new(modules, &meanings)?;
    let unbound = meanings[last].iter().position(is_unbound);
    let check = |linker: &Linker, roots: &[Root]| {
        let needed = unbound.and_then(|_| linker.first_unbound(roots));
        needed.map_or(Ok(()), |reference| Err(names.unbound(reference)))
    };
    if options.entry.is_none() {
        check(&linker, &Vec::from_iter(input.syntax.terms.iter().map(|it| Root::Term(&it.body))))?;
    }

    let mut mains = mains(input, &names, dialect, options)?;
    let has_main = !mains.is_empty();
    if !has_main {
        let cause = match input.syntax.definitions.is_empty() && input.imports.is_empty() {
            true => Cause::Empty,
            false => Cause::NoProgram,
        };
        let offset = input.syntax.definitions.last().map_or(0, |last| last.offset);
        mains.push((0, exports.last().ok_or_else(|| input.error(offset, cause))?.root));
    }

    let roots = mains.iter().map(|&(_, root)| root).chain(exports.iter().map(|it| it.root));
    let roots = Vec::from_iter(roots);
    check(&linker, &roots)?;
    let interface = interface(&mut linker, &roots, exports, has_main)?;

    let (interface, mut counter) = (Arc::new(interface), input.text.line_counter());
    let free_names = options.free_names.as_deref().unwrap_or_default();
    let lines = mains.into_iter().map(|(offset, root)| {
        let mut program = linker.program(root, &interface.externs, free_names)?;
        program.interface = interface.clone();
        Ok(Line { number: counter(offset), program })
    });
    let has_free_name = meanings[last].iter().any(|meaning| matches!(meaning, Meaning::Free(_)));
    let lines = lines.collect::<Result<_, _>>()?;
    Ok(Linked { lines, has_free_name, unused_fault: unbound.map(|it| names.unbound(it)) })
}

fn is_unbound(meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Unbound)
}

/// `roots` are those of the programs and of the exports, which all number the externs alike.
fn interface(
    linker: &mut Linker,
    roots: &[Root],
    exports: Vec<Offer>,
    has_main: bool,
) -> Result<Interface, LoadError> {
    let externs = linker.externs(roots)?;
    let mut taken: HashSet<_> = externs.iter().map(|signature| &signature.name).collect();
    let mut interface = Interface { externs: externs.clone(), exports: Vec::new(), has_main };
    for Offer { signature, root, module, offset } in exports {
        if !taken.insert(&signature.name) {
            let name = signature.name.clone();
            return Err(module.error(offset, Cause::DeclaredTwice { name }));
        }
        interface.exports.push((signature.clone(), linker.program(root, &externs, &[])?));
    }
    Ok(interface)
}

/// The entry, or else the bare terms, or else `main`, each with its offset.
fn mains<'a>(
    input: &'a Module,
    names: &Names,
    dialect: Dialect,
    options: &LoadOptions,
) -> Result<Vec<(usize, Root<'a>)>, LoadError> {
    if let Some(entry) = &options.entry {
        let found = names.last(entry.as_bytes()).map_err(|cause| input.error(0, cause))?;
        return Ok(vec![(0, Root::Definition(found))]);
    }
    let terms = &input.syntax.terms;
    let Some(first) = terms.first() else {
        let main = names.own(b"main", usize::MAX);
        let offset = |position: usize| input.syntax.definitions[position].offset;
        return Ok(Vec::from_iter(main.map(|id| (offset(id.position), Root::Definition(id)))));
    };
    match first.second_line.or(terms.get(1).map(|second| second.offset)) {
        Some(second) if !dialect.by_lines => Err(input.error(second, Cause::SeveralTerms)),
        _ => Ok(terms.iter().map(|term| (term.offset, Root::Term(&term.body))).collect()),
    }
}

/// An export, and where it is declared.
struct Offer<'a> {
    signature: &'a Signature,
    root: Root<'a>,
    module: &'a Module<'a>,
    offset: usize,
}

fn add_exports<'a>(
    module: &'a Module,
    names: &Names,
    offers: &mut Vec<Offer<'a>>,
) -> Result<(), LoadError> {
    for export in &module.syntax.exports {
        let (name, offset) = (export.name.of(&module.text), export.name.start());
        let root = Root::Definition(names.last(name).map_err(|cause| module.error(offset, cause))?);
        offers.push(Offer { signature: &export.signature, root, module, offset });
    }
    Ok(())
}
