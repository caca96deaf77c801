//! The first tree: the graph unfolded, but for its vocabulary, with long lists cut short.
//!
//! Every cell of a list is a binder, so a variable at its far end is as long as the list. Cutting it
//! every few cells, as in `let rest = ... in cell (cell rest)`, keeps all of it near the root.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::edits::{Action, Edits};
use super::tree::{Cell, Place, Tree};
use super::vocabulary;
use crate::graph::{Graph, IndexCode, Node, PerTerm, TermId};
use crate::{Program, limits};

/// A cut is due when the binders since the last one, times the references beside them, reach this.
const CUT_AT: u64 = 12;

/// A word that is used this often gets an alias, if the values of much rarer words push it out.
const MIN_ALIASED_COUNT: u32 = 512;

/// `None` if the tree would be too large.
pub(super) fn outline(program: &Program, code: IndexCode) -> Option<Tree> {
    let graph = program.graph();
    let mut draft = Draft::new(graph, describe(program, code));
    let max_cells = (graph.len() * 64).clamp(1 << 22, limits::MAX_LET_TREE_NODES as usize);
    let mut pending = vec![Visit { term: program.root(), depth: 0, in_body: true, stretch: None }];
    while let Some(visit) = pending.pop() {
        draft.visit(visit, &mut pending);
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
    /// How often it is used if it is a word of the vocabulary, and otherwise 0.
    count: u32,
    /// The least count among it and the words that hold it. The higher, the further in its let goes.
    rank: u32,
}

fn describe(program: &Program, code: IndexCode) -> PerTerm<Description> {
    let graph = program.graph();
    let (words, gaps) = (vocabulary::choose(program, code), graph.gaps());
    let mut terms = PerTerm::bottom_up(graph, |terms: &PerTerm<Description>, term, node| {
        let written = node.children().map(|child| terms[child].written_references());
        let references = written.fold(0, u32::saturating_add);
        let count = words[term].count_if_chosen();
        Description {
            gap: gaps[term],
            references,
            count: count.unwrap_or(0),
            rank: count.unwrap_or(u32::MAX),
        }
    });
    for (term, node) in graph.iter().rev() {
        node.children()
            .for_each(|child| terms[child].rank = terms[child].rank.min(terms[term].rank));
    }
    terms
}

impl Description {
    fn written_references(self) -> u32 {
        if self.count > 0 { 1 } else { self.references }
    }
}

struct Visit {
    term: TermId,
    depth: u32,
    /// Whether it is in the scope of all the lets at the root.
    in_body: bool,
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
    /// The other places of each word, which hold a placeholder, and if they are in the body.
    repeats: Vec<(Place, u32, bool)>,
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

    fn visit(&mut self, visit: Visit, pending: &mut Vec<Visit>) {
        let Visit { term, depth, mut in_body, mut stretch } = visit;
        let (place, described) = (Place::after(&self.cells), self.terms[term]);
        self.binders.truncate(depth as usize);
        if described.count > 0 {
            stretch = None;
            if let Some(word) = self.known_word(term, place) {
                self.repeats.push((place, word, in_body));
                return self.cells.push(Cell::Free(0));
            }
            in_body = false;
        }
        if let Some(start) = stretch.take_if(|start| start.ends_at(described, depth)) {
            self.cuts.push(Binding { term, site: start.place, value: place });
        }
        let stretch = stretch.or(Some(Stretch { place, depth, references: described.references }));
        let cell = match self.graph.node(term) {
            Node::Var(index) => self.variable(index.0),
            Node::Abs(body) => {
                self.binders.push(place);
                pending.push(Visit { term: body, depth: depth + 1, in_body, stretch });
                Cell::Abs
            }
            Node::App(function, argument) => {
                let weight = |child: TermId| self.terms[child].written_references();
                let goes_left = weight(function) > weight(argument);
                pending.extend([
                    Visit {
                        term: argument,
                        depth,
                        in_body,
                        stretch: stretch.filter(|_| !goes_left),
                    },
                    Visit {
                        term: function,
                        depth,
                        in_body,
                        stretch: stretch.filter(|_| goes_left),
                    },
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

    fn finish(mut self) -> Tree {
        // The value of each alias is a placeholder after the tree.
        let spare_cells = Place::after(&self.cells);
        self.cells.extend(self.words.iter().map(|_| Cell::Free(0)));
        let tree = Tree::new(self.cells);
        let mut edits = Edits::new(&tree);
        for cut in &self.cuts {
            let name = edits.fresh_name();
            edits.set(cut.value, Action::Refer(name));
            edits.wrap(cut.site, name, cut.value);
        }
        let mut lets = Vec::new();
        let mut names = Vec::new();
        for (word, spare) in self.words.iter().zip(spare_cells.until(Place::after(&tree.cells))) {
            let Description { count, rank, .. } = self.terms[word.term];
            let name = edits.fresh_name();
            edits.set(word.value, Action::Refer(name));
            lets.push((rank, word, name, word.value));
            let mut name_in_body = name;
            if word.site == Place::ROOT && count >= MIN_ALIASED_COUNT && count / 2 > rank {
                name_in_body = edits.fresh_name();
                edits.set(spare, Action::Refer(name));
                lets.push((count, word, name_in_body, spare));
            }
            names.push([name, name_in_body]);
        }
        for (place, word, in_body) in self.repeats {
            edits.set(place, Action::Refer(names[word as usize][usize::from(in_body)]));
        }
        // A word's parts rank no higher and have smaller ids, so they are bound outside it.
        lets.sort_by_key(|&(rank, word, ..)| Reverse((rank, word.term)));
        for (_, word, name, value) in lets {
            edits.wrap(word.site, name, value);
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
