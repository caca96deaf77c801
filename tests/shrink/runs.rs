//! The runs of the corpus, on any form of their programs.

use std::collections::HashMap;

use blocade::machine::{self, Budget, Io, Usage};
use blocade::{Format, LoadOptions, Program};

use crate::common::corpus;

/// The program of a row of `runs.tsv`.
pub(crate) fn program(row: &HashMap<String, String>) -> Program {
    let mut options = LoadOptions::default();
    options.format = row["program"].ends_with(".Blc").then_some(Format::Blc8);
    blocade::load(&corpus::read(&row["program"]), &options).unwrap()
}

/// Runs `program` as a row of `runs.tsv` says, and checks its output.
pub(crate) fn check(program: &Program, row: &HashMap<String, String>) -> Usage {
    let io = if row["io"] == "bits" { Io::Bits } else { Io::Bytes };
    let length: usize = row["output_bytes"].parse().unwrap();
    let is_endless = row["endless"] == "yes";
    // An endless run stops when this is full.
    let mut output = vec![0; length + usize::from(!is_endless)];
    let mut room = &mut output[..];
    let input = corpus::read(&row["input"]);
    let run = machine::run(program, io, &Budget::steps(1 << 32), &mut &input[..], &mut room);
    assert_eq!(run.result.is_err(), is_endless, "{}: {:?}", row["name"], run.result);
    assert_eq!(room.len(), usize::from(!is_endless), "{}", row["name"]);
    assert_eq!(corpus::sha256(&output[..length]), row["sha256"], "{}", row["name"]);
    run.usage
}
