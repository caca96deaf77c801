//! What the two commands print, and how they exit.

use std::fs;

use crate::common::process::{Finished, blocade};
use crate::{example, example_path};

const ABAB: &str = r"\a\b\e. a (b (a (b e)))";

fn query(question: [&str; 2], program: impl AsRef<[u8]>) -> Finished {
    blocade(&["query", "--symbols", "a,b,e", question[0], question[1]], program)
}

#[track_caller]
fn assert_no(finished: Finished) {
    assert_eq!(
        (finished.code, &finished.stdout[..], &finished.stderr[..]),
        (Some(1), &b"no\n"[..], "")
    );
}

#[test]
fn answers_are_one_line_and_an_exit_code() {
    assert_eq!(query(["--contains", "ba"], ABAB).text(), "yes\n");
    assert_eq!(query(["--count", "ab"], ABAB).text(), "2\n");
    assert_eq!(query(["--count", "bb"], ABAB).text(), "0\n");
    assert_eq!(query(["--find", "ba"], ABAB).text(), "1\n");
    assert_no(query(["--contains", "bb"], ABAB));
    assert_no(query(["--find", "bb"], ABAB));
    assert_eq!(blocade(&["query", "--symbols", "-, +, e", "--count", "-+"], ABAB).text(), "2\n");
}

#[test]
fn symbols_reorder_the_binders_for_an_automaton() {
    let (automaton, ab) = (example_path("contains-ab.json"), r"\x\y\e. x (y e)");
    assert_eq!(blocade(&["query", "--automaton", &automaton], ab).text(), "yes\n");
    assert_no(blocade(&["query", "--automaton", &automaton, "--symbols", "b,a,e"], ab));
    blocade(&["query", "--automaton", &automaton, "--symbols", "a,z,e"], ab).fails(2, &[r#""z""#]);
}

#[test]
fn a_rule_for_a_misspelt_state_gets_a_note() {
    let json = r#"{"symbols": [{"name": "a", "arity": 1}, {"name": "b", "arity": 1}, {"name": "e", "arity": 0}],
        "start": "any", "rules": [
        {"state": "any", "symbol": "a", "children": ["any"], "output": "a $1"},
        {"state": "Any", "symbol": "b", "children": ["any"], "output": "b $1"},
        {"state": "Any", "symbol": "e", "output": "e"}]}"#;
    let word = example_path("thue-morse.lam");
    for [command, flag] in [["query", "--automaton"], ["rewrite", "--transducer"]] {
        let stderr = blocade(&[command, flag, "-", &word], json).stderr;
        assert!(stderr.starts_with(r#"note: rules[1].state: "Any" is neither"#), "{stderr}");
        assert_eq!(stderr.matches("note").count(), 1, "{stderr}");
    }
}

#[test]
fn an_automaton_may_come_from_standard_input() {
    let (automaton, tree) = (example("c-over-two-d.json"), example_path("full-tree.lam"));
    assert_eq!(blocade(&["query", "--automaton", "-", &tree], &automaton).text(), "yes\n");
    blocade(&["query", "--automaton", "-"], &automaton).fails(2, &["standard input"]);
    blocade(&["query", "--automaton", "-", &tree], "{\n]").fails(1, &["standard input: line 2"]);
}

#[test]
fn a_rewritten_program_is_queried_in_any_target() {
    let word = example_path("thue-morse.lam");
    for target in [&[][..], &["-t", "blc"], &["-t", "bloc"], &["-t", "json"], &["-O2"], &["-O3"]] {
        let call = [&["rewrite", "--symbols", "a,b,e", "--replace", "a=", &word], target].concat();
        let rewritten = blocade(&call, "").success();
        assert_eq!(query(["--count", "b"], rewritten).text(), format!("{}\n", 1u64 << 63));
    }
}

#[test]
fn shrunk_strings_keep_their_answers() {
    let string: String = (0..256u32).map(|at| ['a', 'b'][at.count_ones() as usize % 2]).collect();
    let flat = format!("000000{}10", string.replace('a', "011110").replace('b', "01110"));
    let expected = string.as_bytes().windows(3).filter(|&window| window == b"aba").count();
    for level in ["-O1", "-O2", "-O3"] {
        let shrunk = blocade(&[level, "-t", "blc"], &flat).success();
        assert_eq!(query(["--count", "aba"], shrunk).text(), format!("{expected}\n"));
    }
}

#[test]
fn a_rejected_tree_leaves_the_output_alone() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out.lam");
    fs::write(&output, "before").unwrap();
    let call =
        ["rewrite", "--transducer", &example_path("first-ba.json"), "-o", output.to_str().unwrap()];
    blocade(&call, r"\a\b\e. a e").fails(1, &["no output for this tree"]);
    assert_eq!(fs::read_to_string(&output).unwrap(), "before");
    blocade(&call, ABAB).success();
    assert_eq!(
        blocade(&["query", "--symbols", "s,e", "--count", "s"], fs::read(output).unwrap()).text(),
        "1\n"
    );
}

#[test]
fn what_is_no_string_is_refused_even_after_a_match() {
    for (program, parts) in [
        (r"\a\b\e. a (b (\x. x))", &["does not generate a tree", "3 symbols"][..]),
        (r"\a\b\c\e. a e", &["more symbols"]),
        (r"\a\b\e. a (b e e)", &[r#"wrong arity: the symbol "b" takes 1 child"#, "gives it 2"]),
        (r"\a\b\e. a b", &[r#""b""#, "gives it 0"]),
        (r"\a\b\e. a (e e)", &[r#""e" takes 0 children"#]),
        ("00000011110", &["free variable"]),
    ] {
        query(["--contains", "a"], program).fails(1, parts);
    }
}

#[test]
fn a_program_without_a_normal_form_exits_3() {
    for program in [r"\a\b\e. (\x. x x) (\x. x x)", r"\a\b\e. let endless = a endless in endless"] {
        for call in [["query", "--contains", "a"], ["rewrite", "--replace", "a=b"]] {
            let call = [&call[..], &["--symbols", "a,b,e", "--max-steps", "50000"]].concat();
            blocade(&call, program).fails(3, &["undecided after 50000 steps", "--max-steps"]);
        }
    }
}

#[test]
fn a_wrong_call_exits_2() {
    for (call, part) in [
        ("query --symbols a,b,e", "--contains"),
        ("query --contains a", "--symbols"),
        ("query --symbols a,b,e --count a --find a", "cannot be used with"),
        ("query --symbols a,b,e --find ac", r#"unknown symbol "c""#),
        ("query --symbols a,a,e --find a", "named twice"),
        ("query --symbols a,,e --find a", "empty name"),
        ("rewrite --symbols a,b,e", "--replace"),
        ("rewrite --symbols a,b,e --replace ab", "ab=bb"),
        ("rewrite --symbols a,b,e --replace =b", "empty"),
    ] {
        blocade(&call.split(' ').collect::<Vec<_>>(), ABAB).fails(2, &[part]);
    }
}
