//! `-t rust` on the host: it must agree with the machine and with compiled C, and never panic.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use blocade::machine::Io;
use tempfile::TempDir;

use crate::common::process::{self, Finished};
use crate::common::{self, corpus};
use crate::compiled::{self, PEAK, Programs, SHOUT};
use crate::driver::{Case, Ending, STRICT, Status, endings};
use crate::host::{self, reference};
use crate::words;

/// The sources of a crate, whose root is `main.rs`.
pub(crate) struct Crate(TempDir);

impl Crate {
    pub(crate) fn new(root: impl AsRef<[u8]>) -> Self {
        Self(tempfile::tempdir().unwrap()).with("main.rs", root)
    }

    pub(crate) fn with(self, name: &str, text: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), text).unwrap();
        self
    }

    /// Runs `rustc` or `clippy-driver`, with warnings denied.
    pub(crate) fn compile(&self, compiler: &str, flags: &str) -> Finished {
        let mut command = Command::new(compiler);
        command.arg(self.0.path().join("main.rs")).arg("--out-dir").arg(self.0.path());
        process::run(command.arg("-Dwarnings").args(flags.split_whitespace()), "")
    }

    /// Without flags, overflow is checked.
    pub(crate) fn build(&self, flags: &str) -> PathBuf {
        self.compile("rustc", flags).success();
        self.0.path().join("main")
    }
}

pub(crate) fn rust(source: impl AsRef<[u8]>, flags: &[&str]) -> Vec<u8> {
    process::blocade(&[&["-t", "rust"], flags].concat(), source).success()
}

/// The programs of some cases, as modules of one driver.
struct Driver<'a> {
    cases: &'a [Case],
    binary: PathBuf,
    _sources: Crate,
}

impl<'a> Driver<'a> {
    fn new(cases: &'a [Case], our_flags: &[&str], flags: &str) -> Self {
        let mut sources = Crate::new(include_str!("rust/driver.rs"));
        let (mut modules, mut runners) = (String::new(), String::new());
        for (number, Case { bloc, io, .. }) in cases.iter().enumerate() {
            let module = rust(bloc, &[our_flags, &["--io", &io.to_string()]].concat());
            sources = sources.with(&format!("p{number}.rs"), module);
            modules += &format!("mod p{number};\n");
            runners += &format!("runner!(p{number}), ");
        }
        let list = format!("{modules}const RUNNERS: &[Runner] = &[{runners}];");
        let sources = sources.with("programs.rs", list);
        Self { cases, binary: sources.build(&format!("--edition 2024 {flags}")), _sources: sources }
    }

    fn run_all(&self, cases: &[Case]) -> Vec<Ending> {
        endings(&self.binary, compiled::script(self.cases, cases), cases)
    }

    fn measure_all(&self) -> Vec<Ending> {
        let script = [b"measure\n".to_vec(), compiled::script(self.cases, self.cases)].concat();
        endings(&self.binary, script, self.cases)
    }
}

fn at_their_peaks(cases: &[Case], endings: &[Ending]) -> Vec<Case> {
    let tight = |(case, it): (&Case, &Ending)| Case { arena_bytes: it.peak, ..case.clone() };
    cases.iter().zip(endings).map(tight).collect()
}

/// Each case ends as on the machine, in Rust at the peak of C and in C at the peak of Rust. In a
/// smaller arena it does the same, or runs out. Returns how many cases had output.
fn check_in_all_arenas(mut cases: Vec<Case>) -> usize {
    cases.retain(|case| reference(case).0 != Status::Unfinished);
    let (rust, programs) = (Driver::new(&cases, &[], ""), Programs::new(&cases));
    let (roomy, c_peaks) = (rust.measure_all(), programs.build(&[PEAK]).run_all(&cases));
    let in_c = programs.build(&[]).run_all(&at_their_peaks(&cases, &roomy));
    let in_rust = rust.run_all(&at_their_peaks(&cases, &c_peaks));
    for (place, case) in cases.iter().enumerate() {
        let ((status, output), peak) = (reference(case), roomy[place].peak);
        for ending in [&roomy[place], &in_c[place], &in_rust[place]] {
            assert_eq!((ending.status, &ending.output), (status, &output), "{case:?}");
        }
        let sizes = (0..peak + 100).step_by(4 + peak / 50).chain([peak, 1 << 20]);
        let tight: Vec<_> = sizes.map(|arena_bytes| Case { arena_bytes, ..case.clone() }).collect();
        for (case, ending) in tight.iter().zip(rust.run_all(&tight)) {
            let ran_out = ending.status == Status::OutOfMemory && case.arena_bytes < peak;
            let is_same = ending.status == status && ending.output == output;
            assert!(is_same || (ran_out && output.starts_with(&ending.output)), "{case:?}");
        }
    }
    roomy.iter().filter(|ending| !ending.output.is_empty()).count()
}

#[test]
fn random_programs_run_as_on_the_machine_in_the_arenas_of_c() {
    assert!(check_in_all_arenas(host::random_cases(60)) > 20);
}

#[test]
fn so_do_those_on_words() {
    assert_eq!(check_in_all_arenas(words::random_cases(24)), 24);
}

#[test]
fn so_does_what_is_no_list_or_no_word() {
    let lists = [r"\i \x \y x", r"\i \z z i i", r"\i \z z (\x \y y) i", r"\i \z z z z z"];
    let both = |source| [Io::Bytes, Io::Bits].map(|io| Case { io, ..Case::compiled(source, "ab") });
    let operands = ["nil", "(tail 'a')", "input", "(eq 1)"]
        .map(|it| words::case(&format!("main input = cons 'a' (write (add 1 {it}) nil)"), "xy"));
    let cases = [&lists.map(both).concat()[..], &operands].concat();
    assert!(cases.iter().filter(|case| reference(case).0 == Status::BadProgram).count() >= 11);
    check_in_all_arenas(cases);
}

