//! Symbols, patterns and JSON files: what is read, and what is said of the rest.

use blocade::query::{self, Automaton, Options, Pattern, Replacement, Transducer};

use crate::{ABE, example, lam};

#[test]
fn a_file_loads_however_it_was_saved() {
    let plain = example("contains-ab.json").replace("q1", "λ1");
    let marked = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let saved: [Vec<u8>; 5] = [
        plain.replace('\n', "\r").into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&plain, u16::to_le_bytes),
    ];
    for file in saved {
        let automaton = Automaton::from_json(&file).unwrap();
        for (program, is_accepted) in [(r"\a\b\e. a (b e)", true), (r"\a\b\e. b (a e)", false)] {
            assert_eq!(
                query::accepts(&lam(program), &automaton, &Options::default()),
                Ok(is_accepted)
            );
        }
    }
}

#[test]
fn a_fault_in_a_file_is_named_with_its_place() {
    let file = example("swap-odd-even.json");
    for (right, wrong, message) in [
        (
            r#""q0",
"#,
            r#""q0"
"#,
            "line 10, column 3: expected `,` or `}`",
        ),
        (r#""start""#, r#""begin""#, "line 9, column 9: unknown field `begin`"),
        (r#""start""#, r#""a\u001b\n""#, "line 9, column 13: unknown field `a\u{fffd}\u{fffd}`"),
        (r#""arity": 2"#, r#""arity": -2"#, "line 7, column 30: invalid value"),
        (r#""start": "q0""#, r#""start": "q9""#, r#"start: unknown state "q9""#),
        (r#""name": "b""#, r#""name": "a""#, r#"symbols[1]: the symbol "a" is named twice"#),
        (r#""name": "b""#, r#""name": """#, "symbols[1]: a symbol has an empty name"),
        (r#""symbol": "e""#, r#""symbol": "z""#, r#"rules[6].symbol: unknown symbol "z""#),
        (r#"["odd", "odd"]"#, r#"["odd"]"#, r#"rules[1].children: wrong arity: "br" takes 2"#),
        (r#"["odd"]"#, r#"["od"]"#, r#"rules[5].children: unknown state "od""#),
        (r#", "output": "e""#, "", "rules[6].output: every rule of a transducer needs an output"),
        (
            "br $2 $1",
            "br $2",
            r#"rules[0].output: wrong arity: "br" takes 2 children, and here has 1"#,
        ),
        (
            "br $2 $1",
            "br a $1",
            r#"rules[0].output: wrong arity: "a" takes 1 child, and here has 0"#,
        ),
        ("br $2 $1", "$2 $1", r#"rules[0].output: wrong arity: "$2" takes 0 children"#),
        ("br $2 $1", "br $3 $1", "rules[0].output: there is no $3"),
        ("br $2 $1", "br $0 $1", "rules[0].output: there is no $0"),
        ("br $2 $1", "br (a $2 $1", "rules[0].output: a `(` has no `)`"),
        ("br $2 $1", "br $2 $1)", "rules[0].output: a `)` has no `(`"),
        ("br $2 $1", "br () $1", "rules[0].output: expected a symbol"),
        ("br $2 $1", "", "rules[0].output: expected a symbol"),
        ("br $2 $1", "z $1", r#"rules[0].output: unknown symbol "z""#),
    ] {
        assert!(file.contains(right), "{right}");
        let error = Transducer::from_json(file.replace(right, wrong).as_bytes()).unwrap_err();
        assert!(error.to_string().starts_with(message), "{error}");
    }
}

#[test]
fn places_count_characters_and_a_code_page_is_named() {
    let fault = |file: &[u8]| Automaton::from_json(file).unwrap_err().to_string();
    assert_eq!(
        fault("{\r\n\"start\": \"λλλ\" ?".as_bytes()),
        "line 2, column 16: expected `,` or `}`"
    );
    assert!(fault(b"{\n\"start\": \"caf\xe9\"}").starts_with("line 2: this is neither UTF-8"));
    assert!(fault(b"").starts_with("line 1, column 1: "));
}

#[test]
fn no_start_of_a_file_panics() {
    let file = example("first-ba.json");
    for end in 0..file.trim_end().len() {
        let error = Transducer::from_json(&file.as_bytes()[..end]).unwrap_err();
        assert!(error.place.unwrap().starts_with("line "));
    }
}

#[test]
fn words_are_letters_or_names_between_commas() {
    let program = lam(r"\x\y\z\end. x (y (z (x (y end))))");
    for (symbols, word, times) in [
        (["a", "b", "c", "end"], "ab", 2),
        (["a", "b", "c", "end"], "a,b,end", 1),
        (["a", "b", "ab", "e"], "ab", 1),
        (["if", "then", "else", "end"], "if, then", 2),
        (["if", "then", "else", "end"], "else", 1),
        (["é", " ", "λ", "."], "é λ", 1),
        (["a", ",", "c", "e"], "a,c", 1),
    ] {
        let pattern = Pattern::new(&symbols, word).unwrap();
        assert_eq!(
            query::count(&program, &pattern, &Options::default()),
            Ok(times.into()),
            "{word}"
        );
    }
}

#[test]
fn a_fault_in_a_word_is_named() {
    let pattern = |symbols: &[&str], word| Pattern::new(symbols, word).unwrap_err().to_string();
    assert_eq!(pattern(&ABE, "abc"), r#"unknown symbol "c"; the symbols are "a", "b", "e""#);
    assert!(pattern(&["if", "end"], "fi").starts_with(r#"unknown symbol "fi""#));
    assert_eq!(pattern(&ABE, ""), "the pattern is empty");
    assert!(pattern(&ABE, "aeb").contains("nothing can follow it"));
    assert_eq!(pattern(&[], "a"), "there are no symbols");
    let replacement = |old, new| Replacement::new(&ABE, old, new).unwrap_err().to_string();
    assert!(replacement("ae", "a").contains("cannot be replaced"));
    assert!(replacement("a", "ae").contains("cannot be put in"));
}
