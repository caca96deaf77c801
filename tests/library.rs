//! The standard library, against plain Rust and against its page.

mod common;

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read};

use blocade::machine::{Budget, Io, RunError, run};
use common::load;

const PAGE: &str = include_str!("../docs/language.md");

fn try_run(text: &str, input: &mut dyn Read, budget: &Budget) -> (Vec<u8>, Result<(), RunError>) {
    let mut output = Vec::new();
    let result = run(&load(text), Io::Bytes, budget, input, &mut output).result;
    (output, result)
}

#[track_caller]
fn output(text: &str, mut input: &[u8]) -> Vec<u8> {
    let (output, result) = try_run(text, &mut input, &Budget::steps(1 << 30));
    result.unwrap_or_else(|error| panic!("{text}: {error}"));
    output
}

/// Checks terms that give a text. `n` shows a word, `ns` a list of words, and `p` a truth value.
#[track_caller]
fn assert_gives(imports: &str, cases: &[(impl AsRef<str>, impl AsRef<str>)]) {
    let show = r#"import list; import word;
        n w = show_decimal w ""; ns = flat_map \w. show_decimal w ","; p it = it "yes" "no";"#;
    for (term, expected) in cases {
        let found = output(&format!("{imports} {show} main _ = {}", term.as_ref()), b"");
        assert_eq!(String::from_utf8_lossy(&found), expected.as_ref(), "{}", term.as_ref());
    }
}

fn answer(is_true: bool) -> String {
    if is_true { "yes" } else { "no" }.to_owned()
}

#[test]
fn the_page_lists_every_name_and_its_example_runs() {
    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/load/lam/library")).unwrap()
    {
        let path = file.unwrap().path();
        let (module, source) = (path.file_stem().unwrap().display(), fs::read_to_string(&path));
        let source = source.unwrap();
        let heads =
            source.lines().filter(|it| it.starts_with(char::is_alphabetic) && it.contains(" ="));
        let defined: BTreeSet<_> = heads.filter_map(|line| line.split(' ').next()).collect();
        let section = PAGE.split(&format!("\n### {module}\n")).nth(1).unwrap().split("\n##").next();
        let cells = section.unwrap().lines().filter_map(|line| line.split('|').nth(1));
        let calls = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
        assert_eq!(defined, calls.filter_map(|call| call.split(' ').next()).collect());
    }
    assert_eq!(output(PAGE.split("```").nth(1).unwrap(), &[200, 100, 1]), b"200\n300\n301\n");
}

