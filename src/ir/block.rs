//! The one instruction: take arguments, build closures, push arguments, enter a closure.

use std::ops::Range;

use crate::word::{Operation, Width};

/// The most arguments that one block takes.
pub(crate) const MAX_ARITY: u32 = 12;

/// Names a block, and thereby the closures that run it when they are entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BlockId(pub u32);

impl BlockId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ClosureKind {
    /// Evaluated at most once, and then overwritten with its value.
    Thunk,
    /// An abstraction, or a term that translation reduces to one.
    Function,
}

/// A value that a block can name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operand {
    /// The closure that was entered.
    #[default]
    Itself,
    /// An argument, counted from the top of the stack.
    Parameter(u32),
    /// A field of the closure that was entered.
    Capture(u32),
    /// The result of one of [`Block::fetches`].
    Fetched(u32),
    /// One of [`Block::closures`].
    New(u32),
    /// The one closure of a block that captures nothing. A thunk among them is evaluated once a run.
    Constant(BlockId),
    /// The scope list with no variables.
    EmptyScope,
    /// A number, which is no closure. Only computations and the field of a box take one.
    Number(u32),
    /// The number that one of [`Block::computations`] gives.
    Computed(u32),
    /// The truth value of such a number: true for 1, and false for 0.
    Truth(u32),
    /// Stops the run when it is entered, since an operand was no word.
    NoWord,
}

/// A number that is found before anything else happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Computation {
    /// That of an argument or a field. If this is no box yet, it is evaluated or packed into one,
    /// and the block starts again.
    Unbox(Operand),
    Apply(Operation, Operand, Operand),
    /// The second if the first is 1, and else the third.
    Select(Operand, Operand, Operand),
    /// The result of the extern with this number, on all the computations before this one.
    Call(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Closure(BlockId),
    /// A box. Its one field is a number, and it stands for the list of that number's bits.
    Number(Width),
}

/// A value that is read or made before any closure is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fetch {
    /// A field of a closure whose block is known.
    Field { closure: Operand, field: u32 },
    /// The variable with this index, from the scope list that a [wide](super::free) term captures.
    Lookup(u32),
    /// Such a list with one more variable.
    Extend { list: Operand, value: Operand },
    /// Such a list without the value of a variable.
    Forget { list: Operand, index: u32 },
}

/// A closure that a block builds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Allocation {
    pub shape: Shape,
    /// Its captures, in [`Block::fields`].
    pub fields: Range<usize>,
}

/// What entering a closure does.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    /// Whether the closure is a thunk, to be overwritten with its value.
    pub updates: bool,
    /// How many fields the closure has.
    pub captures: u32,
    /// How many arguments it pops.
    pub arity: u32,
    /// With only `n` arguments at hand, the block `partials + n - 1` runs instead. `None` if
    /// there are always enough: it takes none, or is such a block itself.
    pub partials: Option<BlockId>,
    pub computations: Vec<Computation>,
    pub fetches: Vec<Fetch>,
    pub closures: Vec<Allocation>,
    pub fields: Vec<Operand>,
    /// The arguments of `head`, last first.
    pub pushes: Vec<Operand>,
    /// The closure to enter next.
    pub head: Operand,
    /// The block of `head`, if it is always the same.
    pub callee: Option<BlockId>,
    /// If `head` is a closure of the first block of a pair, the second runs instead of this one.
    pub cases: Vec<(BlockId, BlockId)>,
    /// Whether the head is a comparison with a case for either result, and the block has no more.
    pub branches: bool,
    /// The truth value that the closure has turned out to be. It becomes that, so a chain of
    /// negations is walked once.
    pub becomes: Option<BlockId>,
}

impl Operand {
    fn computation(&mut self) -> Option<&mut u32> {
        let (Self::Computed(number) | Self::Truth(number)) = self else { return None };
        Some(number)
    }
}

impl Computation {
    /// The computations whose numbers it names.
    fn inputs(&mut self) -> impl Iterator<Item = &mut u32> {
        let operands = match self {
            Self::Apply(_, a, b) => vec![a, b],
            Self::Select(condition, yes, no) => vec![condition, yes, no],
            Self::Unbox(_) | Self::Call(_) => Vec::new(),
        };
        operands.into_iter().filter_map(Operand::computation)
    }
}

impl Block {
    pub(crate) fn fields_of(&self, closure: &Allocation) -> &[Operand] {
        &self.fields[closure.fields.clone()]
    }

    /// The closure and the field that `operand` is loaded from, if it is a field.
    #[inline]
    pub(crate) fn as_field(&self, operand: Operand) -> Option<(Operand, u32)> {
        match operand {
            Operand::Capture(field) => Some((Operand::Itself, field)),
            Operand::Fetched(number) => match self.fetches[number as usize] {
                Fetch::Field { closure, field } => Some((closure, field)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether `operand` is read from the stack or from a field, where another could be put.
    pub(crate) fn is_slot(&self, operand: Operand) -> bool {
        matches!(operand, Operand::Parameter(_)) || self.as_field(operand).is_some()
    }

    /// Every place where it names an operand, outside its computations.
    pub(super) fn uses(&mut self) -> impl Iterator<Item = &mut Operand> {
        let fetched = self.fetches.iter_mut().filter_map(|fetch| match fetch {
            Fetch::Field { closure: operand, .. } | Fetch::Extend { value: operand, .. } => {
                Some(operand)
            }
            Fetch::Lookup(_) | Fetch::Forget { .. } => None,
        });
        self.fields.iter_mut().chain(&mut self.pushes).chain([&mut self.head]).chain(fetched)
    }

    /// Drops the computations that nothing uses. An unboxing stays, since it evaluates.
    pub(super) fn remove_dead_computations(&mut self) {
        let mut all = std::mem::take(&mut self.computations);
        let mut is_live = Vec::from_iter(all.iter().map(|it| matches!(it, Computation::Unbox(_))));
        self.uses()
            .filter_map(Operand::computation)
            .for_each(|used| is_live[*used as usize] = true);
        for (number, computation) in all.iter_mut().enumerate().rev() {
            let is_needed = is_live[number];
            computation.inputs().for_each(|input| is_live[*input as usize] |= is_needed);
        }
        let mut numbers = Vec::new();
        for (mut computation, is_live) in all.into_iter().zip(is_live) {
            computation.inputs().for_each(|input| *input = numbers[*input as usize]);
            numbers.push(self.computations.len() as u32);
            self.computations.extend(is_live.then_some(computation));
        }
        self.uses()
            .filter_map(Operand::computation)
            .for_each(|used| *used = numbers[*used as usize]);
    }

    /// The start of the chain of fields that leads to `operand`.
    pub(crate) fn origin(&self, mut operand: Operand) -> Operand {
        while let Some((closure, _)) = self.as_field(operand) {
            operand = closure;
        }
        operand
    }
}
