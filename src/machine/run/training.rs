//! Training runs, for profile-guided compilation: which blocks are hot, and what do they call?
//!
//! The inputs are made up, and the same every time. They steer only the speed of the code.

use std::io;

use super::Io;
use super::lists::Runner;
use super::streams::Streams;
use crate::ir::{BlockId, Profile, Versions};
use crate::machine::Budget;
use crate::machine::code::{block_of, header_of};
use crate::machine::state::{Machine, Tuning};
use crate::rng::Rng;

const RUNS: u64 = 12;
/// Short inputs also reach what a program does once it has read them.
const INPUT_BYTES: [usize; 3] = [200, 200, 8];
/// The steps of one run, for each block of the program. The first run gets those of all the others
/// too, since a large program may take long to reach its input.
const STEPS_PER_BLOCK: u64 = 100;
const MAX_STEPS_PER_RUN: u64 = 150_000;
const MAX_MEMORY: u64 = 64 << 20;

/// Runs the constant of `entry` on text and on noise.
pub(crate) fn train(versions: Versions, entry: BlockId, io: Io) -> Profile {
    let steps = (STEPS_PER_BLOCK * versions.len() as u64).min(MAX_STEPS_PER_RUN);
    let budget = Budget { max_steps: 0, max_memory: MAX_MEMORY, native_code: false };
    let tuning =
        Tuning { slice: 256, sampled_steps: u32::MAX, samples: 32, ..Tuning::new(&budget) };
    let mut machine = Machine::new(versions, &budget, tuning);
    let program = machine.code.add_static(&[header_of(entry)]);
    let (mut no_input, mut no_output) = (io::empty(), io::sink());
    let mut runner = Runner::new(machine, io, Streams::new(None, &mut no_input, &mut no_output));
    let mut rng = Rng::new(1);
    for run in 0..RUNS {
        let (first, count) = if run % 4 == 3 { (0, 256) } else { (b' ', 95) };
        let input: Vec<u8> =
            (0..INPUT_BYTES[run as usize % 3]).map(|_| first + rng.below(count) as u8).collect();
        let share = if run == 0 { RUNS } else { 1 };
        runner.machine.budget.max_steps = runner.machine.steps() + share * steps;
        // However a run ends, what it did counts.
        let _ = runner.run_on(program, &input);
    }
    let code = runner.machine.code;
    let blocks = code.instructions.into_iter().zip(0..).filter_map(|(instruction, header)| {
        Some((block_of(header)?, instruction.map(|it| (it.block, it.entries))?))
    });
    Profile { versions: code.versions, blocks: blocks.collect() }
}
