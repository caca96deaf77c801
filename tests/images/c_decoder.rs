//! The C decoder against the Rust one, through `driver.c`.

use std::process::Command;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use tempfile::TempDir;

use crate::common::{self, corpus, process, term};
use crate::{FIXTURES, damaged, doubling, footprint, image, sample, sealed, try_load};

const DAMAGED: i32 = -3;
const NEEDS_RAM: i32 = -4;
const TRUNCATED: i32 = -5;
const WARNINGS: [&str; 6] =
    ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"];
const SANITIZERS: [&str; 2] = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

/// Runs a C compiler on a file of this folder. The result is `out` in the returned folder.
fn compile(compiler: &str, flags: &[&str], source: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(compiler);
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(WARNINGS).args(flags);
    command.args(["-Itargets/c", &format!("tests/images/{source}"), "-o"]);
    process::run(command.arg(folder.path().join("out")), "").success();
    folder
}

struct Driver(TempDir);

impl Driver {
    fn build(flags: &[&str]) -> Self {
        Self(compile("cc", &[&["-std=c99", "-O1"], flags].concat(), "driver.c"))
    }

    /// The BLoC or the status for each image, with a model of this size.
    fn decode(&self, model_bytes: u32, images: &[impl AsRef<[u8]>]) -> Vec<Result<Vec<u8>, i32>> {
        let record = |image: &[u8]| {
            [&model_bytes.to_le_bytes(), &(image.len() as u32).to_le_bytes(), image].concat()
        };
        let input: Vec<u8> = images.iter().flat_map(|image| record(image.as_ref())).collect();
        let mut command = Command::new(self.0.path().join("out"));
        let output = process::run(command.env("ASAN_OPTIONS", "detect_leaks=0"), input).success();
        let mut rest = &output[..];
        let mut next = || {
            let result = i32::from_le_bytes(rest.split_off(..4).unwrap().try_into().unwrap());
            let size = usize::try_from(result).map_err(|_| result)?;
            Ok(rest.split_off(..size).unwrap().to_vec())
        };
        images.iter().map(|_| next()).collect()
    }

    fn decodes_sound_images(&self) {
        let mut runner = TestRunner::new(common::seeded(1));
        let random = |_| term::any_term(80).new_tree(&mut runner).unwrap().current().program();
        let mut programs: Vec<_> = (0..12).map(random).collect();
        programs.extend([common::load("0010"), doubling(60), sample(400)]);
        for ram in [1024, 32 << 10, 64 << 10] {
            let images: Vec<_> =
                programs.iter().map(|program| image(program, ram.into())).collect();
            for (bloc, program) in self.decode(ram, &images).into_iter().zip(&programs) {
                let bloc = bloc.unwrap();
                assert!(common::load(&bloc).has_same_term(program));
                assert!(bloc.len() <= 2 * common::compile(program, "bloc").len() + 256);
            }
            let entries = u16::from_le_bytes([images[14][3], images[14][4]]);
            assert!(entries > 257, "no reference is long");
            assert!(self.decode(ram - 1, &images).iter().all(|result| *result == Err(NEEDS_RAM)));
        }
        for bloc in self.decode(1 << 20, &FIXTURES) {
            assert!(common::load(bloc.unwrap()).has_same_term(&sample(20)));
        }
    }

    fn reports_all_damage(&self) {
        for ram in [2048, 64 << 10] {
            let good = image(&sample(3), ram);
            let results = self.decode(64 << 10, &damaged(&good).collect::<Vec<_>>());
            let (flipped, cut) = results.split_at(good.len() * 8);
            assert!(flipped.iter().all(Result::is_err));
            assert!(flipped.contains(&Err(DAMAGED)));
            assert!(cut.iter().all(|result| *result == Err(TRUNCATED)));
            assert_eq!(self.decode(64 << 10, &[[&good[..], &[0]].concat()]), [Err(DAMAGED)]);
        }
    }

    /// With a right checksum, arbitrary bytes reach every branch of both decoders.
    fn agrees_on_forged_images(&self) {
        let forge = |n: u32| {
            let noise = u64::from(n).wrapping_mul(0x9E37_79B9_7F4A_7C15).to_be_bytes();
            let header = [0xB1, 0x0C, 0x10, (n % 4) as u8, 0];
            sealed(&[&header, &noise[..1 + n as usize / 4 % 5]].concat())
        };
        let images: Vec<_> = (0..4000).map(forge).collect();
        let mut sound = 0;
        for (bytes, result) in images.iter().zip(self.decode(1024, &images)) {
            match (try_load(bytes), result) {
                (Ok(program), Ok(bloc)) if common::load(&bloc).has_same_term(&program) => {
                    sound += 1
                }
                (Err(_), Err(_)) => {}
                (_, result) => panic!("the decoders differ on {bytes:02X?}: {result:?}"),
            }
        }
        assert!(sound > 100, "{sound}");
    }

    fn passes_everything(&self) {
        self.decodes_sound_images();
        self.reports_all_damage();
        self.agrees_on_forged_images();
    }
}

#[test]
fn it_agrees_with_the_rust_decoder() {
    Driver::build(&[]).passes_everything();
}

#[test]
#[ignore = "needs ASan and UBSan"]
fn it_is_clean_under_the_sanitizers() {
    Driver::build(&SANITIZERS).passes_everything();
}

#[test]
#[ignore = "needs the corpus, ASan and UBSan"]
fn it_decodes_lambdalisp() {
    let program = common::load(corpus::read("bloc/lambdalisp.bloc"));
    let images = [2048, 8 << 20].map(|ram| image(&program, ram));
    for bloc in Driver::build(&SANITIZERS).decode(8 << 20, &images) {
        assert!(common::load(bloc.unwrap()).has_same_term(&program));
    }
}

#[test]
#[ignore = "needs arm-none-eabi-gcc"]
fn it_fits_a_cortex_m0_and_costs_nothing_unused() {
    for form in ["STREAMING", "WHOLE"] {
        let bytes = footprint::cortex_m0(form, "-Os").unwrap();
        assert!((1..=footprint::LIMIT).contains(&bytes), "{form}: {bytes}");
    }
    for optimisation in ["-O0", "-Os", "-O2"] {
        assert_eq!(footprint::cortex_m0("UNUSED", optimisation), Some(0), "{optimisation}");
    }
}

#[test]
#[ignore = "needs g++, avr-gcc and riscv64-unknown-elf-gcc"]
fn it_compiles_as_cpp_and_for_other_processors() {
    let compilers: [(&str, &[&str]); 3] = [
        ("g++", &["-std=c++11"]),
        ("avr-gcc", &["-std=c99", "-mmcu=atmega2560"]),
        ("riscv64-unknown-elf-gcc", &["-std=c99", "-march=rv32imc", "-mabi=ilp32"]),
    ];
    for (compiler, flags) in compilers {
        let common = ["-c", "-Os", "-ffreestanding", "-DSTREAMING", "-DWHOLE"];
        compile(compiler, &[flags, &common].concat(), "footprint.c");
    }
}
