//! The free variables of every term: what a closure of it has to hold.
//!
//! A term with too many is *wide*, and so is every open term around it. Its closures share a list
//! of the variables in scope, since copying would be quadratic. So would be keeping their sets: one
//! is found by a search when it is needed.

use crate::graph::{Graph, Index, Node, PerTerm, TermId};

/// Once the sets take this many entries in all, only small ones are added.
const AMPLE_ENTRIES: usize = 1 << 25;
const MAX_NARROW_WHEN_FULL: usize = 4;
/// The searches of a run may visit this many terms and variables in all.
const SEARCH_WORK: usize = 1 << 25;

pub(super) struct FreeVariables {
    sets: PerTerm<Option<Span>>,
    entries: Vec<u32>,
    work_left: usize,
    /// For each term, the search that saw it last, and under how many binders.
    seen: Vec<(usize, u32)>,
}

/// A run of entries, each `shift` above its index. An abstraction shares the run of its body.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u32,
    shift: u32,
}

impl Span {
    fn indices(self, entries: &[u32]) -> impl ExactSizeIterator<Item = u32> {
        entries[self.start as usize..][..self.len as usize].iter().map(move |i| i - self.shift)
    }

    fn under_binder(self, entries: &[u32]) -> Span {
        let bound = u32::from(self.indices(entries).next() == Some(0));
        Span { start: self.start + bound, len: self.len - bound, shift: self.shift + 1 }
    }

    fn append(indices: &[u32], entries: &mut Vec<u32>) -> Span {
        let start = entries.len() as u32;
        entries.extend(indices);
        Span { start, len: indices.len() as u32, shift: 0 }
    }
}

impl FreeVariables {
    pub(super) fn new(graph: &Graph, max_narrow: usize) -> Self {
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        let sets = PerTerm::<Option<Span>>::bottom_up(graph, |sets, term, node| match node {
            _ if graph.is_closed(term) => Some(Span::default()),
            Node::Var(Index(index)) => Some(Span::append(&[index], &mut entries)),
            Node::Abs(body) => Some(sets[body]?.under_binder(&entries)),
            Node::App(left, right) => {
                union([sets[left]?, sets[right]?], max_narrow, &mut entries, &mut merged)
            }
        });
        Self { sets, entries, work_left: SEARCH_WORK, seen: Vec::new() }
    }

    /// The free indices of `term` in rising order, unless it is wide.
    pub(super) fn of(&self, term: TermId) -> Option<impl ExactSizeIterator<Item = u32>> {
        Some(self.sets[term]?.indices(&self.entries))
    }

    /// The same for a wide term, until the searches have used up their work.
    pub(super) fn search(&mut self, graph: &Graph, root: TermId) -> Option<Vec<u32>> {
        self.seen.resize(graph.len(), (0, 0));
        let (search, mut found, mut pending) = (self.work_left, Vec::new(), vec![(root, 0)]);
        while let Some((term, depth)) = pending.pop() {
            self.work_left = self.work_left.checked_sub(1)?;
            let last = std::mem::replace(&mut self.seen[term.position()], (search, depth));
            match (self.sets[term], graph.node(term)) {
                _ if graph.reach(term) <= depth || last == (search, depth) => {}
                (Some(span), _) => {
                    found
                        .extend(span.indices(&self.entries).filter_map(|it| it.checked_sub(depth)));
                    self.work_left = self.work_left.saturating_sub(span.len as usize);
                }
                (None, Node::Abs(body)) => pending.push((body, depth + 1)),
                (None, node) => pending.extend(node.children().map(|child| (child, depth))),
            }
        }
        found.sort_unstable();
        found.dedup();
        Some(found)
    }

    /// The place of `index` among the free indices of `term`.
    pub(super) fn position(&self, term: TermId, index: u32) -> usize {
        let span = self.sets[term].unwrap_or_default();
        let entries = &self.entries[span.start as usize..][..span.len as usize];
        entries.partition_point(|&entry| entry - span.shift < index)
    }
}

fn union(
    spans: [Span; 2],
    max_narrow: usize,
    entries: &mut Vec<u32>,
    merged: &mut Vec<u32>,
) -> Option<Span> {
    merged.clear();
    let mut rest = spans[1].indices(entries).peekable();
    for index in spans[0].indices(entries) {
        while let Some(lower) = rest.next_if(|&other| other < index) {
            merged.push(lower);
        }
        rest.next_if_eq(&index);
        merged.push(index);
    }
    merged.extend(rest);
    let limit = if entries.len() < AMPLE_ENTRIES { max_narrow } else { MAX_NARROW_WHEN_FULL };
    let whole = spans.into_iter().find(|span| span.len as usize == merged.len());
    whole.or_else(|| (merged.len() <= limit).then(|| Span::append(merged, entries)))
}
