//! `-t c-code` on the host: it must agree with the Rust machine and with the interpreter.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use blocade::Options;
use blocade::machine::Io;
use blocade::targets::Registry;
use tempfile::TempDir;

use crate::common::{self, corpus, process};
use crate::driver::{Case, Ending, NARROW, STRICT, Status, endings, folder_with_runtime};
use crate::host::{random_cases, reference};

pub(crate) const SHOUT: &str = include_str!("../../examples/firmware/shout.lam");
pub(crate) const SANITIZED: [&str; 2] =
    ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
pub(crate) const PEAK: &str = "-DBLOCADE_REPORT_PEAK";

fn c_code(case: &Case, name: &str) -> String {
    let (registry, mut options) = (Registry::new(), Options::default());
    let target = registry.get("c-code").unwrap();
    options.set_flags(target, &[("name", name), ("io", &case.io.to_string())]).unwrap();
    let program = common::load_as(&case.bloc, blocade::Format::Bloc);
    String::from_utf8(common::compile_with(&program, "c-code", &options)).unwrap()
}

/// The programs of some cases, all in one source file.
pub(crate) struct Programs {
    folder: TempDir,
    cases: Vec<Case>,
}

pub(crate) struct Executable<'a>(&'a Programs, PathBuf);

impl Programs {
    pub(crate) fn new(cases: &[Case]) -> Self {
        let names: Vec<_> = (0..cases.len()).map(|number| format!("p{number}")).collect();
        let text: String =
            cases.iter().zip(&names).map(|(case, name)| c_code(case, name)).collect();
        let folder = tempfile::tempdir().unwrap();
        let starts = format!("#define STARTS {}_init\n", names.join("_init, "));
        fs::write(folder.path().join("programs.h"), text + &starts).unwrap();
        Self { folder, cases: cases.to_vec() }
    }

    pub(crate) fn build(&self, flags: &[&str]) -> Executable<'_> {
        let binary = self.folder.path().join(format!("driver{}", flags.concat()));
        let mut compiler = Command::new("cc");
        compiler.arg("-std=c99").args(STRICT).args(flags).arg("-I").arg(self.folder.path());
        process::run(compiler.args(["tests/firmware/compiled.c", "-o"]).arg(&binary), "").success();
        Executable(self, binary)
    }
}

impl Executable<'_> {
    pub(crate) fn run_all(&self, cases: &[Case]) -> Vec<Ending> {
        endings(&self.1, script(&self.0.cases, cases), cases)
    }
}

/// What makes a driver that has these programs run the cases.
pub(crate) fn script(programs: &[Case], cases: &[Case]) -> Vec<u8> {
    let mut script = Vec::new();
    for Case { bloc, io, input, arena_bytes, steps_per_call, max_calls } in cases {
        let is_it = |known: &Case| known.bloc == *bloc && known.io == *io;
        let program = programs.iter().position(is_it).unwrap();
        let limits = format!("{arena_bytes} {steps_per_call} {max_calls}");
        script.extend(format!("{program} {limits} {}\n", input.len()).bytes());
        script.extend(input);
    }
    script
}

/// Each case ends as on the Rust machine, in every arena from its peak up. In a smaller one it does
/// the same, or runs out. Returns how many cases had output.
pub(crate) fn check_in_all_arenas(mut cases: Vec<Case>, flags: &[&str]) -> usize {
    cases.retain(|case| reference(case).0 != Status::Unfinished);
    let programs = Programs::new(&cases);
    let (measuring, plain) = (programs.build(&[flags, &[PEAK]].concat()), programs.build(flags));
    let roomy = measuring.run_all(&cases);
    for (case, Ending { status, output, peak }) in cases.iter().zip(&roomy) {
        assert_eq!((*status, output.clone()), reference(case), "{case:?}");
        let sizes = (0..peak + 100).rev().step_by(3 + peak / 100).chain([0, *peak, 1 << 20]);
        let tight: Vec<_> = sizes.map(|arena_bytes| Case { arena_bytes, ..case.clone() }).collect();
        for (case, ending) in tight.iter().zip(plain.run_all(&tight)) {
            if ending.status == Status::OutOfMemory {
                assert!(case.arena_bytes < *peak && output.starts_with(&ending.output), "{case:?}");
            } else {
                assert_eq!((&ending.status, &ending.output), (status, output), "{case:?}");
            }
        }
    }
    roomy.iter().filter(|ending| !ending.output.is_empty()).count()
}

#[test]
fn random_programs_run_as_on_the_rust_machine() {
    assert!(check_in_all_arenas(random_cases(60), &[]) > 20);
}

#[test]
#[ignore = "needs the C compiler's sanitizers"]
fn the_sanitizers_find_nothing() {
    let cases = random_cases(140);
    assert!(check_in_all_arenas(cases[..100].to_vec(), &SANITIZED) > 30);
    let wide = [&SANITIZED[..], &["-DBLC_WIDE=1"]].concat();
    assert!(check_in_all_arenas(cases[100..].to_vec(), &wide) > 10);
}

