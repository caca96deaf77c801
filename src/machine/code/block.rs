//! The machine's one instruction: take arguments, build closures, push arguments, enter a closure.

use crate::machine::heap::{Header, Ref};

/// The most arguments that one block takes.
pub(in crate::machine) const MAX_ARITY: u32 = 12;

/// What entering a closure does. There are no branches: to choose is to enter a closure.
#[derive(Debug, Default)]
pub(in crate::machine) struct Block {
    /// Whether the closure is a thunk, to be overwritten with its value.
    pub updates: bool,
    /// How many fields of the closure it reads.
    pub captures: u32,
    /// How many arguments it pops.
    pub arity: u32,
    /// With only `n` arguments at hand, the block `partials + n - 1` runs instead. `None` if
    /// there are always enough: it takes none, or is such a block itself.
    pub partials: Option<Header>,
    /// Work on the variables of wide terms. Each result goes to the register after the last.
    pub scope_ops: Vec<ScopeOp>,
    /// The words of the new closures.
    pub image: Vec<Operand>,
    /// The arguments, last first.
    pub pushes: Vec<Operand>,
    /// The closure to enter next.
    pub head: Operand,
    /// The header of `head`, if it is always the same.
    pub callee: Option<Header>,
}

/// An operation on a list of all the variables in scope.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) enum ScopeOp {
    /// The variable with this index, from the list that the closure holds.
    Lookup(u32),
    /// The list with one more variable.
    Extend { list: Operand, value: Operand },
}

/// A register plus a constant: one form for every word, which the interpreter reads without a branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::machine) struct Operand {
    pub register: u32,
    pub offset: u32,
}

impl Operand {
    /// The register that holds zero.
    pub(in crate::machine) const ZERO: u32 = 0;
    /// The register that holds the address of the block's image.
    pub(in crate::machine) const IMAGE: u32 = 1;
    /// The register that holds the closure that was entered.
    pub(in crate::machine) const ITSELF: u32 = 2;
    /// The register of the first argument.
    pub(in crate::machine) const PARAMETERS: u32 = 3;
    /// The register of the first field of the closure.
    pub(in crate::machine) const CAPTURES: u32 = Self::PARAMETERS + MAX_ARITY;

    pub(in crate::machine) fn literal(word: u32) -> Self {
        Self { register: Self::ZERO, offset: word }
    }

    pub(in crate::machine) fn register(register: u32) -> Self {
        Self { register, offset: 0 }
    }

    #[inline]
    pub(in crate::machine) fn read(self, registers: &[Ref]) -> Ref {
        registers[self.register as usize] + self.offset
    }
}

impl Block {
    /// The most heap that one run takes.
    #[inline]
    pub(in crate::machine) fn words(&self) -> usize {
        self.image.len() + crate::machine::scope::WORDS_PER_OP * self.scope_ops.len()
    }

    /// What one run counts as. A huge block counts as several steps, so that steps bound time.
    #[inline]
    pub(in crate::machine) fn steps(&self) -> i64 {
        1 + ((self.words() + self.pushes.len()) / 64) as i64
    }

    pub(in crate::machine) fn registers(&self) -> usize {
        (Operand::CAPTURES + self.captures) as usize + self.scope_ops.len()
    }
}
