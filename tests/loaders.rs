//! The binary loaders, detection, and what becomes of damaged files.

mod common;

use blocade::{Cause, EmbeddedInput, Format, LoadError, LoadOptions, Note, Program};
use common::process::blocade;
use common::term::closed_term;
use common::{compile, corpus, load, load_as};
use proptest::prelude::*;
use strum::VariantArray;

const REVERSE: &str = include_str!("../examples/reverse.lam");
const HELLO: &str = include_str!("../examples/hello.lam");

fn try_load(bytes: &[u8], extension: Option<&str>) -> Result<Program, LoadError> {
    let mut options = LoadOptions::default();
    options.extension = extension.map(str::to_owned);
    blocade::load(bytes, &options)
}

#[track_caller]
fn cause(bytes: &[u8], extension: Option<&str>) -> Cause {
    try_load(bytes, extension).unwrap_err().cause
}

/// A BLoC file with these entries, given as bits and spaces.
fn bloc(entries: &[&str]) -> Vec<u8> {
    let mut file = [b"BLoC", &(entries.len() as u16).to_le_bytes()[..]].concat();
    for entry in entries {
        for bits in entry.replace(' ', "").as_bytes().chunks(8) {
            file.push(bits.iter().zip((0..8).rev()).map(|(bit, at)| (bit - b'0') << at).sum());
        }
    }
    file
}

#[test]
fn references_go_both_ways_at_every_width_and_do_not_shift() {
    let wide = |code: &str, width: usize| format!("011 {code} {:0<width$}", "1");
    for reference_1 in [wide("00", 8), wide("01", 16), wide("10", 32), wide("11", 64)] {
        let file = bloc(&["010 011 00 00000000", "110", &format!("010 {reference_1}")]);
        assert!(load(file).has_same_term(&load("[[1]]")));
    }
}

#[test]
fn the_earlier_encoding_is_taken_only_where_the_current_one_does_not_fit() {
    let omega = bloc(&["00 010 10 10", "010 011 00 00000000 011 00 00000000"]);
    assert_eq!(load(&omega).format(), Some(Format::BlocLegacy));
    assert!(load(&omega).has_same_term(&load("[0 0] [0 0]")));

    let both = bloc(&["00 010 10 10"]);
    assert!(load(&both).has_same_term(&load("[0] 0")));
    assert!(load_as(&both, Format::BlocLegacy).has_same_term(&load("[0 0]")));
}

