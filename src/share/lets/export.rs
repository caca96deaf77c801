//! From a tree back to a term with de Bruijn indices.

use super::analysis::Analysis;
use super::chain::LetChain;
use super::tree::LetKind;
use crate::Program;
use crate::share::prefix_tree::Pos;

pub(super) fn export(analysis: &Analysis) -> Program {
    let tree = &analysis.tree;
    // For each let, over how many binders before it its value is lifted.
    let mut lifts = vec![0; tree.len()];
    for (first, len) in tree.chains() {
        let chain = LetChain::new(analysis, first, len);
        for (number, lift) in chain.best_lifts().into_iter().enumerate() {
            lifts[first + number] = lift as u8;
        }
    }
    let lift = |place: Pos| u32::from(lifts[place]);
    let mut depths = vec![0u32; tree.len()];
    for place in tree.positions() {
        let (kind, depth) = (tree[place].kind, depths[place]);
        if matches!(kind, LetKind::Abs | LetKind::App | LetKind::Let) {
            depths[place + 1] = depth + u32::from(kind != LetKind::App);
        }
        if matches!(kind, LetKind::App | LetKind::Let) {
            depths[tree.second_child(place)] = depth - lift(place);
        }
    }
    // The values of the current chain that wait for the binder at which they are applied.
    let mut lifted = Vec::new();
    tree.to_program(|graph, place, child| match tree[place].kind {
        LetKind::Var(binder) => graph.var(depths[place] - depths[binder] - 1),
        LetKind::Free(index) => graph.var(depths[place] + index),
        LetKind::Abs => graph.abs(child()),
        LetKind::App => graph.app(child(), child()),
        LetKind::Let => {
            let mut term = graph.abs(child());
            lifted.push((child(), Pos(place.0 - lift(place))));
            while let Some((value, _)) = lifted.pop_if(|&mut (_, binder)| binder == place) {
                term = graph.app(term, value);
            }
            term
        }
    })
}
