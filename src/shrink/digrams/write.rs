//! Decides which symbols become functions, and turns the grammar back into a term.

use std::slice::Iter;

use super::grammar::{Grammar, GrammarSymbol, Production};
use crate::Program;
use crate::graph::{Graph, Node, PerTerm, TermId};
use crate::shrink::budget::PassBudget;
use crate::shrink::cost::CostModel;
use crate::shrink::terms::shift;

/// The choice of functions and the counts of their uses depend on each other, and soon settle.
const SWEEPS: usize = 4;
/// What it takes to define a function: a let, or the mean padding of an entry.
const DEFINITION_BITS: u64 = 4;

pub(super) fn write(grammar: &Grammar, source: &Graph, model: CostModel) -> Option<Program> {
    let root = *grammar.live.last()?;
    let mut writer = GrammarWriter {
        grammar,
        graph: source.clone(),
        is_function: choose_functions(grammar, source, model),
        functions: vec![None; grammar.rules.len()],
        terms: PerTerm::filled(source, root),
        budget: PassBudget::new(64 * source.len() as u64),
    };
    for &term in &grammar.live {
        let vertex = &grammar.vertices[term];
        let children: Vec<TermId> = vertex.children.iter().map(|&it| writer.terms[it]).collect();
        writer.terms[term] = match vertex.symbol {
            Grammar::PLAIN => writer.graph.intern(source.node(term).map(|it| writer.terms[it])),
            symbol => writer.instance(symbol, &children, 0)?,
        };
    }
    Some(Program::new(&writer.graph, writer.terms[root]))
}

/// For each symbol, whether calls of it are smaller than spelling it out every time.
fn choose_functions(grammar: &Grammar, source: &Graph, model: CostModel) -> Vec<bool> {
    let flat_bits = source.flat_bits(model.code());
    let mut is_function = vec![true; grammar.rules.len()];
    for _ in 0..SWEEPS {
        let counts = counts(grammar, &is_function);
        let mut prices: Vec<u64> = Vec::with_capacity(counts.len());
        for (symbol, (&(rule, rank), &count)) in grammar.rules.iter().zip(&counts).enumerate() {
            let price = |symbol: GrammarSymbol| prices[symbol.0 as usize];
            let spelled = match rule {
                Production::Plain | Production::App => 2,
                Production::Skeleton(term) => skeleton_bits(source, term, model),
                Production::Nest { outer, inner, .. } => price(outer) + price(inner),
                Production::Fix { outer, child, .. } => {
                    price(outer) + flat_bits[child].min(model.reference_bits(count).into()) as u64
                }
            };
            let call = model.reference_bits(count) + 2 * rank as u64;
            let definition =
                spelled + DEFINITION_BITS + (u64::from(model.abs_bits()) + 4) * rank as u64;
            is_function[symbol] = count * spelled.saturating_sub(call) > definition;
            prices.push(if is_function[symbol] { call } else { spelled });
        }
    }
    is_function
}

/// How often each symbol is written.
fn counts(grammar: &Grammar, is_function: &[bool]) -> Vec<u64> {
    let mut counts = vec![0; grammar.rules.len()];
    grammar.live.iter().for_each(|&term| counts[grammar.vertices[term].symbol.0 as usize] += 1);
    for (symbol, &(rule, _)) in grammar.rules.iter().enumerate().rev() {
        let written = if is_function[symbol] { counts[symbol].min(1) } else { counts[symbol] };
        if let Production::Nest { outer, .. } | Production::Fix { outer, .. } = rule {
            counts[outer.0 as usize] += written;
        }
        if let Production::Nest { inner, .. } = rule {
            counts[inner.0 as usize] += written;
        }
    }
    counts
}

fn skeleton_bits(graph: &Graph, part: TermId, model: CostModel) -> u64 {
    let node = graph.node(part);
    let open = node.children().filter(|&child| !graph.is_closed(child));
    model.own_bits(node) + open.map(|it| skeleton_bits(graph, it, model)).sum::<u64>()
}

/// In its methods, `shift_by` is the number of parameters that have been bound around the place of
/// writing. Open terms are shifted past them.
struct GrammarWriter<'a> {
    grammar: &'a Grammar,
    graph: Graph,
    is_function: Vec<bool>,
    functions: Vec<Option<TermId>>,
    terms: PerTerm<TermId>,
    budget: PassBudget,
}

impl GrammarWriter<'_> {
    fn instance(
        &mut self,
        symbol: GrammarSymbol,
        children: &[TermId],
        shift_by: u32,
    ) -> Option<TermId> {
        if !self.is_function[symbol.0 as usize] {
            return self.spell(symbol, children, shift_by);
        }
        let function = self.function(symbol)?;
        let function = shift(&mut self.graph, function, shift_by, &mut self.budget)?;
        Some(self.graph.apply(function, children))
    }

    fn function(&mut self, symbol: GrammarSymbol) -> Option<TermId> {
        if let Some(function) = self.functions[symbol.0 as usize] {
            return Some(function);
        }
        // Parameters that would only be passed on to another function are left for it to take.
        let mut bound = self.grammar.rank(symbol);
        if let Production::Fix { outer, slot, .. } = self.grammar.rule(symbol)
            && self.is_function[outer.0 as usize]
        {
            bound = slot.into();
        }
        let parameters: Vec<_> = (0..bound as u32).rev().map(|it| self.graph.var(it)).collect();
        let body = self.spell(symbol, &parameters, bound as u32)?;
        let function = self.graph.lambdas(bound, body);
        self.functions[symbol.0 as usize] = Some(function);
        Some(function)
    }

    fn spell(
        &mut self,
        symbol: GrammarSymbol,
        children: &[TermId],
        shift_by: u32,
    ) -> Option<TermId> {
        let (outer, slot, child, taken) = match self.grammar.rule(symbol) {
            Production::Plain | Production::App => {
                return Some(self.graph.app(children[0], children[1]));
            }
            Production::Skeleton(term) => return self.fill(term, 0, &mut children.iter()),
            Production::Nest { outer, slot, inner } => {
                let taken = &children[slot.into()..][..self.grammar.rank(inner)];
                (outer, slot, self.instance(inner, taken, shift_by)?, taken.len())
            }
            Production::Fix { outer, slot, child } => {
                let child = shift(&mut self.graph, self.terms[child], shift_by, &mut self.budget)?;
                (outer, slot, child, 0)
            }
        };
        let (before, rest) = children.split_at(slot.into());
        self.instance(outer, &[before, &[child], &rest[taken..]].concat(), shift_by)
    }

    /// A part of a skeleton, which stands under `depth` of its binders, with other children.
    fn fill(&mut self, part: TermId, depth: u32, children: &mut Iter<TermId>) -> Option<TermId> {
        if depth > 0 && self.graph.is_closed(part) {
            return shift(&mut self.graph, *children.next()?, depth, &mut self.budget);
        }
        let node = match self.graph.node(part) {
            Node::Var(index) => Node::Var(index),
            Node::Abs(body) => Node::Abs(self.fill(body, depth + 1, children)?),
            Node::App(left, right) => {
                Node::App(self.fill(left, depth, children)?, self.fill(right, depth, children)?)
            }
        };
        Some(self.graph.intern(node))
    }
}
