//! Lambda text as other tools and books write it, and the flags that go with it.

mod common;

use std::fs;
use std::process::Command;

use blocade::{Cause, Format, LoadOptions, Note};
use common::process::{BLOCADE, blocade, run};
use common::{corpus, load, load_as};

/// Checks each text against one in brackets or with lets, and checks its notes.
#[track_caller]
fn assert_means(notes: &[Note], cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let program = blocade::load(text.as_bytes(), &LoadOptions::default())
            .unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!(program.has_same_term(&load(expected)), "{text}");
        assert_eq!(program.notes(), notes, "{text}");
    }
}

#[track_caller]
fn assert_refused(cases: &[(&str, usize, &str)]) {
    for (text, line, message) in cases {
        blocade(&["-t", "blc"], text).fails(1, &[&format!("line {line},"), message]);
    }
}

#[test]
fn a_lambda_may_bind_several_names() {
    for text in [
        r"\p q. q p",
        r"\p q -> q p",
        r"\p q=>q p",
        r"\p.q.q p",
        r"\p, q. q p",
        "λp q → q p",
        "λp\n  q . q p",
        r"\p->\q->q p",
        r"lambda p. lambda q. q p",
        r"\lambda p q. q p",
        r"\p\q q p",
        r"\is-zero? \+. + is-zero?",
    ] {
        assert_means(&[], &[(text, "[[0 1]]")]);
    }
}

#[test]
fn words_and_marks_of_other_dialects_stay_names_where_they_are_bound() {
    assert_means(
        &[],
        &[
            (r"\lambda lambda", "[0]"),
            (r"\lambda. lambda lambda", "[0 0]"),
            ("\\import\\export\\f. f\nimport f\nexport f (f)", "[[[0 2 0 1 0 0]]]"),
            (r"\' ' '", "[0 0]"),
            (r"\'.'", "[0]"),
            (r"\'\'' ''", "[[0]]"),
            (r"\'. '(')'", "[0 0 0]"),
            (r"\'a'. 'a'", "[0]"),
            (r"\x.x--y", "[0]"),
            (r"\x.x ; I := y", "[0]"),
            ("let a = \\x.x\n; + = y\n; b := y /*\nin a", "[0] [0]"),
        ],
    );
}

#[test]
fn numbers_without_dots_are_de_bruijn_indices() {
    assert_means(
        &[],
        &[
            ("λ 0 0", "[0 0]"),
            ("(λ1 1)(λ1 1)", "[0 0] [0 0]"),
            ("λλλ3 1 (2 1)", "[[[2 0 (1 0)]]]"),
            (r"\(\1 1) (1 (\2))", "[[0 0] (0 [1])]"),
            ("λ.λ.1 0 ; a comment.", "[[1 0]]"),
            ("K = λλ2 ; not 0\nK K", "[0 0] [[1]]"),
            (&format!("{}12", "λ".repeat(12)), &format!("{}11{}", "[".repeat(12), "]".repeat(12))),
            (r"\0.0 0", "[0 0]"),
        ],
    );
    assert_means(&[Note::Digits], &[("λλλ31(21)", "[[[2 0 (1 0)]]]"), ("λλ10", "[[1 0]]")]);
    assert_means(&[Note::FreeIndex], &[("λ1 3", "[0 2]")]);
    assert!(load_as("λ 0 0", Format::Lam).has_same_term(&load("[0]")));
    assert!(load_as("1 (2 1)", Format::DeBruijn).has_same_term(&load("(0 (1 0))")));
}

#[test]
fn letters_are_variables_where_words_would_be_unbound() {
    assert_means(
        &[Note::Letters],
        &[
            ("λpq.qpp", "[[0 1 1]]"),
            (r"\xyz.xz(yz)", "[[[2 0 (1 0)]]]"),
            ("λx.λy.yx", "[[0 1]]"),
            ("λxx'x₁y2.y2x₁x'x", "[[[[0 1 2 3]]]]"),
            ("NO = λab.b\nAND = λpq.pq NO\nAND", r"let n = \a b. b; a = \p q. p q n in a"),
            ("S = λxyz.xz(yz)\nK = λxy.x\nSKK", "[[1 0 0] [[1]]] [[[2 0 (1 0)]]]"),
        ],
    );
    assert_means(&[Note::MaybeLetters], &[("λpq.pq", "[0]")]);
    assert_means(&[], &[(r"\pq.pq", "[0]"), ("λacc x. acc x", "[[1 0]]"), ("λx1.x1", "[0]")]);
    assert!(load_as("λpq r.pqr", Format::Letters).has_same_term(&load("[[[2 1 0]]]")));
    assert_eq!(load_as("λpq.pq", Format::Lam).notes(), []);
    assert_refused(&[("K = λxy.x\nmain = λxy.xyw", 2, "unbound name `xyw`")]);
}

