//! Imports, literals and declarations.

mod common;

use std::fs;
use std::process::Command;

use blocade::LoadOptions;
use common::load;
use common::process::{BLOCADE, Finished, blocade, run};
use tempfile::TempDir;

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn blocade_in(folder: &TempDir, arguments: &[&str]) -> Finished {
    run(Command::new(BLOCADE).args(arguments).current_dir(folder.path()), "")
}

/// What the list `term` holds.
fn output(term: &str) -> Vec<u8> {
    blocade(&["run"], format!("main _ = {term}")).success()
}

#[test]
fn imports_are_relative_to_their_file_and_bring_only_what_is_used() {
    let folder = folder(&[
        ("app/main.lam", "import \"lib/k.lam\";\nimport \"./lib/../i.lam\"\nmain = k i"),
        ("app/lib/k.lam", "import \"../i.lam\";\nunused = i i\nk x y = i x\nmain = unused\nk k"),
        ("app/i.lam", "\u{feff}i = λ1\r\n"),
    ]);
    let text = blocade_in(&folder, &["-t", "bruijn", "app/main.lam"]).text();
    assert!(load(text).has_same_term(&load(r"let i x = x; k x y = i x in k i")));
}

#[test]
fn own_names_hide_those_of_files_which_hide_those_of_the_library() {
    let folder = folder(&[("a.lam", "true = \"a\"; x = \"a\""), ("b.lam", "x = \"b\"; y = \"b\"")]);
    let run = |rest: &str| {
        let text = format!("import \"a.lam\"; import logic; import \"b.lam\"; {rest}");
        fs::write(folder.path().join("main.lam"), text).unwrap();
        blocade_in(&folder, &["run", "main.lam"])
    };
    assert_eq!(run("main _ = true").text(), "a");
    assert_eq!(run("main _ = logic::true b::x a::x").text(), "b");
    assert_eq!(run("main _ = y; y = \"own\"").text(), "own");
    assert_eq!(run("x = a::x; main _ = x").text(), "a");
    run("main _ = x").fails(1, &["write `a::x` or `b::x`"]);
}

