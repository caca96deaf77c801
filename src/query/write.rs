//! From definitions to a term: shared ones become lets, and the others stand where they are used.

use super::definitions::{Atom, DefId, Definitions};
use crate::{Graph, Program, TermId};

/// The program `\s1 ... \sk. output`, over `symbols` symbols.
pub(super) fn program(mut definitions: Definitions, symbols: usize) -> Program {
    definitions.merge_equal();
    let definitions = &definitions;
    let (plans, graph) = (plan(definitions), Graph::new());
    let mut writer = Writer { definitions, plans, graph, depth: symbols as u32, terms: Vec::new() };
    let body = writer.write();
    let root = (0..symbols).fold(body, |body, _| writer.graph.abs(body));
    Program::new(&writer.graph, root)
}

/// How one definition is written.
#[derive(Clone, Default)]
struct Plan {
    uses: u32,
    /// Whether a use lies inside another function, where the work would be done once a call.
    is_used_within: bool,
    parameter_uses: Vec<u32>,
    /// How many of the last parameters η-reduction removes.
    reduced: u32,
    is_let: bool,
    /// The lets that follow its parameters, each after those that it uses.
    lets: Vec<DefId>,
    /// How many binders lie outside its term, and so outside its let.
    depth: u32,
}

fn plan(definitions: &Definitions) -> Vec<Plan> {
    let blank = |parameters| Plan { parameter_uses: vec![0; parameters], ..Plan::default() };
    let mut plans: Vec<_> = definitions.iter().map(|d| blank(d.parameters as usize)).collect();
    let in_use = definitions.in_use();
    in_use.iter().for_each(|&id| count_uses(definitions, id, &mut plans));
    for id in in_use {
        let (definition, plan) = (definitions.get(id), &mut plans[id as usize]);
        let last_pairs = definition.body[1..].iter().rev().zip((0..definition.parameters).rev());
        let reducible = last_pairs.take_while(|&(&atom, index)| {
            atom == Atom::Parameter { owner: id, index } && plan.parameter_uses[index as usize] == 1
        });
        plan.reduced = reducible.count() as u32;
        let is_variable = plan.reduced == definition.parameters
            && definition.body.len() == plan.reduced as usize + 1
            && !matches!(definition.body[0], Atom::Defined(_));
        plan.is_let = !is_variable && (plan.uses > 1 || plan.is_used_within);
        if plan.is_let {
            plans[definition.home as usize].lets.push(id);
        }
    }
    plans
}

/// Counts the uses in the body of `id`.
fn count_uses(definitions: &Definitions, id: DefId, plans: &mut [Plan]) {
    let user = definitions.get(id);
    for &atom in &user.body {
        match atom {
            Atom::Symbol(_) => {}
            Atom::Parameter { owner, index } => {
                plans[owner as usize].parameter_uses[index as usize] += 1
            }
            Atom::Defined(used) => {
                let (home, plan) = (definitions.get(used).home, &mut plans[used as usize]);
                plan.is_used_within |= home != id && (home != user.home || user.parameters > 0);
                plan.uses += 1;
            }
        }
    }
}

enum Task {
    Atom(Atom),
    Open(DefId),
    /// The value of a let is written, and its scope begins.
    Bind,
    /// The lets and the atoms of a definition are written, and are to be joined.
    Close(DefId),
}

struct Writer<'a> {
    definitions: &'a Definitions,
    plans: Vec<Plan>,
    graph: Graph,
    depth: u32,
    terms: Vec<TermId>,
}

impl<'a> Writer<'a> {
    fn write(&mut self) -> TermId {
        let mut tasks = vec![Task::Open(Definitions::ROOT)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Atom(Atom::Symbol(symbol)) => self.variable(symbol.0),
                Task::Atom(Atom::Parameter { owner, index }) => {
                    self.variable(self.plans[owner as usize].depth + index);
                }
                Task::Atom(Atom::Defined(id)) if self.plans[id as usize].is_let => {
                    self.variable(self.plans[id as usize].depth);
                }
                Task::Atom(Atom::Defined(id)) | Task::Open(id) => self.open(id, &mut tasks),
                Task::Bind => self.depth += 1,
                Task::Close(id) => self.close(id),
            }
        }
        self.terms[0]
    }

    /// The variable of the binder that has `outside` binders around it.
    fn variable(&mut self, outside: u32) {
        self.terms.push(self.graph.var(self.depth - 1 - outside));
    }

    fn open(&mut self, id: DefId, tasks: &mut Vec<Task>) {
        let (parameters, atoms) = self.reduced(id);
        let plan = &mut self.plans[id as usize];
        plan.depth = self.depth;
        self.depth += parameters;
        tasks.push(Task::Close(id));
        tasks.extend(atoms.iter().rev().map(|&atom| Task::Atom(atom)));
        tasks.extend(plan.lets.iter().rev().flat_map(|&local| [Task::Bind, Task::Open(local)]));
    }

    fn close(&mut self, id: DefId) {
        let (parameters, atoms) = self.reduced(id);
        let (plan, graph) = (&self.plans[id as usize], &mut self.graph);
        let head = self.terms.len() - atoms.len();
        let mut term = self.terms[head];
        for &argument in &self.terms[head + 1..] {
            term = graph.app(term, argument);
        }
        for &value in self.terms[head - plan.lets.len()..head].iter().rev() {
            let scope = graph.abs(term);
            term = graph.app(scope, value);
        }
        self.terms.truncate(head - plan.lets.len());
        self.terms.push((0..parameters).fold(term, |body, _| graph.abs(body)));
        self.depth = plan.depth;
    }

    /// The parameters and the body of a definition, after η-reduction.
    fn reduced(&self, id: DefId) -> (u32, &'a [Atom]) {
        let (definition, reduced) = (self.definitions.get(id), self.plans[id as usize].reduced);
        (
            definition.parameters - reduced,
            &definition.body[..definition.body.len() - reduced as usize],
        )
    }
}