#[test]
fn a_file_of_definitions_is_lets_around_its_program() {
    let expected = r"let i = \x.x; k = \x\y.x in k i";
    for text in [
        "i = \\x.x\nk = \\x y.x\nk i",
        "i := \\x.x; k := \\x y.x; k i",
        "i = \\x.x;;\nk ≡ \\x y.x;;\nk i;;",
        "i x = x\nunused = i i\nk x y =\n  x\n\nmain = k\n  i\n",
        "main = k i\ni = \\x.x\nk = \\x y.x",
        "  i = \\x.x\n  k = \\x y.\n    x\n  k i",
        "let i = \\x -> x\nlet k = \\x y -> x\nk i",
        "def i = \\x.x;\ndef k x y = x;\nk i",
        "i = \\x.x ; the identity\n; k = i\nk = (\\x y.\nx) ; same as true.\nk i",
        "1 = \\x.x\n<= = \\x y.x\n<= 1",
        "k = \\z.z z\ni = \\x.x\nk = \\x y.x\nk i\nk = i",
        "main = i\ni = \\x.x\nk = \\x y.x\nk i",
    ] {
        assert_means(&[], &[(text, expected)]);
    }
    assert_means(
        &[],
        &[
            ("loop x = loop x\nmain = loop", r"let loop = \x. loop x in loop"),
            ("a = \\x.x\nb = a\na = \\x y.x\nb a", r"let a = \x.x; b = a; a = \x\y.x in b a"),
            ("b = a\na = \\x.x\nb", r"let a = \x.x; b = a in b"),
            ("main = let\nf x = x;\nin\nf", "[0] [0]"),
        ],
    );
    assert_means(
        &[Note::RecursiveRedefinition { line: 2 }],
        &[("f = \\x.x\nf = f f\nf", "let f = f f in f")],
    );
    assert_refused(&[
        ("a = \\x.x\nb = a", 2, "--entry"),
        ("even = \\n. odd n\nodd = \\n. even n\neven", 1, "`even` and `odd` are mutually"),
        ("succ = \\n.n\nmain = scuc\nunused = nope", 2, "did you mean `succ`"),
        ("a = (\\x.x\nb = a\nb", 1, "`(` is never closed"),
        ("a =\nb = a\nb", 1, "expected a term, found the end of the line"),
        ("a = \\x.x b = a\nb", 1, "`;` before the next definition"),
        ("a = \\x.x\na 3", 2, "`import word;`"),
    ]);
}

#[test]
fn an_unbound_name_in_an_unused_definition_gets_a_note() {
    for text in
        ["i = \\x.x\nshow = print 1\ni", "I = λx.x\nK = λxy.x print\nI", "main = λxy.x\nu = v"]
    {
        let finished = blocade(&["-t", "blc"], text);
        assert!(finished.stderr.contains("does not use, line"), "{}", finished.stderr);
        finished.success();
    }
    let arguments = ["-t", "blc", "--entry", "show"];
    blocade(&arguments, "show = print\n\\x.x").fails(1, &["unbound name `print`"]);
    assert_eq!(blocade(&arguments, "show x = x\nprint show").text(), "0010");
}

#[test]
fn entry_picks_a_definition() {
    let text = "yes = \\a b. a\nno = \\a b. b\nyes\nno\n";
    assert_eq!(blocade(&["-t", "unblc", "--entry", "no"], text).text(), "000010");
    assert_eq!(blocade(&["run", "--entry", "no"], "no = \\input a b. b").text(), "");
    blocade(&["-t", "blc", "--entry", "yse"], text).fails(1, &["`yse`; did you mean `yes`?"]);
    blocade(&["-t", "blc", "--entry", "no"], "0010").fails(1, &["no definition of `no`"]);
}

