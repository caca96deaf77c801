//! Guarded inlining: specialises a block for the functions that it was seen to call.
//!
//! Data are functions here, so this is what turns a truth value into a branch, and a pair into
//! two loads. A case is a block of its own, and may get cases in turn.
//!
//! ```text
//! bit M N           ->  if bit is \x\y. x then M, else bit M N
//! list (\h\t. M)    ->  if list is \z. z a b then M[h := a, t := b], else list (\h\t. M)
//! ```

use std::cmp::Reverse;

use super::block::{Block, BlockId, ClosureKind, Operand};
use super::versions::{Version, Versions};

const MAX_CASES: usize = 4;
/// How many tests may lead to one block, and how many comparisons.
const MAX_ASSUMPTIONS: usize = 4;
/// A callee gets a case if it was seen in at least one of this many calls.
const RARITY: usize = 6;

impl Versions {
    /// Gives a block cases for the commonest of the callees `seen`, where `None` is a callee that
    /// has no block. Says whether it got any.
    pub(crate) fn add_cases(
        &mut self,
        id: BlockId,
        block: &mut Block,
        mut seen: Vec<Option<BlockId>>,
    ) -> bool {
        if self.all[id.index()].assumptions.len() - self.branches_before(id) >= MAX_ASSUMPTIONS {
            return false;
        }
        seen.sort_unstable();
        let runs = seen.chunk_by(|a, b| a == b).filter(|run| run.len() * RARITY >= seen.len());
        let mut callees: Vec<_> = runs.filter_map(|run| Some((run[0]?, run.len()))).collect();
        callees.retain(|&(callee, _)| self.is_saturated(callee, block.pushes.len()));
        callees.sort_by_key(|&(_, count)| Reverse(count));
        callees.truncate(MAX_CASES.saturating_sub(block.cases.len()).min(self.spare));
        callees.iter().for_each(|&(callee, _)| self.add_case(id, block, block.head, callee));
        !callees.is_empty()
    }

    /// Gives a block whose head is a comparison a case for either result. Says whether it could.
    pub(super) fn add_branches(&mut self, id: BlockId, block: &mut Block) -> bool {
        block.branches = self.spare >= 2 && self.branches_before(id) < MAX_ASSUMPTIONS;
        if block.branches {
            self.booleans
                .into_iter()
                .for_each(|it| self.add_case(id, block, Operand::Truth(0), it));
        }
        block.branches
    }

    fn add_case(&mut self, id: BlockId, block: &mut Block, tested: Operand, callee: BlockId) {
        let mut case =
            Version { is_entry: false, max_arity: block.arity, ..self.all[id.index()].clone() };
        case.assumptions.push((tested, callee));
        self.spare -= 1;
        block.cases.push((callee, self.add(case)));
    }

    fn branches_before(&self, id: BlockId) -> usize {
        let tests = &self.all[id.index()].assumptions;
        tests.iter().filter(|(tested, _)| matches!(tested, Operand::Truth(_))).count()
    }

    /// Gives a connective, such as `\x\y. b y x`, a case for either value of `b`, in which it
    /// [becomes](Block::becomes) a truth value. Says whether the block is one.
    pub(super) fn add_truth_table(&mut self, id: BlockId, block: &mut Block) -> bool {
        let chooses = block.arity == 2 && block.pushes.len() == 2 && block.closures.is_empty();
        let is_connective = chooses && matches!(block.head, Operand::Capture(_));
        let is_new = |value: &BlockId| block.cases.iter().all(|(callee, _)| callee != value);
        let missing: Vec<_> = self.booleans.into_iter().filter(is_new).map(Some).collect();
        if is_connective && !missing.is_empty() {
            self.add_cases(id, block, missing);
        }
        is_connective
    }

    /// Whether `callee` is a function that can be inlined, and needs no more arguments than these.
    fn is_saturated(&self, callee: BlockId, arguments: usize) -> bool {
        let Version { key, arity, .. } = &self.all[callee.index()];
        key.kind == ClosureKind::Function
            && self.free.of(key.term).is_some()
            && arity.is_some_and(|arity| arity as usize <= arguments)
    }
}
