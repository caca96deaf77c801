//! The first tree: the graph unfolded, but for its preselected terms, with long lists cut short.
//!
//! Every cell of a list is a binder, so a variable at its far end is as long as the list. A cut
//! every few cells keeps all of it near the root:
//!
//! ```text
//! \z. z a (\z. z b REST)   ->   let rest = REST in \z. z a (\z. z b rest)
//! ```
//!
//! Cuts are made along heavy paths, which always take the child with the most references to lets.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::edits::{Edit, Edits};
use super::preselect;
use super::tree::{LetKind, LetNode, LetTree};
use crate::graph::{Graph, IndexCode, Node, PerTerm, TermId};
use crate::share::prefix_tree::Pos;
use crate::share::safety::Safety;
use crate::{Program, limits};

/// A cut is due when the binders since the last one, times the references beside them, reach this.
const MIN_CUT_SAVING: u64 = 12;

/// A term that is used this often gets an alias, `let y = x`, further in, if the values of much
/// rarer terms push its own let out.
const MIN_ALIASED_COUNT: u32 = 512;

/// `None` if the tree would be too large.
pub(super) fn initial_tree(program: &Program, code: IndexCode, safety: Safety) -> Option<LetTree> {
    let graph = program.graph();
    let mut initial = InitialTree {
        graph,
        safety,
        terms: term_facts(program, code, safety),
        tree: LetTree::with_capacity(0),
        binders: Vec::new(),
        cuts: Vec::new(),
        shared: Vec::new(),
        numbers: FxHashMap::default(),
        repeats: Vec::new(),
    };
    let max_nodes = (graph.len() * 64).clamp(1 << 22, limits::MAX_LET_TREE_NODES as usize);
    let mut pending =
        vec![PendingTerm { term: program.root(), depth: 0, in_body: true, path: None }];
    while let Some(visit) = pending.pop() {
        initial.visit(visit, &mut pending);
        if initial.tree.len() > max_nodes {
            return None;
        }
    }
    Some(initial.finish())
}

#[derive(Clone, Copy)]
struct TermFacts {
    /// No free index is smaller.
    gap: u32,
    /// How many variables of new lets it holds when it is spelled out.
    references: u32,
    /// How often it is used if it is preselected, and otherwise 0.
    count: u32,
    /// The least count among it and the terms that hold it. The higher, the further in its let goes.
    rank: u32,
}

fn term_facts(program: &Program, code: IndexCode, safety: Safety) -> PerTerm<TermFacts> {
    let graph = program.graph();
    let (estimates, gaps) = (preselect::choose(program, code, safety), graph.gaps());
    let mut terms = PerTerm::bottom_up(graph, |terms: &PerTerm<TermFacts>, term, node| {
        let written = node.children().map(|child| terms[child].written_references());
        let references = written.fold(0, u32::saturating_add);
        let (count, rank) =
            estimates[term].chosen.map_or((0, u32::MAX), |(count, _)| (count, count));
        TermFacts { gap: gaps[term], references, count, rank }
    });
    for (term, node) in graph.iter().rev() {
        node.children()
            .for_each(|child| terms[child].rank = terms[child].rank.min(terms[term].rank));
    }
    terms
}

impl TermFacts {
    fn written_references(self) -> u32 {
        if self.count > 0 { 1 } else { self.references }
    }
}

struct PendingTerm {
    term: TermId,
    depth: u32,
    /// Whether it is in the scope of all the lets at the root.
    in_body: bool,
    path: Option<HeavyPath>,
}

/// The start of a heavy path.
#[derive(Clone, Copy)]
struct HeavyPath {
    place: Pos,
    depth: u32,
    references: u32,
}

struct InitialLet {
    term: TermId,
    site: Pos,
    value: Pos,
}

struct InitialTree<'a> {
    graph: &'a Graph,
    safety: Safety,
    terms: PerTerm<TermFacts>,
    tree: LetTree,
    /// The binders around the current place, outermost first.
    binders: Vec<Pos>,
    /// The cuts, and the preselected terms. Each is spelled out in `tree` where it is first met.
    cuts: Vec<InitialLet>,
    shared: Vec<InitialLet>,
    /// The number of each shared term, by the innermost of its free variables: the others follow.
    numbers: FxHashMap<(TermId, Option<LetKind>), u32>,
    /// The other places of each shared term: a placeholder, its number, and if it is in the body.
    repeats: Vec<(Pos, u32, bool)>,
}

