//! blocz through the library and the command line.

use blocade::targets::Registry;
use blocade::{Cause, CompileError, Format, Graph, ImageFault, Options, Program, limits};
use proptest::prelude::*;

use crate::common::process::blocade;
use crate::common::{self, corpus, term};
use crate::{FIXTURES, damaged, doubling, image, sample, sealed, try_load};

fn fault(bytes: &[u8]) -> (usize, ImageFault) {
    let error = try_load(bytes).unwrap_err();
    let Cause::Image(fault) = error.cause else { panic!("{error}") };
    (error.position.byte, fault)
}

proptest! {
    #![proptest_config(common::seeded(48))]

    #[test]
    fn any_term_comes_back_from_any_model(term in term::any_term(60), log in 10..18u32) {
        let program = term.program();
        let loaded = common::load(image(&program, 1 << log));
        prop_assert!(loaded.has_same_term(&program));
        prop_assert_eq!(loaded.format(), Some(Format::Blocz));
    }
}

#[test]
fn images_of_version_1_still_load() {
    for fixture in FIXTURES {
        assert!(common::load(fixture).has_same_term(&sample(20)));
    }
}

#[test]
fn the_identity_is_as_the_specification_shows() {
    let bytes = image(&common::load("0010"), 2048);
    let hex: Vec<_> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    assert!(include_str!("../../docs/blocz.md").contains(&hex.join(" ")), "{hex:?}");
}

#[test]
fn work_follows_the_graph() {
    let program = doubling(200);
    assert!(common::load(image(&program, 2048)).has_same_term(&program));
}

#[test]
fn no_damage_yields_a_program() {
    for program in [common::load("0010"), sample(3)] {
        for bytes in damaged(&image(&program, 2048)) {
            assert!(try_load(&bytes).is_err(), "{bytes:02X?}");
        }
    }
}

#[test]
fn faults_name_their_place_and_cause() {
    let good = image(&sample(3), 2048);
    let body = &good[..good.len() - 4];
    assert_eq!(fault(&good[..7]), (7, ImageFault::Truncated));
    assert_eq!(fault(&good[..30]), (26, ImageFault::WrongChecksum));
    assert_eq!(fault(&sealed(&body[..30])), (34, ImageFault::Truncated));
    assert_eq!(fault(&[&good[..], &[0]].concat()), (good.len(), ImageFault::TrailingBytes));
    assert_eq!(fault(&[&[0xB0], &good[1..]].concat()), (0, ImageFault::NotBlocz));
    assert_eq!(fault(&sealed(b"\xB1\x0C\x11\0\0\0")), (3, ImageFault::Damaged));
    assert_eq!(
        fault(&sealed(b"\xB1\x0C\x21\x01\0\0")),
        (2, ImageFault::UnknownVersion { version: 2 })
    );
}

#[test]
fn a_program_beyond_the_limit_is_refused_without_coding_it() {
    let mut graph = Graph::new();
    let far = graph.var(limits::MAX_INDEX);
    let registry = Registry::new();
    let target = registry.get("blocz").unwrap();
    let error = blocade::compile(&Program::new(&graph, far), target, &Options::default());
    assert!(matches!(error, Err(CompileError::Unsupported(why)) if why.contains("at most")));
}

#[test]
fn the_header_records_the_largest_model_that_fits() {
    let settings =
        |flags: &[&str]| blocade(&[&["-t", "blocz"], flags].concat(), "0010").success()[2];
    assert_eq!(settings(&[]), 0x11);
    for (size, byte) in [("1K", 0x10), ("4095", 0x11), ("64K", 0x16), ("8M", 0x1D), ("1T", 0x1F)] {
        assert_eq!(settings(&["--decoder-ram", size]), byte, "{size}");
    }
}

#[test]
fn decoder_ram_reaches_the_payload_of_c() {
    let c =
        |size| blocade(&["-t", "c", "--payload", "blocz", "--decoder-ram", size], "0010").text();
    assert!(c("2K").to_lowercase().contains("0xb1, 0x0c, 0x11,"));
    assert!(c("64K").to_lowercase().contains("0xb1, 0x0c, 0x16,"));
}

#[test]
fn a_useless_decoder_ram_is_a_wrong_call() {
    blocade(&["-t", "blocz", "--decoder-ram", "1023"], "0010").fails(2, &["1K"]);
    blocade(&["-t", "blocz", "--decoder-ram", "lots"], "0010").fails(2, &["64K"]);
    blocade(&["-t", "bloc", "--decoder-ram", "2K"], "0010").fails(2, &["-t blocz"]);
    blocade(&["-t", "c", "--decoder-ram", "2K"], "0010").fails(2, &["--payload blocz"]);
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_meets_its_sizes() {
    for row in corpus::table("sizes.tsv") {
        let name = row["name"].as_str();
        let figure = |column: &str| row[column].parse::<usize>().unwrap();
        let program = common::load(corpus::read(&format!("bloc/{name}.bloc")));
        let size = |decoder_ram| {
            let bytes = image(&program, decoder_ram);
            assert!(common::load(&bytes).has_same_term(&program), "{name}");
            bytes.len()
        };
        let small = size(2048);
        assert!(small <= figure("bar_blocz_bytes"), "{name}: {small}");
        if figure("flat_bits") > 1000 && name != "some_text" {
            let large = size(8 << 20);
            assert!(large < figure("best_general_bytes") && large <= 80_000, "{name}: {large}");
        }
    }
}
