//! Tree automata and transducers, and their JSON files.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

use super::alphabet::Alphabet;
use super::error::{SpecError, child_count};
use super::template;
use super::transitions::{StateId, Transition, TransitionFunction};

/// A top-down, non-deterministic tree automaton.
#[derive(Clone, Debug)]
pub struct Automaton {
    /// The symbols in the order of the program's binders.
    alphabet: Alphabet,
    /// The rules for each state and name of a symbol, in the order of the file.
    rules: FxHashMap<(StateId, String), Vec<Transition>>,
    notes: Vec<String>,
}

/// A top-down, non-deterministic tree transducer: an automaton whose rules also write.
#[derive(Clone, Debug)]
pub struct Transducer {
    pub(super) automaton: Automaton,
    /// The output's symbols, in the order of its binders.
    pub(super) output: Alphabet,
}

impl Automaton {
    /// Reads a JSON file, in UTF-8 or UTF-16. What a transducer's file adds is ignored.
    ///
    /// ```
    /// let even = br#"{
    ///   "symbols": [{"name": "a", "arity": 1}, {"name": "e", "arity": 0}],
    ///   "start": "even",
    ///   "rules": [
    ///     {"state": "even", "symbol": "a", "children": ["odd"]},
    ///     {"state": "odd", "symbol": "a", "children": ["even"]},
    ///     {"state": "even", "symbol": "e"}
    ///   ]
    /// }"#;
    /// assert!(blocade::query::Automaton::from_json(even).is_ok());
    /// ```
    pub fn from_json(json: &[u8]) -> Result<Self, SpecError> {
        SpecFile::parse(json)?.automaton(None)
    }

    /// The same automaton for a program whose outer binders are these of its symbols, in this
    /// order. Otherwise they are all of them, in the order of the file.
    pub fn with_symbols(self, symbols: &[impl AsRef<str>]) -> Result<Self, SpecError> {
        let mut alphabet = Alphabet::default();
        for name in symbols.iter().map(AsRef::as_ref) {
            alphabet.push(name, self.alphabet.arity(self.alphabet.find(name)?))?;
        }
        Ok(Self { alphabet, ..self })
    }

    /// What in the file is valid, but more likely a slip than meant.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(super) fn transitions(&self) -> TransitionFunction<'_> {
        TransitionFunction::new(&self.alphabet, |state, symbol| {
            let name = self.alphabet.name(symbol).to_owned();
            self.rules.get(&(state, name)).cloned().unwrap_or_default()
        })
    }
}

impl Transducer {
    /// Reads a JSON file, in UTF-8 or UTF-16: an automaton with an `output` in each rule.
    pub fn from_json(json: &[u8]) -> Result<Self, SpecError> {
        let file = SpecFile::parse(json)?;
        let output = match &file.output_symbols {
            Some(symbols) => alphabet(symbols, "output_symbols")?,
            None => alphabet(&file.symbols, "symbols")?,
        };
        Ok(Self { automaton: file.automaton(Some(&output))?, output })
    }

    /// Like [`Automaton::with_symbols`]. The output's symbols stay as they are.
    pub fn with_symbols(self, symbols: &[impl AsRef<str>]) -> Result<Self, SpecError> {
        Ok(Self { automaton: self.automaton.with_symbols(symbols)?, ..self })
    }

