//! The queries of Table 1 in "Functional Programs as Compressed Data", as whole processes.

#[path = "../common/mod.rs"]
mod common;

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use common::{BLOCADE, corpus, scratch};
use num_bigint::BigUint;

/// Runs are a few milliseconds each, so the best of many is quick to find.
const RUNS: usize = 60;

/// The bar for M = 64 against M = 14, and the goal for M = 14 against `--version`.
const MAX_RATIO: f64 = 10.0;

const CONTAINS: &str = "query --contains";

struct Row {
    name: &'static str,
    command: &'static str,
    word: &'static str,
    /// The first line that it must print, given M. `None` is a program, which TQ3 checks.
    answer: Option<fn(u32) -> String>,
    /// The paper's time at M = 14, in seconds. For Q4 and Q5 it is at M = 10.
    paper: f64,
}

const YES: Option<fn(u32) -> String> = Some(|_| "yes".to_owned());
const NO: Option<fn(u32) -> String> = Some(|_| "no".to_owned());

const ROWS: [Row; 9] = [
    Row { name: "Q1", command: CONTAINS, word: "aa", answer: YES, paper: 0.27 },
    Row { name: "Q2", command: CONTAINS, word: "bb", answer: NO, paper: 0.12 },
    Row { name: "Q3", command: CONTAINS, word: "aaa", answer: NO, paper: 0.14 },
    Row { name: "Q4", command: CONTAINS, word: "abaababaab", answer: YES, paper: 0.51 },
    Row { name: "Q5", command: CONTAINS, word: "abababaaba", answer: NO, paper: 0.44 },
    Row {
        name: "T1",
        command: "query --find",
        word: "aab",
        answer: Some(|_| 2.to_string()),
        paper: 0.27,
    },
    Row {
        name: "T2",
        command: "query --count",
        word: "ab",
        answer: Some(count_of_ab),
        paper: 0.13,
    },
    Row { name: "T3", command: "rewrite --replace", word: "ab=bb", answer: None, paper: 0.13 },
    Row { name: "TQ3", command: CONTAINS, word: "bbb", answer: YES, paper: 2.09 },
];

fn main() {
    if !common::has_corpus() {
        return;
    }
    let (start_up, _) = best_time(&["--version".as_ref()]);
    common::table(
        "Queries on the 2^M-th Fibonacci word",
        &[
            "Row",
            "Command",
            "M = 4",
            "M = 14",
            "M = 64",
            "64 over 14 (bar for yes or no: 10)",
            "14 over `--version` (goal: 10)",
            "The paper, on its machine",
        ],
    );
    for row in &ROWS {
        let (small, large) = (row.time(4), row.time(14));
        // A count of 2^64 bits cannot be written down.
        let huge = (row.name != "T2").then(|| row.time(64));
        let [huge, growth] = match huge {
            Some(huge) => [format!("{huge:.2?}"), ratio(huge, large)],
            None => ["too long to print".to_owned(), String::new()],
        };
        let Row { name, command, word, paper, .. } = row;
        let overhead = ratio(large, start_up);
        println!(
            "| {name} | `{command} {word}` | {small:.2?} | {large:.2?} | {huge} | {growth} | {overhead} | {paper} s |"
        );
    }
    println!("\nEvery answer was checked. `blocade --version` takes {start_up:.2?}.");
}

impl Row {
    /// Checks the answer too. TQ3 reads what T3 wrote.
    fn time(&self, m: u32) -> Duration {
        let rewritten = scratch(&format!("rewritten-2to{m}.lam"));
        let original = corpus::path(&format!("paper/fibonacci-2to{m}.blc"));
        let file: &Path = if self.name == "TQ3" { &rewritten } else { &original };
        let words =
            self.command.split(' ').chain([self.word, "--symbols", "a,b,e"]).map(OsStr::new);
        let (time, output) = best_time(&words.chain([file.as_os_str()]).collect::<Vec<_>>());
        match self.answer {
            Some(answer) => assert_eq!(output.trim_end(), answer(m), "{} at M = {m}", self.name),
            None => fs::write(rewritten, output).expect("the scratch folder can be written"),
        }
        time
    }
}

/// Fibonacci(2^m - 1).
fn count_of_ab(m: u32) -> String {
    let start = (BigUint::ZERO, BigUint::from(1u8));
    (1..1u32 << m).fold(start, |(this, next), _| (next.clone(), this + next)).0.to_string()
}

/// With what was printed. `common::measure` would take the exit code of `no` for a failure.
fn best_time(arguments: &[&OsStr]) -> (Duration, String) {
    let run = |_| {
        let start = Instant::now();
        let output = Command::new(BLOCADE).args(arguments).stderr(Stdio::inherit()).output();
        (start.elapsed(), String::from_utf8_lossy(&output.expect("it starts").stdout).into_owned())
    };
    (0..RUNS).map(run).min().unwrap_or_default()
}

fn ratio(time: Duration, base: Duration) -> String {
    let ratio = time.div_duration_f64(base);
    format!("{ratio:.1}x{}", if ratio > MAX_RATIO { " (missed)" } else { "" })
}