#[test]
fn a_term_on_each_line_needs_the_flag() {
    for text in [
        "\\a.a\n-- next\n\\a.\n  \\b.a\n",
        "(\\a.a)\r(\\a b.\na)",
        "λ1\nλλ2",
        "λa.a\nλab.a",
        "[0]\n[[1\n]]",
        "let i = \\a.a in\ni\n\\a b.a",
        "main = \\z.z z\n\\a.a;\nunused = main\n\\a b.a;",
    ] {
        blocade(&["-t", "unblc"], text).fails(1, &["--lines"]);
        let arguments = ["reduce", "-t", "unblc", "--lines"];
        assert_eq!(blocade(&arguments, text).text(), "0010\n0000110\n", "{text}");
    }
    assert_eq!(blocade(&["-t", "lam", "--lines"], "0010\n00\n 0010\n").text(), "\\a.a\n\\_\\a.a\n");
    assert_means(
        &[],
        &[
            ("(\\a.a)\n  (\\b.b)", "[0] [0]"),
            ("\\f.f\n(\\b.f)", "[0 [1]]"),
            ("\\a.\n\\b.a", "[[1]]"),
        ],
    );
    assert_means(&[Note::JoinedLines { line: 1 }], &[("\\a.a\n\\b.b\n\\c.a", "[0 [0 [2]]]")]);
}

#[test]
fn with_lines_a_long_term_takes_one_line_and_a_fault_names_its_own() {
    let long = include_str!("../examples/factorial.lam");
    for target in ["lam", "json", "bruijn"] {
        let text = blocade(&["-t", target, "--lines"], format!("{long}\n\\x.x\n")).text();
        assert_eq!(text.lines().count(), 2);
        let whole = blocade(&["-t", target], long).text();
        assert!(load(text.lines().next().unwrap()).has_same_term(&load(whole)));
    }
    let lines = |text| blocade(&["reduce", "--lines", "--max-steps", "1K"], text);
    lines("\\a.a\n\\b.a\n").fails(1, &["line 2,", "unbound name `a`"]);
    lines("\\a.a\n\\b.\n\\c.c").fails(1, &["line 2,", "expected a term"]);
    lines("\\a.a\n\n(\\x.x x) (\\x.x x)").fails(3, &["line 3: no normal form"]);
    blocade(&["-t", "bloc", "--lines"], "\\a.a").fails(2, &["--lines needs"]);
}

#[test]
fn a_term_that_a_semicolon_hides_gets_a_note() {
    let note = [Note::CommentedTerm { line: 2 }];
    assert_means(&note, &[("\n\\a.a; \\a b.a", "[0]"), ("i = \\a.a\ni; i i", "[0] [0]")]);
    assert_means(&[], &[("\\a.a ; the identity", "[0]"), ("; \\a b.a\n\\a.a ; \\b.", "[0]")]);
}

#[test]
fn zeros_that_fill_a_byte_get_a_note_unless_they_are_dropped() {
    for arguments in [&["run"][..], &["-t", "unblc"], &["reduce"]] {
        assert!(blocade(arguments, "00100000").stderr.contains("--trailing drop"));
        assert_eq!(blocade(&[arguments, &["--trailing", "drop"]].concat(), "00100000").stderr, "");
        for other in ["0010000", "00100001", "0010000000000000"] {
            assert!(!blocade(arguments, other).stderr.contains("--trailing"), "{other}");
        }
    }
    assert_eq!(blocade(&["run"], "00100000").text(), "0000");
    assert_eq!(blocade(&["run", "--trailing", "drop"], "00100000").text(), "");
    blocade(&["run", "--trailing", "error"], "00100000").fails(1, &["4 bits"]);
}

#[test]
fn free_names_are_printed_by_name_and_never_captured() {
    for (text, expected) in [
        (r"(\x.x) y z", "y z"),
        (r"(\x y. x y) a", r"\a'. a a'"),
        (r"(\x y. x) _ ", r"\_'._"),
        (r"true (\x y.x) (\x y.x)", "let\n  true' = \\a\\_.a;\nin\ntrue true' true'"),
        (r"twice f x = f (f x); twice (+ 1) 2", "+ 1 (+ 1 2)"),
    ] {
        let finished = blocade(&["reduce", "--free"], text);
        assert_eq!(finished.stderr, "");
        assert_eq!(finished.text().trim_end(), expected);
        blocade(&["reduce", "--free", "--verify"], text).success();
        blocade(&["reduce"], text).fails(1, &["--free"]);
    }
    assert!(blocade(&["reduce", "--free"], "(λxy.yx) a b").stderr.contains("--from letters"));
    assert_eq!(blocade(&["reduce", "--free", "--from", "letters"], "(λxy.yx)ab").text(), "b a\n");
    assert_eq!(blocade(&["reduce", "--free", "--lines"], "(\\x.x) p\nq x").text(), "p\nq x\n");
}