/// The runs of `firmware.tsv`.
pub(crate) fn real_cases() -> (Vec<corpus::Row>, Vec<Case>) {
    let rows = corpus::table("firmware.tsv");
    let case = |row: &corpus::Row| {
        let program = corpus::path(&row["program"]);
        let bloc = process::blocade(&["-t", "bloc", program.to_str().unwrap()], "").success();
        let (io, arena_bytes) = (row["io"].parse().unwrap(), row["arena"].parse().unwrap());
        Case { io, arena_bytes, ..Case::new(bloc, corpus::read(&row["input"])) }
    };
    let cases = rows.iter().map(case).collect();
    (rows, cases)
}

#[test]
#[ignore = "needs the corpus and the C compiler's sanitizers"]
fn real_programs_run_at_their_peak_one_step_at_a_time() {
    let (rows, cases) = real_cases();
    let programs = Programs::new(&cases);
    let peaks = programs.build(&[PEAK]).run_all(&cases);
    let tight = |(case, roomy): (&Case, &Ending)| Case {
        arena_bytes: roomy.peak,
        steps_per_call: 1,
        max_calls: u32::MAX,
        ..case.clone()
    };
    let tight: Vec<_> = cases.iter().zip(&peaks).map(tight).collect();
    for (row, ending) in rows.iter().zip(programs.build(&SANITIZED).run_all(&tight)) {
        let length = ending.output.len().min(row["output_bytes"].parse().unwrap());
        assert_eq!(corpus::sha256(&ending.output[..length]), row["sha256"], "{}", row["name"]);
    }
}

#[test]
fn filters_run_in_constant_space() {
    let prelude = r"let nil = \x \y y; pair = \h \t \z z h t; not = \b \x \y b y x;
        map = \f \list list (\h \t \_ pair (f h) (map f t)) nil;
        drain = \list list (\h \t \_ drain t) nil;
        parity = \b \list list (\h \t \_ h (\c \_ b (parity c t) (parity (not c) t))) nil in";
    let bodies = [
        (r"map (map not)", 20_000),
        (r"\input map (\x x) (map (map (\b not (not b))) input)", 20_000),
        (r"\input drain input nil (map not nil)", 0),
        (r"\input (\f f (f drain input)) (input (\h \t \_ \x x) nil)", 0),
        (r"let go = \list list (\h \t \_ (\next next) (go t)) nil in go", 0),
        (r"\input (\f f (f (drain input))) ((\a \b \c c) input nil)", 0),
        (r"parity nil", 0),
    ];
    let input: Vec<u8> = (0..20_000).map(|place| (place * 7) as u8).collect();
    let case =
        |body| Case { arena_bytes: 512, ..Case::compiled(format!("{prelude} {body}"), &*input) };
    let cases = bodies.map(|(body, _)| case(body));
    let endings = Programs::new(&cases).build(&[]).run_all(&cases);
    for ((body, length), ending) in bodies.into_iter().zip(endings) {
        assert_eq!((ending.status, ending.output.len()), (Status::Done, length), "{body}");
    }
}

#[test]
fn what_is_no_list_has_the_status_of_the_interpreter() {
    let sources =
        [r"\i \x x", r"\i \x \y x", r"\i \z z i i", r"\i \z z (\x \y y) i", r"\i \z z z z z"];
    let both = |source| [Io::Bytes, Io::Bits].map(|io| Case { io, ..Case::compiled(source, "ab") });
    let cases = sources.map(both).concat();
    let endings = Programs::new(&cases).build(&[]).run_all(&cases);
    assert!(endings.iter().filter(|ending| ending.status == Status::BadProgram).count() >= 9);
    for (compiled, interpreted) in endings.into_iter().zip(NARROW.run_all(&cases)) {
        assert_eq!((compiled.status, compiled.output), (interpreted.status, interpreted.output));
    }
}

/// Two programs in two source files share one runtime, beside the interpreter.
#[test]
fn programs_and_instances_share_a_firmware() {
    let folder = folder_with_runtime();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("shout.h", &c_code(&Case::compiled(SHOUT, ""), "shout"));
    write("copy.h", &c_code(&Case::compiled("0010", ""), "copy"));
    write(
        "other.c",
        "#define BLC_DEFINE\n#include \"copy.h\"\n#include \"copy.h\"\n\
         void start_copy(blc_vm *vm, blc_word *arena) { copy_init(vm, arena, 400); }\n",
    );
    let binary = folder.path().join("firmware");
    let mut compiler = Command::new("cc");
    compiler.args(["-std=c99", "-DBLC_EXTERN", "tests/firmware/instances.c"]).args(STRICT);
    compiler.arg(folder.path().join("other.c")).arg("-I").arg(folder.path());
    process::run(compiler.arg("-o").arg(&binary), "").success();
    assert_eq!(process::run(&mut Command::new(binary), "").text(), "ABcBCdCDe");
}