impl InitialTree<'_> {
    fn variable(&self, index: u32) -> LetKind {
        match self.binders.iter().nth_back(index as usize) {
            Some(&binder) => LetKind::Var(binder),
            None => LetKind::Free(index - self.binders.len() as u32),
        }
    }

    fn visit(&mut self, visit: PendingTerm, pending: &mut Vec<PendingTerm>) {
        let PendingTerm { term, depth, mut in_body, mut path } = visit;
        let (place, facts) = (self.tree.limit(), self.terms[term]);
        self.binders.truncate(depth as usize);
        if facts.count > 0 {
            path = None;
            if let Some(number) = self.earlier_copy(term, place) {
                self.repeats.push((place, number, in_body));
                self.tree.push(LetKind::Free(0));
                return;
            }
            in_body = false;
        }
        let may_cut = || self.safety.may_share(self.graph, term);
        if let Some(start) = path.take_if(|start| start.ends_at(facts, depth) && may_cut()) {
            self.cuts.push(InitialLet { term, site: start.place, value: place });
        }
        let path = path.or(Some(HeavyPath { place, depth, references: facts.references }));
        let kind = match self.graph.node(term) {
            Node::Var(index) => self.variable(index.0),
            Node::Abs(body) => {
                self.binders.push(place);
                pending.push(PendingTerm { term: body, depth: depth + 1, in_body, path });
                LetKind::Abs
            }
            Node::App(function, argument) => {
                let weight = |child: TermId| self.terms[child].written_references();
                let goes_left = weight(function) > weight(argument);
                for (term, is_heavy) in [(argument, !goes_left), (function, goes_left)] {
                    let path = path.filter(|_| is_heavy);
                    pending.push(PendingTerm { term, depth, in_body, path });
                }
                LetKind::App
            }
        };
        self.tree.push(kind);
    }

    /// The number of the shared term that `term` is here. If there is none yet, it becomes one.
    fn earlier_copy(&mut self, term: TermId, place: Pos) -> Option<u32> {
        let fresh = self.shared.len() as u32;
        let innermost = (!self.graph.is_closed(term)).then(|| self.variable(self.terms[term].gap));
        let site = if let Some(LetKind::Var(binder)) = innermost { binder + 1 } else { Pos::ROOT };
        if innermost.is_some() && site == place {
            return None;
        }
        let number = *self.numbers.entry((term, innermost)).or_insert(fresh);
        if number == fresh {
            self.shared.push(InitialLet { term, site, value: place });
        }
        (number != fresh).then_some(number)
    }

    fn finish(mut self) -> LetTree {
        // The value of each alias is a placeholder after the tree.
        let placeholders = self.tree.limit();
        self.tree.nodes.extend(self.shared.iter().map(|_| LetNode::from(LetKind::Free(0))));
        let tree = self.tree.with_sizes();
        let mut edits = Edits::new(&tree);
        for cut in &self.cuts {
            let name = edits.fresh_name();
            edits.set(cut.value, Edit::Refer(name));
            edits.wrap(cut.site, name, cut.value);
        }
        let mut lets = Vec::new();
        let mut names = Vec::new();
        for (shared, placeholder) in self.shared.iter().zip(placeholders.until(tree.limit())) {
            let TermFacts { count, rank, .. } = self.terms[shared.term];
            let name = edits.fresh_name();
            edits.set(shared.value, Edit::Refer(name));
            lets.push((rank, shared, name, shared.value));
            let mut name_in_body = name;
            if shared.site == Pos::ROOT && count >= MIN_ALIASED_COUNT && count / 2 > rank {
                name_in_body = edits.fresh_name();
                edits.set(placeholder, Edit::Refer(name));
                lets.push((count, shared, name_in_body, placeholder));
            }
            names.push([name, name_in_body]);
        }
        for (place, number, in_body) in self.repeats {
            edits.set(place, Edit::Refer(names[number as usize][usize::from(in_body)]));
        }
        // A term's parts rank no higher and have smaller ids, so they are bound outside it.
        lets.sort_by_key(|&(rank, shared, ..)| Reverse((rank, shared.term)));
        for (_, shared, name, value) in lets {
            edits.wrap(shared.site, name, value);
        }
        edits.apply(&tree)
    }
}

impl HeavyPath {
    /// Whether to bind `rest`, which stands at `depth`, at the start of the path.
    fn ends_at(self, rest: TermFacts, depth: u32) -> bool {
        let binders = u64::from(depth - self.depth);
        let beside = u64::from(self.references - rest.references);
        u64::from(rest.gap) >= binders
            && binders * beside >= MIN_CUT_SAVING
            && binders * u64::from(rest.references) > beside + binders + 2 * MIN_CUT_SAVING
    }
}
