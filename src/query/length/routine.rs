//! Lexical addressing: every name in a definition becomes a number of static links and a cell.
//! Resolving them once keeps table look-ups out of the evaluator's loop.
//!
//! ```text
//! Twice f x = f Inner       cells of a call: link, f, x, Inner
//!     Inner = f x           body: (1 hop, cell 1), (1 hop, cell 2)
//! ```

use crate::query::alphabet::SymbolId;
use crate::query::definitions::{Atom, DefId, Definition, Definitions};

/// An atom. A call's cells hold a static link to the call of its parent, its arguments and its
/// local segments. `hops` is how many links lead to the call that the atom belongs to.
#[derive(Clone, Copy)]
pub(super) enum Address {
    Letters(u32),
    Argument {
        hops: u32,
        cell: u32,
    },
    /// A first-order definition, which is evaluated once for each call of its parent.
    Local {
        hops: u32,
        cell: u32,
        id: DefId,
    },
    Closure {
        hops: u32,
        id: DefId,
    },
}

pub(super) struct Routine {
    pub(super) parameters: usize,
    /// How many cells a call takes.
    pub(super) cells: usize,
    pub(super) body: Box<[Address]>,
    /// What a call costs.
    pub(super) steps: usize,
}

/// A routine for each definition. Only `letter` has a length.
pub(super) fn compile(definitions: &Definitions, letter: SymbolId) -> Vec<Routine> {
    let depths = definitions.depths();
    let mut sizes: Vec<u32> =
        definitions.iter().map(|definition| 1 + definition.parameters).collect();
    let take_cell = |definition: &Definition| {
        let size = &mut sizes[definition.parent as usize];
        std::mem::replace(size, *size + u32::from(definition.is_first_order))
    };
    let cells: Vec<u32> = definitions.iter().map(take_cell).collect();
    let routine = |((definition, &depth), &size): ((&Definition, &u32), &u32)| {
        let mut links = 0;
        let mut hops_to = |owner: DefId| {
            links += (depth - depths[owner as usize]) as usize;
            depth - depths[owner as usize]
        };
        let body = definition.body.iter().map(|&atom| match atom {
            Atom::Symbol(symbol) => Address::Letters((symbol == letter).into()),
            Atom::Parameter { owner, index } => {
                Address::Argument { hops: hops_to(owner), cell: 1 + index }
            }
            Atom::Defined(id) => match definitions.get(id) {
                used if used.is_first_order => {
                    Address::Local { hops: hops_to(used.parent), cell: cells[id as usize], id }
                }
                used => Address::Closure { hops: hops_to(used.parent), id },
            },
        });
        let (body, cells): (Box<[Address]>, _) = (body.collect(), size as usize);
        let steps = 1 + (cells + body.len()) / 2 + links / 8;
        Routine { parameters: definition.parameters as usize, cells, body, steps }
    };
    definitions.iter().zip(&depths).zip(&sizes).map(routine).collect()
}
