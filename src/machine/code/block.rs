//! The machine's one instruction: take arguments, build closures, push arguments, enter a closure.

use crate::machine::heap::{Header, Ref};

/// The most arguments that one block takes.
pub(in crate::machine) const MAX_ARITY: u32 = 12;

/// What entering a closure does.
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
    /// Each result goes to a register, after those of the captures.
    pub fetches: Vec<Fetch>,
    /// The words of the new closures.
    pub image: Vec<Operand>,
    /// The arguments, last first.
    pub pushes: Vec<Operand>,
    /// The closure to enter next.
    pub head: Operand,
    /// The header of `head`, if it is always the same.
    pub callee: Option<Header>,
    /// If `head` has the first header of a pair, the block of the second runs instead.
    pub cases: Vec<(Header, Header)>,
    /// The truth value that the closure has turned out to be. Its header becomes this one, so a
    /// chain of negations is walked once.
    pub becomes: Option<Header>,
    /// The most heap that one run takes.
    pub words: usize,
    /// What one run counts as. A huge block counts as several steps, so that steps bound time.
    pub steps: i64,
    /// How often the interpreter has entered it, up to 255.
    pub entered: u8,
    /// Samples of the header of `head`.
    pub callees_seen: Vec<Header>,
}

/// A value that is neither an argument nor a capture.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) enum Fetch {
    /// A field of the closure in this register, whose header a case has tested.
    Field { register: u32, field: u32 },
    /// The variable with this index, from the [list](crate::machine::scope) that the closure holds.
    Lookup(u32),
    /// Such a list with one more variable.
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

/// Where the value of a register comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::machine) enum Source {
    Itself,
    /// Counted from the top of the stack.
    Parameter(u32),
    Field {
        register: u32,
        field: u32,
    },
    /// It has no value before the block runs.
    Made,
}

impl Block {
    pub(in crate::machine) fn registers(&self) -> usize {
        (Operand::CAPTURES + self.captures) as usize + self.fetches.len()
    }

    #[inline]
    pub(in crate::machine) fn source(&self, register: u32) -> Source {
        match register {
            Operand::ZERO | Operand::IMAGE => Source::Made,
            Operand::ITSELF => Source::Itself,
            Operand::PARAMETERS..Operand::CAPTURES => {
                Source::Parameter(register - Operand::PARAMETERS)
            }
            _ => match (register - Operand::CAPTURES).checked_sub(self.captures) {
                None => {
                    Source::Field { register: Operand::ITSELF, field: register - Operand::CAPTURES }
                }
                Some(fetch) => match self.fetches[fetch as usize] {
                    Fetch::Field { register, field } => Source::Field { register, field },
                    _ => Source::Made,
                },
            },
        }
    }

    /// The start of the chain of fields that leads to a register.
    pub(in crate::machine) fn origin(&self, mut register: u32) -> Source {
        loop {
            match self.source(register) {
                Source::Field { register: outer, .. } => register = outer,
                source => return source,
            }
        }
    }
}