#[test]
fn faults_in_bloc_have_a_byte_and_a_bit() {
    let identity = bloc(&["010 10"]);
    for (file, message) in [
        (bloc(&[]), "byte 4, bit 0: the entry count is 0"),
        (b"BL".to_vec(), "byte 2, bit 0: the file is truncated: it ends inside its header"),
        (b"BLoC\x01".to_vec(), "byte 5, bit 0: the file is truncated: it ends inside its header"),
        (b"BLoC\x02\0\x50".to_vec(), "byte 7, bit 0: the file is truncated: it ends after 1 of"),
        (bloc(&["010 011 00 00000000"]), "byte 6, bit 3: reference 0 is out of range"),
        (bloc(&["010 011 00 00000000", "10"]), "byte 6, bit 3: reference 0 closes a cycle"),
        (bloc(&["010 10 001"]), "byte 6, bit 5: the padding"),
        ([&identity[..], b"\0"].concat(), "byte 7, bit 0: trailing bytes"),
    ] {
        let error = try_load(&file, None).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
    assert_eq!(cause(b"BLoD\x01\0\x50", Some("bloc")), Cause::NotBloc);
}

#[test]
fn the_bit_order_follows_the_rules_in_turn() {
    let order = |bytes: &[u8], extension| try_load(bytes, extension).map(|p| p.format().unwrap());
    // Lowest bit first this is a closed term with input, and highest first it fills the file.
    let filling = compile(&load("[0] [0 0] [[0]]"), "unblc8");
    assert!(load_as(&filling, Format::Bblc).embedded_input().is_some());
    assert_eq!(order(&filling, Some("bblc")), Ok(Format::Bblc));
    assert_eq!(order(&filling, Some("blc")), Ok(Format::Blc8));
    for extension in ["blc8", "Blc"] {
        assert_eq!(order(b"\x20\x80", Some(extension)), Ok(Format::Blc8));
    }
    assert_eq!(order(b" 0010", Some("Blc")), Ok(Format::Blc8));
    assert_eq!(order(b"\x04", None), Ok(Format::Bblc));
    assert_eq!(order(b" ", None), Ok(Format::Blc8));
    // Only one order is closed, and neither fills the file.
    assert_eq!(order(b"\x0c\xff\xfe\x01", None), Ok(Format::Blc8));
    // Both are closed, and nothing speaks for either.
    let guessed = try_load(b"\x04\x82\xff\xff", None).unwrap();
    assert_eq!(guessed.notes(), [Note::GuessedBitOrder { taken: Format::Blc8 }]);
    assert!(guessed.notes()[0].to_string().contains("--from bblc"));
    assert_eq!(cause(b"\xff\x01\x02\x03", None), Cause::UnknownFormat);
}

#[test]
fn a_packed_program_keeps_input_that_looks_like_text() {
    let program = load(r"\a\b\c. c (\d. d a) b");
    let input = "Plain text, and far more of it than of the program itself.\n".repeat(9);
    for (target, format) in [("unblc8", Format::Blc8), ("unbblc", Format::Bblc)] {
        let loaded = load([compile(&program, target), input.clone().into()].concat());
        assert!(loaded.has_same_term(&program));
        assert_eq!(loaded.format(), Some(format));
        assert_eq!(loaded.embedded_input(), Some(&EmbeddedInput::Bytes(input.clone().into())));
    }
}

#[test]
fn content_outranks_a_misleading_extension() {
    let program = load(REVERSE);
    for target in ["unblc", "bloc", "bruijn", "json"] {
        for extension in ["blc", "bloc", "bblc", "Blc", "lam", "json", "txt"] {
            let loaded = try_load(&compile(&program, target), Some(extension)).unwrap();
            assert!(loaded.has_same_term(&program), "{target} in .{extension}");
        }
    }
    assert!(try_load(&compile(&program, "unblc2"), Some("blc2")).unwrap().has_same_term(&program));
}

#[test]
fn archives_and_empty_files_are_named() {
    assert_eq!(cause(b"PK\x03\x04\x14\0\0\0", Some("bloc")), Cause::Archive { kind: "zip" });
    assert_eq!(cause(b"\x1f\x8b\x08\0\0\0", Some("blc8")), Cause::Archive { kind: "gzip" });
    for empty in ["", "\n", "\r\n", " \n\t\n", "\u{feff}", "-- 0010\n"] {
        assert_eq!(cause(empty.as_bytes(), None), Cause::Empty, "{empty:?}");
    }
}

#[test]
fn binary_that_went_through_powershell_is_named() {
    for (target, extension) in [("bloc", "bloc"), ("blc8", "blc8"), ("bblc", "blc")] {
        let bytes = compile(&load(HELLO), target);
        let latin_1: String = bytes.iter().map(|&byte| char::from(byte)).collect();
        for decoded in [latin_1, String::from_utf8_lossy(&bytes).into_owned()] {
            let marked = format!("\u{feff}{decoded}\r\n");
            let mut files = vec![marked.encode_utf16().flat_map(u16::to_le_bytes).collect()];
            files.push(marked.into_bytes());
            files.extend((target == "bloc").then(|| format!("{decoded}\r\n").into_bytes()));
            for file in files {
                assert_eq!(cause(&file, Some(extension)), Cause::Reencoded, "{target}");
                assert_eq!(cause(&file, None), Cause::Reencoded, "{target}");
            }
        }
    }
    assert!(Cause::Reencoded.to_string().contains("-o"));
}

#[test]
fn every_truncation_is_refused() {
    let program = load(HELLO);
    for (target, extension) in [
        ("bloc", None),
        ("unblc", None),
        ("unblc2", Some("blc2")),
        ("unbblc", Some("bblc")),
        ("unblc8", Some("blc8")),
        ("bruijn", None),
    ] {
        let file = compile(&program, target);
        for length in 0..file.len() - usize::from(target == "bruijn") {
            let loaded = try_load(&file[..length], extension);
            assert!(loaded.is_err(), "{length} bytes of {target} load as {loaded:?}");
        }
    }
}

#[test]
fn no_cut_or_flipped_bit_panics_and_what_loads_is_sound() {
    let program = load(r"let two = \f\x.f (f x) in two (\f\x.f (f x)) (\f\x.f (f x))");
    for target in ["bloc", "unblc", "unblc2", "unbblc", "unblc8", "bruijn", "lam", "json"] {
        let file = compile(&program, target);
        let cuts = (0..file.len()).map(|length| file[..length].to_vec());
        let flips = (0..file.len() * 8).map(|bit| {
            let mut flipped = file.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            flipped
        });
        let formats = if target == "json" { &[] } else { Format::VARIANTS };
        for damaged in cuts.chain(flips) {
            for format in formats.iter().copied().map(Some).chain([None]) {
                let mut options = LoadOptions::default();
                options.format = format;
                match blocade::load(&damaged, &options) {
                    Ok(p) => assert!(Program::new(p.graph(), p.root()).has_same_term(&p)),
                    Err(error) => assert!(error.position.byte <= damaged.len(), "{error}"),
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(common::seeded(2000))]

    #[test]
    fn a_packed_program_without_a_name_is_read_or_refused_but_never_misread(
        term in closed_term(24),
        target in prop::sample::select(&["unbblc", "unblc8"][..]),
    ) {
        let program = term.program();
        let file = compile(&program, target);
        match try_load(&file, None) {
            Ok(loaded) => prop_assert!(loaded.has_same_term(&program)),
            // The constant function, lowest bit first, is the digit 0.
            Err(error) => prop_assert!(error.cause == Cause::AmbiguousBitOrder || file == b"0", "{error}"),
        }
    }
}

/// With any of some texts after it, `program` loads, or the loader says that `--from` is needed.
/// Returns how many of the files loaded as they should, and how many there were.
fn check_with_input(program: &Program) -> (usize, usize) {
    let line = "Some lines of text, to be read by the program.\n".repeat(3);
    let (inputs, mut right) = (["ok", "4 2\n", "(+ 1 2)", &line], 0);
    for target in ["unbblc", "unblc8"] {
        for input in inputs {
            let file = [compile(program, target), input.into()].concat();
            match try_load(&file, None) {
                Ok(loaded) if loaded.has_same_term(program) => right += 1,
                Ok(loaded) => assert!(
                    matches!(loaded.notes(), [Note::GuessedBitOrder { .. }]),
                    "{}",
                    file.escape_ascii()
                ),
                // The shortest programs are one character, and the file is then faulty text.
                Err(_) if file.len() == input.len() + 1 => {}
                Err(error) => assert!(error.to_string().contains("--from"), "{error}"),
            }
        }
    }
    (right, 2 * inputs.len())
}

#[test]
fn a_packed_program_with_text_after_it_is_read_right() {
    for text in [REVERSE, HELLO, include_str!("../examples/fibonacci.lam")] {
        assert_eq!(check_with_input(&load(text)), (8, 8));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_programs_with_text_after_them_are_read_right_or_guessed_aloud() {
    let (mut right, mut all) = (0, 0);
    for file in std::fs::read_dir(corpus::path("flat")).unwrap() {
        let counts = check_with_input(&load(std::fs::read(file.unwrap().path()).unwrap()));
        (right, all) = (right + counts.0, all + counts.1);
    }
    assert!(right * 10 > all * 9, "{right} of {all}");
}

#[test]
#[ignore = "needs the corpus"]
fn each_bad_file_of_the_corpus_is_refused_with_its_cause() {
    for (name, place, cause) in [
        ("count-too-high.bloc", "bit", "entries it announces"),
        ("cycle.bloc", "bit", "cycle"),
        ("empty.bloc", "bit", "empty"),
        ("header-only.bloc", "bit", "truncated"),
        ("no-entries.bloc", "bit", "count is 0"),
        ("reference-out-of-range.bloc", "bit", "out of range"),
        ("stray-digit.blc", "bit", "stray character"),
        ("truncated.blc", "bit", "truncated"),
        ("truncated.bloc", "bit", "truncated"),
        ("unbound-name.lam", "line", "unbound name"),
    ] {
        let (path, parts) = (corpus::path(&format!("bad/{name}")), ["byte ", place, cause]);
        blocade(&["-t", "blc", path.to_str().unwrap()], "").fails(1, &parts);
        blocade(&["-t", "blc"], std::fs::read(path).unwrap()).fails(1, &parts);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_odd_files_of_the_corpus_load_without_their_names() {
    for (name, flat) in [
        ("wide-references", "0101001000100010"),
        ("open-entry", "0000010110110000110110"),
        ("forward-reference", "0100100010"),
    ] {
        let program = load(corpus::read(&format!("edge/{name}.bloc")));
        assert_eq!(compile(&program, "unblc"), flat.as_bytes());
    }
    for name in ["aoc", "collatz", "fac", "reverse"] {
        let legacy = load(corpus::read(&format!("bloc-legacy/{name}.bloc")));
        assert_eq!(legacy.format(), Some(Format::BlocLegacy));
        assert!(legacy.has_same_term(&load(corpus::read(&format!("flat/{name}.blc")))));
    }
    let bf = corpus::read("ioccc/bf.Blc");
    assert_eq!(compile(&load(&bf), "unblc8"), bf);
    let hilbert = corpus::read("ioccc/hilbert.Blc");
    let named = try_load(&hilbert, Some("Blc")).unwrap();
    let input = hilbert[hilbert.len() - 4..].to_vec();
    assert_eq!(named.embedded_input(), Some(&EmbeddedInput::Bytes(input)));
    assert!(load(&hilbert).has_same_term(&named));
}
