//! Runs a program as far as a grammar for its tree: definitions that take and yield only trees.
//!
//! The checker's dialogues grow with the types of a program, and lists, pairs and predecessors
//! have huge ones. Plain evaluation does not mind. To keep it from expanding the tree, each
//! function that is called for a tree is first *tried* on holes. If it only puts them in leaves,
//! it becomes a definition, and is never run again. If it applies one, it is run as usual.

mod heap;

use heap::{Cell, CellId, Heap};
use rustc_hash::FxHashMap;

use super::QueryError;
use super::alphabet::{Alphabet, Symbol};
use super::budget::Budget;
use super::definitions::{Atom, DefId, Definitions};
use super::memo::Memo;
use super::scope::Env;
use crate::{Program, TermId};

/// The most arguments with which a function is tried: one bit each in a mask.
const MAX_HOLES: usize = u64::BITS as usize;

/// Stands for an argument that its function ignores, and which may have no normal form.
const IGNORED: Atom = Atom::Symbol(Symbol(0));

/// The grammar of a closed program.
pub(super) fn grammar(
    program: &Program,
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Result<Definitions, QueryError> {
    let mut heap = Heap::new(program.graph());
    for symbol in alphabet.symbols().rev() {
        let cell = heap.add(Cell::Symbol(symbol));
        heap.stack.push(cell);
    }
    let head = heap.reduce(program.root(), Env::EMPTY, 0, budget)?;
    let (mut definitions, defined, trials, atoms): (Definitions, _, _, _) = Default::default();
    let definition = definitions.declare(Definitions::ROOT, 0, true);
    let frames = vec![Frame { cell: head, definition, head: Some(head), base: 0, atoms: 0 }];
    let used_holes = vec![0];
    let mut unfolder = Unfolder {
        alphabet,
        budget,
        heap,
        definitions,
        used_holes,
        defined,
        trials,
        frames,
        atoms,
    };
    unfolder.run()?;
    Ok(unfolder.definitions)
}

/// A definition in the making.
#[derive(Clone, Copy)]
struct Frame {
    /// What it defines, when applied to its holes.
    cell: CellId,
    definition: DefId,
    /// What the arguments on the stack are applied to. `None` once that is the body's first atom.
    head: Option<CellId>,
    /// Where its arguments start on the heap's stack, and its body in [`Unfolder::atoms`].
    base: usize,
    atoms: usize,
}

/// How trying a lambda on some number of holes has gone. Failures make trials rarer.
#[derive(Default)]
struct Trials {
    failures: u32,
    calls_to_skip: u64,
    /// The definition of the outermost trial, if that is still in progress.
    outermost: DefId,
}

struct Unfolder<'a> {
    alphabet: &'a Alphabet,
    budget: &'a mut Budget,
    heap: Heap<'a>,
    definitions: Definitions,
    /// For each definition, a bit for each parameter that it uses.
    used_holes: Vec<u64>,
    /// The finished definition of a cell on so many holes.
    defined: Memo<u32, DefId>,
    trials: FxHashMap<(TermId, u32), Trials>,
    /// Their definitions ascend.
    frames: Vec<Frame>,
    atoms: Vec<Atom>,
}

