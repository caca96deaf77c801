//! What the benchmarks have in common: finding inputs and peers, and timing whole processes.

#![allow(dead_code, unreachable_pub, reason = "each benchmark uses a part of this module")]

#[path = "../../tests/common/corpus.rs"]
pub mod corpus;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fmt};

use corpus::Row;

pub const BLOCADE: &str = env!("CARGO_BIN_EXE_blocade");

/// A job is repeated until it has taken this long.
const TIME_PER_JOB: Duration = Duration::from_secs(1);

/// Whether there is a corpus. Says so if not.
pub fn has_corpus() -> bool {
    let found = env::var_os("BLOCADE_CORPUS").is_some();
    if !found {
        println!("No corpus: set BLOCADE_CORPUS to its folder.");
    }
    found
}

/// The peer of this name in the folder that `BLOCADE_PEERS` names. Says so if it is absent.
pub fn peer(name: &str) -> Option<PathBuf> {
    let path = env::var_os("BLOCADE_PEERS").map(|folder| Path::new(&folder).join(name));
    let found = path.filter(|path| path.exists());
    if found.is_none() {
        println!("Peer `{name}` is absent: put it in the folder that BLOCADE_PEERS names.");
    }
    found
}

/// A file in the benchmarks' own scratch folder.
pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// The best wall-clock time of a process, and its peak memory where GNU `time` is installed.
#[derive(Clone, Copy)]
pub struct Measurement {
    pub time: Duration,
    pub peak_kib: Option<u64>,
}

impl Measurement {
    /// How many times faster this is than `other`.
    pub fn speedup_over(self, other: Measurement) -> f64 {
        other.time.as_secs_f64() / self.time.as_secs_f64()
    }
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2?}", self.time)?;
        self.peak_kib.map_or(Ok(()), |kib| write!(f, ", {:.1} MiB", kib as f64 / 1024.0))
    }
}

/// Runs a command that must succeed, from the file `input` to the file `output`.
pub fn measure(command: &[&dyn AsRef<OsStr>], input: Option<&Path>, output: &Path) -> Measurement {
    let run = |launcher: &[&dyn AsRef<OsStr>]| {
        let mut words = launcher.iter().chain(command).map(|word| word.as_ref());
        let mut process = Command::new(words.next().expect("a command has a name"));
        process.args(words).stderr(Stdio::null());
        process.stdin(input.map_or(Stdio::null(), |path| File::open(path).expect("input").into()));
        process.stdout(File::create(output).expect("output"));
        let start = Instant::now();
        let status = process.status().ok()?;
        assert!(status.success(), "{process:?}: {status}");
        Some(start.elapsed())
    };
    let report = scratch("peak-memory");
    let first = run(&[&"time", &"-f%M", &"-o", &report]);
    let peak_kib = first.and_then(|_| fs::read_to_string(&report).ok()?.trim().parse().ok());
    let mut times = Vec::from_iter(first);
    while times.iter().sum::<Duration>() < TIME_PER_JOB && times.len() < 200 {
        times.push(run(&[]).expect("the command starts"));
    }
    Measurement { time: times.into_iter().min().unwrap_or_default(), peak_kib }
}

/// Measures a command on a row of `runs.tsv`. `None` if it does not give the row's output.
///
/// Every contestant runs in the same pipeline, which cuts an endless run short.
pub fn measure_run(row: &Row, command: &[&dyn AsRef<OsStr>], input: &Path) -> Option<Measurement> {
    let (pipeline, output) =
        (format!("\"$@\" | head -c {}", row["output_bytes"]), scratch("output"));
    let shell: [&dyn AsRef<OsStr>; 4] = [&"sh", &"-c", &pipeline, &"sh"];
    let measurement = measure(&[&shell, command].concat(), Some(input), &output);
    (corpus::sha256(&fs::read(output).ok()?) == row["sha256"]).then_some(measurement)
}

/// `uni.c` with its flags for such a row.
pub fn uni_command<'a>(row: &Row, uni: &'a dyn AsRef<OsStr>) -> Vec<&'a dyn AsRef<OsStr>> {
    let mut command = vec![uni];
    command.extend((row["io"] == "bits").then_some(&"-b" as &dyn AsRef<OsStr>));
    // LambdaLisp overflows the default heap.
    command.extend(row["name"].starts_with("lisp").then_some(&"-xxxx" as &dyn AsRef<OsStr>));
    command
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// Prints the head of a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// A table cell for a figure that needs a peer.
pub fn or_absent(figure: Option<impl fmt::Display>) -> String {
    figure.map_or("absent".to_owned(), |figure| figure.to_string())
}
