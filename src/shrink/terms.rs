//! Shifting and substitution on the graph, each in one pass over the distinct open subterms.

use super::budget::PassBudget;
use crate::graph::{Graph, Node, TermId};

/// The same term under `binders` more binders. Like the others here, `None` if the budget ends.
pub(super) fn shift(
    graph: &mut Graph,
    term: TermId,
    binders: u32,
    budget: &mut PassBudget,
) -> Option<TermId> {
    if binders == 0 {
        return Some(term);
    }
    map_free(graph, term, budget, |graph, index, depth, _| Some(graph.var(index + depth + binders)))
}

/// The same term outside its innermost binder, unless it uses that.
pub(super) fn unshift(graph: &mut Graph, term: TermId, budget: &mut PassBudget) -> Option<TermId> {
    map_free(graph, term, budget, |graph, index, depth, _| {
        Some(graph.var(index.checked_sub(1)? + depth))
    })
}

/// `(\x. body) value  ->  body[x := value]`
pub(super) fn substitute(
    graph: &mut Graph,
    body: TermId,
    value: TermId,
    budget: &mut PassBudget,
) -> Option<TermId> {
    map_free(graph, body, budget, |graph, index, depth, budget| match index {
        0 => shift(graph, value, depth, budget),
        _ => Some(graph.var(index - 1 + depth)),
    })
}

/// Replaces each free variable. `replace` gets its index as seen from the root, and its depth.
fn map_free(
    graph: &mut Graph,
    root: TermId,
    budget: &mut PassBudget,
    replace: impl Fn(&mut Graph, u32, u32, &mut PassBudget) -> Option<TermId>,
) -> Option<TermId> {
    if graph.is_closed(root) {
        return Some(root);
    }
    graph.rewrite(root, |graph, term, depth| {
        budget.spend(1);
        match graph.node(term) {
            _ if budget.is_spent() => None,
            _ if graph.reach(term) <= depth => Some(Some(term)),
            Node::Var(index) => replace(graph, index.0 - depth, depth, budget).map(Some),
            _ => Some(None),
        }
    })
}
