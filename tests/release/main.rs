//! What release 0.1.0 promised: its public API, and its commands, flags and values.
//!
//! A later release adds to these lists. Nothing is ever taken from them.

mod api;
#[path = "../common/process.rs"]
#[allow(dead_code, unreachable_pub, reason = "each test binary uses a part of this module")]
mod process;

use std::fs;
use std::process::Command;

/// Brace expansion, as in a shell but without nesting. `|` parts the choices.
fn expand(line: &str) -> Vec<String> {
    let Some((before, rest)) = line.split_once('{') else { return vec![line.to_owned()] };
    let (choices, after) = rest.split_once('}').expect("a `{` has its `}`");
    choices.split('|').flat_map(|choice| expand(&format!("{before}{choice}{after}"))).collect()
}

#[test]
fn braces_expand_to_every_combination() {
    assert_eq!(expand("a {b|c d} {|e}"), ["a b ", "a b e", "a c d ", "a c d e"]);
}

#[test]
fn every_released_command_line_still_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    let files: [(_, &[u8]); 5] = [
        ("id.lam", br"\x. x"),
        ("ab.lam", br"\a\b\e. a (b (a e))"),
        ("legacy.bloc", include_bytes!("../fixtures/bloc/legacy.bloc")),
        ("automaton.json", include_bytes!("../../examples/query/contains-ab.json")),
        ("transducer.json", include_bytes!("../../examples/query/first-ba.json")),
    ];
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let lines = include_str!("command-lines.txt").lines();
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    let mut failures = Vec::new();
    for line in lines.flat_map(expand) {
        let words: Vec<_> = line.split_whitespace().collect();
        let binary = match words[0] {
            "blocade" => process::BLOCADE,
            "bloc" => process::BLOC,
            other => panic!("no binary is called {other}"),
        };
        let input = if words.contains(&"-") { "0010" } else { "" };
        let finished =
            process::run(Command::new(binary).args(&words[1..]).current_dir(&folder), input);
        if finished.code != Some(0) {
            failures.push(format!("{line}\n{}", finished.stderr));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
