//! Where the bytes of a BLoC file go.

use crate::format::{bloc, bracket};
use crate::graph::{Graph, PerTerm, TermId};
use crate::program::Program;
use crate::share::choose_entries;

const PREVIEW_LENGTH: usize = 44;

/// One entry of the file that the `bloc` target writes.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct EntryCost {
    /// The number that refers to it, or `None` for the program's own entry.
    pub reference: Option<u16>,
    /// What it stands for.
    #[serde(skip)]
    pub term: TermId,
    /// What it takes in the file.
    pub bytes: u64,
    /// How many references to it the file holds.
    pub references: u64,
    /// How many more bits the file would need with a copy in place of each reference, not counting
    /// the padding of other entries.
    pub saved_bits: u64,
    /// Its start in bracket notation, with `<n>` for a reference.
    pub preview: String,
}

/// The entries of `program` as BLoC, by reference and with the program's own last. Embedded input
/// is left out: see [`Program::with_input_compiled_in`].
pub fn entry_costs(program: &Program) -> Vec<EntryCost> {
    let (graph, root) = (program.graph(), program.root());
    let shared = choose_entries(program, 0).terms;
    let references = bloc::references(graph, &shared);
    let bits = bloc::spelled_bits(graph, &references);
    let counts = graph.written_counts(root, |term, _| references[term].is_some());
    let cost = |term: TermId| {
        let (reference, bytes) = (references[term], bits[term].div_ceil(8));
        let count = if term == root { 0 } else { counts[term] };
        let as_entry = bytes * 8 + count * u64::from(reference.map_or(0, bloc::reference_bits));
        EntryCost {
            reference,
            term,
            bytes,
            references: count,
            saved_bits: count.saturating_mul(bits[term]).saturating_sub(as_entry),
            preview: preview(graph, term, &references),
        }
    };
    shared.into_iter().chain([root]).map(cost).collect()
}

fn preview(graph: &Graph, entry: TermId, references: &PerTerm<Option<u16>>) -> String {
    // Every token takes at least one character.
    let tokens = bloc::tokens(graph, entry, |term| references[term]).take(PREVIEW_LENGTH + 1);
    let mut text = bracket::spell(tokens);
    if text.len() > PREVIEW_LENGTH {
        text.replace_range(PREVIEW_LENGTH - 3.., "...");
    }
    text
}
