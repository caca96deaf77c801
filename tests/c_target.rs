//! The `c` target: what it writes is compiled, and run.

mod common;

use std::fs;
use std::process::Command;

use common::process::{self, Finished, blocade};
use tempfile::TempDir;

const SHOUT: &str = "examples/firmware/shout.lam";
const C: &[&str] = &["cc", "-x", "c", "-std=c99"];
const CPP: &[&str] = &["c++", "-x", "c++", "-std=c++11"];

/// A scratch folder in which to compile.
struct Project(TempDir);

impl Project {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, file: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.0.path().join(file), content).unwrap();
        self
    }

    fn run(&self, command: &[&str], input: &str) -> Finished {
        process::run(Command::new(command[0]).args(&command[1..]).current_dir(self.0.path()), input)
    }

    fn compile(&self, compiler: &[&str], arguments: &[&str]) -> Finished {
        self.run(&[compiler, &["-Wall", "-Wextra", "-pedantic", "-Werror"], arguments].concat(), "")
    }

    /// Runs what was compiled last.
    fn start(&self, input: &str) -> Finished {
        process::run(&mut Command::new(self.0.path().join("a.out")), input)
    }

    /// What `main` prints if it has this body, and these lines ahead of it.
    fn output(&self, compiler: &[&str], lines: &str, body: &str) -> Vec<u8> {
        self.write("main.c", format!("{lines}\n#include <stdio.h>\nint main(void) {{ {body} }}\n"));
        self.compile(compiler, &["main.c"]).success();
        self.start("").success()
    }
}

fn shout_as(target: &str, flags: &[&str]) -> Vec<u8> {
    blocade(&[&[SHOUT, "-t", target], flags].concat(), "").success()
}

fn dump(name: &str) -> String {
    format!("fwrite({name}, 1, {name}_len, stdout);")
}

fn check_read_back(compiler: &[&str]) {
    let project = Project::new();
    project.write("shout.h", shout_as("c", &[]));
    let twice = "#include \"shout.h\"\n#include \"shout.h\"\n";
    assert_eq!(project.output(compiler, twice, &dump("shout")), shout_as("bloc", &[]));
    project.write("unused.c", twice).compile(compiler, &["-c", "unused.c"]).success();
    project.compile(compiler, &["-c", "shout.h", "-o", "alone.o"]).success();
}

fn check_file_names(compiler: &[&str]) {
    let names = [
        ("36", "program_36"),
        ("main", "program_main"),
        ("class", "program_class"),
        ("two words", "two_words"),
        ("déjà", "du00e9ju00e0"),
        ("line\nbreak", "line_break"),
        ("printf", "program_printf"),
        ("stdout", "program_stdout"),
        ("blocade_run", "program_blocade_run"),
        ("a", "a"),
        ("a_len", "a_len_program"),
        ("??", "program"),
    ];
    let project = Project::new();
    project.write("blocade.h", blocade(&["runtime"], "").success());
    let (mut lines, mut body) = ("#include \"blocade.h\"\n".to_owned(), String::new());
    let bloc = shout_as("bloc", &[]);
    for (number, (stem, name)) in names.iter().enumerate() {
        let (file, header) = (format!("{stem}.bloc"), format!("{number}.h"));
        project.write(&file, &bloc).run(&[process::BLOCADE, &file, "-o", &header], "").success();
        lines += &format!("#include \"{header}\"\n");
        body += &dump(name);
    }
    assert_eq!(project.output(compiler, &lines, &body), bloc.repeat(names.len()));
}

fn check_attribute(compiler: &[&str], attribute: &str) {
    let project = Project::new();
    let lines = "#define BLOCADE_DEFINE_shout\n#include \"shout.h\"";
    for form in [&[][..], &["--extern"]] {
        project.write("shout.h", shout_as("c", &[&["--attribute", attribute], form].concat()));
        let body = "printf(\"%d\", (int)__alignof__(shout));";
        assert_eq!(project.output(compiler, lines, body), b"512");
    }
}

/// Two files use the array, and one more defines it, in either of the two ways.
fn check_extern(users: &[&str], definer: &[&str]) {
    let project = Project::new();
    let (include, print) = ("#include \"shout.h\"\n#include <stdio.h>\n", dump("shout"));
    project.write("shout.h", shout_as("c", &["--extern"]));
    project.write("one.c", format!("{include}void one(void) {{ {print} }}\n"));
    project
        .write("two.c", format!("{include}void one(void);\nint main(void) {{ one(); {print} }}\n"));
    project.write("define.c", format!("{include}#define BLOCADE_DEFINE_shout\n{include}{include}"));
    project.compile(users, &["-c", "one.c", "two.c"]).success();
    assert!(project.run(&[users[0], "one.o", "two.o"], "").stderr.contains("shout"));
    for source in ["define.c", "shout.h"] {
        project.compile(definer, &["-c", source, "-o", "array.o"]).success();
        project.run(&[users[0], "one.o", "two.o", "array.o"], "").success();
        assert_eq!(project.start("").success(), shout_as("bloc", &[]).repeat(2));
    }
}

