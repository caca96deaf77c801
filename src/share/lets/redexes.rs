//! Between redexes and lets. The search moves only lets, and shares the parts of redexes only.

use super::edits::Edits;
use super::survey::Survey;
use super::tree::{Cell, Place, Tree};

/// Larger bodies of lets hardly ever repeat.
const MAX_SHARED_BODY_CELLS: u32 = 8;

/// Pairs each abstraction with the argument that it would take, also across other lets, as in
/// `(\a\b. M) A B`. `None` if there is no such pair.
pub(super) fn redexes_to_lets(tree: &Tree) -> Option<Tree> {
    let mut edits = Edits::new(tree);
    let mut found = false;
    // In reading order, a run of cells up to a variable is one path of first children.
    let mut applications = Vec::new();
    for place in tree.places() {
        match tree.cells[place] {
            Cell::App => applications.push(place),
            Cell::Abs => {
                if let Some(application) = applications.pop() {
                    edits.unwrap(application);
                    edits.unwrap(place);
                    edits.wrap(place.next(), place, tree.second(application));
                    found = true;
                }
            }
            Cell::Let => {}
            Cell::Var(_) | Cell::Free(_) => applications.clear(),
        }
    }
    found.then(|| edits.apply(tree))
}

/// Spells out the lets with a small body as redexes, whose abstractions may then be shared in turn:
/// `let x = M in x x` holds another copy of `\x. x x`. `None` if there is no such let.
pub(super) fn small_lets_to_redexes(survey: &Survey) -> Option<Tree> {
    let tree = &survey.tree;
    let mut cells = Vec::with_capacity(tree.len());
    let mut new_places = vec![Place::ROOT; tree.len()];
    for place in tree.places() {
        let cell = match tree.cells[place] {
            Cell::Let if tree.second(place).0 - place.next().0 <= MAX_SHARED_BODY_CELLS => {
                cells.push(Cell::App);
                Cell::Abs
            }
            Cell::Var(binder) => Cell::Var(new_places[binder]),
            cell => cell,
        };
        new_places[place] = Place::after(&cells);
        cells.push(cell);
    }
    (cells.len() > tree.len()).then(|| Tree::new(cells))
}
