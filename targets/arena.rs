//! How compiled code lays a block out in an arena of words, in whichever language it is written.

use std::iter::{once, repeat_n};

use crate::ir::{Allocation, Block, BlockId, Module, Operand, Procedure};

/// Every object has room for this many fields, so that a small value can be written over a thunk.
const MIN_FIELDS: u32 = 2;
/// What the runtime itself may take in a step: an input byte, and the unread input after it.
const RUNTIME_WORDS: u32 = 6;

/// What a runtime has to know about a program.
pub(super) struct Layout {
    /// The first block whose closures do not fit over a thunk.
    pub large: usize,
    /// The free words that every step may count on.
    pub headroom: u32,
    /// For each of the program's own blocks: the words of a closure. A constant has none.
    pub sizes: Vec<u32>,
}

impl Layout {
    pub(super) fn new(module: &Module) -> Self {
        let blocks = || module.own().map(|(_, procedure)| &procedure.code.block);
        let is_constant = |block: &Block| !block.updates && block.captures == 0;
        let own = Module::CELL.index() + 1;
        // A step also takes a word for a frame or for an argument of a cell.
        let all = module.procedures.iter().flat_map(|procedure| procedure.blocks());
        let plans = all.map(|block| Plan::new(module, block));
        let words = plans.map(|plan| plan.words + (1 - plan.popped).max(0) as u32);
        Self {
            large: own + blocks().filter(|block| is_small(block)).count(),
            // The collector needs one more.
            headroom: words.fold(RUNTIME_WORDS, u32::max) + 1,
            sizes: blocks().map(|it| if is_constant(it) { 0 } else { size(it) }).collect(),
        }
    }
}

/// The stores of one block, in an order that overwrites nothing that is still to be read.
pub(super) struct Plan {
    /// The closures whose fields it reads.
    pub opened: Vec<Operand>,
    /// The operands to read before any store.
    pub saved: Vec<Operand>,
    /// Where each new closure starts among the new words. One that is built in place is left out.
    pub offsets: Vec<u32>,
    /// How many new words there are.
    pub words: u32,
    /// The stores to the stack, which follow the choice of the head. Slot 0 is the old top.
    pub moves: Vec<(i32, Operand)>,
    /// How far the stack shrinks.
    pub popped: i32,
    pub ending: Ending,
}

/// How a block goes on to its head.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Call,
    /// The head is the new function at this offset, and gets no argument from the block.
    Return(u32),
    /// The block is a thunk's, which waits for the call. Slot -1 is left for its frame.
    Wait,
    /// The thunk's value is this constant, and needs no frame.
    Constant(BlockId),
    /// The thunk's value is its last closure, which is built over it.
    InPlace,
}

impl Plan {
    pub(super) fn new(module: &Module, block: &Block) -> Self {
        let (mut offsets, mut words) = (Vec::new(), 0);
        for closure in &block.closures {
            offsets.push(words);
            words += size(module.block(closure.block));
        }
        let last = block.closures.last().map(|closure| module.block(closure.block));
        let value = last
            .filter(|last| !last.updates && block.head == Operand::New(offsets.len() as u32 - 1));
        let ending = match (block.updates, block.pushes.is_empty(), block.head, value) {
            (true, true, Operand::Constant(constant), _) => Ending::Constant(constant),
            (true, true, _, Some(value)) if is_small(value) => Ending::InPlace,
            (true, ..) => Ending::Wait,
            (false, true, _, Some(_)) => Ending::Return(offsets[offsets.len() - 1]),
            (false, ..) => Ending::Call,
        };
        let deepest = block.arity as i32 - 1 - i32::from(ending == Ending::Wait);
        let slots = (0..).map(|number| deepest - number).zip(block.pushes.iter().copied());
        let moves: Vec<_> =
            slots.filter(|&(slot, push)| push != Operand::Parameter(slot as u32)).collect();

        let is_overwritten = |&&(slot, operand): &&(i32, Operand)| match operand {
            Operand::Parameter(number) => {
                let source = number as i32;
                source > slot && moves.iter().any(|&(other, _)| other == source)
            }
            _ => false,
        };
        let mut saved: Vec<_> = moves.iter().filter(is_overwritten).map(|it| it.1).collect();
        if let (Ending::InPlace, Some(closure)) = (ending, block.closures.last()) {
            words = offsets.pop().unwrap_or_default();
            saved.extend(block.fields_of(closure).get(1).filter(|&&it| it == Operand::Capture(0)));
        }
        let read = block.fields.iter().chain(&block.pushes).chain([&block.head]);
        let opened = read.filter_map(|&operand| Some(block.as_field(operand)?.0));
        let opened = distinct(opened.filter(|&closure| closure != Operand::Itself));
        let popped = block.arity as i32 - block.pushes.len() as i32;
        Self { opened, saved: distinct(saved), offsets, words, moves, popped, ending }
    }
}

fn distinct(operands: impl IntoIterator<Item = Operand>) -> Vec<Operand> {
    let mut operands = Vec::from_iter(operands);
    operands.sort_unstable();
    operands.dedup();
    operands
}

fn size(block: &Block) -> u32 {
    1 + block.captures.max(MIN_FIELDS)
}

/// The words of a new closure. Its header serves as padding, since that looks like a constant.
pub(super) fn image<'a>(
    block: &'a Block,
    closure: &Allocation,
) -> impl Iterator<Item = Operand> + use<'a> {
    let (header, fields) = (Operand::Constant(closure.block), block.fields_of(closure));
    let padding = repeat_n(header, (MIN_FIELDS as usize).saturating_sub(fields.len()));
    once(header).chain(fields.iter().copied()).chain(padding)
}

/// The head and the tail, if the block is `\z. z head tail`.
pub(super) fn as_pair(Procedure { code, .. }: &Procedure) -> Option<[Operand; 2]> {
    let (block, selector) = (&code.block, Operand::Parameter(0));
    let is_plain = block.closures.is_empty() && code.cases.is_empty() && block.arity == 1;
    let &[tail, head] = &block.pushes[..] else { return None };
    (is_plain && block.head == selector && ![head, tail].contains(&selector))
        .then_some([head, tail])
}

/// Whether its closures are values that fit over a thunk.
fn is_small(block: &Block) -> bool {
    !block.updates && block.captures <= MIN_FIELDS
}
