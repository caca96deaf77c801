//! Native words must do what their pure terms do, in `run` and in compiled C.

use std::fs;
use std::process::Command;

use blocade::machine::{self, Budget, Io};
use proptest::prelude::Rng;
use proptest::test_runner::{TestRng, TestRunner};

use crate::common::term::Term;
use crate::common::{self, process};
use crate::compiled::{Programs, SANITIZED, check_in_all_arenas};
use crate::driver::{Case, NARROW, STRICT, Status};
use crate::host::reference;

const IMPORTS: &str = "import list; import word;\n";
pub(crate) const LEVELS: [&[&str]; 3] =
    [&["-O1"], &["-O2", "--effort=0.05"], &["-O3", "--effort=0.002"]];
const EDGES: [u32; 10] = [0, 1, 7, 31, 32, 255, 256, 1 << 31, (1 << 31) + 1, u32::MAX];

type Operation = (&'static str, fn(u32, u32) -> u32);
const OPERATIONS: [Operation; 12] = [
    ("add", u32::wrapping_add),
    ("sub", u32::wrapping_sub),
    ("mul", u32::wrapping_mul),
    ("div", |a, b| a.checked_div(b).unwrap_or(u32::MAX)),
    ("rem", |a, b| a.checked_rem(b).unwrap_or(a)),
    ("and", |a, b| a & b),
    ("or", |a, b| a | b),
    ("xor", |a, b| a ^ b),
    ("shl", |a, b| a.checked_shl(b).unwrap_or(0)),
    ("shr", |a, b| a.checked_shr(b).unwrap_or(0)),
    (r"(\a b. eq a b 1 0)", |a, b| u32::from(a == b)),
    (r"(\a b. lt a b 1 0)", |a, b| u32::from(a < b)),
];

/// `read input \w rest. ...` and `write w rest`, in four bytes with the highest first.
const STREAMS: &str = r"
read input next = let go n w list = eq n 0 (next w list)
    (list (\byte rest _. force (or (shl w 8) byte) \w. go (sub n 1) w rest) nil) in go 4 0 input
write w rest = cons (to_byte (shr w 24)) (cons (to_byte (shr w 16)) (cons (to_byte (shr w 8))
    (cons (to_byte w) rest)))
";

fn rng() -> TestRng {
    TestRunner::new(common::seeded(1)).new_rng()
}

pub(crate) fn case(source: &str, input: impl Into<Vec<u8>>) -> Case {
    Case::compiled(format!("{IMPORTS}{STREAMS}{source}"), input)
}

fn run(case: &Case) -> Vec<u8> {
    let (program, mut output) = (common::load(&case.bloc), Vec::new());
    let budget = Budget::steps(100_000_000);
    machine::run(&program, Io::Bytes, &budget, &mut &case.input[..], &mut output).result.unwrap();
    output
}

/// A case that applies each to edge values and random ones, and its output.
pub(crate) fn every_operation() -> (Case, Vec<u8>) {
    let mut rng = rng();
    let mut pairs = EDGES.map(|a| EDGES.map(|b| [a, b])).concat();
    pairs.extend((0..100).map(|n| [rng.next_u32(), rng.next_u32() >> (n % 32)]));
    let writes: String =
        OPERATIONS.iter().map(|(name, _)| format!("write ({name} a b) (")).collect();
    let source = format!(
        r"main input = read input \a rest. read rest \b rest. {writes} main rest {}",
        ")".repeat(12)
    );
    let case =
        case(&source, pairs.concat().into_iter().flat_map(u32::to_be_bytes).collect::<Vec<_>>());
    let results = pairs.iter().flat_map(|&[a, b]| OPERATIONS.map(|(_, apply)| apply(a, b)));
    (case, results.flat_map(u32::to_be_bytes).collect())
}

#[test]
fn every_operation_is_that_of_a_processor() {
    let (case, expected) = every_operation();
    for native_code in [true, false] {
        let (mut budget, mut output) = (Budget::default(), Vec::new());
        budget.native_code = native_code;
        // The second half runs as native code, if there is any.
        let input = case.input.repeat(2);
        let program = common::load(&case.bloc);
        machine::run(&program, Io::Bytes, &budget, &mut &input[..], &mut output).result.unwrap();
        assert!(output == expected.repeat(2));
    }
    let cases = [case];
    assert!(Programs::new(&cases).build(&["-O2"]).run_all(&cases)[0].output == expected);
}

/// A word, from the variables `v0` and up. It takes every way that an operand can come.
fn expression(rng: &mut TestRng, variables: usize, depth: u32) -> String {
    let mut below = |limit: usize| rng.next_u32() as usize % limit;
    let (choice, pick, variable) =
        (below(if depth == 0 { 3 } else { 16 }), below(60), below(variables));
    let mut inner = |more| expression(rng, variables + more, depth.saturating_sub(1));
    let new = format!("v{variables}");
    match choice {
        0 => EDGES[pick % EDGES.len()].to_string(),
        1 | 2 => format!("v{variable}"),
        3..=6 => format!(
            "({} {} {})",
            OPERATIONS[[0, 1, 5, 6, 7, 9, 10, 11][pick % 8]].0,
            inner(0),
            inner(0)
        ),
        7 | 8 => format!("(lt {} {} {} {})", inner(0), inner(0), inner(0), inner(0)),
        9 => format!("(let {new} = {} in {})", inner(0), inner(1)),
        10 => format!(r"(force {} \{new}. {})", inner(0), inner(1)),
        11 => format!("(to_byte {})", inner(0)),
        // Taken apart as a list, and built again.
        12 => format!(r"({} \bit rest. cons (bit (\x y. y) (\x y. x)) rest)", inner(0)),
        13 => format!(r"(times (and {} 3) (\{new}. {}) {})", inner(0), inner(1), inner(0)),
        14 => format!(r"(fold (\{new} _. {}) {} input)", inner(1), inner(0)),
        _ => format!("(head_or {} (map (xor {}) input))", inner(0), inner(0)),
    }
}

pub(crate) fn random_cases(count: usize) -> Vec<Case> {
    let mut rng = rng();
    let mut random = |number: usize| {
        let body = expression(&mut rng, 1, 2 + number as u32 % 3);
        let input = rng.next_u32().to_be_bytes()[..1 + number % 2].to_vec();
        let source = format!(r"main input = fold_right (\v0. write {body}) nil input");
        Case { steps_per_call: [1, 1000][number % 2], ..case(&source, input) }
    };
    (0..count).map(&mut random).collect()
}

/// `blocade.h` recognises nothing, and so runs the pure terms.
#[test]
fn random_programs_run_as_their_pure_terms() {
    let cases = random_cases(40);
    let roomy: Vec<_> = cases
        .iter()
        .map(|it| Case { steps_per_call: 1000, arena_bytes: 380 << 10, ..it.clone() })
        .collect();
    for (case, pure) in cases.iter().zip(NARROW.run_all(&roomy)) {
        assert_eq!((pure.status, pure.output), reference(case), "{case:?}");
    }
    assert_eq!(check_in_all_arenas(cases, &[]), 40);
}

#[test]
#[ignore = "needs the C compiler's sanitizers"]
fn the_sanitizers_find_nothing() {
    assert_eq!(check_in_all_arenas(random_cases(90).split_off(40), &SANITIZED), 50);
}

#[test]
fn a_lazy_sum_of_evaluated_words_needs_no_chain() {
    let source =
        r"main = let go sum list = list (\x rest _. go (add sum x) rest) (write sum nil) in go 0";
    let cases = [Case { arena_bytes: 512, ..case(source, [200; 5000]) }];
    assert_eq!(
        Programs::new(&cases).build(&[]).run_all(&cases)[0].output,
        1_000_000u32.to_be_bytes()
    );
}

#[test]
fn the_textbook_normaliser_agrees() {
    for body in ["add 200 'x'", "sub 'a' (xor 0x31 7)", "lt 'a' 'b' 'y' 'n'", "and (or 'a' 2) 0x0f"]
    {
        let source = format!(r"import word; \input z. z (to_byte ({body})) \x y. y");
        let native = run(&Case::compiled(&source, ""));
        let expected = common::load(format!(r"\input z. z '\x{:02x}' \x y. y", native[0]));
        let pure = Term::of(&common::load(&source)).normal_form_within(100_000, 100_000).unwrap();
        assert_eq!(pure.bits(), Term::of(&expected).bits(), "{body}");
    }
}

#[test]
fn an_operand_that_is_no_word_stops_the_run() {
    let operands =
        ["nil", r"(\x. x)", r"(\x y. x)", "(tail 'a')", "(repeat nil)", "input", "add", "(eq 1)"];
    let cases =
        operands.map(|it| case(&format!("main input = cons 'a' (write (add 1 {it}) nil)"), "xy"));
    for (case, ending) in cases.iter().zip(Programs::new(&cases).build(&[]).run_all(&cases)) {
        assert_eq!((ending.status, &ending.output[..]), (Status::BadProgram, &b"a"[..]));
        assert_eq!(reference(case), (Status::BadProgram, b"a".to_vec()));
    }
    process::blocade(&["run"], "import word; \\_ z. z (add 1 z) z")
        .fails(1, &["other than a word"]);
    let source = format!("{IMPORTS}main input = cons (to_byte nil) nil");
    run_with_c(&source, &["--main"], "").fails(1, &["an operand is no word"]);
}

#[test]
fn recognition_survives_every_format() {
    let source = include_str!("../../examples/words/crc8.lam");
    let recognised = |program: &[u8], format| {
        let log = process::blocade(&["-t", "ir", "-v", "--from", format], program);
        let line =
            log.stderr.lines().find(|line| line.starts_with("recognised")).map(str::to_owned);
        (line, log.text().contains("xor w0 w"))
    };
    let expected = recognised(source.as_bytes(), "lam");
    assert!(
        expected.0.as_ref().unwrap().ends_with("from_byte, to_byte, sub, and, xor, shl, shr, eq")
    );
    for (target, format) in [("bloc", "bloc"), ("blc", "blc"), ("unblc", "blc"), ("json", "json")] {
        for level in LEVELS {
            let trip = process::blocade(&[&["-t", target], level].concat(), source).success();
            assert_eq!(recognised(&trip, format), expected, "{target} {level:?}");
        }
    }
}

/// The output of `main`, which is C that includes the program as `program.h`.
fn run_with_c(source: &str, flags: &[&str], main: &str) -> process::Finished {
    let folder = tempfile::tempdir().unwrap();
    let code = process::blocade(&[&["-t", "c-code", "--name", "program"], flags].concat(), source);
    fs::write(folder.path().join("program.h"), code.success()).unwrap();
    let (file, binary) = (folder.path().join("main.c"), folder.path().join("main"));
    fs::write(&file, format!("#include <stdio.h>\n#include \"program.h\"\n{main}")).unwrap();
    let mut compiler = Command::new("cc");
    let built =
        process::run(compiler.arg("-std=c99").args(STRICT).arg(file).arg("-o").arg(&binary), "");
    if built.code == Some(0) { process::run(&mut Command::new(binary), "ab") } else { built }
}

pub(crate) const EXPORTING: &str = "import list; import word;
export crc8(crc, byte); export is_even(n); export answer(); export sum(n); export spin(n);
export broken(n);
shift crc = has_bit crc 7 (xor (shl crc 1) 7) (shl crc 1)
crc8 crc byte = to_byte (times 8 shift (xor crc byte))
is_even n = eq (and n 1) 0
answer = mul 6 7
sum n = eq n 0 0 (add n (sum (sub n 1)))
spin n = force (add n 1) spin
broken n = add n";

#[test]
fn c_calls_the_program() {
    let main = r#"
        #define SHOW(call) status = call, printf("%d:%lu ", (int)status, (unsigned long)blc_result(&vm))
        int main(void) {
            static blc_word arena[BLC_WORDS(1024)];
            blocade_status status;
            blc_vm vm;
            program_init(&vm, arena, sizeof arena);
            SHOW(crc8(&vm, 100, 0, '1'));
            SHOW(is_even(&vm, 100, 4000000000u));
            SHOW(is_even(&vm, 100, 3));
            SHOW(sum(&vm, 60000, 1000));
            SHOW(answer(&vm, 100));
            SHOW(spin(&vm, 60000, 0));
            SHOW(broken(&vm, 1000, 0));
            SHOW(sum(&vm, 1, 10));
            SHOW(blc_run(&vm, 1000));
            program_init(&vm, arena, 8);
            SHOW(answer(&vm, 100));
            return 0;
        }
    "#;
    assert_eq!(
        run_with_c(EXPORTING, &[], main).text(),
        "3:151 3:1 3:0 4:0 3:42 0:0 5:0 0:0 3:55 4:0 "
    );
    process::blocade(&["-t", "c-code", "--main"], EXPORTING).fails(1, &["only exports"]);
}

/// The blocks of code on the firmware page, in order.
#[test]
fn the_manual_works() {
    let page = include_str!("../../docs/firmware.md");
    let blocks: Vec<_> =
        page.split("```").skip(1).step_by(2).map(|it| it.split_once('\n').unwrap().1).collect();
    let [sum, poll, blink, crc, checksum] = blocks[..] else { panic!("{blocks:?}") };
    assert_eq!(run(&Case::compiled(sum, "1234")), b"1 3 6 10 ");
    let uart = "#define uart_send putchar\n#define uart_ready() 1\n#define uart_receive getchar\n";
    let main = "int main(void) { sum_start(); while (sum_poll()) {} return 0; }";
    let c = [uart, &poll.replace("sum.h", "program.h"), main]
        .concat()
        .replace("sum_init", "program_init");
    assert_eq!(run_with_c(sum, &[], &c).text(), "49 99 ");
    let mocks = "uint32_t led(uint32_t on) { return (uint32_t)printf(\"%u\", (unsigned)on); }
        uint32_t wait_ms(uint32_t ms) { static uint32_t now; if ((now += ms) > 1500) exit(0); return 0; }";
    assert_eq!(run_with_c(blink, &["--main"], mocks).text(), "1010");
    let main = "int main(void) { printf(\"%x\", (unsigned)checksum(\"123456789\")); return 0; }";
    let c =
        [checksum, main].concat().replace("crc.h", "program.h").replace("crc_init", "program_init");
    assert_eq!(run_with_c(crc, &[], &c).text(), "f4");
}

#[test]
#[ignore = "needs Clang and a C++ compiler"]
fn words_externs_and_exports_are_clean_everywhere() {
    let formulas: String = OPERATIONS.map(|(name, _)| format!("{name} a (")).concat();
    let source = format!(
        "{}export all(a, b); export none();\nall a b = {formulas} lt b 0 0 0xffffffff {}\nnone = 70000",
        include_str!("../../examples/firmware/panel.lam"),
        ")".repeat(OPERATIONS.len())
    );
    let folder = tempfile::tempdir().unwrap();
    let (file, object) = (folder.path().join("all.c"), folder.path().join("all.o"));
    let code = process::blocade(&["-t", "c-code", "--main", "--name", "p"], source).text();
    let user = "int use(blc_vm *vm, blc_word *arena) { p_init(vm, arena, 99); return (int)all(vm, 9, 1, 2); }\n";
    fs::write(&file, code + user).unwrap();
    for (compiler, flags) in [
        ("clang", "-std=c99"),
        ("clang", "-x c++ -std=c++11"),
        ("c++", "-x c++ -std=c++11 -DBLC_WIDE=1"),
        ("cc", "-std=c99"),
    ] {
        let mut command = Command::new(compiler);
        command.args(flags.split(' ')).args(STRICT).args(["-Os", "-c", "-o"]);
        process::run(command.arg(&object).arg(&file), "").success();
    }
}

#[test]
#[ignore = "needs an AVR compiler and simavr"]
fn words_have_32_bits_on_an_atmega() {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("large.lam");
    let body =
        r#"parse_decimal input nil \n _. show_hex (xor (mul n 70000) (shl 1 (div n 4000))) "!""#;
    fs::write(&program, format!("{IMPORTS}main input = {body}")).unwrap();
    let mut make = crate::emulator::make("atmega328p", folder.path());
    let run = process::run(
        make.args(["run", "TYPED=123456", &format!("PROGRAM={}", program.display())]),
        "",
    );
    let shown = run.stderr.clone() + &run.text();
    assert!(
        shown.contains(&format!("{:x}!", 123_456u32.wrapping_mul(70_000) ^ 1 << 30)),
        "{shown}"
    );
}

/// The button bounces for 60 ms, is down for 30, bounces again, and is up.
#[test]
fn the_panel_sees_one_press_of_a_bouncing_button() {
    let functions = r#"
        static uint32_t now;
        uint32_t wait_ms(uint32_t milliseconds) { return now += milliseconds; }
        uint32_t button(void) { return now < 60 ? now % 19 != 0 : now < 90 || (now < 150 && now % 9 == 0); }
        uint32_t led(uint32_t on) { return on; }
        uint32_t key(void) { return now == 59 || now == 200 ? '?' : now == 201 ? 4 : 256; }
    "#;
    let panel = include_str!("../../examples/firmware/panel.lam");
    assert_eq!(
        run_with_c(panel, &["--main"], functions).text(),
        "presses: 0\npressed\npresses: 1\n"
    );
}

/// The same request comes twice, one is shared, one is never reached, and one result is ignored.
pub(crate) const CALLING: &str = r"import list; import word;
extern next(); extern top(a, b);
beep = top 1 2
twice = beep \_. beep \_. nil
main input = next \a. next \b. let unused = next \_. nil in
  input (\c _ _. top (sub b a) c \r. cons (to_byte r) (beep \_. append (cons '.' nil) twice)) unused";

#[test]
fn the_program_calls_c_in_order_and_once() {
    let functions = r#"
        uint32_t next(void) { static uint32_t n; printf("(next)"); return n += 3; }
        uint32_t top(uint32_t a, uint32_t b) { printf("(%u %u)", (unsigned)a, (unsigned)b); return a + b; }
    "#;
    for level in LEVELS {
        let output = run_with_c(CALLING, &[level, &["--main"]].concat(), functions).text();
        assert_eq!(output, "(next)(next)(3 97)d(1 2).(1 2)(1 2)", "{level:?}");
    }
    let unlinked = run_with_c(CALLING, &["--main"], "");
    assert!(unlinked.code != Some(0) && unlinked.stderr.contains("next"), "{}", unlinked.stderr);
    process::blocade(&["run"], CALLING).fails(1, &["calls C", "-t c-code --main"]);
    process::blocade(&["-t", "c-code", "--io", "bits"], CALLING).fails(1, &["--io bits"]);
    process::blocade(&["-t", "c-code"], r"extern blc_run(); \_. blc_run")
        .fails(1, &["`blc_run` is taken"]);
}