    /// Like [`Automaton::notes`].
    pub fn notes(&self) -> &[String] {
        self.automaton.notes()
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `symbols`, `start` and `rules`")]
struct SpecFile {
    #[serde(rename = "description")]
    _description: Option<String>,
    symbols: Vec<FileSymbol>,
    output_symbols: Option<Vec<FileSymbol>>,
    start: String,
    rules: Vec<FileRule>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a symbol, such as {\"name\": \"a\", \"arity\": 1}")]
struct FileSymbol {
    name: String,
    arity: u16,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a rule: an object with `state`, `symbol` and `children`")]
struct FileRule {
    state: String,
    symbol: String,
    #[serde(default)]
    children: Vec<String>,
    output: Option<String>,
}

impl SpecFile {
    fn parse(json: &[u8]) -> Result<Self, SpecError> {
        let json = crate::text::transcode(json);
        let text = str::from_utf8(&json).map_err(|error| {
            let line = json[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
            let cause = "this is neither UTF-8 nor UTF-16; save the file as one of them";
            SpecError::new(cause).at(format_args!("line {line}"))
        })?;
        serde_json::from_str(text).map_err(|error| {
            let (line, bytes) = (error.line(), error.column());
            let message =
                error.to_string().replace("expected u16", "expected a whole number up to 65535");
            let cause = message.strip_suffix(&format!(" at line {line} column {bytes}"));
            let characters =
                text.split('\n').nth(line.saturating_sub(1)).unwrap_or("").char_indices();
            let column = characters.take_while(|&(at, _)| at < bytes).count().max(1);
            SpecError::new(cause.unwrap_or(&message))
                .at(format_args!("line {line}, column {column}"))
        })
    }

    /// The rules write in the symbols of `output`, if there is one.
    fn automaton(&self, output: Option<&Alphabet>) -> Result<Automaton, SpecError> {
        let alphabet = alphabet(&self.symbols, "symbols")?;
        let states = self.states()?;
        let mut rules: FxHashMap<_, Vec<Transition>> = FxHashMap::default();
        for (number, entry) in self.rules.iter().enumerate() {
            let rule = entry.rule(&alphabet, &states, output);
            let rule =
                rule.map_err(|(key, error)| error.at(format_args!("rules[{number}].{key}")))?;
            let key = (states[entry.state.as_str()], entry.symbol.clone());
            rules.entry(key).or_default().push(rule);
        }
        Ok(Automaton { alphabet, rules, notes: self.unused_states() })
    }

    /// A misspelt `state` would otherwise drop its rule, and change the answer, without a word.
    fn unused_states(&self) -> Vec<String> {
        let children = self.rules.iter().flat_map(|rule| &rule.children);
        let mut known: FxHashSet<_> = children.chain([&self.start]).collect();
        let unused = self.rules.iter().enumerate().filter(|(_, rule)| known.insert(&rule.state));
        let note = |(number, FileRule { state, .. }): (usize, &FileRule)| {
            format!(
                "rules[{number}].state: {state:?} is neither the start nor a child, so its rules never apply"
            )
        };
        unused.map(note).collect()
    }

    /// The states that have a rule. Any other accepts nothing, and is most likely misspelt.
    fn states(&self) -> Result<FxHashMap<&str, StateId>, SpecError> {
        if !self.rules.iter().any(|rule| rule.state == self.start) {
            return Err(no_rule_for(&self.start).at("start"));
        }
        let mut states = FxHashMap::from_iter([(self.start.as_str(), StateId::START)]);
        for rule in &self.rules {
            let fresh = StateId(states.len() as u32);
            states.entry(&rule.state).or_insert(fresh);
        }
        Ok(states)
    }
}

impl FileRule {
    /// A fault comes with the key under which it lies.
    fn rule(
        &self,
        alphabet: &Alphabet,
        states: &FxHashMap<&str, StateId>,
        output: Option<&Alphabet>,
    ) -> Result<Transition, (&'static str, SpecError)> {
        let arity = alphabet.arity(alphabet.find(&self.symbol).map_err(|error| ("symbol", error))?);
        if self.children.len() != arity {
            let (takes, has) = (child_count(arity), self.children.len());
            let cause =
                format!("wrong arity: {:?} takes {takes}, and the rule has {has}", self.symbol);
            return Err(("children", SpecError::new(cause)));
        }
        let children = self.children.iter().map(|name| match states.get(name.as_str()) {
            Some(&state) => Ok(Some(state)),
            None => Err(("children", no_rule_for(name))),
        });
        let children = children.collect::<Result<_, _>>()?;
        let output = match (output, &self.output) {
            (None, _) => Ok(Vec::new()),
            (Some(alphabet), Some(text)) => template::parse(text, alphabet, arity),
            (Some(_), None) => Err(SpecError::new("every rule of a transducer needs an output")),
        };
        Ok(Transition { children, output: output.map_err(|error| ("output", error))? })
    }
}

fn no_rule_for(state: &str) -> SpecError {
    SpecError::new(format!("unknown state {state:?}: no rule is for it"))
}

fn alphabet(symbols: &[FileSymbol], key: &str) -> Result<Alphabet, SpecError> {
    if symbols.is_empty() {
        return Err(SpecError::new("there are no symbols").at(key));
    }
    let mut alphabet = Alphabet::default();
    for (number, symbol) in symbols.iter().enumerate() {
        let pushed = alphabet.push(&symbol.name, symbol.arity.into());
        pushed.map_err(|error| error.at(format_args!("{key}[{number}]")))?;
    }
    Ok(alphabet)
}
