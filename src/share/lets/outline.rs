//! The first tree: the graph unfolded, but for its vocabulary, with long lists cut short.
//!
//! Every cell of a list is a binder, so a variable at its far end is as long as the list. Cutting it
//! every few cells, as in `let rest = ... in cell (cell rest)`, keeps all of it near the root.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::edits::{Action, Edits};
use super::tree::{Cell, Place, Tree};
use crate::graph::{Graph, Node, PerTerm, TermId};
use crate::{Program, limits};

/// A cut is due when the binders since the last one, times the references beside them, reach this.
const CUT_AT: u64 = 12;

/// What to do with each term of the graph.
pub(super) struct Plan<'a> {
    /// `None` spells it out. Otherwise it gets a let, further in the higher the number is.
    pub(super) priority: &'a dyn Fn(TermId) -> Option<u64>,
    pub(super) cuts_lists: bool,
}

/// `None` if the tree would be too large.
pub(super) fn outline(program: &Program, plan: &Plan) -> Option<Tree> {
    let graph = program.graph();
    let terms = describe(graph, plan);
    let mut draft = Draft::new(graph, terms);
    let max_cells = (graph.len() * 64).clamp(1 << 22, limits::MAX_LET_TREE_NODES as usize);
    let mut pending = vec![Visit { term: program.root(), depth: 0, stretch: None }];
    while let Some(visit) = pending.pop() {
        draft.visit(visit, plan.cuts_lists, &mut pending);
        if draft.cells.len() > max_cells {
            return None;
        }
    }
    Some(draft.finish())
}

#[derive(Clone, Copy)]
struct Description {
    /// No free index is smaller.
    gap: u32,
    /// How many variables of new lets it holds when it is spelled out.
    references: u32,
    priority: Option<u64>,
}

fn describe(graph: &Graph, plan: &Plan) -> PerTerm<Description> {
    let gaps = graph.gaps();
    let mut terms = PerTerm::bottom_up(graph, |terms: &PerTerm<Description>, term, node| {
        let written = node.children().map(|child| terms[child].written_references());
        let references = written.fold(0, u32::saturating_add);
        Description { gap: gaps[term], references, priority: (plan.priority)(term) }
    });
    // A let must stand outside every let whose value uses it.
    let mut ceilings = PerTerm::filled(graph, u64::MAX);
    for (term, node) in graph.iter().rev() {
        if let Some(priority) = &mut terms[term].priority {
            *priority = ceilings[term].min(*priority);
            ceilings[term] = *priority;
        }
        node.children().for_each(|child| ceilings[child] = ceilings[child].min(ceilings[term]));
    }
    terms
}

impl Description {
    fn written_references(self) -> u32 {
        if self.priority.is_some() { 1 } else { self.references }
    }
}

struct Visit {
    term: TermId,
    depth: u32,
    stretch: Option<Stretch>,
}

/// The start of a path that always takes the child with the most references.
#[derive(Clone, Copy)]
struct Stretch {
    place: Place,
    depth: u32,
    references: u32,
}

/// A term with the binders of its free variables, all of which follow from the innermost.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Meaning(TermId, Cell);

struct Binding {
    term: TermId,
    site: Place,
    value: Place,
}

struct Draft<'a> {
    graph: &'a Graph,
    terms: PerTerm<Description>,
    cells: Vec<Cell>,
    /// The binders around the current place, outermost first.
    binders: Vec<Place>,
    /// The cuts, and then the vocabulary. Each is spelled out in `cells` where it is first met.
    cuts: Vec<Binding>,
    words: Vec<Binding>,
    closed_words: PerTerm<Option<u32>>,
    open_words: HashMap<Meaning, u32>,
    /// The other places of each word, which hold a placeholder.
    repeats: Vec<(Place, u32)>,
}

