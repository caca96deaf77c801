//! BLoC: entries that name each other, resolved into one term.

mod spans;
mod table;

use spans::EntrySpans;
pub use table::bloc_table;

use super::builder::{Resolution, TermBuilder};
use crate::format::bloc::{BlocToken, Encoding};
use crate::format::{Cause, Format, LoadError};
use crate::graph::TermId;
use crate::{Entry, Program};

/// Loads a BLoC file. With no `encoding` it takes the current one, unless only the earlier fits.
pub(super) fn load(bytes: &[u8], encoding: Option<Encoding>) -> Result<Program, LoadError> {
    let spans = EntrySpans::read(bytes, encoding)?;
    let mut resolver = EntryResolver {
        states: vec![Resolution::Unread; spans.entries.len()],
        spans: &spans,
        builder: TermBuilder::default(),
    };
    // The program goes first, so that the graph starts with its subterms in reading order.
    let root = resolver.resolve(spans.entries.len() - 1)?;
    let mut entries = Vec::with_capacity(spans.entries.len());
    for (entry, span) in spans.entries.iter().enumerate() {
        let term = Some(resolver.resolve(entry)?).filter(|&term| term <= root);
        entries.push(Entry {
            offset: (span.start / 8) as usize,
            bits: span.end - span.start,
            term,
        });
    }
    let graph = resolver.builder.graph;
    let is_compact = graph.len() == root.position() + 1;
    let mut program =
        if is_compact { Program::from_compact(graph, root) } else { Program::new(&graph, root) };
    program.entries = entries.into();
    program.format = Some(match spans.encoding {
        Encoding::Current => Format::Bloc,
        Encoding::Legacy => Format::BlocLegacy,
    });
    Ok(program)
}

struct EntryResolver<'a> {
    spans: &'a EntrySpans,
    states: Vec<Resolution>,
    builder: TermBuilder,
}

impl EntryResolver<'_> {
    /// The term of an entry. An entry is read when it is first referred to.
    ///
    /// ```text
    /// term = 010 term | 00 term term | variable | reference
    /// ```
    fn resolve(&mut self, mut entry: usize) -> Result<TermId, LoadError> {
        if let Resolution::Read(term) = self.states[entry] {
            return Ok(term);
        }
        let mut suspended = Vec::new();
        let mut position = self.enter(entry);
        loop {
            let start = position;
            let fault = |cause| LoadError::at_bit(start, cause);
            let mut leaf = match self.spans.token(&mut position) {
                BlocToken::Abs => self.builder.abs().map(|()| None),
                BlocToken::App => self.builder.app().map(|()| None),
                BlocToken::Var(index) => self.builder.variable(index.into()).map(Some),
                BlocToken::Reference(reference) => {
                    let named = self.spans.entry_of(reference);
                    match self.states[named] {
                        Resolution::Read(term) => Ok(Some(term)),
                        Resolution::Reading => Err(Cause::Cycle { reference }),
                        Resolution::Unread => {
                            suspended.push((entry, position));
                            (entry, position) = (named, self.enter(named));
                            Ok(None)
                        }
                    }
                }
            }
            .map_err(fault)?;
            while let Some(term) = leaf.and_then(|leaf| self.builder.leaf(leaf)) {
                self.states[entry] = Resolution::Read(term);
                let Some(referrer) = suspended.pop() else { return Ok(term) };
                (entry, position) = referrer;
                leaf = Some(term);
            }
        }
    }

    fn enter(&mut self, entry: usize) -> u64 {
        self.states[entry] = Resolution::Reading;
        self.builder.begin();
        self.spans.entries[entry].start
    }
}
