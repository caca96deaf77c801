//! Builds the firmware example and runs it under QEMU. The benchmark uses this too.

#![allow(dead_code, reason = "the tests and the benchmark each use a part of this module")]

use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::common::corpus::Row;

const BLOCADE: &str = env!("CARGO_BIN_EXE_blocade");
pub(crate) const CTRL_D: u8 = 4;

/// Only a firmware that hangs takes this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(600);

/// A build of the example.
pub(crate) struct Firmware {
    board: &'static str,
    folder: TempDir,
}

impl Firmware {
    /// `settings` are variables of the Makefile, as `NAME=value`.
    pub(crate) fn build(board: &'static str, settings: &[String]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        output_of(make(board, folder.path()).args(settings));
        Self { board, folder }
    }

    /// What the UART sends, until the board stops or `is_enough` says so.
    pub(crate) fn run(
        &self,
        qemu_flags: &[&str],
        input: &[u8],
        is_enough: impl Fn(&[u8]) -> bool,
    ) -> Vec<u8> {
        let mut qemu = Command::new("qemu-system-arm")
            .args(["-M", self.board, "-display", "none", "-monitor", "none", "-serial", "stdio"])
            .args(qemu_flags)
            .args(["-no-reboot", "-kernel"])
            .arg(self.folder.path().join("firmware.elf"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("QEMU starts");
        let (mut to_board, mut from_board) =
            (qemu.stdin.take().unwrap(), qemu.stdout.take().unwrap());
        let (sender, receiver) = mpsc::channel();
        let (mut sent, deadline) = (Vec::new(), Instant::now() + PATIENCE);
        thread::scope(|scope| {
            // The board may stop without reading all of it.
            scope.spawn(move || drop(to_board.write_all(input)));
            scope.spawn(move || {
                let mut buffer = [0; 4096];
                while let Ok(length @ 1..) = from_board.read(&mut buffer) {
                    sender.send(buffer[..length].to_vec()).unwrap();
                }
            });
            while !is_enough(&sent) {
                match receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                    Ok(bytes) => sent.extend(bytes),
                    Err(_) => break,
                }
            }
            qemu.kill().unwrap();
        });
        qemu.wait().unwrap();
        sent
    }
}

/// A compiled program on a Cortex-M0 at `-Os`, which counts its instructions.
pub(crate) struct Job<'a> {
    pub(crate) program: &'a Path,
    pub(crate) io: &'a str,
    pub(crate) input: &'a [u8],
    pub(crate) output_bytes: usize,
    pub(crate) arena_bytes: usize,
    pub(crate) steps_per_call: u32,
}

pub(crate) struct Count {
    pub(crate) output: Vec<u8>,
    /// From the start to the last byte, with the main loop's own.
    pub(crate) instructions: u64,
    /// The most for one turn of the main loop.
    pub(crate) longest_call: u64,
    /// The program, the runtime, and a main that calls all of it.
    pub(crate) flash_bytes: usize,
}

impl<'a> Job<'a> {
    /// That of a row of `firmware.tsv`.
    pub(crate) fn of_row(row: &'a Row, program: &'a Path, input: &'a [u8]) -> Self {
        let [output_bytes, arena_bytes] =
            ["output_bytes", "arena"].map(|it| row[it].parse().unwrap());
        Self { program, io: &row["io"], input, output_bytes, arena_bytes, steps_per_call: 1000 }
    }

    pub(crate) fn count(&self) -> Count {
        self.count_with("tests/firmware/count.c", "")
    }

