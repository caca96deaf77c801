//! Compiled Rust on a Cortex-M0, beside compiled C.

use std::path::Path;

use crate::common::{self, corpus};
use crate::emulator::Job;
use crate::rust_emulator;

pub(crate) fn on_the_board() {
    let columns = [
        "Run",
        "Instructions",
        "In C",
        "Ratio (at most 2, goal 1.2)",
        "Flash, bytes",
        "Longest call of 1 step",
    ];
    common::table("Compiled Rust on a Cortex-M0, at opt-level s", &columns);
    let mut ratios = Vec::new();
    for row in corpus::table("firmware.tsv") {
        let (name, input) = (&row["name"], corpus::read(&row["input"]));
        let on_words = Path::new("examples/words").join(name).with_extension("lam");
        let programs = [(corpus::path(&row["program"]), ""), (on_words, " on words")];
        for (program, kind) in programs.iter().filter(|(program, _)| program.exists()) {
            let job = Job::of_row(&row, program, &input);
            let (rust, c) = (rust_emulator::count(&job), job.count().instructions);
            assert_eq!(corpus::sha256(&rust.output), row["sha256"], "{name}");
            let longest = rust_emulator::count(&Job { steps_per_call: 1, ..job }).longest_call;
            let (instructions, flash) = (rust.instructions, rust.flash_bytes);
            let ratio = instructions as f64 / c as f64;
            println!("| {name}{kind} | {instructions} | {c} | {ratio:.2} | {flash} | {longest} |");
            ratios.push(ratio);
        }
    }
    println!("\nGeometric mean: {:.2}.", common::geometric_mean(&ratios));
}
