//! The runtime and the example on real instruction sets.

use std::fs;
use std::process::Command;

use crate::common::{corpus, process};
use crate::driver::{STRICT, folder_with_runtime};
use crate::emulator::{CTRL_D, Firmware, make, runtime_size, split_transcript};

/// The example compiled and interpreted, with how its last line starts.
const EXAMPLE_RUNS: [(&[&str], &str); 2] =
    [(&["run"], "[done]"), (&["run", "TARGET=c"], "[done; peak ")];

fn check_row(name: &str, board: &'static str, arena_kib: usize) {
    let row = corpus::table("runs.tsv").into_iter().find(|row| row["name"] == name).unwrap();
    let settings = [
        format!("PROGRAM={}", corpus::path(&row["program"]).canonicalize().unwrap().display()),
        format!("IO={}", row["io"]),
        "TARGET=c".to_owned(),
        format!("ARENA={}", arena_kib << 10),
    ];
    let (length, is_endless) = (row["output_bytes"].parse().unwrap(), row["endless"] == "yes");
    let input = [corpus::read(&row["input"]), vec![CTRL_D]].concat();
    let is_enough = |sent: &[u8]| is_endless && split_transcript(sent).0.len() >= length;
    let sent = Firmware::build(board, &settings).run(&[], &input, is_enough);
    let (output, closing) = split_transcript(&sent);
    assert!(is_endless || closing.starts_with("[done"), "{name}: {closing}");
    let output = if is_endless { &output[..length] } else { output };
    assert_eq!(corpus::sha256(output), row["sha256"], "{name}");
}

#[test]
#[ignore = "needs the corpus, an ARM compiler and QEMU"]
fn real_programs_run_on_the_microbit() {
    for name in ["reverse", "primes-128", "hilbert-3", "bf-alphabet"] {
        check_row(name, "microbit", 12);
    }
}

#[test]
#[ignore = "needs the corpus, an ARM compiler and QEMU"]
fn lambdalisp_runs_on_the_mps2() {
    check_row("lisp-add", "mps2-an385", 240);
}

#[test]
#[ignore = "needs an ARM compiler and QEMU"]
fn one_command_builds_and_starts_the_example() {
    for board in ["microbit", "mps2-an385"] {
        for (goal, ending) in EXAMPLE_RUNS {
            let folder = tempfile::tempdir().unwrap();
            let sent =
                process::run(make(board, folder.path()).args(goal), "Hello, 42\r\x04").success();
            let (output, closing) = split_transcript(&sent);
            assert_eq!(output, b"HELLO, 42\n");
            assert!(closing.starts_with(ending), "{closing}");
        }
    }
}

#[test]
#[ignore = "needs an ARM compiler and QEMU"]
fn a_full_arena_is_reported_over_the_uart() {
    let sent = Firmware::build("microbit", &["ARENA=64".to_owned()]).run(&[], b"a\x04", |_| false);
    assert!(split_transcript(&sent).1.starts_with("[out of memory"), "{sent:?}");
}

#[test]
#[ignore = "needs an ARM compiler and QEMU"]
fn an_image_comes_over_the_uart_and_runs() {
    let folder = tempfile::tempdir().unwrap();
    let sent = process::run(make("microbit", folder.path()).arg("update"), "by wire").success();
    assert_eq!(split_transcript(&sent).0, b"BY WIRE");
}

#[test]
#[ignore = "needs an ARM compiler and QEMU"]
fn an_unfit_image_does_not_run() {
    let image = |source: &[u8], ram| {
        process::blocade(&["-t", "blocz", "--decoder-ram", ram], source).success()
    };
    let mut damaged = image(b"0010", "2K");
    *damaged.last_mut().unwrap() ^= 1;
    let long = format!("{}10", "00".repeat(6000));
    let firmware = Firmware::build("microbit", &["MAIN=update.c".to_owned()]);
    for (image, answer) in [
        (damaged, "[the image is damaged]\n"),
        (image(b"0010", "64K"), "[the image needs a larger model]\n"),
        (image(long.as_bytes(), "2K"), "[the program does not fit the slot]\n"),
    ] {
        assert_eq!(String::from_utf8_lossy(&firmware.run(&[], &image, |_| false)), answer);
    }
}

#[test]
#[ignore = "needs an AVR compiler and simavr"]
fn an_atmega_runs_a_program_from_progmem() {
    for (goal, ending) in EXAMPLE_RUNS {
        let folder = tempfile::tempdir().unwrap();
        let run =
            process::run(make("atmega328p", folder.path()).args(goal).arg("TYPED=from flash"), "");
        // Versions of simavr differ in the stream on which they show the UART.
        let shown = run.stderr.clone() + &run.text();
        assert!(shown.contains("FROM FLASH") && shown.contains(ending), "{shown}");
    }
}

#[test]
#[ignore = "needs an ARM compiler"]
fn the_runtime_takes_under_3_kib_on_a_cortex_m0() {
    assert!(runtime_size("arm-none-eabi-", &["-mcpu=cortex-m0", "-mthumb"]) <= 3 << 10);
}

#[test]
#[ignore = "needs a RISC-V compiler"]
fn the_runtime_stands_alone_on_rv32() {
    assert!(runtime_size("riscv64-unknown-elf-", &["-march=rv32imc", "-mabi=ilp32"]) <= 4 << 10);
}

/// Compiles the runtime unused, included twice, and with every function called.
fn check_no_warnings(compiler: &str, language: &[&str]) {
    let folder = folder_with_runtime();
    let unused = folder.path().join("unused.c");
    fs::write(&unused, "#include \"blocade.h\"\n#include \"blocade.h\"\n").unwrap();
    for source in [unused.as_path(), "tests/firmware/api.c".as_ref()] {
        for setting in ["-O2", "-DBLOCADE_WIDE"] {
            let mut command = Command::new(compiler);
            command.args(language).args(STRICT).args([setting, "-I"]).arg(folder.path());
            command.arg("-c").arg(source).arg("-o").arg(folder.path().join("out.o"));
            process::run(&mut command, "").success();
        }
    }
}

#[test]
fn the_runtime_is_clean_c99() {
    check_no_warnings("cc", &["-std=c99"]);
}

#[test]
#[ignore = "needs a C++ compiler"]
fn the_runtime_is_clean_cpp11() {
    check_no_warnings("c++", &["-x", "c++", "-std=c++11"]);
}
