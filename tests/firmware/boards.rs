//! The runtime and the example on real instruction sets.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::common::corpus;
use crate::common::process::{self, Finished};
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

/// Builds `body` for an ATmega, with `lines` ahead of it and the example's program in PROGMEM.
fn build_with_progmem(payload: &str, lines: &str, body: &str) -> (TempDir, Finished) {
    let folder = folder_with_runtime();
    let flags = ["-t", "c", "--attribute", "PROGMEM", "--decoder-ram", "1K", "--payload", payload];
    let flags = if payload == "blocz" { &flags[..] } else { &flags[..4] };
    fs::write(folder.path().join("program.h"), process::blocade(flags, "0010").success()).unwrap();
    let main = format!(
        "#define IO_MODE BLOCADE_BYTES\n{lines}\n#include \"interpreter.h\"\n\
         static blocade_cell arena[200];\nint main(void) {{ board_start(); {body} board_stop(); }}\n"
    );
    fs::write(folder.path().join("main.c"), main).unwrap();
    let mut compiler = Command::new("avr-gcc");
    compiler.args([
        "-mmcu=atmega328p",
        "-Os",
        "-std=c99",
        "-DTYPED=\"echo\"",
        "-Iexamples/firmware",
    ]);
    compiler.arg("-I").arg(folder.path()).arg("examples/firmware/boards/atmega328p.c");
    compiler.arg(folder.path().join("main.c")).arg("-o").arg(folder.path().join("firmware.elf"));
    let built = process::run(&mut compiler, "");
    (folder, built)
}

const DECODE: &str = "static uint8_t bloc[program_decoded_len];
    if (blocz_decode(program, program_len, bloc, sizeof bloc, (uint16_t *)arena, sizeof arena) > 0)";

#[test]
#[ignore = "needs an AVR compiler and simavr"]
fn an_atmega_decodes_an_image_from_progmem() {
    for (read, action, expected) in [
        ("BLOCZ_READ", "run_on_console(bloc, sizeof bloc, arena, sizeof arena);", "echo"),
        ("BLOCADE_READ", "print(\"decoded\\n\");", "decoded"),
    ] {
        let lines = format!("#include \"program.h\"\n#define {read}(a) pgm_read_byte(a)");
        let (folder, built) = build_with_progmem("blocz", &lines, &format!("{DECODE} {action}"));
        built.success();
        let mut simavr = Command::new("simavr");
        simavr.args(["--mcu", "atmega328p", "--freq", "16000000"]);
        let run = process::run(simavr.arg(folder.path().join("firmware.elf")), "");
        let shown = run.stderr.clone() + &run.text();
        assert!(shown.contains(expected), "{shown}");
    }
}

#[test]
#[ignore = "needs an AVR compiler"]
fn progmem_without_a_way_to_read_it_does_not_compile() {
    let start = "blocade_vm vm; blocade_init(&vm, program, program_len, arena, 99, IO_MODE);";
    for lines in ["#include \"program.h\"", "#include \"blocade.h\"\n#include \"program.h\""] {
        build_with_progmem("bloc", lines, start).1.fails(1, &["define BLOCADE_READ"]);
        build_with_progmem("blocz", lines, &format!("{DECODE};"))
            .1
            .fails(1, &["define BLOCZ_READ"]);
        // An image that the caller feeds in needs no macro.
        build_with_progmem("blocz", lines, "").1.success();
    }
}

#[test]
#[ignore = "needs an ARM compiler and QEMU"]
fn a_step_takes_time_in_proportion_to_the_largest_index() {
    for lets in [10, 400] {
        // Each let uses the first, and the last closure captures them all.
        let chain: String = (1..lets).map(|n| format!("v{n} = \\x x v0; ")).collect();
        let all: String = (0..lets).map(|n| format!(" v{n}")).collect();
        let folder = tempfile::tempdir().unwrap();
        let program = folder.path().join("lets.lam");
        let source = format!(r"let v0 = \x x; {chain}main = \l (\_ l) ({all}) in main");
        fs::write(&program, source).unwrap();
        let settings = [
            format!("PROGRAM={}", program.display()),
            format!("MAIN={}/tests/firmware/steps.c", env!("CARGO_MANIFEST_DIR")),
            "CFLAGS=-Os".to_owned(),
        ];
        let sent =
            Firmware::build("mps2-an385", &settings).run(&["-icount", "shift=6"], &[], |_| false);
        let report = String::from_utf8(sent).unwrap();
        let longest: usize = report.strip_prefix("longest step: ").unwrap().parse().unwrap();
        assert!((lets..=1500 + 20 * lets).contains(&longest), "{lets} lets: {report}");
    }
}

#[test]
#[ignore = "needs an ARM compiler"]
fn the_runtime_takes_under_3_kib_on_a_cortex_m0() {
    assert!(runtime_size("arm-none-eabi-", &["-mcpu=cortex-m0", "-mthumb"]) < 3 << 10);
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
