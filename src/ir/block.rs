//! The one instruction: take arguments, build closures, push arguments, enter a closure.

use std::ops::Range;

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
}

/// A closure that a block builds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Allocation {
    pub block: BlockId,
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
    /// The truth value that the closure has turned out to be. It becomes that, so a chain of
    /// negations is walked once.
    pub becomes: Option<BlockId>,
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

    /// The start of the chain of fields that leads to `operand`.
    pub(crate) fn origin(&self, mut operand: Operand) -> Operand {
        while let Some((closure, _)) = self.as_field(operand) {
            operand = closure;
        }
        operand
    }
}
