//! A whole program: every block that it can enter, numbered for a back end.

use super::block::{Block, BlockId, Fetch, Operand};

/// The procedures are ordered: [`Module::TRUE`], [`Module::FALSE`] and [`Module::CELL`], then the
/// other constants, then functions by their number of fields, then thunks.
pub(crate) struct Module {
    /// By block.
    pub procedures: Vec<Procedure>,
    /// The constant that is the program.
    pub entry: BlockId,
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
#[derive(Clone)]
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
    /// Its headers, fields, arguments and head, and two for what every block does.
    pub(crate) fn operands(&self) -> usize {
        3 + 2 * self.closures.len() + self.fields.len() + self.pushes.len()
    }

    /// A bit for each argument but the last that it ignores, which a partial application must not
    /// keep alive.
    pub(crate) fn unused_parameters(&self) -> u32 {
        let read = self.fields.iter().chain(&self.pushes).chain([&self.head]);
        read.fold(((1 << self.arity) - 1) >> 1, |unused, &operand| match operand {
            Operand::Parameter(number) => unused & !(1 << number),
            _ => unused,
        })
    }

    /// Replaces each block that this one names.
    pub(super) fn rename(&mut self, name: &mut impl FnMut(BlockId) -> BlockId) {
        let fetched = self.fetches.iter_mut().filter_map(|fetch| match fetch {
            Fetch::Field { closure, .. } => Some(closure),
            _ => None,
        });
        let operands = self.fields.iter_mut().chain(&mut self.pushes).chain([&mut self.head]);
        let constants = operands.chain(fetched).filter_map(|operand| match operand {
            Operand::Constant(block) => Some(block),
            _ => None,
        });
        let built = self.closures.iter_mut().map(|closure| &mut closure.block);
        for block in constants.chain(built).chain(&mut self.callee).chain(&mut self.becomes) {
            *block = name(*block);
        }
    }
}