    /// The same with another main, which prints what `count.c` does.
    pub(crate) fn count_with(&self, main: &str, definitions: &str) -> Count {
        let Self { output_bytes, steps_per_call, .. } = self;
        let folder = tempfile::tempdir().unwrap();
        let input: String = self.input.iter().map(|byte| format!("{byte},")).collect();
        std::fs::write(folder.path().join("input.h"), input).unwrap();
        // The micro:bit has too little RAM for some. QEMU's Cortex-M3 runs the same code.
        output_of(make("mps2-an385", folder.path()).args([
            "TARGET=c-code".to_owned(),
            "CPU=cortex-m0".to_owned(),
            "CFLAGS=-Os".to_owned(),
            format!("PROGRAM={}", self.program.canonicalize().unwrap().display()),
            format!("IO={}", self.io),
            format!("ARENA={}", self.arena_bytes),
            format!("MAIN={}/{main}", env!("CARGO_MANIFEST_DIR")),
            format!(
                "CPPFLAGS=-DOUTPUT_BYTES={output_bytes} -DSTEPS={steps_per_call} {definitions}"
            ),
        ]));
        let mut nm = Command::new("arm-none-eabi-nm");
        let symbols = output_of(nm.args(["-P", "-td"]).arg(folder.path().join("firmware.elf")));
        let is_ours =
            |name: &str| ["blc_", "program_", "main"].iter().any(|it| name.starts_with(it));
        let sizes = symbols.lines().filter(|line| is_ours(line));
        let flash_bytes =
            sizes.filter_map(|line| line.split(' ').nth(3)?.parse::<usize>().ok()).sum();
        Count::run(folder, flash_bytes)
    }
}

impl Count {
    /// Runs the `firmware.elf` in `folder`, which reports as `count.c` does.
    pub(crate) fn run(folder: TempDir, flash_bytes: usize) -> Self {
        let sent =
            Firmware { board: "mps2-an385", folder }.run(&["-icount", "shift=7"], &[], |_| false);
        let (output, closing) = split_transcript(&sent);
        let mut numbers =
            closing.split(['[', ' ', ']']).filter_map(|word| word.parse::<u64>().ok());
        let [sixteens_of_ticks, longest] = [(); 2].map(|()| numbers.next().expect("two counts"));
        let (instructions, longest_call) = (sixteens_of_ticks * 5, longest * 5 / 16);
        Self { output: output.to_vec(), instructions, longest_call, flash_bytes }
    }
}

/// A call of the example's Makefile that builds in `folder`.
pub(crate) fn make(board: &str, folder: &Path) -> Command {
    let mut make = Command::new("make");
    make.args(["-s", "-C", "examples/firmware"]);
    make.args([format!("BOARD={board}"), format!("BLOCADE={BLOCADE}")]);
    make.arg(format!("BUILD={}", folder.display()));
    make
}

/// Splits what the firmware sent into the program's output and the closing line, if it came.
pub(crate) fn split_transcript(sent: &[u8]) -> (&[u8], String) {
    let after_greeting =
        sent.iter().position(|&byte| byte == b'\n').map_or(sent.len(), |end| end + 1);
    let rest = &sent[after_greeting..];
    match rest.windows(2).rposition(|pair| pair == b"\n[").filter(|_| rest.ends_with(b"]\n")) {
        Some(end) => (&rest[..end], String::from_utf8_lossy(&rest[end..]).trim().to_owned()),
        None => (rest, String::new()),
    }
}

/// The bytes of code and constants in the whole runtime, from a compiler with this prefix. It must
/// need no symbol from outside, and no RAM of its own.
pub(crate) fn runtime_size(prefix: &str, flags: &[&str]) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let object = folder.path().join("api.o");
    output_of(Command::new(BLOCADE).args(["runtime", "-o"]).arg(folder.path().join("blocade.h")));
    let mut compiler = Command::new(format!("{prefix}gcc"));
    compiler.args([
        "-std=c99",
        "-Os",
        "-ffreestanding",
        "-Wall",
        "-Wextra",
        "-pedantic",
        "-Werror",
    ]);
    compiler.args(flags).arg("-I").arg(folder.path());
    output_of(compiler.args(["-c", "tests/firmware/api.c", "-o"]).arg(&object));
    assert_eq!(output_of(Command::new(format!("{prefix}nm")).arg("-u").arg(&object)), "");
    let table = output_of(Command::new(format!("{prefix}size")).arg(&object));
    let sizes: Vec<usize> = table.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert_eq!(sizes[1..3], [0, 0], "{table}");
    sizes[0]
}

/// The standard output of a command that must succeed.
pub(crate) fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}
