//! A whole program: every block that it can enter, numbered for a back end.

use super::block::{Block, BlockId, Computation, Operand, Shape};

/// The procedures are ordered: [`Module::TRUE`], [`Module::FALSE`] and [`Module::CELL`], then the
/// other constants, then functions by their number of fields, then thunks.
pub(crate) struct Module {
    /// By block.
    pub procedures: Vec<Procedure>,
    pub roots: Roots,
}

/// The constants at which a runtime enters the program.
#[derive(Clone)]
pub(crate) struct Roots {
    /// The function from input to output.
    pub main: BlockId,
    pub exports: Vec<BlockId>,
    /// In a program with words, the function that packs a list of bits into a box.
    pub pack: Option<BlockId>,
    /// In a program with externs, the function that serves the request in the tail of a cell.
    pub serve: Option<BlockId>,
}

impl Roots {
    pub(super) fn rename(&mut self, name: &mut impl FnMut(BlockId) -> BlockId) {
        let optional = self.pack.iter_mut().chain(&mut self.serve);
        let all = [&mut self.main].into_iter().chain(&mut self.exports).chain(optional);
        all.for_each(|block| *block = name(*block));
    }
}

/// All that entering the closures of one block may do.
#[derive(Clone)]
pub(crate) struct Procedure {
    pub code: DecisionTree,
    /// Code for some smaller numbers of arguments. With any other, the closure and its arguments
    /// are a value as they stand, and calling that does no work twice.
    pub partials: Vec<DecisionTree>,
}

/// A block with its cases in place. Its own `cases` and `partials` are empty.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct DecisionTree {
    pub block: Block,
    /// If the head of `block` is a closure of one of these blocks, that code runs instead.
    pub cases: Vec<(BlockId, DecisionTree)>,
}

impl Module {
    /// `\x\y. x`, which is bit 0.
    pub(crate) const TRUE: BlockId = BlockId(0);
    /// `\x\y. y`, which is bit 1 and the empty list.
    pub(crate) const FALSE: BlockId = BlockId(1);
    /// `\z. z head tail`.
    pub(crate) const CELL: BlockId = BlockId(2);

    pub(crate) fn block(&self, id: BlockId) -> &Block {
        &self.procedures[id.index()].code.block
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (BlockId, &Procedure)> {
        (0..).map(BlockId).zip(&self.procedures)
    }

    /// All but the three that every runtime has.
    pub(crate) fn own(&self) -> impl Iterator<Item = (BlockId, &Procedure)> {
        self.iter().skip(Self::CELL.index() + 1)
    }

    /// A measure of its code.
    pub(crate) fn operands(&self) -> usize {
        self.procedures.iter().flat_map(Procedure::blocks).map(Block::operands).sum()
    }
}

impl Procedure {
    /// Its own block, and every case and partial.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = &Block> {
        let mut pending: Vec<_> = self.partials.iter().chain([&self.code]).collect();
        std::iter::from_fn(move || {
            let tree = pending.pop()?;
            pending.extend(tree.cases.iter().map(|(_, case)| case));
            Some(&tree.block)
        })
    }

    /// A bit for each argument but the last that it ignores, which a partial application must not
    /// keep alive.
    pub(crate) fn unused_parameters(&self) -> u32 {
        let mut unused = ((1 << self.code.block.arity) - 1) >> 1;
        for block in self.blocks() {
            let unboxed = block.computations.iter().filter_map(|computation| match computation {
                Computation::Unbox(slot) => Some(slot),
                _ => None,
            });
            for &operand in
                block.fields.iter().chain(&block.pushes).chain([&block.head]).chain(unboxed)
            {
                if let Operand::Parameter(number) = block.origin(operand) {
                    unused &= !(1 << number);
                }
            }
        }
        unused
    }

    pub(super) fn rename(&mut self, name: &mut impl FnMut(BlockId) -> BlockId) {
        self.partials.iter_mut().chain([&mut self.code]).for_each(|tree| tree.rename(name));
    }
}

impl DecisionTree {
    /// Cases nest only a few deep.
    fn rename(&mut self, name: &mut impl FnMut(BlockId) -> BlockId) {
        self.block.rename(name);
        let mut tested = Vec::new();
        self.cases.retain_mut(|(callee, case)| {
            *callee = name(*callee);
            case.rename(name);
            let is_new = !tested.contains(callee);
            tested.push(*callee);
            is_new
        });
    }
}

impl Block {
    /// A measure of its code: about one for each word that it reads or writes.
    pub(crate) fn operands(&self) -> usize {
        3 + 2 * (self.closures.len() + self.computations.len())
            + self.fields.len()
            + self.pushes.len()
    }

    /// Replaces each block that this one names.
    pub(super) fn rename(&mut self, name: &mut impl FnMut(BlockId) -> BlockId) {
        for operand in self.uses() {
            if let Operand::Constant(block) = operand {
                *block = name(*block);
            }
        }
        let built = self.closures.iter_mut().filter_map(|closure| match &mut closure.shape {
            Shape::Closure(block) => Some(block),
            Shape::Number(_) => None,
        });
        built
            .chain(&mut self.callee)
            .chain(&mut self.becomes)
            .for_each(|block| *block = name(*block));
    }
}