#[test]
fn check_matches_free_names_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.lam");
    fs::write(&path, r"(\x y. y x) a f").unwrap();
    let check = |other| blocade(&["check", "--free", path.to_str().unwrap(), "-"], other);
    assert!(check("f a").text().starts_with("equivalent"));
    let different = check(r"f \x. b x");
    let shown = String::from_utf8(different.stdout).unwrap();
    assert_eq!(different.code, Some(1));
    assert!(shown.contains("f []") && shown.contains(r"\a'. b"), "{shown}");
}

#[test]
fn programs_may_read_and_write_in_other_conventions() {
    let map = r"map f l = l (\h t _ z. z (f h) (map f t)) (\x y. y);";
    let bytes: Vec<u8> = (0..=255).collect();
    let each = |change: fn(u8) -> u8| bytes.iter().map(|&byte| change(byte)).collect::<Vec<_>>();
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    for (io, function, expected) in [
        ("church", r"\n f x. f (n f x)", each(|byte| byte.wrapping_add(1))),
        ("bruijn", r"\n end one zero. one (n end one zero)", each(|byte| byte << 1 | 1)),
        ("bruijn", r"\n end one zero. zero (one end)", each(|_| 2)),
    ] {
        fs::write(path("p.lam"), format!("{map} map ({function})")).unwrap();
        assert_eq!(blocade(&["run", "--io", io, &path("p.lam")], &bytes).success(), expected);

        // The first bytes are embedded, and pass through the adapter too.
        let packed = blocade(&["-t", "blc8", &path("p.lam")], "").success();
        fs::write(path("p.blc8"), [&packed, &bytes[..3]].concat()).unwrap();
        assert_eq!(blocade(&["run", "--io", io, &path("p.blc8")], &bytes[3..]).success(), expected);
        for target in [&["-t", "c", "--verify"][..], &["-t", "c-code"]] {
            let arguments = [&path("p.blc8"), "-o", &path("p.c"), "--main", "--io", io];
            blocade(&[&arguments[..], target].concat(), "").success();
            run(Command::new("cc").args([&path("p.c"), "-o", &path("p")]), "").success();
            assert_eq!(run(&mut Command::new(path("p")), &bytes[3..]).success(), expected);
        }
    }
    blocade(&["run", "--io", "church"], "00101").fails(1, &["embedded input is bits"]);
    blocade(&["run", "--io", "church"], r"\i z. z (\f x y. y) i").fails(1, &["Church numeral"]);
}

#[test]
fn every_new_form_loads_at_any_size() {
    let n = 50_000;
    let lambdas = load("00".repeat(n) + "10");
    for text in [
        format!(r"\{}. x", "x ".repeat(n)),
        format!(r"\{}x", "x.".repeat(n)),
        format!("λ{}y.y", "x".repeat(n - 1)),
        format!("{}1", "λ".repeat(n)),
        format!("{}main {}= x", "; /*\n".repeat(n), "x ".repeat(n)),
        format!(r"{}{}\{}. x", "{-".repeat(n), "-}".repeat(n), "x ".repeat(n)),
    ] {
        assert!(load(&text).has_same_term(&lambdas), "{}", &text[..20]);
    }
    let forwards: String = (0..n).map(|at| format!("a{at} = a{}\n", at + 1)).collect();
    assert_eq!(load(format!("{forwards}a{n} x = x\na0")).flat_bits(), 6 * n as u128 + 10);
    let lines = format!("i x = x\n{}", "i\n".repeat(n));
    let lines = blocade::load_lines(lines.as_bytes(), &LoadOptions::default(), |it| fs::read(it));
    assert_eq!(lines.unwrap().last().map(|line| line.number), Some(n + 1));
    let unclosed = blocade::load("/* ".repeat(n).as_bytes(), &LoadOptions::default());
    assert_eq!(unclosed.unwrap_err().cause, Cause::UnclosedComment);
}

#[test]
#[ignore = "needs the corpus"]
fn the_typed_files_of_the_corpus_give_their_results() {
    for row in corpus::table("typed/expected.tsv") {
        let mut command = Command::new(BLOCADE);
        command.args(row["arguments"].split(' ')).arg(&row["file"]);
        let finished = run(command.current_dir(corpus::path("typed")), "");
        match &*row["message_names"] {
            "-" => assert_eq!(finished.stderr, "", "{row:?}"),
            words => assert!(finished.stderr.contains(words), "{row:?}: {}", finished.stderr),
        }
        match &*row["output"] {
            "error" => finished.fails(1, &[]),
            output => assert_eq!(finished.text().trim_end().replace('\n', " "), output),
        }
    }
}
