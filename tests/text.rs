//! Text input: lambda text, bracket notation and JSON, in every encoding that people save.

mod common;

use blocade::{Cause, Format, LoadError, LoadOptions};
use common::process::blocade;
use common::term::any_term;
use common::{compile, load};
use proptest::prelude::*;

const JSON_V1: &str = include_str!("fixtures/json-v1.json");
const Y: &str = "[([(0 0)] [(1 (0 0))])]";

fn brackets(text: impl AsRef<[u8]>) -> String {
    String::from_utf8(compile(&load(text), "bruijn")).unwrap().trim_end().to_owned()
}

#[track_caller]
fn error(text: impl AsRef<[u8]>) -> LoadError {
    blocade::load(text.as_ref(), &LoadOptions::default()).unwrap_err()
}

#[track_caller]
fn assert_faults(cases: &[(&str, (usize, usize), &str)]) {
    for &(text, line_column, message) in cases {
        let error = error(text);
        assert!(error.to_string().contains(message), "{text}: {error}");
        assert_eq!(error.position.line_column, Some(line_column), "{text}: {error}");
    }
}

#[test]
fn lambda_text_means_what_its_grammar_says() {
    for (text, expected) in [
        (r"\x.x", "[0]"),
        (r"\x\y x", "[[1]]"),
        (r"\x x x", "[(0 0)]"),
        ("λx.λy.x y", "[[(1 0)]]"),
        ("λαλβ α", "[[1]]"),
        (r"\a\b\c.a b c", "[[[((2 1) 0)]]]"),
        (r"\a\b\c.a(b c)", "[[[(2 (1 0))]]]"),
        (r"\f. f \x. x f", "[(0 [(0 1)])]"),
        (r"\f. f let a = f in a a", "[(0 ([(0 0)] 0))]"),
        (r"\x\x.x", "[[0]]"),
        (r"\0\1\x'\_. 0 1 x' _", "[[[[(((3 2) 1) 0)]]]]"),
        (r"\letter\inner. letter inner", "[[(1 0)]]"),
        (r"let a = \x.x; b = a a in b", "([([0] (0 0))] [0])"),
        (r"let a = \x.x; in a", "([0] [0])"),
        (r"let in \x.x", "[0]"),
        (r"let; in \x.x", "[0]"),
        (r"let a = let b = \x.x in b; c = a in c", "([([0] 0)] ([0] [0]))"),
        (r"let a = let b = \x.x in b in a", "([0] ([0] [0]))"),
        (r"let a = \a.a in a", "([0] [0])"),
        ("let a = \\x.x\n  ; b = a\n  ;\n in b", "([([0] 0)] [0])"),
        (r"\x. free'0 free'2", "[(1 3)]"),
        (r"\free'0. free'0", "[0]"),
    ] {
        assert_eq!(brackets(text), expected, "{text}");
    }
}

#[test]
fn a_definition_that_uses_its_own_name_is_recursive() {
    assert_eq!(compile(&load(Y), "unblc"), b"0001000110100001110011010");
    assert_eq!(brackets(r"let f = \x.f x in f"), format!("([0] ({Y} [[(1 0)]]))"));
    // The extra binder moves the variables that precede the first recursive use too.
    assert_eq!(brackets(r"\a. let f = a f in f"), format!("[([0] ({Y} [(1 0)]))]"));
    assert_eq!(brackets(r"\a. let a = a in a"), format!("[([0] ({Y} [0]))]"));
}

#[test]
fn comments_in_lambda_text_may_start_in_three_ways() {
    for text in [
        "-- (\n\\x -- \\y\n.x -- y",
        "# if only (\n\\x.x # y",
        "; a = b (\n\\x.x ; y\n;; z",
        "#!/usr/bin/env blocade\n\\x.x",
    ] {
        assert_eq!(brackets(text), "[0]", "{text}");
    }
    let text = "let ; two of them\n a = \\x.x; ; first\n ; second\n b =\n ; the same\n a in b";
    assert_eq!(brackets(text), "([([0] 0)] [0])");
}

