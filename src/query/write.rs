//! From definitions to a term, by inlining and η-reduction.
//!
//! ```text
//! inline    let f = M in .. f ..   ->  .. M ..      if f is used once, and not inside a function
//! alias     let f = x in .. f ..   ->  .. x ..
//! η         \x. M x                ->  M            if x is not free in M
//! ```
//!
//! Every other definition becomes a let, just inside the parameters of its parent:
//!
//! ```text
//! S = F (F e)    F x = a (G x)    G x = b x         \a\b\e. let F = \x. a (b x) in F (F e)
//! ```

use super::definitions::{Atom, DefId, Definitions};
use crate::graph::Graph;
use crate::program::Program;

/// How and where one definition is written.
#[derive(Clone, Default)]
struct Placement<'a> {
    uses: u32,
    /// Whether a use lies inside another function, where the work would be done once a call.
    is_used_within: bool,
    parameter_uses: Vec<u32>,
    /// What η-reduction leaves of the parameters and the body.
    parameters: u32,
    body: &'a [Atom],
    is_let: bool,
    /// The lets that follow its parameters, each after those that it uses.
    lets: Vec<DefId>,
    /// How many binders lie outside its term, and so outside its let.
    depth: u32,
}

impl Placement<'_> {
    /// How many binders lie outside its body.
    fn body_depth(&self) -> u32 {
        self.depth + self.parameters + self.lets.len() as u32
    }

    /// Whether it is just a symbol or a parameter of another definition.
    fn is_alias(&self) -> bool {
        self.parameters == 0 && matches!(self.body, [Atom::Symbol(_) | Atom::Parameter { .. }])
    }
}

/// The program `\s1 ... \sk. output`, over `symbols` symbols.
pub(super) fn program(mut definitions: Definitions, symbols: usize) -> Program {
    definitions.merge_equal();
    let order = definitions.in_use();
    let mut places = count_uses(&definitions, &order);
    choose_lets(&definitions, &order, &mut places);
    assign_depths(&order, symbols as u32, &mut places);

    let mut graph = Graph::new();
    // Any term will do for those that are not yet written.
    let mut terms = vec![graph.var(0); places.len()];
    for id in order {
        let place = &places[id as usize];
        let atom_term = |graph: &mut Graph, mut atom| loop {
            let level = match atom {
                Atom::Symbol(symbol) => symbol.0,
                Atom::Parameter { owner, index } => places[owner as usize].depth + index,
                Atom::Defined(used) => match &places[used as usize] {
                    bound if bound.is_let => bound.depth,
                    alias if alias.is_alias() => {
                        atom = alias.body[0];
                        continue;
                    }
                    _ => break terms[used as usize],
                },
            };
            break graph.var(place.body_depth() - 1 - level);
        };
        let mut term = atom_term(&mut graph, place.body[0]);
        for &atom in &place.body[1..] {
            let argument = atom_term(&mut graph, atom);
            term = graph.app(term, argument);
        }
        for &local in place.lets.iter().rev() {
            let scope = graph.abs(term);
            term = graph.app(scope, terms[local as usize]);
        }
        terms[id as usize] = graph.lambdas(place.parameters as usize, term);
    }
    let root = graph.lambdas(symbols, terms[Definitions::ROOT as usize]);
    Program::new(&graph, root)
}

fn count_uses<'a>(definitions: &Definitions, order: &[DefId]) -> Vec<Placement<'a>> {
    let blank = |count| Placement { parameter_uses: vec![0; count], ..Placement::default() };
    let mut places: Vec<_> = definitions.iter().map(|d| blank(d.parameters as usize)).collect();
    for &id in order {
        let user = definitions.get(id);
        for &atom in &user.body {
            match atom {
                Atom::Symbol(_) => {}
                Atom::Parameter { owner, index } => {
                    places[owner as usize].parameter_uses[index as usize] += 1
                }
                Atom::Defined(used) => {
                    let (parent, place) =
                        (definitions.get(used).parent, &mut places[used as usize]);
                    place.is_used_within |=
                        parent != id && (parent != user.parent || user.parameters > 0);
                    place.uses += 1;
                }
            }
        }
    }
    places
}

fn choose_lets<'a>(definitions: &'a Definitions, order: &[DefId], places: &mut [Placement<'a>]) {
    for &id in order {
        let (definition, place) = (definitions.get(id), &mut places[id as usize]);
        (place.parameters, place.body) = (definition.parameters, &definition.body);
        while let [rest @ .., Atom::Parameter { owner, index }] = place.body
            && (*owner, index + 1) == (id, place.parameters)
            && place.parameter_uses[*index as usize] == 1
            && !rest.is_empty()
        {
            (place.parameters, place.body) = (*index, rest);
        }
        place.is_let = !place.is_alias() && (place.uses > 1 || place.is_used_within);
        if place.is_let {
            places[definition.parent as usize].lets.push(id);
        }
    }
}

/// Works from the top down. A let is used only within its parent, so the parent comes first.
fn assign_depths(order: &[DefId], symbols: u32, places: &mut [Placement]) {
    places[Definitions::ROOT as usize].depth = symbols;
    for &id in order.iter().rev() {
        let place = &places[id as usize];
        let (first_let, body_depth) = (place.depth + place.parameters, place.body_depth());
        let body = place.body;
        for (local, depth) in place.lets.clone().into_iter().zip(first_let..) {
            places[local as usize].depth = depth;
        }
        for &atom in body {
            if let Atom::Defined(used) = atom
                && !places[used as usize].is_let
            {
                places[used as usize].depth = body_depth;
            }
        }
    }
}
