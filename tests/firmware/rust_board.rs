//! Compiled Rust on an emulated Cortex-M0: its instructions beside those of C, and the example.

use std::fs;
use std::path::Path;

use crate::common::{corpus, process};
use crate::emulator::{Job, output_of};
use crate::rust_emulator::{self, BUILT, EXAMPLE, cargo};

#[test]
#[ignore = "needs the corpus, rust-src, an ARM compiler and QEMU"]
fn rust_takes_at_most_twice_the_instructions_of_c() {
    for row in corpus::table("firmware.tsv") {
        let (name, input) = (&row["name"], corpus::read(&row["input"]));
        let on_words = Path::new("examples/words").join(name).with_extension("lam");
        for program in [corpus::path(&row["program"]), on_words].iter().filter(|it| it.exists()) {
            let job = Job::of_row(&row, program, &input);
            let (rust, c) = (rust_emulator::count(&job), job.count().instructions);
            assert_eq!(corpus::sha256(&rust.output), row["sha256"], "{name}");
            assert!((c / 2..=2 * c).contains(&rust.instructions), "{name}: {}", rust.instructions);
        }
    }
}

#[test]
#[ignore = "needs rust-src and QEMU"]
fn the_example_runs_and_follows_its_imports() {
    // A copy, since the test edits it. With this crate's lock file, it needs no other versions.
    let (copy, root) = (Path::new(BUILT).join("example"), env!("CARGO_MANIFEST_DIR"));
    let files = ".cargo/config.toml Cargo.toml build.rs microbit.ld src/board.rs src/main.rs \
        src/checksum.lam src/crc.lam ../../Cargo.lock";
    for file in files.split(' ') {
        let text = fs::read_to_string(Path::new(EXAMPLE).join(file)).unwrap();
        let path = copy.join(file.trim_start_matches("../"));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.replace(r#"path = "../..""#, &format!("path = {root:?}"))).unwrap();
    }
    let run = || {
        output_of(&mut cargo(&copy, "build"));
        let ended = process::run(&mut cargo(&copy, "run"), "123456789\n\n\x04");
        assert!(
            !ended.stderr.contains("Compiling") && !ended.stderr.contains("warning"),
            "{ended:?}"
        );
        ended.text()
    };
    let transcript =
        |crc| format!("[self-test {crc}; type lines, then Ctrl-D]\ncrc {crc}\ncrc 0\n[done]\n");
    assert_eq!(run(), transcript(244));

    let import = copy.join("src/crc.lam");
    fs::write(&import, fs::read_to_string(&import).unwrap().replace("0x07", "0xd5")).unwrap();
    assert_eq!(run(), transcript(188));
}