#[test]
fn faults_in_lambda_text_have_a_place_and_a_cause() {
    assert_faults(&[
        ("let succ = \\n.n in\n  scuc", (2, 3), "unbound name `scuc`; did you mean `succ`?"),
        ("λé. é ê", (1, 7), "unbound name `ê`; did you mean `é`?"),
        (r"(\x.x) x", (1, 8), "unbound name `x`"),
        ("\\x.\r\n (x x", (2, 2), "`(` is never closed"),
        (r"\x.x)", (1, 5), "`)` closes nothing"),
        (r"\x.()", (1, 5), "expected a term, found `)`"),
        (r"\x.", (1, 4), "expected a term, found the end of the input"),
        (r"\in.in", (1, 2), "expected a name after the lambda, found `in`"),
        (r"\x.x + x", (1, 6), "unbound name `+`"),
        (r"let a = \x.x", (1, 1), "`let` has no `in`"),
        (r"let a = (\x.x; b = a in b", (1, 9), "`(` is never closed"),
        (r"let a \x.x in a", (1, 7), "expected `=`"),
        ("let a = \\x.x\n b = a in b", (2, 2), "expected `;` before the next definition"),
        (r"let a = \x.x in a; b = a in b", (1, 26), "found `in`"),
        (r"\x.x /* y", (1, 6), "comment is never closed"),
        (r"{- {- -} \x.x", (1, 1), "comment is never closed"),
    ]);
}

#[test]
fn other_dialects_are_named() {
    assert_faults(&[
        ("#include \"list.lam\"\n\\x.x", (1, 1), "C preprocessor"),
        ("let\n#define I \\x.x\n a = I in a", (2, 1), "C preprocessor"),
        ("#define I \\x.x\nI I", (1, 1), "C preprocessor"),
        (r"\\2 \x.x", (1, 1), "--from de-bruijn"),
        ("^x.x", (1, 3), r"write `\x.M`, not `^x.M`"),
        (r"\x.^y.x", (1, 6), "not `^x.M`"),
        ("x => x", (1, 3), "not `x => M`"),
        ("#| two\nlines |#\n\\x.x", (1, 1), "comment of Racket"),
        ("; twice\n(define (two f x) (f (f x)))", (2, 1), "Scheme or Racket"),
        ("(λ (x) x)", (1, 1), "Scheme or Racket"),
        ("# cat\n:import std/List .\n\nmain [0]", (2, 1), "compile it with `bruijn"),
        ("two [[1 (1 0)]]\n\nmain two", (1, 1), "compile it with `bruijn"),
        ("# cat\n``skk", (2, 1), "Lazy K"),
        ("S(K(SI))\nK", (1, 1), "Lazy K"),
        ("*i*ii", (1, 1), "Lazy K"),
        (" hello", (1, 2), "pass --from blc8"),
        ("*Hello, world!", (1, 1), "pass --from blc8"),
    ]);
}

#[test]
fn the_command_line_shows_the_faulty_line() {
    let parts = ["line 2, column 7", "did you mean `id`?", "2 | in id idd\n   |       ^"];
    blocade(&["-t", "blc"], "let id = \\x.x\nin id idd\n").fails(1, &parts);
}

#[test]
fn bracket_notation_may_leave_out_parentheses() {
    assert_eq!(brackets("[[[2 0 (1 0)]]]"), "[[[((2 0) (1 0))]]]");
    assert_eq!(brackets("[0][0]"), "([0] [0])");
    assert_eq!(brackets("((10 11))"), "(10 11)");
    assert_eq!(brackets("(10)"), "(10)");
    assert_faults(&[
        ("[[0]", (1, 1), "`[` is never closed"),
        ("[0]]", (1, 4), "`]` closes nothing"),
        ("[(0]]", (1, 4), "expected `)`"),
        ("[\n]", (2, 1), "expected a term"),
        ("[x]", (1, 2), "found `x`"),
        ("[99999999999999999999]", (1, 2), "above the limit"),
    ]);
}

#[test]
fn json_of_version_1_loads_and_is_still_what_we_write() {
    assert_eq!(brackets(JSON_V1), "([(0 0)] [(0 0)])");
    assert_eq!(compile(&load(JSON_V1), "json"), JSON_V1.as_bytes());
}

fn json(root: &str, nodes: &[&str]) -> String {
    let nodes = nodes.join(",\n");
    format!("{{\"format\": \"blocade\", \"version\": 1, \"root\": {root}, \"nodes\": [\n{nodes}]}}")
}

const VARIABLE: &str = r#"{"id": 7, "kind": "var", "index": 0}"#;

