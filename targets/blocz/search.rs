//! Chooses the entries by the size of the real image: a grid search over [`Thresholds`], and then
//! hill climbing, which makes one term an entry or ends that, and keeps the change if the image
//! shrinks.

use super::entries::{Thresholds, in_order_of_first_use};
use crate::blocz::{EncodedImage, ModelSize};
use crate::format::bloc::{self, MAX_SHARED};
use crate::graph::{PerTerm, TermId};
use crate::share::choose_entries;
use crate::{Program, limits};

/// The work after which no more thresholds are tried, in questions and nodes.
const THRESHOLD_BUDGET: u64 = 12_000_000;
/// The work after which no more single entries are tried.
const CLIMB_BUDGET: u64 = 1_500_000;
/// Clearing this many bytes of model takes about as long as one question.
const BYTES_PER_QUESTION: u64 = 512;

/// The fields of [`Thresholds`]. The most promising come first, for programs so large that only a few are tried.
const THRESHOLDS: [(u64, u64, u64); 10] = [
    (5, 100, 60),
    (5, 100, 700),
    (5, 15, 12),
    (5, 0, 12),
    (3, 0, 6),
    (3, 15, 6),
    (8, 0, 24),
    (5, 0, 100),
    (12, 30, 200),
    (5, 0, 3000),
];

/// The smallest image found. `None` if its BLoC would pass the limit for blocz.
pub(super) fn encode(program: &Program, size: ModelSize) -> Option<Vec<u8>> {
    // The decoded file has to fit the device too, so it may not stray far from the best BLoC.
    let plain = choose_entries(program, 0);
    let max_bytes =
        plain.bytes.saturating_mul(2).saturating_add(256).min(limits::MAX_BLOCZ_DECODED_BYTES);
    let mut search = ImageSearch { program, size, max_bytes, best: None, work: 0 };
    for (reference, open, entry) in THRESHOLDS {
        if let Some(is_entry) = (Thresholds { reference, open, entry }).choose(program) {
            search.consider(is_entry);
        }
        if search.work > THRESHOLD_BUDGET {
            break;
        }
    }
    if search.best.is_none() || search.work <= THRESHOLD_BUDGET {
        let mut is_entry = PerTerm::filled(program.graph(), false);
        plain.terms.into_iter().for_each(|term| is_entry[term] = true);
        search.consider(is_entry);
    }
    search.hill_climb();
    search.best.map(|(_, image)| image.bytes)
}

struct ImageSearch<'a> {
    program: &'a Program,
    size: ModelSize,
    /// The most BLoC that an image may decode to.
    max_bytes: u64,
    best: Option<(PerTerm<bool>, EncodedImage)>,
    work: u64,
}

impl ImageSearch<'_> {
    /// Keeps these entries if they are the best yet, and says so.
    fn consider(&mut self, is_entry: PerTerm<bool>) -> bool {
        if self.best.as_ref().is_some_and(|(best, _)| best.values().eq(is_entry.values())) {
            return false;
        }
        self.work += self.program.graph().len() as u64;
        let Some(shared) = in_order_of_first_use(self.program, &is_entry, self.max_bytes) else {
            return false;
        };
        let (graph, root) = (self.program.graph(), self.program.root());
        let references = bloc::references(graph, &shared);
        let entries = shared.iter().rev().chain([&root]);
        let file = entries.flat_map(|&entry| bloc::tokens(graph, entry, |term| references[term]));
        let image = EncodedImage::of(shared.len() as u16 + 1, file, self.size);
        self.work += image.questions + self.size.bytes() / BYTES_PER_QUESTION;
        let is_better = self.best.as_ref().is_none_or(|(_, best)| image.cost < best.cost);
        if is_better {
            self.best = Some((is_entry, image));
        }
        is_better
    }

    /// Reverses the choice for one term at a time, for as long as that gains.
    fn hill_climb(&mut self) {
        if self.work > CLIMB_BUDGET {
            return;
        }
        let candidates = repeated_terms(self.program);
        let mut since_gain = 0;
        for &term in candidates.iter().cycle() {
            let Some((best, _)) = &self.best else { return };
            if since_gain == candidates.len() || self.work > CLIMB_BUDGET {
                return;
            }
            let mut is_entry = best.clone();
            is_entry[term] = !is_entry[term];
            let fits = is_entry.values().filter(|&&is_entry| is_entry).count() <= MAX_SHARED;
            since_gain = if fits && self.consider(is_entry) { 1 } else { since_gain + 1 };
        }
    }
}

/// The terms with children that stand in more than one node, parents first.
fn repeated_terms(program: &Program) -> Vec<TermId> {
    let uses = program.graph().uses();
    let inner = program.graph().iter().rev().filter(|(_, node)| node.children().next().is_some());
    inner.map(|(term, _)| term).filter(|&term| uses[term] > 1).collect()
}
