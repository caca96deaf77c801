//! The program with binders in place of indices, and a let for each large repeated term: common
//! subexpression elimination, with each let floated out as far as its variables allow.
//!
//! ```text
//! \x. \y. f (M x) (M x) y   ->   \x. let T1 = M x in \y. f T1 T1 y
//! ```
//!
//! Two occurrences of a term mean the same if their free variables have the same binders. That is
//! so when the nearest of those binders is the same, and the let goes directly under it. The graph
//! cannot serve here, as one of its terms stands for occurrences under different binders.

use rustc_hash::FxHashMap;

use super::known;
use crate::Program;
use crate::graph::{Graph, Index, Node, TermId};
use crate::share::safety::Safety;

/// A repeated term gets a name from this many nodes on. An open one needs more, because its let
/// interrupts the text.
const NAMED_CLOSED_NODES: u32 = 8;
const NAMED_OPEN_NODES: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ItemId(u32);

/// A lambda of the outline, or the outside of the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Binder(u32);

impl Binder {
    pub(super) const OUTSIDE: Self = Self(0);

    pub(super) fn number(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub(super) enum NamedNode {
    Bound(Binder),
    Free(u32),
    Lambda(Binder, ItemId),
    Apply(ItemId, ItemId),
}

pub(super) struct Item {
    pub(super) node: NamedNode,
    pub(super) is_closed: bool,
    pub(super) is_named: bool,
    /// How many nodes it has, a named part counting as one. `u32::MAX` if it holds a let.
    pub(super) nodes: u32,
    term: TermId,
    /// Where its let would go.
    anchor: Binder,
    uses: u32,
}

#[derive(Default)]
pub(super) struct Outline {
    /// Parts before wholes, and the program last.
    items: Vec<Item>,
    is_used: Vec<bool>,
    lets: FxHashMap<Binder, Vec<ItemId>>,
    usual_names: FxHashMap<ItemId, String>,
}

/// A term with what fixes its meaning: the nearest binder that it may use, and the depth if its
/// variables are all free in the program.
type Occurrence = (TermId, Binder, u32);

enum UnfoldStep {
    Enter(TermId),
    Leave(Occurrence),
}

impl Outline {
    /// `None` if that takes more items than the `budget`.
    pub(super) fn of(program: &Program, budget: usize, safety: Safety) -> Option<Self> {
        let mut outline = Self { is_used: vec![false], ..Self::default() };
        outline.unfold(program, budget)?;
        outline.choose_names(program.graph(), safety);
        (safety < Safety::Space || outline.written_items() <= budget).then_some(outline)
    }

    pub(super) fn root(&self) -> ItemId {
        ItemId(self.items.len() as u32 - 1)
    }

    pub(super) fn item(&self, id: ItemId) -> &Item {
        &self.items[id.0 as usize]
    }

    pub(super) fn binders(&self) -> usize {
        self.is_used.len()
    }

    pub(super) fn is_used(&self, binder: Binder) -> bool {
        self.is_used[binder.number()]
    }

    /// The named items under `binder`, each after those that it uses.
    pub(super) fn lets(&self, binder: Binder) -> &[ItemId] {
        self.lets.get(&binder).map_or(&[], Vec::as_slice)
    }

    pub(super) fn usual_name(&self, id: ItemId) -> Option<&str> {
        self.usual_names.get(&id).map(String::as_str)
    }

    fn unfold(&mut self, program: &Program, budget: usize) -> Option<()> {
        let graph = program.graph();
        let (gaps, occurrences) = (graph.gaps(), graph.occurrences(program.root()));
        let mut seen = FxHashMap::<Occurrence, ItemId>::default();
        let mut binders: Vec<Binder> = Vec::new();
        let mut finished = Vec::new();
        let mut visits = vec![UnfoldStep::Enter(program.root())];
        while let Some(visit) = visits.pop() {
            match visit {
                UnfoldStep::Enter(term) => {
                    let occurrence = match binders.iter().nth_back(gaps[term] as usize) {
                        Some(&binder) => (term, binder, 0),
                        None if graph.is_closed(term) => (term, Binder::OUTSIDE, 0),
                        None => (term, Binder::OUTSIDE, binders.len() as u32),
                    };
                    if occurrences[term] > 1
                        && let Some(&id) = seen.get(&occurrence)
                    {
                        self.items[id.0 as usize].uses += 1;
                        finished.push(id);
                        continue;
                    }
                    let node = graph.node(term);
                    if let Node::Abs(_) = node {
                        binders.push(Binder(self.is_used.len() as u32));
                        self.is_used.push(false);
                    }
                    visits.push(UnfoldStep::Leave(occurrence));
                    visits.extend(node.children().rev().map(UnfoldStep::Enter));
                }
                UnfoldStep::Leave(_) if self.items.len() >= budget => return None,
                UnfoldStep::Leave(occurrence @ (term, anchor, depth)) => {
                    let node = match graph.node(term) {
                        Node::Var(Index(index)) => self.variable(anchor, index - depth),
                        Node::Abs(_) => NamedNode::Lambda(binders.pop()?, finished.pop()?),
                        Node::App(..) => {
                            let argument = finished.pop()?;
                            NamedNode::Apply(finished.pop()?, argument)
                        }
                    };
                    let is_closed = graph.is_closed(term);
                    let item =
                        Item { node, is_closed, is_named: false, nodes: 1, term, anchor, uses: 1 };
                    self.items.push(item);
                    finished.push(self.root());
                    if occurrences[term] > 1 {
                        seen.insert(occurrence, self.root());
                    }
                }
            }
        }
        Some(())
    }

    fn variable(&mut self, binder: Binder, free_index: u32) -> NamedNode {
        self.is_used[binder.number()] = true;
        if binder == Binder::OUTSIDE {
            NamedNode::Free(free_index)
        } else {
            NamedNode::Bound(binder)
        }
    }

    /// How many items the text has, given that one without a name is spelled out at each use.
    fn written_items(&self) -> usize {
        let mut counts = vec![0usize; self.items.len()];
        counts[self.root().0 as usize] = 1;
        for (place, item) in self.items.iter().enumerate().rev() {
            let parts = match item.node {
                NamedNode::Bound(_) | NamedNode::Free(_) => &[][..],
                NamedNode::Lambda(_, body) => &[body],
                NamedNode::Apply(function, argument) => &[function, argument],
            };
            let spelled = if item.is_named { 1 } else { counts[place] };
            for &ItemId(part) in parts {
                counts[part as usize] = counts[part as usize].saturating_add(spelled);
            }
        }
        counts.into_iter().fold(0, usize::saturating_add)
    }

    fn choose_names(&mut self, graph: &Graph, safety: Safety) {
        for id in (0..self.items.len() as u32).map(ItemId) {
            let part = |id| if self.item(id).is_named { 1 } else { self.item(id).nodes };
            let Item { node, is_closed, term, anchor, uses, .. } = *self.item(id);
            let nodes = match node {
                NamedNode::Bound(_) | NamedNode::Free(_) => 1,
                NamedNode::Lambda(binder, _) if self.lets.contains_key(&binder) => u32::MAX,
                NamedNode::Lambda(_, body) => part(body).saturating_add(1),
                NamedNode::Apply(left, right) => {
                    part(left).saturating_add(part(right)).saturating_add(1)
                }
            };
            let usual_name =
                (is_closed && uses > 1).then(|| known::usual_name(graph, term)).flatten();
            let least = if is_closed { NAMED_CLOSED_NODES } else { NAMED_OPEN_NODES };
            let is_named =
                usual_name.is_some() || uses > 1 && nodes >= least && safety.may_share(graph, term);
            if is_named {
                self.lets.entry(anchor).or_default().push(id);
                self.usual_names.extend(usual_name.map(|name| (id, name)));
            }
            let item = &mut self.items[id.0 as usize];
            (item.nodes, item.is_named) = (nodes, is_named);
        }
    }
}