impl Unfolder<'_> {
    fn run(&mut self) -> Result<(), QueryError> {
        while let Some(&frame) = self.frames.last() {
            self.budget.spend(1)?;
            match (frame.head, self.heap.stack[frame.base..].last()) {
                (Some(head), _) => self.call(head, frame.base)?,
                (None, Some(&argument)) => self.take_argument(argument, frame)?,
                (None, None) => self.finish(frame),
            }
        }
        Ok(())
    }

    /// Works on the head of the innermost frame, which is applied to `stack[base..]`.
    fn call(&mut self, head: CellId, base: usize) -> Result<(), QueryError> {
        let arguments = self.heap.stack.len() - base;
        let head = if arguments > 0 { self.heap.force(head, self.budget)? } else { head };
        match self.heap.get(head) {
            Cell::Evaluated(value) => self.go_on(value),
            Cell::Applied(function, argument) => {
                self.heap.stack.push(argument);
                self.go_on(function);
            }
            Cell::Symbol(symbol) => {
                self.alphabet.check_arity(symbol, arguments)?;
                self.settle(Atom::Symbol(symbol));
            }
            Cell::Hole(owner, _) if arguments > 0 => self.abandon(owner),
            Cell::Hole(owner, index) => {
                self.used_holes[owner as usize] |= 1 << index;
                self.settle(Atom::Parameter { owner, index });
            }
            Cell::Closure(term, _) if arguments == 0 && self.heap.is_lambda(term) => {
                return Err(QueryError::NotATree { symbols: self.alphabet.len() });
            }
            Cell::Closure(term, env) => {
                if let Some(definition) = self.defined.get(head, arguments as u32) {
                    self.settle(Atom::Defined(definition));
                } else if arguments == 0 || self.starts_trial(term, arguments) {
                    self.open(head, arguments as u32)?;
                } else {
                    let head = self.heap.reduce(term, env, base, self.budget)?;
                    self.go_on(head);
                }
            }
        }
        Ok(())
    }

    fn go_on(&mut self, head: CellId) {
        let innermost = self.frames.len() - 1;
        self.frames[innermost].head = Some(head);
    }

    fn settle(&mut self, head: Atom) {
        let innermost = self.frames.len() - 1;
        self.frames[innermost].head = None;
        self.atoms.push(head);
    }

    /// Adds the next argument to the body of `frame`, or starts to define it.
    fn take_argument(&mut self, argument: CellId, frame: Frame) -> Result<(), QueryError> {
        let index = self.atoms.len() - frame.atoms - 1;
        let atom = match (self.atoms[frame.atoms], self.defined.get(argument, 0)) {
            (Atom::Defined(head), _) if self.used_holes[head as usize] >> index & 1 == 0 => IGNORED,
            (_, Some(definition)) => Atom::Defined(definition),
            (_, None) => return self.open(argument, 0),
        };
        self.heap.stack.pop();
        self.atoms.push(atom);
        Ok(())
    }

    /// Starts the definition of `cell` on so many holes.
    fn open(&mut self, cell: CellId, holes: u32) -> Result<(), QueryError> {
        self.budget.spend(2 + holes as usize)?;
        let definition = self.definitions.declare(self.heap.home(cell), holes, true);
        self.used_holes.push(0);
        let base = self.heap.stack.len();
        for index in (0..holes).rev() {
            let hole = self.heap.add(Cell::Hole(definition, index));
            self.heap.stack.push(hole);
        }
        let head = match self.heap.get(cell) {
            Cell::Closure(term, env) => self.heap.reduce(term, env, base, self.budget)?,
            _ => cell,
        };
        self.frames.push(Frame {
            cell,
            definition,
            head: Some(head),
            base,
            atoms: self.atoms.len(),
        });
        Ok(())
    }

    fn finish(&mut self, frame: Frame) {
        self.definitions.define(frame.definition, &self.atoms[frame.atoms..]);
        self.atoms.truncate(frame.atoms);
        let holes = self.definitions.get(frame.definition).parameters;
        self.defined.get_or_insert_with(frame.cell, holes, || frame.definition);
        self.frames.pop();
    }

    /// Whether to try `lambda` on so many holes, as the next definition.
    fn starts_trial(&mut self, lambda: TermId, holes: usize) -> bool {
        if holes > MAX_HOLES {
            return false;
        }
        let trials = self.trials.entry((lambda, holes as u32)).or_default();
        if trials.calls_to_skip > 0 {
            trials.calls_to_skip -= 1;
            return false;
        }
        if place_of(&self.frames, trials.outermost).is_none_or(|place| place == 0) {
            trials.outermost = self.used_holes.len() as DefId;
        }
        true
    }

    /// Ends the trial that became `owner`, as it applies a hole. The trials of the same lambda
    /// around it would most likely fail too, each after longer, so they end with it.
    fn abandon(&mut self, owner: DefId) {
        let mut place = place_of(&self.frames, owner).expect("a hole is met only during its trial");
        if let Cell::Closure(lambda, _) = self.heap.get(self.frames[place].cell) {
            let holes = self.definitions.get(owner).parameters;
            let trials = self.trials.entry((lambda, holes)).or_default();
            trials.calls_to_skip = 2u64.saturating_pow(trials.failures);
            trials.failures += 1;
            place = place_of(&self.frames, trials.outermost).unwrap_or(place);
        }
        self.heap.stack.truncate(self.frames[place].base);
        self.atoms.truncate(self.frames[place].atoms);
        self.frames.truncate(place);
    }
}

fn place_of(frames: &[Frame], definition: DefId) -> Option<usize> {
    frames.binary_search_by_key(&definition, |frame| frame.definition).ok()
}
