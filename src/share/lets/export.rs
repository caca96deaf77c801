//! From a tree back to a term with de Bruijn indices.

use super::chain::Chain;
use super::survey::Survey;
use super::tree::{Cell, Place};
use crate::{Graph, Program};

/// For each let, over how many binders before it its value is best lifted.
fn best_lifts(survey: &Survey) -> Vec<u8> {
    let mut lifts = vec![0; survey.tree.len()];
    for (first, len) in survey.tree.chains().filter(|&(_, len)| len > 1) {
        let chain = Chain::new(survey, first, len);
        for (place, lift) in survey.tree.subtree(first).zip(chain.best_lifts()) {
            lifts[place] = lift as u8;
        }
    }
    lifts
}

pub(super) fn export(survey: &Survey) -> Program {
    let (tree, lifts) = (&survey.tree, best_lifts(survey));
    let lift = |place: Place| u32::from(lifts[place]);
    let mut depths = vec![0u32; tree.len()];
    for place in tree.places() {
        let (cell, depth) = (tree.cells[place], depths[place]);
        if matches!(cell, Cell::Abs | Cell::App | Cell::Let) {
            depths[place.next()] = depth + u32::from(cell != Cell::App);
        }
        if matches!(cell, Cell::App | Cell::Let) {
            depths[tree.second(place)] = depth - lift(place);
        }
    }
    let mut graph = Graph::new();
    let mut terms = Vec::new();
    // The values of the current chain that wait for the binder at which they are applied.
    let mut lifted = Vec::new();
    for place in tree.places().rev() {
        let mut child = || terms.pop().expect("children follow their parent");
        let term = match tree.cells[place] {
            Cell::Var(binder) => graph.var(depths[place] - depths[binder] - 1),
            Cell::Free(index) => graph.var(depths[place] + index),
            Cell::Abs => graph.abs(child()),
            Cell::App => graph.app(child(), child()),
            Cell::Let => {
                let mut term = graph.abs(child());
                lifted.push((child(), Place(place.0 - lift(place))));
                while let Some((value, _)) = lifted.pop_if(|&mut (_, binder)| binder == place) {
                    term = graph.app(term, value);
                }
                term
            }
        };
        terms.push(term);
    }
    Program::new(&graph, terms[0])
}
