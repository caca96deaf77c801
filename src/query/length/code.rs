//! Definitions with every name turned into a place.

use crate::query::alphabet::Symbol;
use crate::query::definitions::{Atom, DefId, Definition, Definitions};

/// An atom. A call's cells hold a link to the call of its home, its arguments and its local pieces,
/// and `hops` is how many links lead to the call that the atom belongs to.
#[derive(Clone, Copy)]
pub(super) enum Op {
    Letters(u32),
    Argument {
        hops: u32,
        cell: u32,
    },
    /// A first-order definition, which is evaluated once for each call of its home.
    Piece {
        hops: u32,
        cell: u32,
        id: DefId,
    },
    Closure {
        hops: u32,
        id: DefId,
    },
}

pub(super) struct Function {
    pub(super) parameters: usize,
    /// How many cells a call takes.
    pub(super) cells: usize,
    pub(super) body: Box<[Op]>,
    /// What a call costs.
    pub(super) steps: usize,
}

/// A function for each definition. Only `letter` has a length.
pub(super) fn compile(definitions: &Definitions, letter: Symbol) -> Vec<Function> {
    let depths = definitions.depths();
    let mut sizes: Vec<u32> =
        definitions.iter().map(|definition| 1 + definition.parameters).collect();
    let take_cell = |definition: &Definition| {
        let size = &mut sizes[definition.home as usize];
        std::mem::replace(size, *size + u32::from(definition.is_first_order))
    };
    let cells: Vec<u32> = definitions.iter().map(take_cell).collect();
    let function = |((definition, &depth), &size): ((&Definition, &u32), &u32)| {
        let mut links = 0;
        let mut hops_to = |owner: DefId| {
            links += (depth - depths[owner as usize]) as usize;
            depth - depths[owner as usize]
        };
        let body = definition.body.iter().map(|&atom| match atom {
            Atom::Symbol(symbol) => Op::Letters((symbol == letter).into()),
            Atom::Parameter { owner, index } => {
                Op::Argument { hops: hops_to(owner), cell: 1 + index }
            }
            Atom::Defined(id) => match definitions.get(id) {
                used if used.is_first_order => {
                    Op::Piece { hops: hops_to(used.home), cell: cells[id as usize], id }
                }
                used => Op::Closure { hops: hops_to(used.home), id },
            },
        });
        let (body, cells): (Box<[Op]>, _) = (body.collect(), size as usize);
        let steps = 1 + (cells + body.len()) / 2 + links / 8;
        Function { parameters: definition.parameters as usize, cells, body, steps }
    };
    definitions.iter().zip(&depths).zip(&sizes).map(function).collect()
}
