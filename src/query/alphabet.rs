//! The symbols of a tree: the program's outer binders, with a name and an arity each.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::error::{QueryError, Result, SpecError};

/// How many names a message lists.
const NAMES_SHOWN: usize = 12;

/// A symbol, by the place of its binder from the outermost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SymbolId(pub(super) u32);

#[derive(Clone, Debug, Default)]
pub(super) struct Alphabet(IndexMap<String, usize, FxBuildHasher>);

impl Alphabet {
    /// The alphabet of strings: every symbol has one child but the last, which has none.
    pub(super) fn of_strings(names: &[impl AsRef<str>]) -> Result<Self, SpecError> {
        let (end, letters) = names.split_last().ok_or(SpecError::new("there are no symbols"))?;
        let mut alphabet = Self::default();
        for letter in letters {
            alphabet.push(letter.as_ref(), 1)?;
        }
        alphabet.push(end.as_ref(), 0)?;
        Ok(alphabet)
    }

    pub(super) fn push(&mut self, name: &str, arity: usize) -> Result<(), SpecError> {
        if name.is_empty() {
            return Err(SpecError::new("a symbol has an empty name"));
        }
        if self.0.insert(name.to_owned(), arity).is_some() {
            return Err(SpecError::new(format!("the symbol {name:?} is named twice")));
        }
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn symbols(&self) -> impl DoubleEndedIterator<Item = SymbolId> + use<> {
        (0..self.len() as u32).map(SymbolId)
    }

    pub(super) fn name(&self, symbol: SymbolId) -> &str {
        self.0.get_index(symbol.0 as usize).map_or("", |(name, _)| name)
    }

    pub(super) fn arity(&self, symbol: SymbolId) -> usize {
        self.0[symbol.0 as usize]
    }

    /// Fails unless `symbol` takes `found` children.
    pub(super) fn check_arity(&self, symbol: SymbolId, found: usize) -> Result<()> {
        let arity = self.arity(symbol);
        if arity == found {
            return Ok(());
        }
        Err(QueryError::WrongArity { symbol: self.name(symbol).to_owned(), arity, found })
    }

    pub(super) fn get(&self, name: &str) -> Option<SymbolId> {
        self.0.get_index_of(name).map(|place| SymbolId(place as u32))
    }

    /// Like [`Alphabet::get`], with an error that lists the symbols.
    pub(super) fn find(&self, name: &str) -> Result<SymbolId, SpecError> {
        self.get(name).ok_or_else(|| {
            let shown = self.0.iter().take(NAMES_SHOWN).map(|(name, _)| format!("{name:?}"));
            let more = (self.len() > NAMES_SHOWN).then(|| "...".to_owned());
            let known = shown.chain(more).collect::<Vec<_>>().join(", ");
            SpecError::new(format!("unknown symbol {name:?}; the symbols are {known}"))
        })
    }

    /// Reads names between commas, one name, or a run of one-letter names.
    pub(super) fn word(&self, text: &str) -> Result<Vec<SymbolId>, SpecError> {
        if let Some(symbol) = self.get(text) {
            return Ok(vec![symbol]);
        }
        if text.contains(',') && self.get(",").is_none() {
            let name = |name| self.get(name).map_or_else(|| self.find(name.trim()), Ok);
            return text.split(',').map(name).collect();
        }
        let letters = text.chars().map(|letter| self.find(letter.encode_utf8(&mut [0; 4])));
        let has_long_names = self.0.iter().any(|(name, _)| name.chars().count() > 1);
        match letters.collect() {
            Err(_) if has_long_names => self.find(text.trim()).map(|symbol| vec![symbol]),
            word => word,
        }
    }
}
