//! Normalisation by evaluation: apply each function to a fresh variable, and read back the result.

use super::eval::Stop;
use super::heap::{self, Ref};
use super::scope::FIRST_LEVEL;
use super::state::{Machine, Tuning};
use super::{Budget, Exhausted, Usage};
use crate::graph::{Graph, Node, PerTerm, TermId};
use crate::ir::Versions;
use crate::{Program, limits};

/// What a node of a normal form counts as: building it takes about as long as this many steps.
pub(super) const STEPS_PER_NODE: i64 = 16;
/// About what a term takes in a graph, with its share of the intern table.
const BYTES_PER_TERM: usize = 32;

/// A β-normal form, and what it took to find.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NormalForm {
    /// The normal term, with the embedded input of the original.
    pub program: Program,
    /// The work.
    pub usage: Usage,
}

/// The β-normal form of `program`, which may be open. Evaluation is lazy, so a large enough budget
/// finds the normal form whenever there is one.
///
/// ```
/// use blocade::machine::{Budget, normalize};
///
/// let redex = blocade::load(b"0100100010", &Default::default())?;
/// assert_eq!(normalize(&redex, &Budget::steps(1000))?.program.flat_bits(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn normalize(program: &Program, budget: &Budget) -> Result<NormalForm, Exhausted> {
    if is_normal(program.graph())[program.root()] {
        return Ok(NormalForm { program: program.clone(), usage: Usage::default() });
    }
    normalize_tuned(program, budget, Tuning::new(budget))
}

pub(super) fn is_normal(graph: &Graph) -> PerTerm<bool> {
    PerTerm::bottom_up(graph, |is_normal, _, node| match node {
        Node::App(function, _) if matches!(graph.node(function), Node::Abs(_)) => false,
        _ => node.children().all(|child| is_normal[child]),
    })
}

/// What waits for the normal form of a subterm.
enum Pending {
    Body,
    /// The function so far, and how many arguments the machine holds after this one.
    Argument(TermId, u32),
}

pub(super) fn normalize_tuned(
    program: &Program,
    budget: &Budget,
    tuning: Tuning,
) -> Result<NormalForm, Exhausted> {
    let mut machine = Machine::new(Versions::lazy(program.graph().clone()), budget, tuning);
    let (mut graph, mut pending, mut depth) = (Graph::new(), Vec::new(), FIRST_LEVEL);
    machine.thread.node = machine.load(program.root())?;
    loop {
        machine.extra_bytes = (BYTES_PER_TERM * graph.len() + size_of_val(&pending[..])) as u64;
        if graph.len() + pending.len() >= limits::MAX_NODES as usize {
            return Err(Exhausted::Memory(budget.max_memory));
        }
        let Some(Stop::Variable(level)) = machine.head_normalize(u64::MAX)? else {
            let variable = machine.variable(depth)?;
            machine.thread.stack.push(variable);
            pending.push(Pending::Body);
            depth += 1;
            continue;
        };
        let mut term = graph.var((depth - 1).wrapping_sub(level));
        let mut arguments = machine.hold_arguments();
        while arguments == 0 {
            match pending.pop() {
                Some(Pending::Body) => (term, depth) = (graph.abs(term), depth - 1),
                Some(Pending::Argument(function, rest)) => {
                    (term, arguments) = (graph.app(function, term), rest);
                }
                None => {
                    let mut normal = Program::new(&graph, term);
                    normal.embedded_input = program.embedded_input.clone();
                    return Ok(NormalForm { program: normal, usage: machine.usage() });
                }
            }
        }
        pending.push(Pending::Argument(term, arguments - 1));
        machine.thread.node = machine.take_newest();
    }
}

impl Machine {
    /// Evaluates to a function or a variable, for one node of a normal form. Gives up at the
    /// first pause after step `deadline`.
    pub(super) fn head_normalize(&mut self, deadline: u64) -> Result<Option<Stop>, Exhausted> {
        self.thread.fuel -= STEPS_PER_NODE;
        loop {
            if self.thread.fuel <= 0 {
                self.refuel()?;
            }
            match self.evaluate()? {
                Stop::Pause if self.steps() < deadline => {}
                stop @ (Stop::Function | Stop::Variable(_)) => return Ok(Some(stop)),
                _ => {
                    self.thread.abandon();
                    return Ok(None);
                }
            }
        }
    }

    pub(super) fn variable(&mut self, level: u32) -> Result<Ref, Exhausted> {
        self.reserve(2)?;
        Ok(self.heap.add([heap::VARIABLE, level]))
    }
}
