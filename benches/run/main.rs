//! Runs programs, against the two fastest BLC machines.

#[path = "../common/mod.rs"]
mod common;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::corpus::Row;
use common::{BLOCADE, Measurement, corpus, measure_run as measure, or_absent, scratch};

const TIMED: [&str; 5] = ["primes-4096", "hilbert-8", "bf-loops", "lisp-fib", "lisp-lists"];
/// A peer is stopped when it has taken this many times as long as the other.
const PATIENCE: f64 = 2.0;

fn main() {
    if !common::has_corpus() {
        return;
    }
    let rows = corpus::table("runs.tsv");
    race(rows.iter().filter(|row| TIMED.contains(&row["name"].as_str())));
    sharing(&rows);
    large_jobs();
}

fn ours(row: &Row, flags: &[&dyn AsRef<OsStr>]) -> Measurement {
    let program = corpus::path(&row["program"]);
    let command: [&dyn AsRef<OsStr>; 5] = [&BLOCADE, &"run", &"--io", &row["io"], &program];
    measure(row, &[&command, flags].concat(), &corpus::path(&row["input"]))
        .expect("the right output")
}

fn compiled(program: &Path, target: &str) -> PathBuf {
    let output = scratch(&format!("program.{}", target.trim_start_matches("un")));
    let status = Command::new(BLOCADE).args(["-t", target, "-o"]).args([&output, program]).output();
    assert!(status.expect("blocade starts").status.success());
    output
}

/// The faster of the peers, which read the program and then its input from one stream.
fn best_peer(row: &Row, uni: &Path, unicpp: &Path) -> Option<(&'static str, Measurement)> {
    let is_bits = row["io"] == "bits";
    let program =
        compiled(&corpus::path(&row["program"]), if is_bits { "unblc" } else { "unblc8" });
    let stream = scratch("stream");
    fs::write(&stream, [fs::read(program).ok()?, corpus::read(&row["input"])].concat()).ok()?;
    let mode = if is_bits { "-b" } else { "-B" };
    let first = measure(row, &common::uni_command(row, &uni), &stream)?;
    let limit = format!("{:.2}", PATIENCE * first.time.as_secs_f64());
    let second = measure(row, &[&"timeout", &limit, &unicpp, &"-o", &mode], &stream);
    Some(
        second
            .filter(|second| second.time < first.time)
            .map_or(("uni.c", first), |second| ("uni.cpp", second)),
    )
}

fn race<'a>(rows: impl Iterator<Item = &'a Row>) {
    let peers = common::peer("uni").zip(common::peer("unicpp"));
    let columns = [
        "Run",
        "blocade",
        "Faster peer",
        "Speed-up (at least 1)",
        "Memory ratio (at most 1)",
        "With --interpret",
    ];
    common::table("Running programs", &columns);
    let mut speedups = Vec::new();
    for row in rows {
        let (native, interpreted) = (ours(row, &[]), ours(row, &[&"--interpret"]));
        let peer = peers.as_ref().and_then(|(uni, unicpp)| best_peer(row, uni, unicpp));
        let speedup = peer.map(|(_, peer)| native.speedup_over(peer));
        let memory =
            peer.and_then(|(_, peer)| Some(native.peak_kib? as f64 / peer.peak_kib? as f64));
        speedups.extend(speedup);
        println!(
            "| {} | {native} | {} | {} | {} | {interpreted} |",
            row["name"],
            or_absent(peer.map(|(name, peer)| format!("{name}: {peer}"))),
            or_absent(speedup.map(|speedup| format!("{speedup:.1}x"))),
            or_absent(memory.map(|ratio| format!("{ratio:.2}"))),
        );
    }
    if speedups.len() == TIMED.len() {
        let mean = common::geometric_mean(&speedups);
        println!("\nGeometric mean of the speed-ups: {mean:.1}x (at least 2x, goal 5x).");
    }
}

/// The steps and the peak heap of a run.
fn usage(row: &Row, program: &Path) -> [f64; 2] {
    use blocade::machine::{self, Budget};
    let mut options = blocade::LoadOptions::default();
    options.extension = program.extension().map(|text| text.to_string_lossy().into_owned());
    let program =
        blocade::load(&fs::read(program).expect("a program"), &options).expect("it loads");
    let mut output = vec![0; row["output_bytes"].parse().expect("a length")];
    let (io, input) = (row["io"].parse().expect("a mode"), corpus::read(&row["input"]));
    let run = machine::run(&program, io, &Budget::default(), &mut &input[..], &mut &mut output[..]);
    assert_eq!(corpus::sha256(&output), row["sha256"]);
    [run.usage.steps as f64, run.usage.peak_heap as f64]
}

fn sharing(rows: &[Row]) {
    let columns = ["Run", "Steps", "Steps with lets", "Peak heap", "Peak heap with lets"];
    common::table("What sharing adds to a run, or saves", &columns);
    for row in rows {
        let program = corpus::path(&row["program"]);
        let ([steps, heap], shared) =
            (usage(row, &program), usage(row, &compiled(&program, "blc")));
        let [more_steps, more_heap] =
            [shared[0] / steps, shared[1] / heap].map(|ratio| 100.0 * (ratio - 1.0));
        let (name, kib) = (&row["name"], heap / 1024.0);
        println!("| {name} | {steps} | {more_steps:+.1}% | {kib:.0} KiB | {more_heap:+.1}% |");
    }
}

fn large_jobs() {
    common::table("Large jobs for the machine", &["Job", "Measured", "Goal"]);
    let (input, output) = (scratch("input"), scratch("output"));
    let compiler = corpus::path("bloc/lambda-8cc.bloc");

    for declaration in ["", "int putchar(int c); "] {
        let source = format!("{declaration}int main() {{ putchar('A'); }}");
        fs::write(&input, &source).expect("scratch");
        let compiling = common::measure(&[&BLOCADE, &"run", &compiler], Some(&input), &output);
        let written = fs::read(&output).expect("output");
        let result = match written.starts_with(b"\x7fELF") {
            true => format!("an executable of {} bytes", written.len()),
            false => format!("the message `{}`", String::from_utf8_lossy(&written).trim()),
        };
        println!("| lambda-8cc turns `{source}` into {result} | {compiling} | 20 s, 1 GB |");
    }

    for megabytes in [1, 100] {
        let bytes: Vec<u8> = (0..=255).cycle().take(megabytes * 1_000_000).collect();
        fs::write(&input, &bytes).expect("scratch");
        let copying = common::measure(
            &[&BLOCADE, &"run", &corpus::path("flat/echo.blc")],
            Some(&input),
            &output,
        );
        assert!(fs::read(&output).expect("output") == bytes);
        println!("| {megabytes} MB through the identity | {copying} | constant memory |");
    }

    let checking = common::measure(
        &[&BLOCADE, &"check", &compiler, &compiled(&compiler, "blc")],
        None,
        &output,
    );
    println!("| `check` of lambda-8cc against its shared form | {checking} | decided |");
    [input, output].into_iter().for_each(|path| fs::remove_file(path).expect("scratch"));
}
