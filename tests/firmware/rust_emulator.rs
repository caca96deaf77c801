//! Builds Rust for a Cortex-M0, and counts its instructions. The benchmark uses this too.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::emulator::{Count, Job, output_of};

/// Where every build goes, so that `core` is compiled once.
pub(crate) const BUILT: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/cortex-m0");
pub(crate) const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/rust-firmware");

/// Cargo in a folder, for a Cortex-M0. Its toolchain needs the component `rust-src`, and is the one
/// in the folder `BLOCADE_CROSS_RUST`, or else the usual one.
pub(crate) fn cargo(folder: &Path, command: &str) -> Command {
    let mut cargo = Command::new("cargo");
    if let Some(toolchain) = env::var_os("BLOCADE_CROSS_RUST") {
        let programs = Path::new(&toolchain).join("bin");
        cargo = Command::new(programs.join("cargo"));
        cargo.env("RUSTC", programs.join("rustc"));
    }
    cargo.current_dir(folder).env("RUSTC_BOOTSTRAP", "1").env_remove("RUSTFLAGS");
    cargo.args([command, "--release", "-Zbuild-std=core", "--target", "thumbv6m-none-eabi"]);
    cargo.args(["--target-dir", BUILT]);
    cargo
}

/// As [`Job::count`], with the profile of the example. The flash is that of all but the input.
pub(crate) fn count(job: &Job) -> Count {
    let Job { input, output_bytes, arena_bytes, steps_per_call, .. } = job;
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let settings = format!(
        "const ARENA_BYTES: usize = {arena_bytes}; const OUTPUT_BYTES: usize = {output_bytes};
         const STEPS: usize = {steps_per_call}; static INPUT: &[u8] = &{input:?};"
    );
    let example = fs::read_to_string(Path::new(EXAMPLE).join("Cargo.toml")).unwrap();
    let profile = &example[example.find("[profile.release]").unwrap()..];
    let package = "[package]\nname = 'count'\nedition = '2024'\n[workspace]";
    fs::create_dir(path("src")).unwrap();
    fs::write(path("Cargo.toml"), format!("{package}\n{profile}")).unwrap();
    fs::write(path("src/main.rs"), include_str!("rust/count.rs")).unwrap();
    fs::write(path("src/settings.rs"), settings).unwrap();
    let mut blocade = Command::new(env!("CARGO_BIN_EXE_blocade"));
    output_of(blocade.arg(job.program).args(["--io", job.io, "-o"]).arg(path("src/program.rs")));

    let mut build = cargo(folder.path(), "rustc");
    build.args(["--", concat!("-L", env!("CARGO_MANIFEST_DIR"), "/examples/firmware")]);
    build.arg("-Clink-arg=-Tboards/mps2-an385.ld");
    output_of(build.arg(format!("--emit=link={}", path("firmware.elf").display())));
    let sizes = output_of(Command::new("arm-none-eabi-size").arg(path("firmware.elf")));
    let text: usize = sizes.split_whitespace().find_map(|word| word.parse().ok()).unwrap();
    Count::run(folder, text - input.len())
}
