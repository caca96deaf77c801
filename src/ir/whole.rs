//! Translates a whole program ahead of time, within a budget for its code.
//!
//! 1. Translate it under ever stricter [policies](super::policy), until versions cost little.
//! 2. Let the caller run it, which gives the blocks their cases and counts their entries.
//! 3. Link it with the most entered cases that the budget has room for.

use rustc_hash::FxHashMap;

use super::block::{BlockId, ClosureKind};
use super::link::Profile;
use super::module::{Module, Roots};
use super::versions::Versions;
use super::words::Words;
use crate::graph::{Graph, TermId};
use crate::limits::{MAX_COMPILED_FREE_VARIABLES, MAX_COMPILED_OPERANDS, MAX_COMPILED_TERMS};
use crate::program::{Interface, Program, Signature};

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
    let source = Source::new(program);
    let least = source.survey(0)?.0;
    let allowed = FEW_OPERANDS.max(least + least / 4);
    let mut surveys = GROWTHS.into_iter().filter_map(|growth| source.survey(growth).ok());
    let (size, versions, roots) =
        surveys.find(|(size, ..)| *size <= allowed).ok_or(Refusal::Operands)?;

    let mut profile = train(versions, roots.main);
    let budget = SMALL_PROGRAM.min(size + FEW_OPERANDS).max(size + size / 10);
    let mut counts: Vec<u32> = profile.blocks.values().map(|&(_, entries)| entries).collect();
    let rare = counts.iter().map(|&count| u64::from(count)).sum::<u64>() / RARITY;
    counts.retain(|&count| u64::from(count) > rare);
    counts.push(u32::MAX);
    counts.sort_unstable();
    counts.dedup();
    let mut link = |hot| profile.link(&roots, source.externs, hot);
    let first = counts.partition_point(|&hot| link(hot).is_none_or(|it| it.operands() > budget));
    link(counts[first.min(counts.len() - 1)]).ok_or(Refusal::Operands)
}

/// A program, its exports and what words need, in one graph.
struct Source<'a> {
    graph: Graph,
    main: Option<TermId>,
    exports: Vec<TermId>,
    externs: &'a [Signature],
    words: Option<Words>,
}

impl<'a> Source<'a> {
    fn new(program: &'a Program) -> Self {
        let Interface { externs, exports, has_main } = program.interface();
        let mut graph = program.graph().clone();
        let mut import = |it: &Program| graph.import(it.graph(), it.root())[it.root()];
        let exports: Vec<_> = exports.iter().filter_map(|(_, export)| import(export)).collect();
        let words = Words::add_to(&mut graph, externs.len() + exports.len() > 0);
        Self { graph, main: has_main.then_some(program.root()), exports, externs, words }
    }

    /// The operands of the program with no cases, its versions, and its roots among them.
    fn survey(&self, growth: u32) -> Result<(usize, Versions, Roots), Refusal> {
        let mut earlier = None;
        // The first pass finds which variables vary.
        for is_last in [false, true] {
            let mut versions = Versions::new(self.graph.clone(), self.words.clone(), Some(growth));
            if self.graph.iter().any(|(term, _)| versions.free.of(term).is_none()) {
                return Err(Refusal::FreeVariables);
            }
            if let Some((policy, earlier)) = versions.policy.as_mut().zip(earlier) {
                policy.learn_from(earlier);
            }
            // A run enters a root once, so that needs no update.
            let (nil, pack) = (versions.booleans[1], versions.pack);
            let mut root = |&term: &TermId| versions.plain(term, ClosureKind::Function);
            let main = self.main.as_ref().map_or(nil, &mut root);
            let roots =
                Roots { main, exports: self.exports.iter().map(root).collect(), pack, serve: None };
            let mut profile = Profile { versions, blocks: FxHashMap::default() };
            if let Some(module) = profile.link(&roots, self.externs, u32::MAX).filter(|_| is_last) {
                return Ok((module.operands(), profile.versions, roots));
            }
            earlier = profile.versions.policy;
        }
        Err(Refusal::Operands)
    }
}
