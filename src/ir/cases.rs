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

use super::block::{Block, BlockId, ClosureKind};
use super::versions::{Version, Versions};

const MAX_CASES: usize = 4;
/// How many tests may lead to one block.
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
        if self.all[id.index()].assumptions.len() >= MAX_ASSUMPTIONS {
            return false;
        }
        seen.sort_unstable();
        let runs = seen.chunk_by(|a, b| a == b).filter(|run| run.len() * RARITY >= seen.len());
        let mut callees: Vec<_> = runs.filter_map(|run| Some((run[0]?, run.len()))).collect();
        callees.retain(|&(callee, _)| self.is_saturated(callee, block.pushes.len()));
        callees.sort_by_key(|&(_, count)| Reverse(count));
        callees.truncate(MAX_CASES.saturating_sub(block.cases.len()).min(self.spare));
        for &(callee, _) in &callees {
            let mut case =
                Version { is_entry: false, max_arity: block.arity, ..self.all[id.index()].clone() };
            case.assumptions.push((block.head, callee));
            self.spare -= 1;
            block.cases.push((callee, self.add(case)));
        }
        !callees.is_empty()
    }

    /// Whether `callee` is a function that can be inlined, and needs no more arguments than these.
    fn is_saturated(&self, callee: BlockId, arguments: usize) -> bool {
        let Version { key, arity, .. } = &self.all[callee.index()];
        key.kind == ClosureKind::Function
            && self.free.of(key.term).is_some()
            && arity.is_some_and(|arity| arity as usize <= arguments)
    }
}