fn hosted(compiler: &[&str], source: &[u8], definitions: &[&str]) -> Project {
    let project = Project::new();
    project
        .write("main.c", source)
        .compile(compiler, &[definitions, &["main.c"]].concat())
        .success();
    project
}

fn check_main(compiler: &[&str]) {
    for payload in ["bloc", "blocz"] {
        let source = shout_as("c", &["--main", "--payload", payload]);
        assert_eq!(hosted(compiler, &source, &[]).start("Hosted!").text(), "HOSTED!");
    }
}

#[test]
fn the_array_holds_the_bloc() {
    check_read_back(C);
}

#[test]
fn any_file_name_gives_a_header_and_all_share_a_source_file() {
    check_file_names(C);
}

#[test]
fn an_attribute_applies_to_the_array() {
    check_attribute(C, "__attribute__((aligned(512)))");
}

#[test]
fn an_extern_array_is_defined_once() {
    check_extern(C, C);
}

#[test]
fn main_makes_a_whole_program() {
    check_main(C);
}

#[test]
#[ignore = "needs a C++ compiler"]
fn all_of_it_holds_in_cpp() {
    check_read_back(CPP);
    check_file_names(CPP);
    check_attribute(CPP, "alignas(512)");
    check_extern(CPP, C);
    check_extern(C, CPP);
    check_main(CPP);
}

#[test]
fn the_name_is_chosen_or_else_program() {
    let header = |flags: &[&str]| blocade(&[&["-t", "c"], flags].concat(), "0010");
    assert!(header(&[]).text().contains(" program[7]"));
    assert!(header(&["--name", "Echo_2"]).text().contains(" Echo_2_len "));
    header(&["--name", "a-b"]).fails(2, &["not a C identifier"]);
    header(&["--name", "class"]).fails(2, &["reserved"]);
}

#[test]
fn two_programs_of_one_name_clash_instead_of_hiding_each_other() {
    let project = Project::new();
    project.write("a.h", blocade(&["-t", "c"], "0010").success());
    project.write("b.h", blocade(&["-t", "c"], "000010").success());
    project.write("both.c", "#include \"a.h\"\n#include \"b.h\"\n");
    project.compile(C, &["-c", "both.c"]).fails(1, &["program"]);
}

#[test]
fn every_binary_target_can_be_the_payload() {
    let (project, options) = (Project::new(), Default::default());
    let (mut lines, mut body, mut expected) = (String::new(), String::new(), Vec::new());
    for target in blocade::targets::Registry::new().iter().filter(|t| t.is_binary(&options)) {
        let (payload, name) = (target.name(), format!("as_{}", target.name()));
        project.write(&name, shout_as("c", &["--payload", payload, "--name", &name]));
        lines += &format!("#include \"{name}\"\n");
        body += &dump(&name);
        expected.extend(shout_as(payload, &[]));
    }
    assert_eq!(project.output(C, &lines, &body), expected);
}

#[test]
fn an_image_comes_with_the_sizes_that_decode_it() {
    let project = Project::new();
    project.write("shout.h", shout_as("c", &["--payload", "blocz", "--decoder-ram", "5K"]));
    project.write("blocade.h", blocade(&["runtime"], "").success());
    let body = r#"static uint16_t model[BLOCZ_MODEL_WORDS(shout_model_bytes)];
        static uint8_t bloc[shout_decoded_len];
        long size = blocz_decode(shout, shout_len, bloc, sizeof bloc, model, sizeof model);
        printf("%ld %d", size - (long)sizeof bloc, (int)sizeof model);"#;
    assert_eq!(project.output(C, "#include \"shout.h\"\n#include \"blocade.h\"", body), b"0 4096");
}

#[test]
fn main_honours_the_mode_and_the_arena_size() {
    let bits = blocade(&["-t", "c", "--main", "--io", "bits"], "0010").success();
    assert_eq!(hosted(C, &bits, &[]).start("abc").text(), "101");

    let source = shout_as("c", &["--main"]);
    let run =
        hosted(C, &source, &["-DBLOCADE_ARENA_BYTES=4096", "-DBLOCADE_REPORT_PEAK"]).start("a");
    let peak: usize = run.stderr.split(' ').nth(1).unwrap().parse().unwrap();
    let with_arena =
        |bytes| hosted(C, &source, &[&format!("-DBLOCADE_ARENA_BYTES={bytes}")]).start("a");
    assert_eq!(with_arena(peak).text(), "A");
    with_arena(peak / 2).fails(1, &["out of memory", "BLOCADE_ARENA_BYTES"]);

    let wrong_mode = shout_as("c", &["--main", "--io", "bits"]);
    hosted(C, &wrong_mode, &[]).start("a").fails(1, &["not a list of bits", "--io bytes"]);
}

