//! Programs on words, beside the same in C.

use std::fs;
use std::path::PathBuf;

use crate::common::{self, BLOCADE, corpus, scratch};
use crate::emulator::Job;

fn example(name: &str) -> PathBuf {
    format!("examples/words/{name}.lam").into()
}

pub(crate) fn on_the_board() {
    let columns = ["Program", "Instructions", "At most", "Goal", "In C", "Flash, bytes"];
    common::table("Words on a Cortex-M0, at -Os, in an arena of 2,048 bytes", &columns);
    let row = |title: &str, name: &str, input: &[u8], output_bytes, per: u64, limits: &str| {
        let (program, io) = (&example(name), "bytes");
        let job = Job { program, io, input, output_bytes, arena_bytes: 2048, steps_per_call: 1000 };
        let kind = if per == 1 { "FUNCTION" } else { "FILTER" };
        let (ours, c) =
            (job.count(), job.count_with("benches/firmware/peers.c", &format!("-D{kind}={name}")));
        assert_eq!(ours.output, c.output, "{name}");
        let [instructions, in_c] = [&ours, &c].map(|count| count.instructions / per);
        println!("| {title} | {instructions} | {limits} | {in_c} | {} |", ours.flash_bytes);
    };
    let samples = corpus::read("filters/samples.in");
    for (name, limits) in [("crc8", "3000 | 400"), ("average", "1000 | 150"), ("debounce", " | ")] {
        row(
            &format!("{name}, for each byte"),
            name,
            &samples,
            samples.len(),
            samples.len() as u64,
            limits,
        );
    }
    row("fib 20", "fib", b"20", 5, 1, " | ");
    row("tak 18 12 6", "tak", b"6", 2, 1, " | ");
}

pub(crate) fn on_the_host() {
    common::table("Words on the host", &["Program", "blocade run", "-t c-code --main, cc -O2"]);
    let (input, output) = (scratch("input"), scratch("output"));
    for (title, name, argument, result) in
        [("fib 32", "fib", "32", "2178309\n"), ("tak 27 18 9", "tak", "9", "18\n")]
    {
        fs::write(&input, argument).expect("a scratch file");
        let compiled = crate::hosted(&example(name), &["-t", "c-code"], &[]);
        let commands: [&[&dyn AsRef<std::ffi::OsStr>]; 2] =
            [&[&BLOCADE, &"run", &example(name)], &[&compiled]];
        let [run, compiled] = commands.map(|command| {
            let measurement = common::measure(command, Some(&input), &output);
            assert_eq!(fs::read_to_string(&output).expect("output"), result);
            measurement
        });
        println!("| {title} | {run} | {compiled} |");
    }
}
