//! Partial evaluation to a straight-line context-free tree grammar: definitions that take and
//! yield only trees.
//!
//! The checker's dialogues grow with the types of a program, and lists, pairs and predecessors
//! have huge ones. Call by need does not mind. To keep it from expanding the tree, each function
//! that is called for a tree is first *tried* on holes. If it only puts them in leaves, it is a
//! tree context and becomes a definition, which is never run again. If it applies one, the trial
//! is abandoned and the function is run as usual. In `twice (twice a) e`:
//!
//! ```text
//! twice      on two holes    applies the first: abandoned
//! twice a    on one hole     F x = a (a x)
//! the tree                   S = F (F e)
//! ```

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, SymbolId};
use super::budget::StepBudget;
use super::definitions::{Atom, DefId, Definitions};
use super::error::{QueryError, Result};
use super::krivine::{Interning, Krivine, Object, ObjectId};
use super::memo::Memo;
use crate::graph::TermId;
use crate::program::Program;
use crate::stack::Stack;

/// The most arguments with which a function is tried: one bit each in a mask.
const MAX_HOLES: usize = u64::BITS as usize;

/// Stands for an argument that its function ignores, and which may have no normal form.
const IGNORED: Atom = Atom::Symbol(SymbolId(0));

/// The grammar of a closed program.
pub(super) fn grammar(
    program: &Program,
    alphabet: &Alphabet,
    budget: &mut StepBudget,
) -> Result<Definitions> {
    let mut machine = Krivine::new(program.graph(), alphabet, Interning::SharedTerms);
    let head = machine.reduce((program.root(), Stack::EMPTY), 0, budget)?;
    let mut definitions = Definitions::default();
    let definition = definitions.declare(Definitions::ROOT, 0, true);
    let frames =
        vec![OpenDefinition { object: head, definition, head: Some(head), base: 0, atoms: 0 }];
    let (used_holes, (defined, trials, atoms)) = (vec![0], Default::default());
    Unfolder { alphabet, budget, machine, definitions, used_holes, defined, trials, frames, atoms }
        .run()
}

/// What call by need adds to the machine's objects. Their nesting is a definition's id.
#[derive(Clone, Copy)]
enum Evaluated {
    /// A thunk that has been updated with its value.
    Indirection(ObjectId),
    /// A symbol with some of its children: all but the last, and the last.
    Partial(ObjectId, ObjectId),
    /// The parameter with this index, which stands for a tree.
    Hole(u32),
}

/// A definition in the making.
#[derive(Clone, Copy)]
struct OpenDefinition {
    /// What it defines, when applied to its holes.
    object: ObjectId,
    definition: DefId,
    /// What the arguments on the stack are applied to. `None` once that is the body's first atom.
    head: Option<ObjectId>,
    /// Where its arguments start on the machine's stack, and its body in [`Unfolder::atoms`].
    base: usize,
    atoms: usize,
}

/// How trying a lambda on some number of holes has gone. Failures make trials rarer.
#[derive(Default)]
struct TrialHistory {
    failures: u32,
    calls_to_skip: u64,
    /// The definition of the outermost trial, if that is still in progress.
    outermost: DefId,
}

struct Unfolder<'a> {
    alphabet: &'a Alphabet,
    budget: &'a mut StepBudget,
    machine: Krivine<'a, Evaluated>,
    definitions: Definitions,
    /// For each definition, a bit for each parameter that it uses.
    used_holes: Vec<u64>,
    /// The finished definition of an object on so many holes.
    defined: Memo<u32, DefId>,
    trials: FxHashMap<(TermId, u32), TrialHistory>,
    /// Their definitions ascend.
    frames: Vec<OpenDefinition>,
    atoms: Vec<Atom>,
}

