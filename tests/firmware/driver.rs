//! Runs the C runtime on the host, through `driver.c`.

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use blocade::machine::Io;
use tempfile::TempDir;

use crate::common::{self, process};

/// The driver with narrow cells, and with wide ones.
pub(crate) static NARROW: LazyLock<Driver> = LazyLock::new(|| Driver::build("narrow", &[]));
pub(crate) static WIDE: LazyLock<Driver> =
    LazyLock::new(|| Driver::build("wide", &["-DBLOCADE_WIDE"]));

pub(crate) const STRICT: [&str; 7] =
    ["-Wall", "-Wextra", "-pedantic", "-Wconversion", "-Wshadow", "-Wundef", "-Werror"];

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) bloc: Vec<u8>,
    pub(crate) io: Io,
    pub(crate) input: Vec<u8>,
    pub(crate) arena_bytes: usize,
    pub(crate) steps_per_call: u32,
    pub(crate) max_calls: u32,
}

impl Case {
    pub(crate) fn new(bloc: impl Into<Vec<u8>>, input: impl Into<Vec<u8>>) -> Self {
        Self {
            bloc: bloc.into(),
            io: Io::Bytes,
            input: input.into(),
            arena_bytes: 96 << 10,
            steps_per_call: 1000,
            max_calls: 10_000_000,
        }
    }

    /// From a program in any format.
    pub(crate) fn compiled(source: impl AsRef<[u8]>, input: impl Into<Vec<u8>>) -> Self {
        Self::new(common::compile(&common::load(source), "bloc"), input)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Unfinished,
    Done,
    OutOfMemory,
    BadProgram,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ending {
    pub(crate) status: Status,
    pub(crate) output: Vec<u8>,
    pub(crate) peak: usize,
}

pub(crate) struct Driver(std::path::PathBuf);

impl Driver {
    pub(crate) fn build(name: &str, flags: &[&str]) -> Self {
        let folder = folder_with_runtime();
        let binary =
            std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("driver-{name}"));
        let mut compiler = Command::new("cc");
        compiler.args(["-std=c99", "-O1"]).args(STRICT).args(flags).arg("-I").arg(folder.path());
        process::run(compiler.args(["tests/firmware/driver.c", "-o"]).arg(&binary), "").success();
        Self(binary)
    }

    pub(crate) fn run(&self, case: &Case) -> Ending {
        self.run_all(std::slice::from_ref(case)).remove(0)
    }

    /// Also checks that a run which ends has freed every cell.
    pub(crate) fn run_all(&self, cases: &[Case]) -> Vec<Ending> {
        let mut script = Vec::new();
        for Case { bloc, io, input, arena_bytes, steps_per_call, max_calls } in cases {
            let (bits, lengths) = (u8::from(*io == Io::Bits), [bloc.len(), input.len()]);
            let limits = format!("{arena_bytes} {steps_per_call} {max_calls}");
            script.extend(format!("{bits} {limits} {} {}\n", lengths[0], lengths[1]).bytes());
            script.extend(bloc.iter().chain(input));
        }
        endings(&self.0, script, cases)
    }
}

/// What a driver reports when it is given `script`.
pub(crate) fn endings(driver: &std::path::Path, script: Vec<u8>, cases: &[Case]) -> Vec<Ending> {
    // The leak checker cannot work in every container.
    let report = process::run(Command::new(driver).env("ASAN_OPTIONS", "detect_leaks=0"), script);
    let endings: Vec<_> = report.text().lines().zip(cases).map(parse).collect();
    assert_eq!(endings.len(), cases.len());
    endings
}

fn parse((line, case): (&str, &Case)) -> Ending {
    let [output, status, peak, leaked] = line.split(' ').collect::<Vec<_>>()[..] else {
        panic!("the driver said {line:?}");
    };
    assert_eq!(leaked, "0", "cells leaked in {case:?}");
    let byte = |place| u8::from_str_radix(&output[place..place + 2], 16).unwrap();
    Ending {
        status: match status {
            "3" => Status::Done,
            "4" => Status::OutOfMemory,
            "5" => Status::BadProgram,
            _ => Status::Unfinished,
        },
        output: (0..output.len()).step_by(2).map(byte).collect(),
        peak: peak.parse().unwrap(),
    }
}

/// A scratch folder that holds `blocade.h`.
pub(crate) fn folder_with_runtime() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("blocade.h"), process::blocade(&["runtime"], "").success())
        .unwrap();
    folder
}
