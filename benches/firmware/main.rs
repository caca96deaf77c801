//! The C interpreter and compiled C: their size, their instructions on emulated boards, and their
//! speed on the host.

#[path = "../common/mod.rs"]
mod common;
mod compiled;
#[path = "../../tests/firmware/emulator.rs"]
mod emulator;
mod rust;
#[path = "../../tests/firmware/rust_emulator.rs"]
mod rust_emulator;
mod words;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use common::corpus::Row;
use common::{BLOCADE, corpus, or_absent, scratch};
use emulator::{CTRL_D, Firmware, output_of, runtime_size, split_transcript};

fn main() {
    code_size();
    identity();
    words::on_the_host();
    if common::has_corpus() {
        compiled::on_the_board();
        rust::on_the_board();
        words::on_the_board();
        let rows = corpus::table("runs.tsv");
        let row = |name: &str| rows.iter().find(|row| row["name"] == name).expect("a known run");
        on_boards(&row);
        on_the_host("c", &["bf-alphabet", "hilbert-8", "lisp-add"].map(row));
        let timed = ["primes-4096", "hilbert-8", "bf-loops", "lisp-fib", "lisp-lists"];
        on_the_host("c-code", &timed.map(row));
    }
}

fn code_size() {
    common::table("Code of the C runtime, at -Os", &["Processor", "Bytes", "At most", "Goal"]);
    for (name, prefix, flags, limits) in [
        ("Cortex-M0", "arm-none-eabi-", ["-mcpu=cortex-m0", "-mthumb"], "3072 | 1536"),
        ("Cortex-M3", "arm-none-eabi-", ["-mcpu=cortex-m3", "-mthumb"], " | "),
        ("RV32IMC", "riscv64-unknown-elf-", ["-march=rv32imc", "-mabi=ilp32"], " | "),
    ] {
        println!("| {name} | {} | {limits} |", runtime_size(prefix, &flags));
    }
}

fn identity() {
    let (program, input) = (scratch("identity.blc"), scratch("megabyte"));
    let megabyte: Vec<u8> = (0..1u32 << 20).map(|place| (place * 7) as u8).collect();
    fs::write(&program, "0010").and(fs::write(&input, &megabyte)).expect("scratch files");
    let binary = hosted(&program, &[], &["-DBLOCADE_ARENA_BYTES=512", "-DBLOCADE_REPORT_PEAK"]);
    let run = Command::new(binary).stdin(File::open(input).expect("input")).output().expect("runs");
    assert!(run.stdout == megabyte, "the identity changed its input");
    let peak = number_after("peak:", &String::from_utf8_lossy(&run.stderr));
    common::table("A megabyte through the identity", &["Peak arena, bytes", "At most", "Goal"]);
    println!("| {peak} | 4096 | 512 |");
}

fn on_boards<'a>(row: &impl Fn(&str) -> &'a Row) {
    let columns = [
        "Run",
        "Board",
        "Program, bytes",
        "Peak arena, bytes",
        "At most",
        "Goal",
        "Instructions, millions",
        "Time in QEMU",
    ];
    common::table("The C runtime on emulated boards", &columns);
    for (name, board, limit, goal) in [
        ("reverse", "microbit", 12 << 10, 4 << 10),
        ("primes-128", "microbit", 12 << 10, 4 << 10),
        ("hilbert-3", "microbit", 12 << 10, 4 << 10),
        ("bf-alphabet", "mps2-an385", 48 << 10, 12 << 10),
        ("lisp-add", "mps2-an385", 240 << 10, 96 << 10),
    ] {
        let row = row(name);
        let program = corpus::path(&row["program"]).canonicalize().expect("the program");
        let firmware = counting_firmware(row, &program, board, limit);
        let input = [corpus::read(&row["input"]), vec![CTRL_D]].concat();
        let start = Instant::now();
        let sent = firmware.run(&["-icount", "shift=0"], &input, |_| false);
        let time = start.elapsed();
        let (output, closing) = split_transcript(&sent);
        assert_eq!(corpus::sha256(output), row["sha256"], "{name}");
        let megahertz = if board == "microbit" { 16.0 } else { 25.0 };
        let millions = number_after("[ticks", &closing) as f64 / megahertz / 1000.0;
        let (bytes, peak) = (compiled(&program, "bloc").len(), number_after("peak", &closing));
        println!(
            "| {name} | {board} | {bytes} | {peak} | {limit} | {goal} | {millions:.1} | {time:.1?} |"
        );
    }
    println!("\nEach has the arena of the column \"At most\". The microbit has -Os, the mps2 -O2.");
    println!("lisp-add may take 32,768 bytes of program and a minute.");
}

