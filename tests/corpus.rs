//! The lossless targets on real programs.

mod common;

use std::process::Command;

use common::corpus::{self, sha256};
use common::process::{BLOCADE, blocade, run};
use common::{compile, load};

#[test]
#[ignore = "needs the corpus"]
fn every_program_keeps_its_term_and_meets_its_sizes() {
    for row in corpus::table("sizes.tsv") {
        let (name, figure) = (&row["name"], |column: &str| row[column].parse::<usize>().unwrap());
        let program = load(corpus::read(&format!("bloc/{name}.bloc")));
        let flat = compile(&program, "unblc");
        assert_eq!(sha256(&flat), row["flat_sha256"], "{name}");

        let packed = compile(&load(flat), "bloc");
        assert!(packed.len() <= figure("bar_bloc_bytes"), "{name}: {} bytes", packed.len());
        assert!(load(packed).has_same_term(&program), "{name}");

        let shared = compile(&program, "blc");
        assert!(shared.len() <= figure("bar_shared_bits"), "{name}: {} bits", shared.len());
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs the corpus"]
fn a_term_that_doubles_sixty_times_compiles_in_little_memory() {
    let file = corpus::read("edge/doubling-60.bloc");
    for target in ["blc", "bloc", "json", "c"] {
        let capped = ["-c", "ulimit -v 1048576 && exec \"$0\" -t \"$1\"", BLOCADE, target];
        let output = run(Command::new("sh").args(capped), &file).success();
        assert!((100..20_000).contains(&output.len()), "{target}");
    }
    let flat_bits = (6u64 << 60) - 2;
    blocade(&["-t", "unblc"], &file).fails(1, &[&format!("{flat_bits} bytes")]);
}