#[test]
fn main_takes_any_name() {
    for name in ["printf", "EOF", "stdin", "blocade_main", "BLOCADE_BYTES"] {
        let source = shout_as("c", &["--main", "--name", name]);
        assert_eq!(hosted(C, &source, &[]).start("a").text(), "A");
    }
    let compiled = shout_as("c-code", &["--main", "--name", "printf"]);
    assert_eq!(hosted(C, &compiled, &[]).start("a").text(), "A");
}

#[test]
fn main_has_the_default_mode_of_run() {
    for target in ["c", "c-code"] {
        let source = blocade(&["-t", target, "--main"], "00100101").success();
        assert_eq!(hosted(C, &source, &[]).start("a").text(), "01011");
    }
    for flags in [["--io", "bytes"], ["--trailing", "drop"]] {
        let source = blocade(&[&["-t", "c", "--main"], &flags[..]].concat(), "00100101").text();
        assert!(source.contains("sizeof program, BLOCADE_BYTES)"));
    }
}

#[test]
fn main_puts_the_streams_of_windows_in_binary_mode() {
    let project = Project::new();
    project.write("fcntl.h", "#define _O_BINARY 8\n");
    project.write("io.h", "#define _setmode(stream, mode) printf(\"%d:%d \", stream, mode)\n");
    project.write("main.c", shout_as("c", &["--main"]));
    project.compile(C, &["-D_WIN32", "-I.", "main.c"]).success();
    assert_eq!(project.start("a").text(), "0:8 1:8 A");
}

#[test]
fn an_open_term_gets_a_note() {
    assert!(blocade(&["-t", "c"], "00110").stderr.contains("free variable"));
    assert_eq!(blocade(&["-t", "c"], "0010").stderr, "");
}

#[test]
fn the_headers_have_the_version_and_no_reserved_name() {
    let (project, runtime) = (Project::new(), blocade(&["runtime"], "").text());
    project.write("blocade.h", &runtime).write("shout.h", shout_as("c", &[]));
    let body = r#"int v = BLOCADE_VERSION;
        printf("%d.%d.%d %d", v / 10000, v / 100 % 100, v % 100, shout_blocade_version - v);"#;
    let printed = project.output(C, "#include \"blocade.h\"\n#include \"shout.h\"", body);
    assert_eq!(printed, concat!(env!("CARGO_PKG_VERSION"), " 0").as_bytes());
    let words = runtime.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let reserved: Vec<_> = words.filter(|word| word.trim_matches('_').contains("__")).collect();
    assert_eq!(reserved, [""; 0]);
}

#[test]
fn an_array_too_long_for_progmem_gets_a_warning() {
    // An abstraction takes three bits, and the header six bytes.
    let warning = |bytes: usize, attribute| {
        let program = format!("{}10", "00".repeat(((bytes - 6) * 8 - 2) / 3));
        let run = blocade(&["-t", "c", "--attribute", attribute], program);
        assert!(String::from_utf8_lossy(&run.stdout).contains(&format!("program[{bytes}]")));
        run.stderr
    };
    assert_eq!(warning(32_767, "PROGMEM"), "");
    assert!(warning(32_768, "PROGMEM").contains("32,767"));
    assert_eq!(warning(32_768, "__attribute__((aligned(4)))"), "");
}

#[test]
fn senseless_calls_are_refused() {
    for (flags, message) in [
        (&["-t", "c", "--payload", "json"][..], "binary target"),
        (&["-t", "c", "--payload", "c"], "binary target"),
        (&["-t", "c", "--main", "--payload", "blc8"], "bloc or blocz"),
        (&["-t", "c", "--main", "--extern"], "--extern"),
        (&["-t", "c", "--io", "bits"], "--main"),
        (&["-t", "blc", "--main"], "--main is for -t c"),
        (&["-t", "c", "--attribute", "PROGMEM; int x"], "break the declaration"),
        (&["-t", "c", "--attribute", "PROGMEM // flash"], "break the declaration"),
        (&["-t", "c", "--attribute", "a\nb"], "break the declaration"),
    ] {
        blocade(flags, "0010").fails(2, &[message]);
    }
    blocade(&["-t", "c", "--main"], "00110").fails(1, &["free variable"]);
}

#[test]
fn a_huge_payload_is_refused_before_it_is_made() {
    let mut graph = blocade::Graph::new();
    let leaf = graph.var(0);
    let root = (0..60).fold(graph.abs(leaf), |half, _| graph.app(half, half));
    let bloc = common::compile(&blocade::Program::new(&graph, root), "bloc");
    blocade(&["-t", "c", "--payload", "unblc8"], &bloc).fails(1, &["--max-output"]);
    assert!(blocade(&["-t", "c"], &bloc).success().len() < 4000);
}
