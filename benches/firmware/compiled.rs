//! Compiled C on a Cortex-M0.

use crate::common::{self, corpus};
use crate::emulator::Job;

pub(crate) fn on_the_board() {
    let columns = [
        "Run",
        "Arena",
        "Instructions",
        "Fewer than the interpreter (at least 4x)",
        "Flash, bytes",
        "Longest call of 1 step",
        "Of 100 steps",
    ];
    common::table("Compiled C on a Cortex-M0, at -Os", &columns);
    let mut gains = Vec::new();
    for row in corpus::table("firmware.tsv") {
        let (program, input) = (corpus::path(&row["program"]), corpus::read(&row["input"]));
        let [one, hundred, many] = [1, 100, 1000].map(|steps_per_call| {
            let count = Job { steps_per_call, ..Job::of_row(&row, &program, &input) }.count();
            assert_eq!(corpus::sha256(&count.output), row["sha256"], "{}", row["name"]);
            count
        });
        let interpreted: f64 = row["interpreter_instructions"].parse().expect("a count");
        let gain = interpreted / many.instructions as f64;
        println!(
            "| {} | {} | {} | {gain:.1}x | {} | {} | {} |",
            row["name"],
            row["arena"],
            many.instructions,
            many.flash_bytes,
            one.longest_call,
            hundred.longest_call
        );
        gains.push(gain);
    }
    println!("\nGeometric mean: {:.1}x (at least 15x, goal 50x).", common::geometric_mean(&gains));
}
