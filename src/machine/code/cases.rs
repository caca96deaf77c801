//! Specialises a hot block for the functions that it was seen to call.
//!
//! Data are functions here, so this is what turns `bit a b` into a branch, and `pair (\x\y. M)`
//! into two loads. A case is a block of its own, and may get cases in turn.

use super::{Assumption, Code, Kind, Version};
use crate::machine::heap::{self, Header};

const MAX_CASES: usize = 4;
/// How many tests may lead to one block.
const MAX_ASSUMPTIONS: usize = 4;
/// A callee gets a case if it was seen in at least one of this many calls.
const RARITY: usize = 6;

impl Code {
    /// Takes a sample. With `enough` of them the block may get more cases: says whether it did.
    pub(in crate::machine) fn note_call(
        &mut self,
        header: Header,
        callee: Header,
        enough: usize,
    ) -> bool {
        let Some(block) = &mut self.blocks[header as usize] else { return false };
        block.callees_seen.push(callee);
        if block.callees_seen.len() < enough {
            return false;
        }
        let (seen, arguments) = (std::mem::take(&mut block.callees_seen), block.pushes.len());
        let room = MAX_CASES.saturating_sub(block.cases.len()).min(self.versions_left);
        let mut callees = self.worth_a_case(seen, arguments);
        callees.truncate(if self.version(header).assumptions.len() < MAX_ASSUMPTIONS {
            room
        } else {
            0
        });
        callees.iter().for_each(|&callee| self.add_case(header, callee));
        !callees.is_empty()
    }

    /// The commonest first.
    fn worth_a_case(&self, mut seen: Vec<Header>, arguments: usize) -> Vec<Header> {
        seen.sort_unstable();
        let runs = seen.chunk_by(|a, b| a == b).filter(|run| run.len() * RARITY >= seen.len());
        let mut runs: Vec<_> = runs.filter(|run| self.is_saturated(run[0], arguments)).collect();
        runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
        runs.into_iter().map(|run| run[0]).collect()
    }

    fn add_case(&mut self, header: Header, callee: Header) {
        let mut version = Version { has_partials: false, ..self.version(header).clone() };
        let case = self.blocks.len() as Header;
        let Some(block) = &mut self.blocks[header as usize] else { return };
        block.cases.push((callee, case));
        version.max_arity = block.arity;
        version.assumptions.push(Assumption { register: block.head.register, callee });
        self.versions_left -= 1;
        self.push(version);
    }

    /// Whether `callee` is a function that can be inlined, and needs no more arguments than these.
    fn is_saturated(&self, callee: Header, arguments: usize) -> bool {
        let block = self.blocks[callee as usize]
            .as_ref()
            .filter(|_| callee as usize >= heap::BUILT_IN.len());
        block.is_some_and(|block| {
            let Version { term, kind, .. } = *self.version(callee);
            kind == Kind::Function
                && self.free.of(term).is_some()
                && block.arity as usize <= arguments
        })
    }
}