#[test]
fn json_nodes_may_come_in_any_order_with_any_ids() {
    let nodes = [
        r##"{"body": 7, "kind": "abs", "id": 30, "note": "\" -- # ;"}"##,
        r#"{"id": 1, "kind": "app", "function": 30, "argument": 30}"#,
        VARIABLE,
    ];
    assert!(load(json("30", &nodes)).has_same_term(&load("[0]")));
}

#[test]
fn json_is_validated() {
    let abs = |id, body| format!(r#"{{"id": {id}, "kind": "abs", "body": {body}}}"#);
    assert_faults(&[
        (&json("1", &[VARIABLE, &abs(1, 2)]), (3, 1), "no node has the id 2"),
        (&json("1", &[VARIABLE]), (1, 37), "no node has the id 1"),
        (&json("7", &[VARIABLE, VARIABLE]), (3, 1), "two nodes have the id 7"),
        (&json("1", &[&abs(1, 1)]), (2, 1), "cycle"),
        (&json("7", &[VARIABLE, &abs(1, 2), &abs(2, 1)]), (4, 1), "cycle"),
        (&json("1", &[&abs(1, -1)]), (2, 35), "invalid value"),
        (&json("1", &[r#"{"id": 1, "kind": "abs"}"#]), (2, 1), "node 1 lacks `body`"),
        (&json("1", &[r#"{"id": 1, "kind": "let"}"#]), (2, 1), "`kind`"),
        (&json("7", &[&VARIABLE.replace('0', "4294967296")]), (2, 1), "above the limit"),
        (r#"{"format": "blocade", "version": 2, "nodes": 0}"#, (1, 23), "unknown version 2"),
        (r#"{"name": "package"}"#, (1, 1), "not a program"),
        ("{\"format\":\n \"blocade\",,", (2, 12), "invalid JSON"),
    ]);
}

/// The ways in which editors and shells save `text`.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for ending in ["\n", "\r\n", "\r"] {
        let bare = text.replace('\n', ending);
        for text in [format!("\u{feff}{bare}"), bare.clone()] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
        files.extend(bare.chars().map(|c| u8::try_from(c).ok()).collect::<Option<Vec<u8>>>());
    }
    files
}

#[test]
fn text_as_people_save_it_equals_the_clean_file() {
    let omega = load("010001101000011010");
    for (format, text) in [
        (Format::Blc, "01 00\t011010\n\n  000110\n10\n"),
        (Format::Blc, "0100011010 ; 11\n0001 # 0\n1010 -- 1"),
        (Format::Lam, "(\\x.x x)\n\t(\\x.x x)\n"),
        (Format::Lam, "/* a\nb */ (\\x -> x x) // c\n {- d\n{- e -} -} (lambda x. x x)"),
        (Format::Lam, "unused := \\a b. a;\n\n(\\x → x x) (\\y => y y) ; é"),
        (Format::Lam, "let w x = x x\nlet main = (\\x.x x)\n\t(\\x.x x)"),
        (Format::Letters, "(λx.xx)\n (λy.yy)"),
        (Format::DeBruijn, "(λ1 1)\n (\\1 1)"),
        (Format::Lam, "(λx.x x) -- 1\n\u{a0}(λx.x\u{a0}x)"),
        (Format::Bruijn, "([0 0] ; 1\n [0 0])\n"),
        (Format::Json, JSON_V1),
    ] {
        let long = format!("-- {}\n", "по-русски, 中文 ".repeat(40));
        for comment in
            ["", "-- café 01\n", "# ÿþ «10»\n", "\n; 2 ½\n", "/* é\n*/\n", "// é\n", &long]
        {
            for file in encodings(&format!("{comment}{text}\n{comment}")) {
                let program = blocade::load(&file, &LoadOptions::default())
                    .unwrap_or_else(|error| panic!("{}: {error}", file.escape_ascii()));
                assert!(program.has_same_term(&omega), "{}", file.escape_ascii());
                assert_eq!((program.format(), program.embedded_input()), (Some(format), None));
            }
        }
    }
}

#[test]
fn a_fault_has_the_same_line_and_column_in_every_encoding() {
    for file in encodings("-- é\n0010\n01x0\n") {
        let error = error(&file);
        assert_eq!(error.cause, Cause::StrayCharacter { found: 'x' });
        assert_eq!((error.position.line_column, error.position.bit), (Some((3, 3)), Some(6)));
        assert!(file[error.position.byte..].iter().take(2).any(|&byte| byte == b'x'));
    }
}

#[test]
fn no_control_character_of_a_file_reaches_a_message() {
    let version = "{\"format\": \"blocade\", \"version\": \"a\u{7f}\u{9b}\"}";
    assert_faults(&[(version, (1, 23), "unknown version \"a\u{fffd}\u{fffd}\"")]);
    for control in ('\0'..='\u{9f}').filter(|character| character.is_control()) {
        for text in [r"\x. y@z", r"let a b@c =", "[0 @ x]", "0@010x", r#""a@" @x"#, r#"{"a@": @}"#]
        {
            for format in [Format::Lam, Format::Bruijn, Format::Blc, Format::Json] {
                let mut options = LoadOptions::default();
                options.format = Some(format);
                let file = text.replace('@', &control.to_string());
                let error = blocade::load(file.as_bytes(), &options).unwrap_err();
                assert!(!error.to_string().contains(char::is_control), "{error:?}");
            }
        }
    }
}

#[test]
fn a_fault_never_splits_a_character() {
    let mut options = LoadOptions::default();
    options.format = Some(Format::Json);
    for last in ['é', '筯', '😀'] {
        for file in encodings(&format!(r#"{{"format": "{last}"#)) {
            let error = blocade::load(&file, &options).unwrap_err();
            assert_eq!(error.position.line_column, Some((1, 13)), "{}", file.escape_ascii());
            let excerpt = error.excerpt.unwrap();
            assert_eq!((&*excerpt.before, excerpt.after), (r#"{"format": ""#, last.to_string()));
        }
    }
}

#[test]
fn a_fault_lies_inside_a_file_wherever_that_is_cut() {
    for text in ["0001 ; é筯😀", "(\\x.x -- é筯😀", "[0 ; é筯😀", "{ ; é筯😀", "{\"é筯😀"]
    {
        for file in encodings(text) {
            for cut in (0..=file.len()).map(|length| &file[..length]) {
                if let Err(error) = blocade::load(cut, &LoadOptions::default()) {
                    assert!(error.position.byte <= cut.len(), "{}: {error}", cut.escape_ascii());
                }
            }
        }
    }
}

#[test]
fn text_with_a_typo_is_never_taken_for_packed_blc() {
    for text in ["0010", "0000110\n", " 01 0010 0010\r\n", "(\\x.x x)\n", " \\x.x", "([0] [0])"] {
        for place in 0..=text.len() {
            for typo in (b'!'..=0xff).chain([0x01, 0x1b]) {
                let mut file = text.as_bytes().to_vec();
                file.insert(place, typo);
                let Ok(program) = blocade::load(&file, &LoadOptions::default()) else { continue };
                let is_packed = matches!(program.format(), Some(Format::Bblc | Format::Blc8));
                assert!(!is_packed, "{}", file.escape_ascii());
            }
        }
    }
}

#[test]
fn text_of_any_depth_loads() {
    let depth = 300_000;
    let expected = load("00".repeat(depth) + "10");
    for text in [
        r"\x".repeat(depth) + " x",
        r"(\x.".repeat(depth) + "x" + &")".repeat(depth),
        "[".repeat(depth) + "0" + &"]".repeat(depth),
    ] {
        assert!(load(text).has_same_term(&expected));
    }
    let lets = "let a = ".repeat(depth) + r"\x.x" + &" in a".repeat(depth);
    assert_eq!(load(lets).flat_bits(), 6 * depth as u128 + 4);
    let nested = json("7", &[VARIABLE]).replace("\"root", &format!("\"x\": {}", "[".repeat(depth)));
    assert!(matches!(error(nested).cause, Cause::InvalidJson { .. }));
}

proptest! {
    #![proptest_config(common::seeded(256))]

    #[test]
    fn brackets_and_json_load_again_undeclared(term in any_term(40)) {
        let program = term.program();
        for (target, format) in [("bruijn", Format::Bruijn), ("json", Format::Json)] {
            let again = load(compile(&program, target));
            prop_assert_eq!(again.format(), Some(format));
            prop_assert!(again.has_same_term(&program));
        }
    }
}
