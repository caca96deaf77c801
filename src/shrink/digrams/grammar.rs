//! The program as a graph of symbols with up to [`MAX_RANK`] children.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use crate::Program;
use crate::graph::{Graph, Node, PerTerm, TermId};
use crate::share::safety::Safety;

pub(super) const MAX_RANK: usize = 5;
/// The most nodes in a [`Production::Skeleton`]. It bounds the recursion over one.
const MAX_SKELETON_NODES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct GrammarSymbol(pub(super) u32);

/// What a symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Production {
    /// A variable, or an abstraction that is no skeleton. It never joins another symbol.
    Plain,
    App,
    /// The open part of this closed abstraction, such as `\z. z _ _`.
    /// The closed terms that it holds are the children:
    /// they mention none of its binders, so they can be passed as arguments.
    Skeleton(TermId),
    /// `outer(.., inner(..), ..)`, with `inner` in this slot.
    Nest {
        outer: GrammarSymbol,
        slot: u8,
        inner: GrammarSymbol,
    },
    /// `outer(.., child, ..)`, with always the same child in this slot.
    Fix {
        outer: GrammarSymbol,
        slot: u8,
        child: TermId,
    },
}

/// What a term of the program has become.
#[derive(Clone)]
pub(super) struct Vertex {
    pub(super) symbol: GrammarSymbol,
    pub(super) children: ArrayVec<TermId, MAX_RANK>,
}

pub(super) struct Grammar {
    /// By symbol: its rule, which names only earlier symbols, and its rank.
    pub(super) rules: Vec<(Production, usize)>,
    pub(super) vertices: PerTerm<Vertex>,
    /// How many vertices and rules name each term. The root counts as named.
    pub(super) uses: PerTerm<u32>,
    /// The terms that are named, children first.
    pub(super) live: Vec<TermId>,
}

impl Grammar {
    pub(super) const PLAIN: GrammarSymbol = GrammarSymbol(0);
    const APP: GrammarSymbol = GrammarSymbol(1);

    pub(super) fn new(program: &Program, safety: Safety) -> Self {
        let graph = program.graph();
        let mut rules = vec![(Production::Plain, 0), (Production::App, 2)];
        let skeletons =
            PerTerm::bottom_up(graph, |_, term, _| Skeleton::of(graph, term, safety).map(Box::new));
        let mut counts = FxHashMap::<&[u8], u32>::default();
        for skeleton in skeletons.values().flatten() {
            *counts.entry(&skeleton.shape).or_default() += 1;
        }
        let mut symbols = FxHashMap::default();
        let vertices = PerTerm::bottom_up(graph, |_, term, node| match &skeletons[term] {
            // A skeleton that occurs once is better left open, for the digrams inside it.
            Some(skeleton) if counts[&skeleton.shape[..]] > 1 => {
                let symbol = *symbols.entry(&skeleton.shape).or_insert_with(|| {
                    rules.push((Production::Skeleton(term), skeleton.children.len()));
                    GrammarSymbol(rules.len() as u32 - 1)
                });
                Vertex { symbol, children: skeleton.children.clone() }
            }
            _ => {
                let symbol = if let Node::App(..) = node { Self::APP } else { Self::PLAIN };
                Vertex { symbol, children: node.children().collect() }
            }
        });
        let mut uses = PerTerm::filled(graph, 0);
        uses[program.root()] = 1;
        for (term, _) in graph.iter().rev() {
            if uses[term] > 0 {
                vertices[term].children.iter().for_each(|&child| uses[child] += 1);
            }
        }
        let live = graph.iter().map(|(term, _)| term).filter(|&term| uses[term] > 0).collect();
        Self { rules, vertices, uses, live }
    }

    pub(super) fn rule(&self, symbol: GrammarSymbol) -> Production {
        self.rules[symbol.0 as usize].0
    }

    pub(super) fn rank(&self, symbol: GrammarSymbol) -> usize {
        self.rules[symbol.0 as usize].1
    }
}

struct Skeleton {
    /// A byte for each node, in prefix order.
    shape: Vec<u8>,
    children: ArrayVec<TermId, MAX_RANK>,
}

impl Skeleton {
    /// `None` unless `term` is a closed abstraction with a small open part.
    fn of(graph: &Graph, term: TermId, safety: Safety) -> Option<Self> {
        const HOLE: u8 = u8::MAX;
        const ABS: u8 = u8::MAX - 1;
        const APP: u8 = u8::MAX - 2;
        let Node::Abs(body) = graph.node(term) else { return None };
        graph.is_closed(term).then_some(())?;
        let (mut shape, mut children, mut pending) = (Vec::new(), ArrayVec::new(), vec![body]);
        while let Some(part) = pending.pop() {
            let node = graph.node(part);
            if graph.is_closed(part) {
                shape.push(HOLE);
                children.try_push(part).ok()?;
            } else {
                shape.push(match node {
                    // The skeleton binds it, so it is below `MAX_SKELETON_NODES`.
                    Node::Var(index) => index.0 as u8,
                    Node::Abs(_) => ABS,
                    Node::App(..) => APP,
                });
                pending.extend(node.children().rev());
            }
            (shape.len() < MAX_SKELETON_NODES).then_some(())?;
        }
        // As an argument, a child is computed once for all calls of the abstraction.
        let may_share = children.iter().all(|&child| safety.may_share(graph, child));
        (may_share && !children.is_empty()).then_some(Self { shape, children })
    }
}
