//! Makes a program of a term and the definitions that it uses, as lets around it.
//!
//! ```text
//! a = M; unused = N; b = O a; b b        ->        (\a. (\b. b b) (O a)) M
//! ```

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::lexer::quoted;
use super::modules::Module;
use super::names::{DefinitionId, Meaning};
use super::postfix::StackMachine;
use super::syntax::{Body, Definition, Value};
use crate::format::{Cause, LoadError};
use crate::graph::{Graph, TermId};
use crate::load::builder::check_index;
use crate::program::{Program, Signature};
use crate::text::characters;
use crate::word::Operation;
use crate::{embed, limits};

/// What a program is made from.
#[derive(Clone, Copy)]
pub(super) enum Root<'a> {
    /// A bare term of the last module.
    Term(&'a Body),
    Definition(DefinitionId),
}

pub(super) struct Linker<'a> {
    modules: &'a [Module<'a>],
    /// For each module, what its references mean.
    meanings: &'a [Vec<Meaning>],
    machines: Vec<StackMachine<'a>>,
    /// The closed term of each operation, if any module imports them.
    operations: HashMap<Operation, Program>,
}

/// A program under construction.
#[derive(Default)]
struct Draft {
    graph: Graph,
    /// How many lets enclose the scope of each definition.
    levels: HashMap<DefinitionId, u32>,
    free: HashMap<String, u32>,
    /// The operations that the graph holds.
    copies: HashMap<Operation, TermId>,
}