#[test]
fn a_hosted_program_reports_its_peak_and_a_full_arena() {
    let folder = tempfile::tempdir().unwrap();
    let (source, binary) = (folder.path().join("shout.c"), folder.path().join("shout"));
    fs::write(&source, process::blocade(&["-t", "c-code", "--main"], SHOUT).success()).unwrap();
    let run = |flags: &[&str]| {
        let mut compiler = Command::new("cc");
        compiler.arg("-std=c99").args(STRICT).args(flags).arg(&source).arg("-o").arg(&binary);
        process::run(&mut compiler, "").success();
        process::run(&mut Command::new(&binary), "hello")
    };
    assert_eq!(run(&[]).text(), "HELLO");
    let report = run(&[PEAK, "-DBLOCADE_ARENA_BYTES=4096"]).stderr;
    let peak: usize = report.split(' ').nth(1).unwrap().parse().unwrap();
    assert!(peak < 512, "{report}");
    assert_eq!(run(&[&format!("-DBLOCADE_ARENA_BYTES={peak}")]).text(), "HELLO");
    run(&["-DBLOCADE_ARENA_BYTES=40"]).fails(1, &["out of memory"]);
}

#[test]
#[ignore = "needs Clang, a C++ compiler and cross compilers"]
fn the_code_is_clean_and_stands_alone_everywhere() {
    let programs = Programs::new(&[random_cases(12), vec![Case::compiled(SHOUT, "")]].concat());
    let (source, object) =
        (programs.folder.path().join("all.c"), programs.folder.path().join("all.o"));
    let api = "typedef void start(blc_vm *, blc_word *, size_t);\n\
        int all(blc_vm *vm, blc_word *arena, int n) { static start *const starts[] = {STARTS};\n\
        starts[n](vm, arena, 99); return (int)blc_run(vm, 9) + blc_input(vm, n) + blc_output(vm); }\n";
    for (compiler, flags) in [
        ("cc", "-std=c99 -O2"),
        ("clang", "-std=c99 -O2 -DBLC_WIDE=1"),
        ("c++", "-x c++ -std=c++11 -O1"),
        ("clang", "-x c++ -std=c++11 -DBLOCADE_REPORT_PEAK"),
        ("arm-none-eabi-gcc", "-std=c99 -Os -mcpu=cortex-m0 -mthumb"),
        ("arm-none-eabi-gcc", "-std=c99 -O3 -mcpu=cortex-m3 -mthumb"),
        ("riscv64-unknown-elf-gcc", "-std=c99 -Os -march=rv32imc -mabi=ilp32 -ffreestanding"),
    ] {
        for rest in ["", api] {
            fs::write(&source, format!("#include \"programs.h\"\n{rest}")).unwrap();
            let mut command = Command::new(compiler);
            command.args(flags.split(' ')).args(STRICT).args([
                "-fno-pie",
                "-fno-stack-protector",
                "-c",
            ]);
            process::run(command.arg(&source).arg("-o").arg(&object), "").success();
        }
        // Nothing is undefined, and nothing takes RAM.
        let symbols = process::run(Command::new("nm").arg("-P").arg(&object), "").text();
        let kinds = symbols.lines().filter_map(|line| line.split(' ').nth(1));
        assert!(kinds.into_iter().all(|kind| "tTrRn".contains(kind)), "{compiler}: {symbols}");
    }
}

#[test]
fn what_cannot_be_compiled_is_refused_with_its_cause() {
    let refusal = |source: &str| process::blocade(&["-t", "c-code"], source);
    refusal("00110").fails(1, &["free variable"]);
    refusal(&format!("{}10", "00".repeat(100_001))).fails(1, &["100000", "-t c "]);
    let variables: String = (1..=1100).map(|index| format!(" v{index}")).collect();
    let binders = variables.replace(' ', " \\");
    refusal(&format!("{binders} {variables}")).fails(1, &["1023 free variables", "-t c "]);
}

/// Inlining could double the code at each of 60 levels.
#[test]
fn code_stays_in_proportion_to_the_program() {
    let lets: String = (0..60).map(|n| format!("f{} = \\x f{n} (f{n} x);", n + 1)).collect();
    let text =
        process::blocade(&["-t", "ir"], format!("let f0 = \\x \\z z x x; {lets} in f60")).text();
    assert!(text.split_whitespace().count() < 40_000, "{}", text.len());
}

#[test]
#[ignore = "needs the corpus"]
fn the_largest_programs_compile_or_are_refused() {
    let compile =
        |name| process::blocade(&["-t", "c-code", corpus::path(name).to_str().unwrap()], "");
    assert!(compile("edge/doubling-60.bloc").success().len() < 1 << 20);
    compile("bloc/lambda-8cc.bloc").fails(1, &["-t c "]);
}
