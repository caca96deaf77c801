//! Programs in other people's build systems: CMake, Arduino, and clang for WebAssembly.

use std::fs;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

use crate::common::process::{self, BLOCADE, Finished};
use crate::emulator::{PATIENCE, output_of, split_transcript};

/// A copy of the examples, and of blocade as if installed, in folders with spaces in their names.
struct Project(TempDir);

impl Project {
    fn new() -> Self {
        let project = Self(tempfile::Builder::new().prefix("my project ").tempdir().unwrap());
        fs::create_dir(project.path("my bin")).unwrap();
        output_of(Command::new("cp").arg(BLOCADE).arg(project.path("my bin")));
        let mut copy = Command::new("cp");
        copy.args(["-R", "--parents", "examples/arduino", "examples/cmake", "examples/firmware"]);
        output_of(
            copy.args(["examples/wasm/run.c", "examples/wasm/run.mjs"]).arg(project.path("")),
        );
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) -> &Self {
        // The file must be newer than the last build, and a file system's clock is coarse.
        thread::sleep(Duration::from_millis(20));
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
        self
    }

    fn try_run(&self, script: &str) -> Finished {
        let mut shell = Command::new("sh");
        shell.args(["-ec", &format!("PATH=\"$PWD/my bin:$PATH\"\n{script}")]);
        process::run(shell.current_dir(self.0.path()), "")
    }

    #[track_caller]
    fn run(&self, script: &str) -> String {
        self.try_run(script).text()
    }
}

/// The first shell block after this heading of the manual.
fn documented(heading: &str) -> &'static str {
    let (_, section) = include_str!("../../docs/projects.md").split_once(heading).unwrap();
    section.split_once("```sh\n").unwrap().1.split_once("```").unwrap().0
}

#[test]
#[ignore = "needs CMake, an ARM compiler and QEMU"]
fn cmake_cross_compiles_code_and_an_array() {
    let project = Project::new();
    project.run(documented("## CMake"));
    for firmware in ["compiled", "interpreted"] {
        let sent = project.run(&format!(
            "printf 'by cmake\\4' | timeout --foreground 600 qemu-system-arm -M microbit -display none \
             -monitor none -serial stdio -no-reboot -kernel build/{firmware}"
        ));
        assert_eq!(split_transcript(sent.as_bytes()).0, b"BY CMAKE");
    }
}

