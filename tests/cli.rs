//! The command lines, as a user or a script meets them.

mod common;

use std::fs;
use std::io::{Read, Write};
use std::process::{Command, Stdio};

use blocade::targets::{Flag, FlagValue, Output, Registry, Target};
use blocade::{CompileError, Options, Program};
use common::process::{BLOC, BLOCADE, Finished, blocade, run};

const IDENTITY: &[u8] = b"BLoC\x01\x00\x50";
/// `\x. plus two two`, with both parts as entries.
const TWO_ENTRIES: &[u8] = include_bytes!("fixtures/bloc/current.bloc");
const TWO_ENTRIES_FLAT: &str =
    "00010100000000010111110110010111101101000000111001110100000011100111010";

fn bloc(arguments: &[&str], input: impl AsRef<[u8]>) -> Finished {
    run(Command::new(BLOC).args(arguments), input)
}

#[test]
fn the_input_is_a_file_or_standard_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("identity.bloc");
    fs::write(&path, IDENTITY).unwrap();
    let path = path.to_str().unwrap();
    for arguments in [&["-t", "blc", path][..], &["--input", path, "--target", "flat"]] {
        assert_eq!(blocade(arguments, "").text(), "0010");
    }
    for arguments in [&["-t", "shared"][..], &["-t", "blc", "-"], &["-vi", "-", "-tunblc"]] {
        assert_eq!(blocade(arguments, IDENTITY).text(), "0010");
    }
    blocade(&["-t", "blc", "no such file"], "").fails(1, &["cannot read no such file"]);
}

#[test]
fn both_encodings_of_bloc_open() {
    for file in [TWO_ENTRIES, include_bytes!("fixtures/bloc/legacy.bloc")] {
        assert_eq!(blocade(&["-t", "unblc"], file).text(), TWO_ENTRIES_FLAT);
    }
}

#[test]
fn the_identity_in_each_packing() {
    for (target, expected) in [("unbblc", &[0x04][..]), ("blc8", &[0x20]), ("bloc", IDENTITY)] {
        assert_eq!(blocade(&["-t", target], "0010\n").success(), expected);
    }
}

#[test]
fn the_extension_of_the_output_picks_the_target() {
    let folder = tempfile::tempdir().unwrap();
    for (name, expected) in [("a.bloc", IDENTITY), ("a.blc", b"0010"), ("a.Blc", b" ")] {
        let path = folder.path().join(name);
        assert_eq!(blocade(&["-o", path.to_str().unwrap()], "0010").success(), b"");
        assert_eq!(fs::read(path).unwrap(), expected);
    }
    blocade(&["-o", "a.unknown"], "0010").fails(2, &["no target", "bloc"]);
}

#[test]
fn a_failure_leaves_the_output_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.blc");
    fs::write(&path, "precious").unwrap();
    blocade(&["-o", path.to_str().unwrap()], "0001").fails(1, &["truncated"]);
    assert_eq!(fs::read(&path).unwrap(), b"precious");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn replacing_a_file_keeps_its_link_and_its_mode() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link.blc"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("file", &link).unwrap();
    blocade(&["-o", link.to_str().unwrap()], IDENTITY).success();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&file).unwrap(), b"0010");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(blocade(&["-t", "blc", "-o", "/dev/stdout"], IDENTITY).text(), "0010");
}

#[test]
fn an_unknown_target_gets_the_list_and_the_nearest() {
    blocade(&["-t", "jsno"], IDENTITY).fails(2, &["did you mean `json`", "unblc, unbblc"]);
}

#[test]
fn every_target_is_listed() {
    let (list, help) = (blocade(&["targets"], "").text(), blocade(&["--help"], "").text());
    let listed: Vec<_> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(listed, Registry::new().iter().map(|target| target.name()).collect::<Vec<_>>());
    assert!(listed.iter().all(|name| help.contains(name)));
}

