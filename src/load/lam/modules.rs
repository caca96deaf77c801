//! Gathers a file and all that it imports.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use xxhash_rust::xxh3::xxh3_128;

use super::lexer::quoted;
use super::literal::{self, Numbers};
use super::notation::{has_indices, parse_indices, parse_names};
use super::parser::Dialect;
use super::syntax::Syntax;
use crate::format::{Cause, LoadError, Note, shown};
use crate::limits;
use crate::load::request::Request;
use crate::text::Text;
use crate::word::{self, Operation};

/// The module that defines the operations on words. Only the standard library may import it.
const OPERATIONS: &str = "_operations";

/// The standard library.
const STANDARD: [(&str, &str); 6] = [
    ("church", include_str!("library/church.lam")),
    ("list", include_str!("library/list.lam")),
    ("logic", include_str!("library/logic.lam")),
    ("pair", include_str!("library/pair.lam")),
    ("text", include_str!("library/text.lam")),
    ("word", include_str!("library/word.lam")),
];

pub(super) struct Module<'a> {
    pub(super) origin: Origin,
    pub(super) text: Text<'a>,
    pub(super) syntax: Syntax,
    /// The positions of the modules that it imports.
    pub(super) imports: Vec<usize>,
}

#[derive(Clone)]
pub(super) enum Origin {
    /// The text that the caller passed.
    Input,
    Standard(&'static str),
    File(PathBuf),
}

impl Module<'_> {
    /// The error for a fault at `offset` in this module.
    pub(super) fn error(&self, offset: usize, cause: Cause) -> LoadError {
        self.origin.locate(self.text.error(offset, cause))
    }

    /// What stands before `::` in the full names of its definitions.
    pub(super) fn prefix(&self) -> &[u8] {
        match &self.origin {
            Origin::Input => b"",
            Origin::Standard(name) => name.as_bytes(),
            Origin::File(path) => path.file_stem().unwrap_or_default().as_encoded_bytes(),
        }
    }

    /// The operation on words that its definition at `position` is. Other modules take such a one
    /// whole, with its lets inside it: it must be the same term in every program to be recognised.
    pub(super) fn operation(&self, position: usize) -> Option<Operation> {
        let name = &self.syntax.definitions[position].name;
        self.is(OPERATIONS).then(|| quoted(name).parse().ok())?
    }

    /// Whether other modules see its definition at `position`.
    pub(super) fn offers(&self, position: usize) -> bool {
        match self.is(OPERATIONS) {
            true => self.operation(position).is_some(),
            false => !self.syntax.definitions[position].name.starts_with(b"_"),
        }
    }

    fn is(&self, standard: &str) -> bool {
        matches!(self.origin, Origin::Standard(name) if name == standard)
    }

    /// What numbers mean in this module, where `modules` holds its imports.
    pub(super) fn numbers(&self, modules: &[Module]) -> Option<Numbers> {
        let has = |name| self.is(name) || self.imports.iter().any(|&at| modules[at].is(name));
        has("word").then_some(Numbers::Words).or(has("church").then_some(Numbers::Numerals))
    }
}

impl Origin {
    pub(super) fn locate_note(&self, note: Note) -> Note {
        match self {
            Origin::File(path) => Note::Imported { file: path.clone(), note: Box::new(note) },
            _ => note,
        }
    }

    fn locate(&self, error: LoadError) -> LoadError {
        match self {
            Origin::Input => error,
            Origin::Standard(name) => error.in_file(Path::new(name)),
            Origin::File(path) => error.in_file(path),
        }
    }
}

/// What makes two imports the same. A link may give one spelling two meanings, so the content of a
/// file counts too.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Standard(&'static str),
    File(PathBuf, u128),
}

/// The modules that `input` needs and then `input` itself, each after those that it imports.
pub(super) fn gather<'a>(
    input: &'a Text<'a>,
    syntax: Syntax,
    request: &mut Request,
) -> Result<Vec<Module<'a>>, LoadError> {
    let own_path = request.options.path.as_deref().filter(|_| !syntax.imports.is_empty());
    let own = own_path.map(|path| identify(path, input));
    // The position of each module, which is `None` until its imports are in.
    let mut positions: HashMap<_, _> = own.iter().map(|own| (own.clone(), None)).collect();
    let input = Module { origin: Origin::Input, text: input.borrowed(), syntax, imports: vec![] };
    let (mut modules, mut pending, mut count) = (Vec::new(), vec![(own, input)], 0);
    while let Some((identity, mut module)) = pending.pop() {
        let Some(import) = module.syntax.imports.get(module.imports.len()) else {
            positions.extend(identity.map(|identity| (identity, Some(modules.len()))));
            if let Some((_, importer)) = pending.last_mut() {
                importer.imports.push(modules.len());
            }
            modules.push(module);
            continue;
        };
        let name = import.0.of(&module.text);
        let fault = |cause| module.error(import.0.start(), cause);
        count += 1;
        if count > limits::MAX_IMPORTS {
            return Err(fault(Cause::TooManyImports));
        }
        let (origin, found, text) = find(name, &module.origin, request).map_err(fault)?;
        let fresh = match positions.get(&found) {
            Some(None) => return Err(fault(Cause::ImportCycle { name: quoted(name) })),
            Some(&Some(position)) => {
                module.imports.push(position);
                None
            }
            None => {
                positions.insert(found.clone(), None);
                Some((Some(found), read(origin, text)?))
            }
        };
        pending.push((identity, module));
        pending.extend(fresh);
    }
    Ok(modules)
}

fn find(
    name: &[u8],
    importer: &Origin,
    request: &mut Request,
) -> Result<(Origin, Identity, Text<'static>), Cause> {
    if !name.starts_with(b"\"") {
        let private = matches!(importer, Origin::Standard(_)).then_some((OPERATIONS, word::SOURCE));
        let found = STANDARD.into_iter().chain(private).find(|(known, _)| known.as_bytes() == name);
        let (name, text) = found.ok_or_else(|| Cause::UnknownModule {
            name: quoted(name),
            known: STANDARD.map(|(known, _)| known).join(", "),
        })?;
        return Ok((
            Origin::Standard(name),
            Identity::Standard(name),
            Text::decode(text.as_bytes()),
        ));
    }
    let importer = match importer {
        Origin::File(path) => Some(path),
        _ => request.options.path.as_ref(),
    };
    let folder = importer.and_then(|path| path.parent()).unwrap_or(Path::new(""));
    let path = folder.join(&*String::from_utf8_lossy(&literal::string(name)?));
    let unreadable = |reason: String| Cause::UnreadableImport { path: shown(&path), reason };
    let bytes = (request.read)(&path).map_err(|error| unreadable(error.to_string()))?;
    if bytes.len() as u64 > limits::MAX_INPUT_BYTES {
        return Err(unreadable(Cause::InputTooLarge.to_string()));
    }
    let text = Text::decode(&bytes).into_owned();
    Ok((Origin::File(path.clone()), identify(&path, &text), text))
}

fn identify(path: &Path, text: &Text) -> Identity {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            _ => plain.push(component),
        }
    }
    Identity::File(plain, xxh3_128(&text.bytes))
}

fn read(origin: Origin, text: Text<'static>) -> Result<Module<'static>, LoadError> {
    let parse = if has_indices(&text) { parse_indices } else { parse_names };
    let syntax = parse(&text, Dialect::default()).map_err(|error| origin.locate(error))?;
    Ok(Module { origin, text, syntax, imports: Vec::new() })
}