#[test]
fn words_compare_and_show_as_in_rust() {
    let mut cases = Vec::new();
    for (a, b) in [(0, 0), (9, 10), (256, 255), (u32::MAX, 31), (1 << 31, u32::MAX)] {
        let truths = [("eq", a == b), ("ne", a != b), ("lt", a < b), ("le", a <= b), ("gt", a > b)];
        let has_bit = a.checked_shr(b).unwrap_or(0) & 1 == 1;
        for (name, is_true) in truths.into_iter().chain([("ge", a >= b), ("has_bit", has_bit)]) {
            cases.push((format!("p ({name} {a} {b:#x})"), answer(is_true)));
        }
        let words = [a.min(b), a.max(b), !a, a.wrapping_neg(), a.wrapping_add(b)];
        let terms = format!("min {a} {b}, max {a} {b}, not {a}, neg {a}, add {a:#b} {b}");
        cases.extend(
            terms.split(',').zip(words).map(|(it, w)| (format!("n ({it})"), w.to_string())),
        );
        cases.push((format!("p (is_zero {a})"), answer(a == 0)));
        cases.push((format!(r#"show_hex {a} "!""#), format!("{a:x}!")));
    }
    assert_gives("", &cases);
    assert_gives(
        "",
        &[
            ("n (times 5 (mul 3) 1_000)", "243000"),
            ("n (times 0 (mul 3) 007)", "7"),
            ("force (add 'a' 1) \\w. cons (to_byte w) nil", "b"),
        ],
    );
}

#[test]
fn numbers_are_parsed_up_to_the_first_other_byte_unless_they_overflow() {
    let cases = [
        ("decimal", "0", "0|"),
        ("decimal", "4294967295:", "4294967295|:"),
        ("decimal", "0012a/", "12|a/"),
        ("decimal", "4294967296", "none"),
        ("decimal", "42949672950", "none"),
        ("decimal", "", "none"),
        ("decimal", " 1", "none"),
        ("hex", "fFfFfFfFg", "4294967295|g"),
        ("hex", "9aA@", "2474|@"),
        ("hex", "1`", "1|`"),
        ("hex", "100000000", "none"),
        ("hex", "G", "none"),
    ];
    let found = r"\w rest. show_decimal w (cons '|' rest)";
    let term = |base, text| format!(r#"parse_{base} "{text}" "none" {found}"#);
    assert_gives("", &cases.map(|(base, text, expected)| (term(base, text), expected)));
}

#[test]
fn lists() {
    assert_gives(
        "",
        &[
            (r#"append (p (is_empty "")) (p (is_empty "a"))"#, "yesno"),
            (r#"cons (head_or 'x' "ab") (cons (head_or 'x' nil) (tail "cd"))"#, "axd"),
            ("tail nil", ""),
            (r#"n (length "héllo")"#, "6"),
            ("ns (map (mul 2) (filter (lt 2) (range 1 6)))", "6,8,10,"),
            ("ns (zip_with sub (repeat 9) (reverse (range 0 3)))", "7,8,9,"),
            ("ns (zip_with add (range 5 3) (repeat 9))", ""),
            (r#"concat (take 3 (repeat "ab"))"#, "ababab"),
            ("ns (take 3 (drop 2 (iterate (mul 2) 1)))", "4,8,16,"),
            (r#"append (take 9 "ab") (drop 9 "cd")"#, "ab"),
            ("ns (take_while (gt 9) (drop_while (gt 3) (iterate (add 2) 0)))", "4,6,8,"),
            ("append (p (any (eq 7) (iterate (add 1) 0))) (p (any (eq 7) nil))", "yesno"),
            ("append (p (all (gt 7) (iterate (add 1) 0))) (p (all (eq 7) nil))", "noyes"),
            ("n (fold_right sub 1 (range 5 7))", "0"),
            ("n (fold sub 20 (range 5 7))", "9"),
            ("ns (take 3 (scan sub 20 (repeat 5)))", "15,10,5,"),
        ],
    );
}

#[test]
fn characters_are_classed_as_in_rust() {
    let bytes: Vec<u8> = (0..=255).collect();
    let each = |f: &str| output(&format!("import list; import text; map {f}"), &bytes);
    assert_eq!(each("to_upper"), bytes.to_ascii_uppercase());
    assert_eq!(each("to_lower"), bytes.to_ascii_lowercase());
    for (name, test) in [
        ("is_digit", u8::is_ascii_digit as fn(&u8) -> bool),
        ("is_lower", u8::is_ascii_lowercase),
        ("is_upper", u8::is_ascii_uppercase),
        ("is_letter", u8::is_ascii_alphabetic),
        ("is_space", |byte| byte.is_ascii_whitespace() || *byte == 0x0b),
    ] {
        let expected: Vec<u8> = bytes.iter().map(|byte| test(byte).into()).collect();
        assert_eq!(each(&format!(r"\c. {name} c '\x01' '\0'")), expected, "{name}");
    }
}

#[test]
fn texts() {
    assert_gives(
        "import text;",
        &[
            (r#"flat_map (\t. p (equal "ab" t)) (split (eq ',') "ab,a,abc,,ba")"#, "yesnononono"),
            (r#"strip_prefix "on " "on 13" "none" \rest. rest"#, "13"),
            (r#"strip_prefix "on " "on" "none" \rest. rest"#, "none"),
            (r#"unlines (lines "a\r\nb\rc\n\nd\r\r\ne")"#, "a\nb\nc\n\nd\n\ne\n"),
            (r#"unlines (words "  a\tbc \n")"#, "a\nbc\n"),
        ],
    );
}

/// Fails where a terminal would wait.
struct Silence;

impl Read for Silence {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::TimedOut.into())
    }
}

#[test]
fn a_line_and_a_state_come_before_any_more_input_is_read() {
    for (term, expected) in [
        ("unlines (lines input)", "ab\n"),
        ("unlines (words input)", "ab\n"),
        ("scan max 'a' input", "abb"),
    ] {
        let text = format!("import list; import text; import word; main input = {term}");
        let (output, result) = try_run(&text, &mut b"ab\r".chain(Silence), &Budget::default());
        assert!(matches!(result, Err(RunError::Read(_))));
        assert_eq!(output, expected.as_bytes(), "{term}");
    }
}

#[test]
fn logic_pairs_and_numerals() {
    let mut cases = Vec::new();
    for (a, b) in [(false, false), (false, true), (true, false), (true, true)] {
        for (name, is_true) in [("and", a & b), ("or", a | b), ("xor", a ^ b)] {
            cases.push((format!("p (logic::{name} {a} {b})"), answer(is_true)));
        }
        cases.push((format!("p (if {a} {b} (logic::force {b} logic::not))"), answer(a == b)));
    }
    assert_gives("import logic;", &cases);
    assert_gives(
        "import pair;",
        &[(r#"append (first (swap (pair "a" "b"))) (second (pair "c" "d"))"#, "bd")],
    );
    cases.clear();
    for (a, b) in [(0u32, 0), (0, 2), (3, 2), (2, 3), (3, 0)] {
        let call = |name| format!("church::{name} (from_word {a}) (from_word {b})");
        let numbers =
            [("add", a + b), ("sub", a.saturating_sub(b)), ("mul", a * b), ("pow", a.pow(b))];
        cases.extend(
            numbers.map(|(name, n)| (format!("n (to_word ({}))", call(name)), n.to_string())),
        );
        let truths = [("eq", a == b), ("lt", a < b), ("le", a <= b)];
        cases.extend(truths.map(|(name, it)| (format!("p ({})", call(name)), answer(it))));
    }
    assert_gives("import church;", &cases);
    assert_eq!(output(r#"import church; \_. is_zero (pred (pred (succ 0x1))) "y" "n""#, b""), b"y");
}

#[test]
fn strict_folds_and_scans_run_in_a_space_that_a_lazy_state_fills() {
    let length = 300_000;
    let mut budget = Budget::default();
    budget.max_memory = 4 << 20;
    let last = |term: &str| {
        let text = format!(
            r"import list; import pair; import word;
              keep state x = x (\bit _ _. bit state state) state;
              both state x = state \a b. pair b (keep a x);
              main input = cons (to_byte ({term})) nil"
        );
        try_run(&text, &mut io::repeat(1).take(length), &budget)
    };
    let lazy = last(r"fold_by (\state next. next state) keep 'a' input").1;
    assert!(matches!(lazy, Err(RunError::Exhausted(_))), "{lazy:?}");
    for term in [
        "fold keep 'a' input",
        r"head_or 'a' (filter (\_ _ no. no) (scan keep 0 input))",
        "first (fold_by (force_both force force) both (pair 'a' 'b') input)",
    ] {
        let (output, result) = last(term);
        assert_eq!((&output[..], result.map_err(|e| e.to_string())), (&b"a"[..], Ok(())), "{term}");
    }
}