#[test]
fn a_fault_in_text_is_pointed_at() {
    blocade(&["-t", "blc"], "0000\n0121\n").fails(1, &["line 2, column 3", "2 | 0121\n   |   ^"]);
}

#[test]
fn embedded_input_is_kept_dropped_or_refused() {
    let kept = blocade(&["-t", "bloc"], "001011");
    assert!(kept.stderr.contains("note: compiled 2 bits of embedded input"), "{}", kept.stderr);
    assert_ne!(kept.success(), IDENTITY);
    assert_eq!(blocade(&["-t", "bloc", "--trailing", "drop"], "001011").success(), IDENTITY);
    blocade(&["-t", "blc", "--trailing", "error"], "001011").fails(1, &["2 bits", "--trailing"]);
}

#[test]
fn output_past_the_limit_is_refused_with_its_size() {
    assert_eq!(blocade(&["-t", "blc", "--max-output", "4"], IDENTITY).text(), "0010");
    blocade(&["-t", "blc", "--max-output", "3"], IDENTITY).fails(1, &["4 bytes", "--max-output"]);
    blocade(&["-t", "blc", "--max-output", "lots"], IDENTITY).fails(2, &["64K"]);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut child = Command::new(BLOCADE)
        .args(["-t", "unblc"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(IDENTITY).unwrap();
    let finished = child.wait_with_output().unwrap();
    assert_eq!((finished.status.code(), finished.stderr.as_slice()), (Some(0), &b""[..]));
}

#[test]
fn the_pipeline_of_bruijn_answers_while_its_pipe_is_open() {
    let spawn = |binary, arguments: &[&str], input: Stdio| {
        let mut command = Command::new(binary);
        command.args(arguments).stdin(input).stdout(Stdio::piped()).stderr(Stdio::null());
        command.spawn().unwrap()
    };
    let mut first = spawn(BLOC, &["-v", "-i", "-", "--from-blc"], Stdio::piped());
    let middle = first.stdout.take().unwrap().into();
    let mut second = spawn(BLOCADE, &["-v", "-i", "-", "-t", "unblc"], middle);
    let mut held_open = first.stdin.take().unwrap();
    held_open.write_all(format!("{TWO_ENTRIES_FLAT}\n\0").as_bytes()).unwrap();
    let mut result = String::new();
    second.stdout.take().unwrap().read_to_string(&mut result).unwrap();
    assert_eq!(result, TWO_ENTRIES_FLAT);
    assert!(first.wait().unwrap().success() && second.wait().unwrap().success());
}

#[test]
fn a_nul_does_not_end_other_input() {
    let utf16: Vec<u8> = "0010\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(blocade(&["-t", "blc"], utf16).text(), "0010");
    assert_eq!(blocade(&["-t", "blc8"], b" \n\0\xff").success(), b" \n\0\xff");
    assert_eq!(blocade(&["-t", "blc8", "--from", "blc8"], b" 1\0x").success(), b" 1\0x");
}

#[test]
fn bloc_converts_both_ways() {
    let packed = bloc(&["-i", "-", "-b"], TWO_ENTRIES_FLAT).success();
    assert!(packed.len() <= TWO_ENTRIES.len());
    assert_eq!(bloc(&["-i", "-", "-B"], packed).text(), format!("{TWO_ENTRIES_FLAT}\n"));
    bloc(&["-i", "-", "-B"], "0010").fails(1, &["BLoC"]);
    bloc(&["-i", "-"], "0010").fails(2, &["--from-blc"]);
}

#[test]
fn bloc_dumps_the_table_of_the_file() {
    let table = "\n=== START BLOC ===\n| entries:\t3\n| entry 1:\t[[(1 (1 0))]]\n\
        | entry 0:\t[[[[((3 1) ((2 1) 0))]]]]\n| final:\t[((<0> <1>) <1>)]\n=== END BLOC ===\n\n";
    assert_eq!(bloc(&["-i", "-", "-B", "--dump"], TWO_ENTRIES).stderr, table);
}

#[test]
fn bloc_shares_nothing_below_the_minimum_size() {
    let twice = format!("01{TWO_ENTRIES_FLAT}{TWO_ENTRIES_FLAT}");
    let entries = |size: &str| bloc(&["-i", "-", "-b", "-m", size], &twice).success()[4];
    assert_eq!((entries("10"), entries("100")), (2, 1));
    assert_eq!((entries("0x10"), entries("0x64"), entries("0100")), (2, 1, 1));
    assert!(bloc(&["-b", "-m", "0100"], &twice).stderr.contains("octal"));
}

#[test]
fn bloc_tests_a_round_trip() {
    let finished = bloc(&["-i", "-", "-b", "--test"], "0010");
    assert_eq!(finished.stderr, "size bloc: 7\nsize blc: 1\n");
    assert_eq!(finished.success(), b"");
}

/// A target with one flag.
struct Flagged(&'static [Flag]);

impl Target for Flagged {
    fn name(&self) -> &'static str {
        "flagged"
    }

    fn summary(&self) -> &'static str {
        "nothing"
    }

    fn lower(&self, _: &Program, _: &Options) -> Result<Output, CompileError> {
        Ok(Output::bytes(Vec::new()))
    }

    fn flags(&self) -> &'static [Flag] {
        self.0
    }
}

