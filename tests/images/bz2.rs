//! bzip2 streams, written and read.

use std::io::Read;
use std::process::Command;

use blocade::{Cause, Format, ImageFault, limits};
use bzip2::Compression;
use bzip2::read::{BzDecoder, BzEncoder};
use proptest::prelude::*;

use crate::common::process::{self, blocade};
use crate::common::{self, corpus, term};
use crate::{damaged, doubling, sample, try_load};

fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

/// What `bzip2 -9` writes.
fn pack(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    read_all(BzEncoder::new(bytes.as_ref(), Compression::best()))
}

fn real_bzip2(stream: &[u8]) -> Vec<u8> {
    process::run(Command::new("bzip2").arg("-dc"), stream).success()
}

fn fault(bytes: &[u8]) -> ImageFault {
    let error = try_load(bytes).unwrap_err();
    let Cause::Image(fault) = error.cause else { panic!("{error}") };
    fault
}

proptest! {
    #![proptest_config(common::seeded(64))]

    #[test]
    fn any_term_unpacks_and_is_no_larger_than_from_the_library(term in term::any_term(120)) {
        let stream = common::compile(&term.program(), "bz2");
        prop_assert_eq!(read_all(BzDecoder::new(&stream[..])), term.bits().into_bytes());
        prop_assert!(stream.len() <= pack(term.bits()).len());
    }

    #[test]
    #[ignore = "needs bzip2"]
    fn the_real_tool_opens_any_term(term in term::any_term(120)) {
        let stream = common::compile(&term.program(), "bz2");
        prop_assert_eq!(real_bzip2(&stream), term.bits().into_bytes());
    }
}

#[test]
fn a_text_of_several_blocks_unpacks() {
    let program = doubling(18);
    let stream = common::compile(&program, "bz2");
    assert!(read_all(BzDecoder::new(&stream[..])) == common::compile(&program, "unblc"));
}

#[test]
fn embedded_bits_follow_the_term() {
    let stream = blocade(&["-t", "bz2"], "0010110").success();
    assert_eq!(read_all(BzDecoder::new(&stream[..])), b"0010110");
    assert_eq!(blocade(&["-t", "flat"], stream).text(), "0010110");
}

#[test]
fn a_huge_flat_form_is_refused() {
    let bloc = common::compile(&doubling(60), "bloc");
    blocade(&["-t", "bz2", "--max-output", "16000000T"], bloc).fails(1, &["limit", "-t blocz"]);
}

#[test]
fn a_stream_may_hold_any_format() {
    let program = common::load("0000011100111010");
    for target in ["unblc", "bloc", "json", "lam", "bruijn", "blocz", "bz2"] {
        let loaded = common::load(pack(common::compile(&program, target)));
        assert!(loaded.has_same_term(&program), "{target}");
        assert_eq!(loaded.format(), Some(Format::Bz2));
    }
}

#[test]
fn streams_that_follow_each_other_are_one_text() {
    let streams = [pack("00"), pack(""), pack("10")].concat();
    assert_eq!(blocade(&["-t", "flat"], streams).text(), "0010");
}

#[test]
fn no_damage_yields_another_program() {
    let program = sample(2);
    for bytes in damaged(&common::compile(&program, "bz2")).filter(|bytes| bytes.len() >= 4) {
        // A few bits, such as the padding, mean nothing.
        let loaded = try_load(&bytes);
        assert!(loaded.map_or(true, |loaded| loaded.has_same_term(&program)), "{bytes:02X?}");
    }
}

#[test]
fn faults_name_their_cause() {
    let good = pack("0010");
    assert_eq!(fault(&good[..20]), ImageFault::Truncated);
    assert_eq!(fault(&[&good[..10], b"oops", &good[14..]].concat()), ImageFault::Damaged);
    assert_eq!(fault(&[&good[..], b"X", &good[1..]].concat()), ImageFault::Damaged);
    blocade(&["--from", "bz2", "-t", "flat"], "0010").fails(1, &["BZh"]);
    blocade(&["-t", "flat"], pack("")).fails(1, &["unpacked", "empty"]);
    blocade(&["-t", "flat"], pack("00\n0120")).fails(1, &["unpacked", "line 2, column 3"]);
}

#[test]
fn stray_bytes_after_the_streams_get_a_note() {
    for (file, note) in [
        ([&pack("0010")[..], b"\n"].concat(), "ignored a byte after"),
        ([pack("00"), pack("10"), vec![0; 512]].concat(), "ignored 512 bytes after"),
        (pack([&pack("0010")[..], b"more"].concat()), "ignored 4 bytes after"),
    ] {
        let run = blocade(&["-t", "flat"], file);
        assert!(run.stderr.contains(note), "{}", run.stderr);
        assert_eq!(run.text(), "0010");
    }
    assert_eq!(blocade(&["-t", "flat"], pack("0010")).stderr, "");
}

#[test]
fn nesting_is_bounded() {
    let limit = limits::MAX_BZ2_NESTING;
    let deepest = (0..limit).fold(b"0010".to_vec(), |bytes, _| pack(bytes));
    assert_eq!(common::load(&deepest).flat_bits(), 4);
    assert_eq!(fault(&pack(deepest)), ImageFault::NestedTooDeep { limit });
}

#[test]
#[ignore = "needs the corpus and bzip2"]
fn the_corpus_beats_bzip2() {
    // The 40 MB of lambda-8cc are left to the benchmark.
    for row in corpus::table("sizes.tsv").iter().filter(|row| row["name"] != "lambda-8cc") {
        let name = &row["name"];
        let figure = |column: &str| row[column].parse::<usize>().unwrap();
        let stream =
            common::compile(&common::load(corpus::read(&format!("bloc/{name}.bloc"))), "bz2");
        assert_eq!(corpus::sha256(&real_bzip2(&stream)), row["flat_sha256"], "{name}");
        let most = figure("bzip2_bytes") - usize::from(figure("flat_bits") > 1000);
        assert!(stream.len() <= most, "{name}: {}", stream.len());
    }
}