impl Unfolder<'_> {
    fn run(mut self) -> Result<Definitions> {
        while let Some(&frame) = self.frames.last() {
            self.budget.spend(1)?;
            match (frame.head, self.machine.stack[frame.base..].last()) {
                (Some(head), _) => self.call(head, frame.base)?,
                (None, Some(&argument)) => self.take_argument(argument, frame)?,
                (None, None) => self.finish(frame),
            }
        }
        Ok(self.definitions)
    }

    /// Works on the head of the innermost frame, which is applied to `stack[base..]`.
    fn call(&mut self, head: ObjectId, base: usize) -> Result<()> {
        let arguments = self.machine.stack.len() - base;
        let head = if arguments > 0 { self.force(head)? } else { head };
        match self.machine.get(head) {
            Object::Extra(Evaluated::Indirection(value)) => self.set_head(value),
            Object::Extra(Evaluated::Partial(function, argument)) => {
                self.machine.stack.push(argument);
                self.set_head(function);
            }
            Object::Symbol(symbol) => {
                self.alphabet.check_arity(symbol, arguments)?;
                self.start_body(Atom::Symbol(symbol));
            }
            Object::Extra(Evaluated::Hole(_)) if arguments > 0 => {
                self.abandon(self.machine.nesting(head))
            }
            Object::Extra(Evaluated::Hole(index)) => {
                let owner = self.machine.nesting(head);
                self.used_holes[owner as usize] |= 1 << index;
                self.start_body(Atom::Parameter { owner, index });
            }
            Object::Closure(..) if arguments == 0 && self.machine.is_lambda(head) => {
                return Err(QueryError::NotATree { symbols: self.alphabet.len() });
            }
            Object::Closure(term, env) => {
                if let Some(definition) = self.defined.get(head, arguments as u32) {
                    self.start_body(Atom::Defined(definition));
                } else if arguments == 0 || self.starts_trial(term, arguments) {
                    self.open(head, arguments as u32)?;
                } else {
                    let head = self.machine.reduce((term, env), base, self.budget)?;
                    self.set_head(head);
                }
            }
        }
        Ok(())
    }

    /// Evaluates by need to a lambda, a hole or an applied symbol. A hole ends the work at once.
    fn force(&mut self, mut id: ObjectId) -> Result<ObjectId> {
        let (floor, machine) = (self.machine.stack.len(), &mut self.machine);
        // The update frames: each thunk, with the height of the stack below its arguments.
        let mut updates: Vec<(ObjectId, usize)> = Vec::new();
        loop {
            self.budget.spend(1)?;
            let base = updates.last().map_or(floor, |update| update.1);
            id = match (machine.get(id), machine.stack[base..].last()) {
                (Object::Extra(Evaluated::Hole(_)), _) => return Ok(id),
                (Object::Extra(Evaluated::Indirection(value)), _) => value,
                (Object::Closure(term, env), _) if !machine.is_lambda(id) => {
                    updates.push((id, machine.stack.len()));
                    machine.reduce((term, env), machine.stack.len(), self.budget)?
                }
                (Object::Closure(term, env), Some(_)) => {
                    machine.reduce((term, env), base, self.budget)?
                }
                (_, Some(&argument)) => {
                    machine.stack.pop();
                    let nesting = machine.nesting(id).max(machine.nesting(argument));
                    machine.allocate(Evaluated::Partial(id, argument), nesting)
                }
                (_, None) => {
                    let Some((thunk, _)) = updates.pop() else { return Ok(id) };
                    machine.overwrite(thunk, Evaluated::Indirection(id));
                    id
                }
            };
        }
    }

    fn set_head(&mut self, head: ObjectId) {
        self.frames.last_mut().expect("a definition is open").head = Some(head);
    }

    fn start_body(&mut self, head: Atom) {
        self.frames.last_mut().expect("a definition is open").head = None;
        self.atoms.push(head);
    }

    /// Adds the next argument to the body of `frame`, or starts to define it.
    fn take_argument(&mut self, argument: ObjectId, frame: OpenDefinition) -> Result<()> {
        let index = self.atoms.len() - frame.atoms - 1;
        let atom = match (self.atoms[frame.atoms], self.defined.get(argument, 0)) {
            (Atom::Defined(head), _) if self.used_holes[head as usize] >> index & 1 == 0 => IGNORED,
            (_, Some(definition)) => Atom::Defined(definition),
            (_, None) => return self.open(argument, 0),
        };
        self.machine.stack.pop();
        self.atoms.push(atom);
        Ok(())
    }

    /// Starts the definition of `object` on so many holes.
    fn open(&mut self, object: ObjectId, holes: u32) -> Result<()> {
        self.budget.spend(2 + holes as usize)?;
        let definition = self.definitions.declare(self.machine.nesting(object), holes, true);
        self.used_holes.push(0);
        let base = self.machine.stack.len();
        for index in (0..holes).rev() {
            let hole = self.machine.allocate(Evaluated::Hole(index), definition);
            self.machine.stack.push(hole);
        }
        let head = match self.machine.get(object) {
            Object::Closure(term, env) => self.machine.reduce((term, env), base, self.budget)?,
            _ => object,
        };
        let atoms = self.atoms.len();
        self.frames.push(OpenDefinition { object, definition, head: Some(head), base, atoms });
        Ok(())
    }

    fn finish(&mut self, frame: OpenDefinition) {
        self.definitions.define(frame.definition, &self.atoms[frame.atoms..]);
        self.atoms.truncate(frame.atoms);
        let holes = self.definitions.get(frame.definition).parameters;
        self.defined.get_or_insert_with(frame.object, holes, || frame.definition);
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
        if position_of(&self.frames, trials.outermost).is_none_or(|place| place == 0) {
            trials.outermost = self.used_holes.len() as DefId;
        }
        true
    }

    /// Ends the trial that became `owner`, as it applies a hole. The trials of the same lambda
    /// around it would most likely fail too, each after longer, so they end with it.
    fn abandon(&mut self, owner: DefId) {
        let mut place =
            position_of(&self.frames, owner).expect("a hole is met only during its trial");
        if let Object::Closure(lambda, _) = self.machine.get(self.frames[place].object) {
            let holes = self.definitions.get(owner).parameters;
            let trials = self.trials.entry((lambda, holes)).or_default();
            trials.calls_to_skip = 2u64.saturating_pow(trials.failures);
            trials.failures += 1;
            place = position_of(&self.frames, trials.outermost).unwrap_or(place);
        }
        self.machine.stack.truncate(self.frames[place].base);
        self.atoms.truncate(self.frames[place].atoms);
        self.frames.truncate(place);
    }
}

fn position_of(frames: &[OpenDefinition], definition: DefId) -> Option<usize> {
    frames.binary_search_by_key(&definition, |frame| frame.definition).ok()
}