fn counting_firmware(row: &Row, program: &Path, board: &'static str, arena: u32) -> Firmware {
    let settings = [
        format!("PROGRAM={}", program.display()),
        format!("IO={}", row["io"]),
        format!("ARENA={arena}"),
        format!("MAIN={}/benches/firmware/count.c", env!("CARGO_MANIFEST_DIR")),
        format!("CPPFLAGS=-DOUTPUT_BYTES={}", row["output_bytes"]),
    ];
    Firmware::build(board, &settings)
}

fn on_the_host(target: &str, rows: &[&Row]) {
    let uni = common::peer("uni");
    let columns = ["Run", "cc -O2", "uni.c", "Speed-up", "blocade run"];
    common::table(&format!("`-t {target} --main` on the host"), &columns);
    let mut speedups = Vec::new();
    for row in rows {
        let (program, input) = (corpus::path(&row["program"]), corpus::path(&row["input"]));
        let measure = |command: &[&dyn AsRef<OsStr>], input: &Path| {
            common::measure_run(row, command, input).expect("the right output")
        };
        let io = row["io"].as_str();
        let ours = measure(&[&hosted(&program, &["-t", target, "--io", io], &[])], &input);
        let run = measure(&[&BLOCADE, &"run", &"--io", &io, &program], &input);
        let theirs = uni.as_ref().map(|uni| {
            let packing = if io == "bits" { "unblc" } else { "unblc8" };
            let stream = [compiled(&program, packing), corpus::read(&row["input"])].concat();
            fs::write(scratch("stream"), stream).expect("a scratch file");
            measure(&common::uni_command(row, uni), &scratch("stream"))
        });
        let speedup = theirs.map(|theirs| ours.speedup_over(theirs));
        let shown = or_absent(speedup.map(|speedup| format!("{speedup:.2}x")));
        println!("| {} | {ours} | {} | {shown} | {run} |", row["name"], or_absent(theirs));
        speedups.extend(speedup);
    }
    if !speedups.is_empty() {
        println!("\nGeometric mean of the speed-ups: {:.2}x.", common::geometric_mean(&speedups));
    }
}

fn compiled(program: &Path, target: &str) -> Vec<u8> {
    let file = scratch("compiled");
    output_of(Command::new(BLOCADE).arg(program).args(["-t", target, "-o"]).arg(&file));
    fs::read(file).expect("the compiled program")
}

/// The executable of `--main`.
fn hosted(program: &Path, flags: &[&str], definitions: &[&str]) -> PathBuf {
    let (source, binary) = (scratch("hosted.c"), scratch("hosted"));
    output_of(Command::new(BLOCADE).arg(program).args(flags).args(["--main", "-o"]).arg(&source));
    output_of(Command::new("cc").arg("-O2").args(definitions).arg(source).arg("-o").arg(&binary));
    binary
}

fn number_after(label: &str, line: &str) -> u64 {
    let word = line.split([' ', ';']).skip_while(|&word| word != label).nth(1);
    word.and_then(|word| word.parse().ok()).unwrap_or_else(|| panic!("no {label} in {line:?}"))
}