const TOP: &str = "cmake_minimum_required(VERSION 3.10)\nproject(app C)\ninclude(Blocade.cmake)
add_executable(app main.c)\nadd_subdirectory(\"sub dir\")\n";

/// It prints the outputs of a compiled and an interpreted program.
const MAIN: &str = r#"#include <stdio.h>
#include "blocade.h"
#include "say it.h"
#include "again.h"
static blc_word words[2000];
static blocade_cell cells[2000];
int main(void) {
    blc_vm code;
    blocade_vm array;
    say_it_init(&code, words, sizeof words);
    while (blc_run(&code, 60000) == BLOCADE_OUTPUT) putchar(blc_output(&code));
    blocade_init(&array, again, again_len, cells, sizeof cells, BLOCADE_BYTES);
    while (blocade_run(&array, 60000) == BLOCADE_OUTPUT) putchar(blocade_output(&array));
    return 0;
}
"#;

fn check_rebuilds(generator: &str) {
    let project = Project::new();
    let programs = |flags: &str| {
        format!(
            "blocade_add_program(app \"say it.lam\" {flags})
             blocade_add_program(app \"say it.lam\" ARRAY NAME again)"
        )
    };
    project.write("CMakeLists.txt", TOP).write("main.c", MAIN);
    project.write("sub dir/CMakeLists.txt", &programs(""));
    project
        .write("sub dir/say it.lam", r#"import "../my lib/a.lam"; main _ = text; other _ = "o""#);
    project.write("my lib/a.lam", r#"import "b.lam"; text = letter"#);
    project.write("my lib/b.lam", r#"letter = "a""#);
    project.run(&format!("blocade cmake -o Blocade.cmake; cmake -B 'the build' -G '{generator}'"));
    // How many headers were written, and what the result prints.
    let build = || {
        let log = project.run("cmake --build 'the build'");
        format!("{} {}", log.matches("with blocade").count(), project.run("'the build/app'"))
    };
    assert_eq!([build(), build()], ["3 aa", "0 aa"]);
    project.write("my lib/b.lam", r#"letter = "b""#);
    assert_eq!([build(), build()], ["2 bb", "0 bb"]);
    project.write("sub dir/CMakeLists.txt", &programs("FLAGS --entry other"));
    assert_eq!(build(), "1 ob");
    project.write("my lib/a.lam", r#"text = "c""#).run("rm 'my lib/b.lam'");
    assert_eq!(build(), "2 oc");
    project.run("sleep 0.02; touch 'my bin/blocade'");
    assert_eq!(build(), "3 oc");

    project.write("my lib/a.lam", "text = nonesuch");
    let failed = project.try_run("cmake --build 'the build' >&2");
    assert!(failed.code != Some(0) && failed.stderr.contains("nonesuch"), "{}", failed.stderr);
    project.write("my lib/a.lam", r#"text = "d""#);
    assert_eq!(build(), "2 od");
}

#[test]
#[ignore = "needs CMake and make"]
fn make_rebuilds_what_has_changed() {
    check_rebuilds("Unix Makefiles");
}

#[test]
#[ignore = "needs CMake and Ninja"]
fn ninja_rebuilds_what_has_changed() {
    check_rebuilds("Ninja");
}

#[test]
#[ignore = "needs CMake and make"]
fn a_wrong_call_of_the_cmake_function_is_explained() {
    let project = Project::new();
    project.write("CMakeLists.txt", TOP).write("main.c", "").run("blocade cmake >Blocade.cmake");
    for (call, message) in [
        ("nothing a.lam", "no target nothing"),
        ("app a.lam -O2", "expected blocade_add_program"),
        ("app a.lam CODE ARRAY", "expected blocade_add_program"),
        ("app a.lam)\nblocade_add_program(app other/a.lam", "a.h is taken"),
    ] {
        project.write("sub dir/CMakeLists.txt", &format!("blocade_add_program({call})"));
        project.try_run("cmake -B build >&2").fails(1, &[message]);
    }
}

/// The first line that an Uno sends. A sketch never ends, so the emulator is stopped.
fn first_line(sketch: &Path) -> String {
    let (from_board, to_test) = io::pipe().unwrap();
    let mut simavr = Command::new("stdbuf")
        .args(["-oL", "simavr", "--mcu", "atmega328p", "--freq", "16000000"])
        .arg(sketch)
        // Versions of simavr differ in the stream on which they show the UART. It is in green.
        .stdout(to_test.try_clone().unwrap())
        .stderr(to_test)
        .spawn()
        .unwrap();
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut lines = BufReader::new(from_board).lines().map_while(Result::ok);
        sender.send(lines.find_map(|line| Some(line.split_once("\x1b[32m")?.1.to_owned())))
    });
    let line = receiver.recv_timeout(PATIENCE);
    simavr.kill().unwrap();
    simavr.wait().unwrap();
    line.unwrap().unwrap().trim_end_matches('.').to_owned()
}

#[test]
#[ignore = "needs Arduino's tools and simavr"]
fn a_sketch_runs_on_an_uno_with_its_constants_in_flash() {
    let project = Project::new();
    let build = || {
        project.run(documented("## Arduino"));
        let sizes = project.run("avr-size build/shout.ino.elf");
        let sizes: Vec<usize> = sizes.split_whitespace().filter_map(|it| it.parse().ok()).collect();
        (first_line(&project.path("build/shout.ino.elf")), sizes[0], sizes[1] + sizes[2])
    };
    let (line, flash, ram) = build();
    assert_eq!(line, "HELLO FROM LAMBDA");

    // Its long block is also one that avr-gcc 5.4 gets wrong without `BLC_OPAQUE`.
    let larger = r#"import list;
        main input = append "A constant string, which takes no RAM before it is read: " input"#;
    project.write("examples/firmware/shout.lam", larger);
    let (line, more_flash, same_ram) = build();
    assert_eq!(line, "A constant string, which takes no RAM before it is read: hello from lambda");
    assert!(more_flash > flash && same_ram == ram, "{flash} {ram}, {more_flash} {same_ram}");
}

#[test]
#[ignore = "needs clang, lld and Node"]
fn a_compiled_program_runs_as_webassembly() {
    assert_eq!(Project::new().run(documented("## WebAssembly")), "HELLO\n");
}
