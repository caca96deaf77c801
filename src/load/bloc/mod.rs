//! BLoC: entries that name each other, resolved into one term.

mod layout;
mod table;

use layout::Layout;
pub use table::bloc_table;

use super::builder::Builder;
use super::{Cause, Format, LoadError};
use crate::format::bloc::{BlocToken, Encoding};
use crate::graph::{Graph, TermId};
use crate::{Entry, Program};

/// Loads a BLoC file. With no `encoding` it takes the current one, unless only the earlier fits.
pub(super) fn load(bytes: &[u8], encoding: Option<Encoding>) -> Result<Program, LoadError> {
    let layout = Layout::read(bytes, encoding)?;
    let mut resolver = Resolver {
        states: vec![State::Unread; layout.entries.len()],
        layout: &layout,
        builder: Builder::default(),
    };
    // The program goes first, so that the graph starts with its subterms in reading order.
    let root = resolver.resolve(layout.entries.len() - 1)?;
    let mut entries = Vec::with_capacity(layout.entries.len());
    for (place, span) in layout.entries.iter().enumerate() {
        let term = Some(resolver.resolve(place)?).filter(|&term| term <= root);
        entries.push(Entry {
            offset: (span.start / 8) as usize,
            bits: span.end - span.start,
            term,
        });
    }
    let mut graph = resolver.builder.graph;
    if graph.len() > root.position() + 1 {
        graph = without_terms_after(&graph, root);
    }
    let mut program = Program::from_compact(graph, root);
    program.entries = entries.into();
    program.format = Some(match layout.encoding {
        Encoding::Current => Format::Bloc,
        Encoding::Legacy => Format::BlocLegacy,
    });
    Ok(program)
}

fn without_terms_after(graph: &Graph, last: TermId) -> Graph {
    let mut prefix = Graph::new();
    for (_, node) in graph.iter().take(last.position() + 1) {
        prefix.intern(node);
    }
    prefix
}

#[derive(Clone, Copy)]
enum State {
    Unread,
    Reading,
    Read(TermId),
}

struct Resolver<'a> {
    layout: &'a Layout,
    states: Vec<State>,
    builder: Builder,
}

impl Resolver<'_> {
    /// The term of the entry at `place`. An entry is read when it is first referred to.
    fn resolve(&mut self, mut place: usize) -> Result<TermId, LoadError> {
        if let State::Read(term) = self.states[place] {
            return Ok(term);
        }
        let mut suspended = Vec::new();
        let mut position = self.enter(place);
        loop {
            let start = position;
            let fault = |cause| LoadError::at_bit(start, cause);
            let mut leaf = match self.layout.token(&mut position) {
                BlocToken::Abs => self.builder.abs().map(|()| None),
                BlocToken::App => self.builder.app().map(|()| None),
                BlocToken::Var(index) => self.builder.variable(index.into()).map(Some),
                BlocToken::Reference(reference) => {
                    let named = self.layout.place_of(reference);
                    match self.states[named] {
                        State::Read(term) => Ok(Some(term)),
                        State::Reading => Err(Cause::Cycle { reference }),
                        State::Unread => {
                            suspended.push((place, position));
                            (place, position) = (named, self.enter(named));
                            Ok(None)
                        }
                    }
                }
            }
            .map_err(fault)?;
            while let Some(term) = leaf.and_then(|leaf| self.builder.leaf(leaf)) {
                self.states[place] = State::Read(term);
                let Some(referrer) = suspended.pop() else { return Ok(term) };
                (place, position) = referrer;
                leaf = Some(term);
            }
        }
    }

    fn enter(&mut self, place: usize) -> u64 {
        self.states[place] = State::Reading;
        self.builder.begin();
        self.layout.entries[place].start
    }
}
