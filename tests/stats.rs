//! `blocade stats`, and the figures behind it.

mod common;

use std::process::Command;

use blocade::stats::{Shape, entry_costs};
use common::process::{BLOCADE, blocade, run};
use common::term::any_term;
use common::{compile, load};
use proptest::prelude::*;
use serde_json::{Value, json};

const HELLO: &str = include_str!("../examples/hello.lam");

fn figures(flags: &[&str], input: impl AsRef<[u8]>) -> Value {
    let arguments = [&["stats", "--json"], flags].concat();
    serde_json::from_slice(&blocade(&arguments, input).success()).unwrap()
}

fn target<'a>(figures: &'a Value, name: &str) -> &'a Value {
    figures["targets"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

/// The identity, applied to itself and so on `count` times over.
fn doubling(count: usize) -> Vec<u8> {
    let mut graph = blocade::Graph::new();
    let variable = graph.var(0);
    let identity = graph.abs(variable);
    let root = (0..count).fold(identity, |term, _| graph.app(term, term));
    compile(&blocade::Program::new(&graph, root), "bloc")
}

#[test]
fn the_shape_is_that_of_the_unfolded_term() {
    let Shape { nodes, distinct_nodes, depth, binder_depth, reach, .. } =
        Shape::of(&load("[[0 0] [0 0] [[4]]]"));
    assert_eq!((nodes, distinct_nodes, depth, binder_depth, reach), (14, 9, 6, 3, 2));
}

#[test]
fn each_size_is_what_the_target_writes() {
    for input in [HELLO, "0010 1101"] {
        let figures = figures(&[], input);
        let rows = figures["targets"].as_array().unwrap();
        assert!(rows.len() >= 13);
        for row in rows {
            assert_eq!(row["bytes"], compile(&load(input), row["name"].as_str().unwrap()).len());
        }
        let least = rows.iter().filter_map(|row| row["bytes"].as_u64()).min();
        assert_eq!(
            target(&figures, figures["smallest"].as_str().unwrap())["bytes"].as_u64(),
            least
        );
        assert_eq!(figures["fingerprint"], format!("{:032x}", load(input).fingerprint()));
    }
    assert_eq!(figures(&[], "0010 1101")["embedded_input"], json!({ "bits": 4 }));
}

#[test]
fn huge_figures_stay_exact() {
    let sixty = figures(&[], doubling(60));
    assert_eq!(sixty["nodes"], ((3u128 << 60) - 1).to_string());
    assert_eq!(target(&sixty, "unblc")["bytes"], ((6u128 << 60) - 2).to_string());
    assert_eq!(figures(&[], doubling(200))["nodes"], Value::Null);
    let report = blocade(&["stats"], doubling(60)).text();
    assert!(report.contains("3,458,764,513,820,540,927 (62 distinct)"), "{report}");
}

#[test]
fn a_slow_target_is_measured_only_on_request() {
    let large = "00".repeat(17_000) + "10";
    assert_eq!(target(&figures(&[], &large), "blc")["status"], "skipped");
    assert_eq!(target(&figures(&[], &large), "unblc")["bytes"], 34_002);
    let asked = figures(&["-t", "shared,svg"], &large);
    assert_eq!(target(&asked, "blc")["bytes"], 34_002);
    assert_eq!(target(&asked, "svg")["status"], "measured");
    assert_eq!(target(&asked, "blc2")["status"], "skipped");
    assert_eq!(target(&figures(&["--all"], &large), "blc2")["status"], "measured");
    assert_eq!(target(&figures(&["-t", "svg"], doubling(60)), "svg")["status"], "refused");
}

#[test]
fn entries_are_ranked_with_a_bar_and_a_preview() {
    let input = "[0 [[1 (1 (1 0))]] [[1 (1 (1 0))]] [[1 (1 (1 0))]] [[1 (1 (1 0))]]]";
    // Four copies of 23 bits, against three bytes and four references of 13 bits.
    let entry = json!({
        "reference": 0, "bytes": 3, "references": 4, "saved_bits": 16,
        "preview": "[[(1 (1 (1 0)))]]",
    });
    assert_eq!(figures(&[], input)["most_saving"], json!([entry]));
    assert_eq!(figures(&["--top", "1"], input)["costliest"].as_array().unwrap().len(), 1);
    let report = blocade(&["stats"], input).text();
    for line in [
        "  program            9 ████████████ [((((0 <0>) <0>) <0>) <0>)]\n",
        "  <0>          4     3 ████         [[(1 (1 (1 0)))]]\n",
        "  smallest\n",
    ] {
        assert!(report.contains(line), "no {line:?} in {report}");
    }
}

#[test]
fn colour_comes_only_where_it_is_wanted() {
    let has_colour = |variables: &[&str]| {
        let mut command = Command::new(BLOCADE);
        command.arg("stats").env_clear().envs(variables.iter().map(|name| (name, "1")));
        run(&mut command, HELLO).text().contains('\x1b')
    };
    assert!(!has_colour(&[]));
    assert!(has_colour(&["CLICOLOR_FORCE"]));
    assert!(!has_colour(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

proptest! {
    #![proptest_config(common::seeded(256))]

    #[test]
    fn the_entries_are_those_of_the_bloc_file(term in any_term(60)) {
        let program = term.program();
        let file = load(compile(&program, "bloc"));
        for cost in entry_costs(&program) {
            let entry = file.entries().iter().nth_back(cost.reference.map_or(0, |r| usize::from(r) + 1));
            prop_assert_eq!(entry.map(|e| (e.term, e.bits.div_ceil(8))), Some((Some(cost.term), cost.bytes)));
        }
        prop_assert_eq!(entry_costs(&program).len(), file.entries().len());
    }
}
