//! The program as a graph of symbols with up to [`MAX_RANK`] children.

use rustc_hash::FxHashMap;

use crate::Program;
use crate::graph::{Graph, Node, PerTerm, TermId};

pub(super) const MAX_RANK: usize = 5;
/// The most nodes in a [`Rule::Shell`]. It bounds the recursion over one.
const MAX_SHELL: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Symbol(pub(super) u32);

/// What a symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Rule {
    /// A variable, or an abstraction that is no shell. It never joins another symbol.
    Plain,
    App,
    /// The open part of this closed abstraction. The closed terms that it holds are the children:
    /// they mention none of its binders, so they can be passed as arguments.
    Shell(TermId),
    /// `outer`, with `inner` as its child in this slot.
    Nest {
        outer: Symbol,
        slot: u8,
        inner: Symbol,
    },
    /// `outer`, with always the same child in this slot.
    Fix {
        outer: Symbol,
        slot: u8,
        child: TermId,
    },
}

/// What a term of the program has become.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub(super) symbol: Symbol,
    rank: u8,
    slots: [TermId; MAX_RANK],
}

impl Vertex {
    pub(super) fn new(symbol: Symbol, children: impl Iterator<Item = TermId>, pad: TermId) -> Self {
        let mut vertex = Self { symbol, rank: 0, slots: [pad; MAX_RANK] };
        for child in children {
            vertex.slots[usize::from(vertex.rank)] = child;
            vertex.rank += 1;
        }
        vertex
    }

    pub(super) fn children(&self) -> &[TermId] {
        &self.slots[..self.rank.into()]
    }
}

pub(super) struct Grammar {
    /// By symbol: its rule, which names only earlier symbols, and its rank.
    pub(super) rules: Vec<(Rule, usize)>,
    pub(super) vertices: PerTerm<Vertex>,
    /// How many vertices and rules name each term. The root counts as named.
    pub(super) uses: PerTerm<u32>,
    /// The terms that are named, children first.
    pub(super) live: Vec<TermId>,
}

impl Grammar {
    pub(super) const PLAIN: Symbol = Symbol(0);
    const APP: Symbol = Symbol(1);

    pub(super) fn new(program: &Program) -> Self {
        let graph = program.graph();
        let mut rules = vec![(Rule::Plain, 0), (Rule::App, 2)];
        let shells = PerTerm::bottom_up(graph, |_, term, _| Shell::of(graph, term).map(Box::new));
        let mut counts = FxHashMap::<&[u8], u32>::default();
        shells.values().flatten().for_each(|shell| *counts.entry(&shell.shape).or_default() += 1);
        let mut symbols = FxHashMap::default();
        let vertices = PerTerm::bottom_up(graph, |_, term, node| match &shells[term] {
            // A shell that occurs once is better left open, for the digrams inside it.
            Some(shell) if counts[&shell.shape[..]] > 1 => {
                let symbol = *symbols.entry(&shell.shape).or_insert_with(|| {
                    rules.push((Rule::Shell(term), shell.children.len()));
                    Symbol(rules.len() as u32 - 1)
                });
                Vertex::new(symbol, shell.children.iter().copied(), term)
            }
            _ if matches!(node, Node::App(..)) => Vertex::new(Self::APP, node.children(), term),
            _ => Vertex::new(Self::PLAIN, node.children(), term),
        });
        let mut uses = PerTerm::filled(graph, 0);
        uses[program.root()] = 1;
        for (term, _) in graph.iter().rev() {
            if uses[term] > 0 {
                vertices[term].children().iter().for_each(|&child| uses[child] += 1);
            }
        }
        let live = graph.iter().map(|(term, _)| term).filter(|&term| uses[term] > 0).collect();
        Self { rules, vertices, uses, live }
    }

    pub(super) fn rule(&self, symbol: Symbol) -> Rule {
        self.rules[symbol.0 as usize].0
    }

    pub(super) fn rank(&self, symbol: Symbol) -> usize {
        self.rules[symbol.0 as usize].1
    }
}

struct Shell {
    /// A byte for each node, in prefix order.
    shape: Vec<u8>,
    children: Vec<TermId>,
}

impl Shell {
    /// `None` unless `term` is a closed abstraction with a small open part.
    fn of(graph: &Graph, term: TermId) -> Option<Self> {
        const HOLE: u8 = u8::MAX;
        const ABS: u8 = u8::MAX - 1;
        const APP: u8 = u8::MAX - 2;
        let Node::Abs(body) = graph.node(term) else { return None };
        graph.is_closed(term).then_some(())?;
        let (mut shape, mut children, mut pending) = (Vec::new(), Vec::new(), vec![body]);
        while let Some(part) = pending.pop() {
            let node = graph.node(part);
            if graph.is_closed(part) {
                shape.push(HOLE);
                children.push(part);
            } else {
                shape.push(match node {
                    // The shell binds it, so it is below `MAX_SHELL`.
                    Node::Var(index) => index.0 as u8,
                    Node::Abs(_) => ABS,
                    Node::App(..) => APP,
                });
                pending.extend(node.children().rev());
            }
            (shape.len() < MAX_SHELL && children.len() <= MAX_RANK).then_some(())?;
        }
        (!children.is_empty()).then_some(Self { shape, children })
    }
}
