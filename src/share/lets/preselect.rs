//! Which terms of the graph get a let before the search starts, by coordinate descent.
//!
//! The search works on a tree, so the graph must not unfold much. Closed terms are chosen as if all
//! were bound at the root, the most used innermost: one of 40 bits with 3 uses saves 80, and is chosen
//! if its let, its 3 variables and the growth of rarer ones cost less. Open terms are chosen only
//! when they are large.

use crate::Program;
use crate::graph::{Graph, Index, IndexCode, Node, PerTerm, TermId};
use crate::share::safety::Safety;

const SWEEP_PAIRS: usize = 3;
/// A guess at the binders between the root's lets and a use.
const TYPICAL_DEPTH: u64 = 8;
const MIN_OPEN_BITS: u64 = 1024;

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// How often the term is written, spelled out or as a variable.
    count: u64,
    /// Its size, with variables for the chosen terms inside it.
    bits: u64,
    /// If it is chosen: the count with which it stands in the ranking, and its variable's length.
    pub(super) chosen: Option<(u32, u32)>,
}

pub(super) fn choose(program: &Program, code: IndexCode, safety: Safety) -> PerTerm<Estimate> {
    let graph = program.graph();
    let uses = graph.uses();
    let guess = |term| Estimate { count: uses[term].into(), bits: 0, chosen: None };
    let estimates = PerTerm::bottom_up(graph, |_, term, _| guess(term));
    let mut selection = Preselection { graph, code, safety, estimates, ranking: [(0, 0); 32] };
    for _ in 0..SWEEP_PAIRS {
        selection.sweep_up();
        selection.sweep_down(program.root());
    }
    selection.estimates
}

struct Preselection<'a> {
    graph: &'a Graph,
    code: IndexCode,
    safety: Safety,
    estimates: PerTerm<Estimate>,
    /// By the logarithm of the count: how many closed terms are chosen, and the sum of their counts.
    ranking: [(u64, u64); 32],
}

impl Preselection<'_> {
    fn sweep_up(&mut self) {
        for (term, node) in self.graph.iter() {
            let written = |child: TermId| match self.estimates[child] {
                Estimate { chosen: Some((_, variable_bits)), .. } => variable_bits.into(),
                Estimate { bits, .. } => bits,
            };
            self.estimates[term].bits =
                node.children().map(written).fold(self.code.own_bits(node), u64::saturating_add);
            self.decide(term);
        }
    }

    fn sweep_down(&mut self, root: TermId) {
        self.graph.written_counts(root, |term, count| {
            self.estimates[term].count = count;
            self.decide(term);
            self.estimates[term].chosen.is_some()
        });
    }

    fn decide(&mut self, term: TermId) {
        let Estimate { count, bits, chosen } = self.estimates[term];
        if chosen.is_none() && (count < 2 || !self.safety.may_share(self.graph, term)) {
            return;
        }
        let ranked = count.min(u32::MAX.into()) as u32;
        if !self.graph.is_closed(term) {
            let is_variable = matches!(self.graph.node(term), Node::Var(_));
            let is_large = count > 1 && bits >= MIN_OPEN_BITS && !is_variable;
            self.estimates[term].chosen = is_large.then_some((ranked, 16));
            return;
        }
        if let Some((old_count, _)) = chosen {
            let (terms, uses) = &mut self.ranking[old_count.ilog2() as usize];
            (*terms, *uses) = (*terms - 1, *uses - u64::from(old_count));
        }
        let (rarer, commoner) = self.ranking.split_at(ranked.ilog2() as usize);
        let peers = commoner[0].0;
        let rank = commoner.iter().map(|&(terms, _)| terms).sum::<u64>() - peers / 2;
        let variable_bits = self.code.bits(Index((rank + TYPICAL_DEPTH) as u32));
        // Every rarer term's variables now pass one more binder.
        let pushed_out = match self.code {
            IndexCode::Unary => {
                rarer.iter().map(|&(_, uses)| uses).sum::<u64>() + commoner[0].1 / 2
            }
            IndexCode::Logarithmic => ranked.into(),
        };
        let price = 4 + u64::from(ranked) * variable_bits + pushed_out;
        let pays = bits.saturating_mul(u64::from(ranked) - 1) > price;
        self.estimates[term].chosen = pays.then_some((ranked, variable_bits as u32));
        if pays {
            let (terms, uses) = &mut self.ranking[ranked.ilog2() as usize];
            (*terms, *uses) = (*terms + 1, *uses + u64::from(ranked));
        }
    }
}
