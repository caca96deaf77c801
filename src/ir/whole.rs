//! Translates a whole program ahead of time, within a budget for its code.
//!
//! 1. Translate it under ever stricter [policies](super::policy), until versions cost little.
//! 2. Let the caller run it, which gives the blocks their cases and counts their entries.
//! 3. Link it with the most entered cases that the budget has room for.

use rustc_hash::FxHashMap;

use super::block::{BlockId, ClosureKind};
use super::link::Profile;
use super::module::Module;
use super::versions::Versions;
use crate::limits::{MAX_COMPILED_FREE_VARIABLES, MAX_COMPILED_OPERANDS, MAX_COMPILED_TERMS};
use crate::program::Program;

/// The policies to try, as the nodes that the versions of one term may have together.
const GROWTHS: [u32; 4] = [256, 64, 16, 0];
/// Versions may add a quarter to the operands of a program, or bring them up to this many.
const FEW_OPERANDS: usize = 300;
/// Cases may add a tenth, or `FEW_OPERANDS` up to this many: about 6 KiB of Thumb code.
const SMALL_PROGRAM: usize = 880;
/// A case must take one of this many steps.
const RARITY: u64 = 2000;

/// Why a program cannot be compiled to code.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(
        "the program has a free variable (index {0} at its root), and only a closed term can run"
    )]
    Open(u32),
    #[error(
        "the program has {0} distinct terms, and at most {MAX_COMPILED_TERMS} are compiled to code"
    )]
    Terms(usize),
    #[error(
        "a subterm has over {MAX_COMPILED_FREE_VARIABLES} free variables, the most that compiled code holds"
    )]
    FreeVariables,
    #[error("the code would have over {MAX_COMPILED_OPERANDS} operands, which is the limit")]
    Operands,
}

/// `train` runs the closures of the block that it is given.
pub(crate) fn compile(
    program: &Program,
    train: impl FnOnce(Versions, BlockId) -> Profile,
) -> Result<Module, Refusal> {
    let graph = program.graph();
    if let Some(index) = graph.reach(program.root()).checked_sub(1) {
        return Err(Refusal::Open(index));
    }
    if graph.len() > MAX_COMPILED_TERMS as usize {
        return Err(Refusal::Terms(graph.len()));
    }
    let least = survey(program, 0)?.0;
    let allowed = FEW_OPERANDS.max(least + least / 4);
    let mut surveys = GROWTHS.into_iter().filter_map(|growth| survey(program, growth).ok());
    let (size, versions, entry) =
        surveys.find(|(size, ..)| *size <= allowed).ok_or(Refusal::Operands)?;

    let mut profile = train(versions, entry);
    let budget = SMALL_PROGRAM.min(size + FEW_OPERANDS).max(size + size / 10);
    let mut counts: Vec<u32> = profile.blocks.values().map(|&(_, entries)| entries).collect();
    let rare = counts.iter().map(|&count| u64::from(count)).sum::<u64>() / RARITY;
    counts.retain(|&count| u64::from(count) > rare);
    counts.push(u32::MAX);
    counts.sort_unstable();
    counts.dedup();
    let mut link = |hot| profile.link(entry, hot);
    let first = counts.partition_point(|&hot| link(hot).is_none_or(|it| it.operands() > budget));
    link(counts[first.min(counts.len() - 1)]).ok_or(Refusal::Operands)
}

/// The operands of the program with no cases, its versions, and the block that is the program.
fn survey(program: &Program, growth: u32) -> Result<(usize, Versions, BlockId), Refusal> {
    let mut earlier = None;
    // The first pass finds which variables vary.
    for is_last in [false, true] {
        let mut versions = Versions::new(program.graph().clone(), Some(growth));
        if program.graph().iter().any(|(term, _)| versions.free.of(term).is_none()) {
            return Err(Refusal::FreeVariables);
        }
        if let Some((policy, earlier)) = versions.policy.as_mut().zip(earlier) {
            policy.learn_from(earlier);
        }
        // It is entered once, and so needs no update.
        let entry = versions.plain(program.root(), ClosureKind::Function);
        let mut profile = Profile { versions, blocks: FxHashMap::default() };
        if let Some(module) = profile.link(entry, u32::MAX).filter(|_| is_last) {
            return Ok((module.operands(), profile.versions, entry));
        }
        earlier = profile.versions.policy;
    }
    Err(Refusal::Operands)
}