impl<'a> Draft<'a> {
    fn new(graph: &'a Graph, terms: PerTerm<Description>) -> Self {
        Self {
            graph,
            terms,
            cells: Vec::new(),
            binders: Vec::new(),
            cuts: Vec::new(),
            words: Vec::new(),
            closed_words: PerTerm::filled(graph, None),
            open_words: HashMap::new(),
            repeats: Vec::new(),
        }
    }

    fn variable(&self, index: u32) -> Cell {
        match self.binders.iter().nth_back(index as usize) {
            Some(&binder) => Cell::Var(binder),
            None => Cell::Free(index - self.binders.len() as u32),
        }
    }

    fn visit(&mut self, visit: Visit, cuts_lists: bool, pending: &mut Vec<Visit>) {
        let Visit { term, depth, mut stretch } = visit;
        let (place, described) = (Place::after(&self.cells), self.terms[term]);
        self.binders.truncate(depth as usize);
        if described.priority.is_some() {
            stretch = None;
            if let Some(word) = self.known_word(term, place) {
                self.repeats.push((place, word));
                return self.cells.push(Cell::Free(0));
            }
        }
        if let Some(start) = stretch.take_if(|start| cuts_lists && start.ends_at(described, depth))
        {
            self.cuts.push(Binding { term, site: start.place, value: place });
        }
        let stretch = stretch.or(Some(Stretch { place, depth, references: described.references }));
        let cell = match self.graph.node(term) {
            Node::Var(index) => self.variable(index.0),
            Node::Abs(body) => {
                self.binders.push(place);
                pending.push(Visit { term: body, depth: depth + 1, stretch });
                Cell::Abs
            }
            Node::App(function, argument) => {
                let weight = |child: TermId| self.terms[child].written_references();
                let goes_left = weight(function) > weight(argument);
                pending.extend([
                    Visit { term: argument, depth, stretch: stretch.filter(|_| !goes_left) },
                    Visit { term: function, depth, stretch: stretch.filter(|_| goes_left) },
                ]);
                Cell::App
            }
        };
        self.cells.push(cell);
    }

    /// The word that `term` is here. If there is none yet, the term at `place` becomes it.
    fn known_word(&mut self, term: TermId, place: Place) -> Option<u32> {
        let fresh = self.words.len() as u32;
        let (word, site) = if self.graph.is_closed(term) {
            (*self.closed_words[term].get_or_insert(fresh), Place::ROOT)
        } else {
            let innermost = self.variable(self.terms[term].gap);
            let site = if let Cell::Var(binder) = innermost { binder.next() } else { Place::ROOT };
            if site == place {
                return None;
            }
            (*self.open_words.entry(Meaning(term, innermost)).or_insert(fresh), site)
        };
        if word == fresh {
            self.words.push(Binding { term, site, value: place });
        }
        (word != fresh).then_some(word)
    }

    fn finish(self) -> Tree {
        let tree = Tree::new(self.cells);
        let mut edits = Edits::new(&tree);
        let mut words: Vec<_> = self.words.iter().map(|word| (word, edits.fresh_name())).collect();
        for (place, word) in self.repeats {
            edits.set(place, Action::Refer(words[word as usize].1));
        }
        words.sort_by_key(|(word, _)| Reverse((self.terms[word.term].priority, word.term)));
        let cuts: Vec<_> = self.cuts.iter().map(|cut| (cut, edits.fresh_name())).collect();
        for (binding, name) in cuts.into_iter().chain(words) {
            edits.set(binding.value, Action::Refer(name));
            edits.wrap(binding.site, name, binding.value);
        }
        edits.apply(&tree)
    }
}

impl Stretch {
    /// Whether to bind `rest`, which stands at `depth`, at the start of the stretch.
    fn ends_at(self, rest: Description, depth: u32) -> bool {
        let binders = u64::from(depth - self.depth);
        let beside = u64::from(self.references - rest.references);
        u64::from(rest.gap) >= binders
            && binders * beside >= CUT_AT
            && binders * u64::from(rest.references) > beside + binders + 2 * CUT_AT
    }
}
