//! `blocade query` and `blocade rewrite`, and the library behind them.

mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod expansion;
mod files;
mod generate;
mod large;
mod paper;

use std::fs;

use blocade::query::{self, Options, Pattern, Replacement};
use blocade::{Format, Program};

const ABE: [&str; 3] = ["a", "b", "e"];

fn lam(text: &str) -> Program {
    common::load_as(text, Format::Lam)
}

fn example_path(name: &str) -> String {
    format!("{}/examples/query/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn example(name: &str) -> String {
    fs::read_to_string(example_path(name)).unwrap()
}

fn contains(program: &Program, word: &str) -> bool {
    query::contains(program, &Pattern::new(&ABE, word).unwrap(), &Options::default()).unwrap()
}

fn count(program: &Program, word: &str) -> String {
    let pattern = Pattern::new(&ABE, word).unwrap();
    query::count(program, &pattern, &Options::default()).unwrap().to_string()
}

fn find(program: &Program, word: &str) -> Option<String> {
    let pattern = Pattern::new(&ABE, word).unwrap();
    query::find(program, &pattern, &Options::default()).unwrap().map(|at| at.to_string())
}

fn replace(program: &Program, old: &str, new: &str) -> Program {
    let replacement = Replacement::new(&ABE, old, new).unwrap();
    query::replace(program, &replacement, &Options::default()).unwrap()
}
