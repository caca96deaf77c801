//! Collects the blocks that a program can reach, by a worklist, and folds those with equal code.

use rustc_hash::FxHashMap;

use super::block::{Block, BlockId};
use super::externs;
use super::module::{DecisionTree, Module, Procedure, Roots};
use super::translate::translate;
use super::versions::Versions;
use crate::limits::MAX_COMPILED_OPERANDS;
use crate::program::Signature;

/// Folding one block may make those that name it equal. Long chains of such stay apart.
const FOLDING_ROUNDS: usize = 8;

/// The blocks that are translated so far, and how often a run entered each.
pub(crate) struct Profile {
    pub versions: Versions,
    pub blocks: FxHashMap<BlockId, (Block, u32)>,
}

impl Profile {
    pub(super) fn entries(&self, id: BlockId) -> u32 {
        self.blocks.get(&id).map_or(0, |&(_, entries)| entries)
    }

    /// The program at `roots`, with the cases and partials that were entered at least `hot` times.
    /// `None` if it passes the limit.
    pub(super) fn link(
        &mut self,
        roots: &Roots,
        externs: &[Signature],
        hot: u32,
    ) -> Option<Module> {
        let Versions { booleans: [yes, no], cell, .. } = self.versions;
        let mut order = Vec::new();
        let mut names = FxHashMap::default();
        let mut name = |order: &mut Vec<BlockId>, id| {
            *names.entry(id).or_insert_with(|| {
                order.push(id);
                BlockId(order.len() as u32 - 1)
            })
        };
        [yes, no, cell].into_iter().for_each(|id| _ = name(&mut order, id));
        let mut roots = roots.clone();
        roots.rename(&mut |id| name(&mut order, id));
        let (mut procedures, mut operands) = (Vec::new(), 0);
        while let Some(&id) = order.get(procedures.len()) {
            let mut procedure = self.procedure(id, hot);
            procedure.rename(&mut |id| name(&mut order, id));
            operands += procedure.blocks().map(Block::operands).sum::<usize>();
            if operands > MAX_COMPILED_OPERANDS as usize {
                return None;
            }
            procedures.push(procedure);
        }
        roots.serve = externs::add(&mut procedures, externs);
        let mut entries: Vec<u32> = order.iter().map(|&id| self.entries(id)).collect();
        entries.resize(procedures.len(), 0);
        Some(fold(Module { procedures, roots }, &entries))
    }

    fn procedure(&mut self, id: BlockId, hot: u32) -> Procedure {
        // Every runtime has these as they are.
        let is_built_in = id == self.versions.cell || self.versions.booleans.contains(&id);
        let hot = if is_built_in { u32::MAX } else { hot };
        let code = self.tree(id, hot);
        let first = self.blocks[&id].0.partials.map_or(0, |first| first.0);
        let partials = (1..code.block.arity).map(|arity| BlockId(first + arity - 1));
        let partials: Vec<_> = partials.filter(|&partial| self.entries(partial) >= hot).collect();
        Procedure { code, partials: partials.into_iter().map(|id| self.tree(id, hot)).collect() }
    }

    fn tree(&mut self, id: BlockId, hot: u32) -> DecisionTree {
        let known = self.blocks.entry(id).or_insert_with(|| (translate(&mut self.versions, id), 0));
        let is_connective = self.versions.add_truth_table(id, &mut known.0);
        let mut block = Block { partials: None, ..known.0.clone() };
        let mut cases = std::mem::take(&mut block.cases);
        cases.retain(|(callee, case)| {
            let is_row = is_connective && self.versions.booleans.contains(callee);
            block.branches || is_row || self.entries(*case) >= hot
        });
        cases.sort_by_key(|&(_, case)| std::cmp::Reverse(self.entries(case)));
        let cases = cases.into_iter().map(|(callee, case)| (callee, self.tree(case, hot)));
        DecisionTree { block, cases: cases.collect() }
    }
}

/// Identical code folding. Of equal blocks the most entered one stays, with its cases.
fn fold(mut module: Module, entries: &[u32]) -> Module {
    let is_fixed = |id: usize| id <= Module::CELL.index();
    let mut kept: Vec<usize> = (0..entries.len()).collect();
    kept.sort_by_key(|&id| (!is_fixed(id), std::cmp::Reverse(entries[id]), id));
    for _ in 0..FOLDING_ROUNDS {
        let (mut first, mut twins) = (FxHashMap::default(), FxHashMap::default());
        kept.retain(|&id| {
            // Most cases are only short cuts. Those that decide, or change a closure, are more.
            let procedure = &module.procedures[id];
            let DecisionTree { block, cases } = &procedure.code;
            let matter = block.branches || procedure.blocks().any(|it| it.becomes.is_some());
            let twin = *first.entry((block, matter.then_some(cases))).or_insert(id);
            twins.extend((twin != id).then_some((BlockId(id as u32), BlockId(twin as u32))));
            twin == id
        });
        if twins.is_empty() {
            break;
        }
        let mut name = |id| twins.get(&id).copied().unwrap_or(id);
        kept.iter().for_each(|&id| module.procedures[id].rename(&mut name));
        module.roots.rename(&mut name);
    }
    kept.sort_by_key(|&id| {
        let Block { updates, captures, .. } = module.procedures[id].code.block;
        if is_fixed(id) { (id, false, 0) } else { (usize::MAX, updates, captures) }
    });
    let mut names = vec![BlockId(0); entries.len()];
    kept.iter().zip(0..).for_each(|(&id, name)| names[id] = BlockId(name));
    let renamed = |&id: &usize| {
        let mut procedure = module.procedures[id].clone();
        procedure.rename(&mut |id| names[id.index()]);
        procedure
    };
    let procedures = kept.iter().map(renamed).collect();
    module.roots.rename(&mut |id| names[id.index()]);
    Module { procedures, ..module }
}