impl<'a> Linker<'a> {
    pub(super) fn new(
        modules: &'a [Module<'a>],
        meanings: &'a [Vec<Meaning>],
    ) -> Result<Self, LoadError> {
        let machines = modules.iter().map(|it| StackMachine::new(&it.syntax.binders)).collect();
        let mut linker = Self { modules, meanings, machines, operations: HashMap::new() };
        for (module, source) in modules.iter().enumerate() {
            for position in 0..source.syntax.definitions.len() {
                if let Some(operation) = source.operation(position) {
                    let root = Root::Definition(DefinitionId { module, position });
                    let program = linker.program(root, &[], &[])?;
                    linker.operations.insert(operation, program);
                }
            }
        }
        Ok(linker)
    }

    /// The externs that any of `roots` uses, in the order of their declarations.
    pub(super) fn externs(&self, roots: &[Root]) -> Result<Vec<Signature>, LoadError> {
        let (mut externs, mut arities) = (Vec::new(), HashMap::new());
        for id in self.reachable(roots) {
            let Value::Extern(signature) = &self.definition(id).value else { continue };
            match arities.insert(&signature.name, signature.parameters.len()) {
                None if externs.len() == limits::MAX_EXTERNS => {
                    return Err(self.error(id, Cause::TooManyExterns));
                }
                None => externs.push(signature.clone()),
                Some(arity) if arity == signature.parameters.len() => {}
                Some(_) => {
                    let name = signature.name.clone();
                    return Err(self.error(id, Cause::DeclaredTwice { name }));
                }
            }
        }
        Ok(externs)
    }

    /// The first unbound reference that any of `roots` needs. Only the last module may have one.
    pub(super) fn first_unbound(&self, roots: &[Root]) -> Option<usize> {
        let definitions = self.reachable(roots).into_iter().map(Root::Definition);
        let unbound = definitions.chain(roots.iter().copied()).filter_map(|part| {
            let (module, mut references) = self.references(part);
            references.find(|&at| matches!(self.meanings[module][at], Meaning::Unbound))
        });
        unbound.min()
    }

    /// The program of a `root` with nothing unbound. `free_names` have the first free indices.
    pub(super) fn program(
        &mut self,
        root: Root,
        externs: &[Signature],
        free_names: &[String],
    ) -> Result<Program, LoadError> {
        let mut lets = self.in_order(root)?;
        if let Root::Definition(_) = root {
            lets.pop();
        }
        let mut draft = Draft::default();
        draft.levels.extend(lets.iter().copied().zip(1..));
        for name in free_names {
            free_index(&mut draft.free, name.clone());
        }
        let parts = lets.into_iter().map(Root::Definition).chain([root]).zip(0..);
        let terms = parts.map(|(part, depth)| self.term(part, depth, externs, &mut draft));
        let terms = terms.collect::<Result<Vec<_>, _>>().and_then(|terms| {
            let graph = &mut draft.graph;
            let term = terms.into_iter().rev().reduce(|body, value| {
                let scope = graph.abs(body);
                graph.app(scope, value)
            });
            term.ok_or(Cause::Empty)
        });
        let term = terms.map_err(|cause| self.modules[self.modules.len() - 1].error(0, cause))?;
        let mut program = Program::new(&draft.graph, term);
        let mut free: Vec<_> = draft.free.into_iter().collect();
        free.sort_unstable_by_key(|&(_, index)| index);
        program.free_names = free.into_iter().map(|(name, _)| name).collect();
        Ok(program)
    }

    /// The term of one statement, under `depth` lets.
    fn term(
        &mut self,
        part: Root,
        depth: u32,
        externs: &[Signature],
        Draft { graph, levels, free, copies }: &mut Draft,
    ) -> Result<TermId, Cause> {
        let (position, body) = match part {
            Root::Term(body) => (self.modules.len() - 1, body),
            Root::Definition(id) => match &self.definition(id).value {
                Value::Term(body) => (id.module, body),
                Value::Extern(signature) => return Ok(request(graph, signature, externs)),
            },
        };
        let (module, meanings) = (&self.modules[position], &self.meanings[position]);
        let steps = &module.syntax.steps[body.steps.clone()];
        let mut operation = |graph: &mut Graph, operation| {
            *copies.entry(operation).or_insert_with(|| self.operations[&operation].copy_into(graph))
        };
        self.machines[position].run(steps, graph, depth, |graph, reference, depth| {
            let index = match &meanings[reference] {
                Meaning::Literal(literal) => {
                    return literal.term(graph, |graph| operation(graph, Operation::FromByte));
                }
                &Meaning::Operation(which) => return Ok(operation(graph, which)),
                Meaning::Unbound => return Err(Cause::Truncated),
                Meaning::Definition(id) => depth - levels[id],
                Meaning::Free(name) => {
                    depth + free_index(free, characters(name.of(&module.text)).collect())
                }
            };
            Ok(graph.var(check_index(index.into())?))
        })
    }

    /// The definitions that `root` needs, each after those that it uses and else in file order.
    fn in_order(&self, root: Root) -> Result<Vec<DefinitionId>, LoadError> {
        let (mut order, mut is_placed) = (Vec::new(), HashMap::new());
        let mut starts = Vec::from_iter(self.reachable(&[root]));
        starts.sort_by_key(|&id| matches!(root, Root::Definition(last) if last == id));
        for start in starts {
            let mut path = Vec::new();
            let mut next = Some(start);
            loop {
                match next.map(|id| (id, is_placed.get(&id))) {
                    Some((_, Some(true))) => {}
                    Some((id, Some(false))) => return Err(self.cycle(id, &path)),
                    Some((id, None)) => {
                        is_placed.insert(id, false);
                        path.push((id, self.uses(Root::Definition(id))));
                    }
                    None => {
                        let finished = path.pop().map(|(id, _)| id);
                        is_placed.extend(finished.map(|id| (id, true)));
                        order.extend(finished);
                    }
                }
                let Some((_, uses)) = path.last_mut() else { break };
                next = uses.next();
            }
        }
        Ok(order)
    }

    fn cycle<T>(&self, first: DefinitionId, path: &[(DefinitionId, T)]) -> LoadError {
        let last = path.last().map_or(first, |&(id, _)| id);
        let [first_name, second] = [first, last].map(|id| quoted(&self.definition(id).name));
        self.error(first, Cause::MutualRecursion { first: first_name, second })
    }

    fn reachable(&self, roots: &[Root]) -> BTreeSet<DefinitionId> {
        let (mut found, mut pending) = (BTreeSet::new(), roots.to_vec());
        while let Some(root) = pending.pop() {
            if !matches!(root, Root::Definition(id) if !found.insert(id)) {
                pending.extend(self.uses(root).map(Root::Definition));
            }
        }
        found
    }

    fn uses(&self, root: Root) -> impl Iterator<Item = DefinitionId> + use<'a> {
        let (module, references) = self.references(root);
        self.meanings[module][references].iter().filter_map(|meaning| match meaning {
            Meaning::Definition(id) => Some(*id),
            _ => None,
        })
    }

    /// The module of a statement, and its share of the references there.
    fn references(&self, root: Root) -> (usize, Range<usize>) {
        match root {
            Root::Term(body) => (self.modules.len() - 1, body.references.clone()),
            Root::Definition(id) => match &self.definition(id).value {
                Value::Term(body) => (id.module, body.references.clone()),
                _ => (id.module, 0..0),
            },
        }
    }

    fn definition(&self, id: DefinitionId) -> &'a Definition {
        &self.modules[id.module].syntax.definitions[id.position]
    }

    fn error(&self, id: DefinitionId, cause: Cause) -> LoadError {
        self.modules[id.module].error(self.definition(id).offset, cause)
    }
}

fn free_index(free: &mut HashMap<String, u32>, name: String) -> u32 {
    let next = free.len() as u32;
    *free.entry(name).or_insert(next)
}

/// The i-th of n externs: an output cell with an empty byte, whose tail picks the request.
///
/// ```text
/// \a1 .. \ak \next. \z. z nil (\f1 .. \fn. fi a1 .. ak next)
/// ```
fn request(graph: &mut Graph, called: &Signature, externs: &[Signature]) -> TermId {
    let (n, k) = (externs.len() as u32, called.parameters.len() as u32);
    let later = externs.iter().rev().take_while(|other| other.name != called.name).count();
    let function = graph.var(later as u32);
    // The arguments and `next` lie outside `z` and the n functions.
    let call = (0..=k).rev().fold(function, |call, argument| {
        let argument = graph.var(n + 1 + argument);
        graph.app(call, argument)
    });
    let choice = (0..n).fold(call, |body, _| graph.abs(body));
    let nil = embed::nil(graph);
    let cell = embed::cell(graph, nil, choice);
    (0..=k).fold(cell, |body, _| graph.abs(body))
}
