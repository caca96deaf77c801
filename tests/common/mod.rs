//! What the integration tests have in common.

#![allow(dead_code, unreachable_pub, reason = "each test binary uses a part of this module")]

pub mod corpus;
pub mod process;
pub mod shapes;
pub mod term;

use blocade::targets::Registry;
use blocade::{Format, Graph, LoadOptions, Node, Options, Program, TermId};
use proptest::test_runner::{Config, RngSeed};

/// Settings under which a property test sees the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0xb10c),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn load(bytes: impl AsRef<[u8]>) -> Program {
    blocade::load(bytes.as_ref(), &LoadOptions::default()).unwrap()
}

pub fn load_as(bytes: impl AsRef<[u8]>, format: Format) -> Program {
    let mut options = LoadOptions::default();
    options.format = Some(format);
    blocade::load(bytes.as_ref(), &options).unwrap()
}

pub fn compile(program: &Program, target: &str) -> Vec<u8> {
    compile_with(program, target, &Options::default())
}

pub fn compile_with(program: &Program, target: &str, options: &Options) -> Vec<u8> {
    let output = blocade::compile(program, Registry::new().get(target).unwrap(), options).unwrap();
    let bytes = output.to_vec().unwrap();
    assert_eq!(bytes.len() as u128, output.size(), "{target} announced another size");
    bytes
}
