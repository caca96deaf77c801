//! The code of a block, as loads and stores.

use crate::ir::{BlockId, Shape};
use crate::word::Operation;

pub(in crate::targets) enum Statement {
    Comment(String),
    /// Names a reference or a header.
    Reference(String, Expression),
    Number(String, Expression),
    /// Stores that belong on one line.
    Store(Vec<(Location, Expression)>),
    /// The first free word, which is named `next`, moves on by this many.
    Allocate(u32),
    /// The stack shrinks by this many words.
    Pop(i32),
    If(Test, Vec<Statement>),
    Exit(Exit),
}

/// A word of the arena.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::targets) enum Location {
    /// Word 0 is the top of the stack, as it was when the block was entered.
    Stack(i32),
    /// Of the object that was entered. Word 0 is the header.
    Own(u32),
    /// Among the new objects.
    Made(u32),
    /// Of the object with this reference.
    Field(Box<Expression>, u32),
}

#[derive(Clone, PartialEq, Eq)]
pub(in crate::targets) enum Expression {
    Local(String),
    Load(Location),
    /// A header, which for a constant is also its reference.
    Header(Shape),
    HeaderOf(Box<Expression>),
    /// The reference that was entered.
    Itself,
    /// The reference of the first free word.
    Next,
    /// The reference this far after `next`.
    New(u32),
    /// The truth value of a comparison.
    Truth(Box<Expression>),
    /// The 16-bit halves of a number.
    Low(Box<Expression>),
    High(Box<Expression>),
    // These give numbers.
    Number(u32),
    Unbox(Location),
    /// With two operands.
    Apply(Operation, Box<[Expression; 2]>),
    Select(Box<[Expression; 3]>),
    Call(u32, Vec<Expression>),
}

pub(in crate::targets) enum Test {
    /// Of the arguments at hand.
    FewerThan(u32),
    Exactly(u32),
    /// Of a header.
    Is(Expression, BlockId),
    /// The header is that of an indirection, of unread input or of a box.
    StandsIn(Expression),
    NoBox(Location),
    /// All of these refer to boxes.
    Boxes(Vec<Location>),
    /// Of a comparison.
    Holds(Expression),
}

/// How a block says what to enter next.
pub(in crate::targets) enum Exit {
    Enter(Expression),
    /// It lacks arguments. `unused` has a bit for each that it ignores.
    TooFew {
        unused: u32,
    },
    /// It is `\z. z head tail`.
    Pair([Expression; 2]),
    /// It runs again, once the object that this word refers to is simpler, or is a box.
    Simplify(Location),
    Force(Location),
    /// The new function or box that starts here gets no argument from the block.
    Return(Location),
    /// The block is a thunk's, which waits for `node` on these arguments. They leave a word free.
    Wait {
        node: Expression,
        arguments: u32,
    },
    NoWord,
}
