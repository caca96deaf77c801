//! Turns a program's own redexes into lets, so that the search may move them too.

use super::edits::Edits;
use super::tree::{Cell, Tree};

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