#[test]
fn every_operation_is_that_of_a_processor() {
    let (case, expected) = words::every_operation();
    let cases = [case];
    let cases = at_their_peaks(&cases, &Programs::new(&cases).build(&[PEAK]).run_all(&cases));
    assert!(Driver::new(&cases, &[], "").run_all(&cases)[0].output == expected);
}

#[test]
fn wide_words_use_an_arena_that_narrow_ones_cannot() {
    let source = include_str!("../../examples/reverse.lam");
    let input: Vec<u8> = (0..30_000).map(|place| (place * 7) as u8).collect();
    let cases = [Case { arena_bytes: 4 << 20, ..Case::compiled(source, &*input) }];
    let run = |flags| Driver::new(&cases, flags, "").run_all(&cases).remove(0);
    assert_eq!(run(&[]).status, Status::OutOfMemory);
    assert!(run(&["--wide"]).output.iter().eq(input.iter().rev()));
}

#[test]
#[ignore = "needs the corpus"]
fn real_programs_run_at_the_peak_of_c_one_step_at_a_time() {
    let (rows, cases) = compiled::real_cases();
    let peaks = Programs::new(&cases).build(&[PEAK]).run_all(&cases);
    let slowly = |case| Case { steps_per_call: 1, max_calls: u32::MAX, ..case };
    let tight: Vec<_> = at_their_peaks(&cases, &peaks).into_iter().map(slowly).collect();
    for (row, ending) in rows.iter().zip(Driver::new(&cases, &[], "").run_all(&tight)) {
        let length = ending.output.len().min(row["output_bytes"].parse().unwrap());
        assert_eq!(corpus::sha256(&ending.output[..length]), row["sha256"], "{}", row["name"]);
    }
}

#[test]
fn a_hosted_program_ends_as_that_in_c_does() {
    let folder = tempfile::tempdir().unwrap();
    let in_c = |source: &str, io, arena: &str| {
        let binary = folder.path().join("in-c");
        let code = process::blocade(&["-t", "c-code", "--main", "--io", io], source).success();
        let mut cc = Command::new("cc");
        cc.args(STRICT).args([PEAK, &format!("-DBLOCADE_ARENA_BYTES={arena}"), "-xc", "-", "-o"]);
        process::run(cc.arg(&binary), code).success();
        binary
    };
    let run = |binary: &Path, arena| {
        let variables = [("BLOCADE_ARENA_BYTES", arena), ("BLOCADE_REPORT_PEAK", "1")];
        let Finished { code, stdout, stderr } =
            process::run(Command::new(binary).envs(variables), "hello");
        (code, stdout, stderr)
    };
    let no_word = r"import word; \_ z. z (add 1 z) z";
    let failing = [(SHOUT, "bits", 1), (r"\i \z z z", "bytes", 1), (no_word, "bytes", 1)];
    for (source, io, code) in [(SHOUT, "bytes", 0)].into_iter().chain(failing) {
        let sources = Crate::new(rust(source, &["--main", "--io", io]));
        let binary = sources.build("");
        for (arena, code) in [("4096", code), ("1000000", code), ("40", 1)] {
            let ending = run(&binary, arena);
            assert_eq!(ending, run(&in_c(source, io, arena), arena), "{io} {arena}");
            assert_eq!(ending.0, Some(code), "{ending:?}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_hosted_program_says_what_failed() {
    let sources = Crate::new(rust(SHOUT, &["--main"]));
    let binary = sources.build("");
    assert_eq!(process::run(&mut Command::new(&binary), "hello").text(), "HELLO");
    for (bytes, cause) in [("4K", "a number of bytes"), ("9000000000000000000", "no memory")] {
        process::run(Command::new(&binary).env("BLOCADE_ARENA_BYTES", bytes), "")
            .fails(1, &[cause]);
    }
    let ending = |input: &str, output: std::process::Stdio| {
        let ended = Command::new(&binary).stdin(File::open(input).unwrap()).stdout(output).output();
        ended.map(|it| (it.status.code().unwrap(), String::from_utf8(it.stderr).unwrap())).unwrap()
    };
    let full = || File::create("/dev/full").unwrap().into();
    assert_eq!(ending("LICENSE", full()), (1, "error: cannot write the output\n".into()));
    assert_eq!(ending("src", full()), (1, "error: cannot read the input\n".into()));
    let (_, unread) = std::io::pipe().unwrap();
    assert_eq!(ending("/dev/zero", unread.into()), (141, String::new()));
}

#[test]
fn other_conventions_and_the_extension_work() {
    let folder = tempfile::tempdir().unwrap();
    let (source, module) = (folder.path().join("2 match.lam"), folder.path().join("2 match.rs"));
    fs::write(&source, r"\input. input").unwrap();
    let [source, output] = [&source, &module].map(|path| path.to_str().unwrap());
    process::blocade(&[source, "--main", "--io", "church", "-o", output], "").success();
    let sources = Crate::new(fs::read(module).unwrap());
    assert_eq!(process::run(&mut Command::new(sources.build("")), "same").text(), "same");
    process::blocade(&["-t", "rust"], common::compile(&common::load("00110"), "blc"))
        .fails(1, &["free variable"]);
}