#[test]
fn a_fault_is_shown_in_the_file_that_has_it() {
    let folder = folder(&[
        ("typo.lam", "succ n = n\n\nnext = scuc"),
        ("syntax.lam", "a = \\x.x\nb = (a"),
        ("lost.lam", "\nimport \"gone.lam\";"),
        ("loop/a.lam", "import \"b.lam\";"),
        ("loop/b.lam", "\n\nimport \"../loop/a.lam\";"),
        ("back.lam", "import \"main.lam\";"),
        ("private.lam", "import logic; _hidden x = x"),
        ("mutual.lam", "a x = b\nb x = a"),
        ("led.lam", "extern led(on); blink = led"),
    ]);
    for (text, place, message) in [
        (r#"import "typo.lam"; succ"#, "typo.lam: line 3, column 8", "3 | next = scuc"),
        (r#"import "syntax.lam"; a"#, "syntax.lam: line 2, column 5", "never closed"),
        (r#"import "lost.lam";"#, "lost.lam: line 2, column 8", "cannot read gone.lam"),
        (r#"import "loop/a.lam";"#, "loop/b.lam: line 3, column 8", "cycle"),
        (r#"import "back.lam";"#, "back.lam: line 1, column 8", "cycle"),
        (r#"import "main.lam";"#, "main.lam: line 1, column 8", "cycle"),
        (r#"import "loop";"#, "main.lam: line 1, column 8", "cannot read loop"),
        (r#"import "mutual.lam"; a"#, "mutual.lam: line 1, column 1", "mutually recursive"),
        (r#"import "private.lam"; _hidden"#, "main.lam: line 1, column 23", "unbound"),
        (r#"import "private.lam"; true"#, "main.lam: line 1, column 23", "unbound"),
        (r#"import "led.lam"; extern led(); led blink"#, "main.lam: line 1, column 26", "twice"),
        ("import logik;", "main.lam: line 1, column 8", "no module `logik`, only church"),
        ("import logic true", "main.lam: line 1, column 14", "expected `;`"),
        ("import logic;", "main.lam: line 1, column 1", "no program"),
    ] {
        fs::write(folder.path().join("main.lam"), text).unwrap();
        blocade_in(&folder, &["-t", "blc", "main.lam"]).fails(1, &[&format!(": {place}"), message]);
    }
}

#[test]
fn the_library_reads_files_only_through_its_caller() {
    let (text, mut options) = (br#"import "k.lam"; k"#, LoadOptions::default());
    assert!(blocade::load(text, &options).unwrap_err().to_string().contains("load_with"));
    options.path = Some("src/main.lam".into());
    let mut paths = Vec::new();
    let program = blocade::load_with(text, &options, |path| {
        paths.push(path.to_owned());
        Ok(b"k x y = x".to_vec())
    });
    assert!(program.unwrap().has_same_term(&load("[0] [[1]]")));
    assert_eq!(paths, [std::path::Path::new("src/k.lam")]);

    let endless = blocade::load_with(text, &options, |_| Ok(br#"import "a/k.lam";"#.to_vec()));
    assert_eq!(endless.unwrap_err().cause, blocade::Cause::TooManyImports);
}

#[test]
fn a_dependency_file_lists_each_file_once_and_escapes_its_name() {
    let folder = folder(&[
        ("my app.lam", r#"import "a b/#1$.lam"; import logic; import "a b/#1$.lam"; i"#),
        ("a b/#1$.lam", "i x = x"),
    ]);
    blocade_in(&folder, &["my app.lam", "-o", "out.blc", "--depfile", "out.d"]).success();
    assert_eq!(
        fs::read_to_string(folder.path().join("out.d")).unwrap(),
        "out.blc: my\\ app.lam a\\ b/\\#1$$.lam\na\\ b/\\#1$$.lam:\n"
    );
    blocade_in(&folder, &["my app.lam", "-t", "blc", "--depfile", "d"]).fails(2, &["--output"]);
    blocade(&["-t", "blc", "-o", "-", "--depfile", "d"], "0010").fails(2, &["-o FILE"]);
}

#[test]
fn strings_and_characters_are_bytes_in_normal_form() {
    assert_eq!(output(r#""é😀 -- /* ; # \n\r\t\0\e\\\'\"\xFf\u{3bb}""#), {
        ["é😀 -- /* ; # \n\r\t\0\x1b\\'\"".as_bytes(), b"\xff", "λ".as_bytes()].concat()
    });
    assert_eq!(output(r#""""#), b"");
    for (literal, byte) in [("a", b'a'), (" ", b' '), (".", b'.'), ("=", b'='), (";", b';')]
        .into_iter()
        .chain([("\"", b'"'), ("#", b'#'), (r"\'", b'\''), (r"\\", b'\\'), (r"\xe9", 0xe9)])
    {
        assert_eq!(output(&format!(r#"\z. z '{literal}' """#)), [byte], "{literal}");
    }
    let latin_1 = blocade(&["run"], b"main _ = \"caf\xe9\"");
    assert_eq!(latin_1.text(), "café");
    let bits = "00000001".chars().rfold("[[0]]".to_owned(), |rest, bit| {
        format!("[0 {} {rest}]", if bit == '0' { "[[1]]" } else { "[[0]]" })
    });
    assert!(load(r#""\x01""#).has_same_term(&load(format!("[0 {bits} [[0]]]"))));
    assert_eq!(output(&format!("\"{}\"", "ab".repeat(20_000))).len(), 40_000);
}

#[test]
fn a_name_that_the_program_binds_is_no_literal() {
    assert!(load(r"import church; \7 'a'. 7 'a'").has_same_term(&load("[[1 0]]")));
    assert!(load("import word; 255 x = x; 255").has_same_term(&load("[0] [0]")));
    assert!(load("import church; 2 x = x; 2").has_same_term(&load("[0] [0]")));
    assert!(load("import church; 2").has_same_term(&load("[[1 (1 0)]]")));
    assert!(
        load("import x = x; export y = y\nimport export").has_same_term(&load("[[1 0] [0]] [0]"))
    );
}

#[test]
fn externs_are_limited() {
    let names = (0..=blocade::limits::MAX_EXTERNS).map(|number| format!("f{number} "));
    let declarations: String = names.clone().map(|name| format!("extern {name}();\n")).collect();
    blocade(&["-t", "bloc"], declarations.clone() + "f7").success();
    let all = declarations + &names.collect::<String>();
    blocade(&["-t", "bloc"], all).fails(1, &["line 1025,", "more than 1024 externs"]);
}

#[test]
fn faulty_literals_and_declarations_have_a_place_and_a_cause() {
    for (text, column, message) in [
        (r#"main = "abc"#, 8, "never closed"),
        (r#"main = "abc\""#, 8, "never closed"),
        (r#"main = "\q""#, 8, "unknown escape"),
        (r#"main = "\x4""#, 8, "unknown escape"),
        (r#"main = "\012""#, 8, "unknown escape"),
        (r#"main = "\u{d800}""#, 8, "unknown escape"),
        ("main = 'é'", 8, "write it as a string"),
        ("main = 255", 8, "`import word;`"),
        ("import church; 65536", 16, "above the limit of 65535"),
        ("import word; 4294967296", 14, "above the limit of 4294967295"),
        ("import word; 0x1_0000_0000_0000_0000", 14, "above the limit"),
        ("import word; 0xg", 14, "unbound name"),
        ("import _operations;", 8, "no module"),
        ("import word; import logic; and", 28, "`word::and` or `logic::and`"),
        ("extern is-on();", 8, "not a C identifier"),
        ("extern led(é);", 12, "not a C identifier"),
        ("export int(a);", 8, "reserved in C"),
        ("extern f(a, 2b);", 13, "not a C identifier"),
        ("extern f(a, a);", 13, "declared twice"),
        ("extern f(a b);", 12, "expected `,` or `)`"),
        ("extern f;", 9, "expected `(`"),
        ("crc8 x = x; export crc(x);", 20, "did you mean `crc8`"),
        ("f x = x; export f(x); export f(y);", 30, "declared twice"),
        ("extern f(x); export f(x);", 21, "declared twice"),
    ] {
        blocade(&["-t", "blc"], text).fails(1, &[&format!("column {column} "), message]);
    }
}