#[test]
fn a_flag_cannot_take_a_name_that_has_another_meaning() {
    let register = |name: &str, value| {
        let flag = Flag::new(name.to_owned().leak(), value, "", |_, _| Ok(()));
        Registry::new().register(Flagged(vec![flag].leak())).map_err(|error| error.to_string())
    };
    let text = FlagValue::Text("TEXT");
    assert_eq!((register("name", text), register("main", FlagValue::None)), (Ok(()), Ok(())));
    let message = "another kind of flag named `main` is already registered";
    assert_eq!(register("main", text), Err(message.to_owned()));
    assert!(register("payload", text).is_err());
    for command in [&["-h"][..], &["reduce", "-h"], &["rewrite", "-h"]] {
        let help = blocade(command, "").text();
        let names: Vec<_> = help.lines().filter_map(|it| it.get(6..)?.strip_prefix("--")).collect();
        assert!(names.len() > 10, "{help}");
        for name in names.iter().filter_map(|rest| rest.split([' ', '.', '[']).next()) {
            let is_taken =
                register(name, text).is_err() || register(name, FlagValue::None).is_err();
            assert!(is_taken, "--{name} is missing from COMMAND_FLAGS in targets/registry.rs");
        }
    }
}

#[test]
fn the_flags_of_the_original_tools_may_be_abbreviated() {
    for flags in [&["--t", "blc", "--i=-"][..], &["--targe=blc", "--verb", "--in", "-", "--o", "-"]]
    {
        assert_eq!(blocade(flags, IDENTITY).text(), "0010");
    }
    assert_eq!(blocade(&["--vers"], "").text(), blocade(&["--version"], "").text());
    blocade(&["-t", "blc", "--ver"], IDENTITY).fails(2, &["--ver"]);
    blocade(&["-t", "blc", "--max-out", "9"], IDENTITY).fails(2, &["--max-out"]);
    blocade(&["--t", "blc", "--", "--t"], "").fails(1, &["cannot read --t:"]);
    assert_eq!(bloc(&["--inp", "-", "--from-blo"], IDENTITY).text(), "0010\n");
    bloc(&["--from-bl"], IDENTITY).fails(2, &["--from-bl"]);
}

#[test]
fn an_index_that_bruijn_cannot_read_gets_a_note() {
    let note = |index| blocade(&["-t", "bruijn"], format!("[{index}]")).stderr;
    assert_eq!(note(9), "");
    assert!(note(10).contains("index of 10 or more"));
}
