//! `-t rust` in the user's crate: calls both ways, names, lints, and the absence of panics.

use std::process::Command;

use crate::common::process;
use crate::compiled::SHOUT;
use crate::rust::{Crate, rust};
use crate::{host, words};

const PANEL: &str = include_str!("../../examples/firmware/panel.lam");

/// Keywords, names of the prelude, of the module's interface and of its insides.
const NAMES: &str = r"import list; import word;
extern match(type, Some); extern into(); extern Run(self, self_, externs); extern run(arguments);
export fn(machine, steps, machine_); export Ok(None, super); export resume(); export words(u32);
export Machine(Err); export run_hosted(gen); export blocade_generated(b3);
fn a b c = sub a (sub b c)
Ok a b = lt a b
resume = 7
words n = n
Machine n = n
run_hosted n = n
blocade_generated n = n
main _ = match 9 2 \a. into \b. Run a b 1 \c. run c \d. cons (to_byte d) nil";

fn output(sources: &Crate) -> String {
    process::run(&mut Command::new(sources.build("--edition 2021")), "ab").text()
}

#[test]
fn rust_calls_the_program() {
    let main = r#"
        mod program;
        use program::*;
        fn main() {
            let mut arena = [0; Machine::words(1024)];
            let machine = &mut Machine::new(&mut arena);
            assert_eq!(machine.resume(100), Err(Error::NoCall));
            assert_eq!(crc8(machine, 100, 0, b'1'.into()), Ok(151));
            assert_eq!(is_even(machine, 100, 4_000_000_000), Ok(1));
            assert_eq!(is_even(machine, 100, 3), Ok(0));
            assert_eq!(sum(machine, 60_000, 1000), Err(Error::OutOfMemory));
            assert_eq!(answer(machine, 100), Ok(42));
            assert_eq!(spin(machine, 60_000, 0), Err(Error::Unfinished));
            assert_eq!(broken(machine, 1000, 0), Err(Error::BadProgram));
            assert_eq!(sum(machine, 1, 10), Err(Error::Unfinished));
            assert_eq!([machine.resume(1000), machine.resume(0)], [Ok(55); 2]);
            machine.restart();
            assert_eq!(machine.resume(100), Err(Error::NoCall));
            // It can go to another thread, or to an interrupt.
            std::thread::scope(|scope| _ = scope.spawn(|| machine.run(1)));
            for words in 0..200 {
                let value = crc8(&mut Machine::new(&mut arena[..words]), 100_000, 0, 49);
                assert!(value == Ok(151) || (value == Err(Error::OutOfMemory) && words < 199));
            }
            let error: Box<dyn std::error::Error> = answer(&mut Machine::new(&mut []), 9).unwrap_err().into();
            print!("{error}");
        }"#;
    let sources = Crate::new(main).with("program.rs", rust(words::EXPORTING, &[]));
    assert_eq!(output(&sources), "the arena is full");
    process::blocade(&["-t", "rust", "--main"], words::EXPORTING).fails(1, &["only exports"]);
}

#[test]
fn the_program_calls_rust_in_order_and_once() {
    let main = r#"
        include!("program.rs");
        #[derive(Default)]
        struct Host(u32);
        impl Externs for Host {
            fn next(&mut self) -> u32 { print!("(next)"); self.0 += 3; self.0 }
            fn top(&mut self, a: u32, b: u32) -> u32 { print!("({a} {b})"); a + b }
        }"#;
    let expected = "(next)(next)(3 97)d(1 2).(1 2)(1 2)";
    for level in words::LEVELS {
        let module = rust(words::CALLING, &[level, &["--main"]].concat());
        assert_eq!(output(&Crate::new(main).with("program.rs", module)), expected, "{level:?}");
    }
    let module = rust(words::CALLING, &["--main"]);
    Crate::new(&module).compile("rustc", "").fails(1, &["Define `Host`"]);

    // The same, a step at a time and with many collections.
    let stepping = main.replace(r#"include!("program.rs");"#, "mod program; use program::*;")
        + r#"
        fn main() {
            let (mut arena, mut host) = ([0; 1000], Host::default());
            let mut machine = Machine::measuring(&mut arena);
            loop {
                match machine.run(1, &mut host as &mut dyn Externs) {
                    Status::Working => {}
                    Status::Output(byte) => print!("{}", char::from(byte)),
                    Status::NeedsInput => assert!(machine.input(Some(b'a'))),
                    status => return assert_eq!(status, Status::Done),
                }
            }
        }"#;
    assert_eq!(
        output(&Crate::new(stepping).with("program.rs", rust(words::CALLING, &[]))),
        expected
    );
}

#[test]
fn any_name_works_or_is_refused() {
    let main = r#"
        mod p;
        struct Board;
        impl p::Externs for Board {
            fn r#match(&mut self, a: u32, b: u32) -> u32 { a - b }
            fn into(&mut self) -> u32 { 3 }
            fn Run(&mut self, a: u32, b: u32, c: u32) -> u32 { a * b + c }
            fn run(&mut self, a: u32) -> u32 { a + 1 }
        }
        fn main() {
            let mut arena = [0; p::Machine::words(1024)];
            let machine = &mut p::Machine::new(&mut arena);
            print!("{:?} ", machine.run(1000, &mut Board));
            print!("{:?}", [p::r#fn(machine, 99, 9, 5, 2), p::Ok(machine, 99, 1, 2), p::resume(machine, 99)]);
        }"#;
    let sources = Crate::new(main).with("p.rs", rust(NAMES, &[]));
    assert_eq!(output(&sources), "Output(23) [Ok(6), Ok(1), Ok(7)]");
    for name in ["self", "Self", "super", "crate"] {
        for source in [r"extern NAME(); \_. NAME", r"export NAME(n); NAME n = n"] {
            process::blocade(&["-t", "rust"], source.replace("NAME", name))
                .fails(1, &[&format!("`{name}`: choose another name")]);
        }
    }
}

/// Modules `p0` and up: with externs, with exports, wide, and on bits and on words.
fn with_modules(root: &str) -> (Crate, usize) {
    let mut modules = vec![rust(PANEL, &[]), rust(words::EXPORTING, &[]), rust(NAMES, &[])];
    modules.extend([rust(SHOUT, &["--wide"]), rust("0010", &[])]);
    let cases = [&host::random_cases(6)[1..], &words::random_cases(3)].concat();
    modules.extend(cases.iter().map(|it| rust(&it.bloc, &["--io", &it.io.to_string()])));
    let add = |sources: Crate, (number, module)| sources.with(&format!("p{number}.rs"), module);
    (modules.iter().enumerate().fold(Crate::new(root), add), modules.len())
}

#[test]
#[ignore = "needs Clippy"]
fn modules_are_clean_whether_used_or_not() {
    let (sources, count) = with_modules("");
    let declare = |number| match number % 3 {
        0 => format!("/// Public.\npub mod p{number};\n"),
        1 => format!("mod p{number} {{ include!(\"p{number}.rs\"); }}\n"),
        _ => format!("mod p{number};\n"),
    };
    let root = "//! Firmware.\n#![no_std]\n#![forbid(unsafe_code)]\n".to_owned();
    let sources = sources.with("main.rs", root + &(0..count).map(declare).collect::<String>());
    let hosted = Crate::new(rust(SHOUT, &["--main"]));
    for edition in ["2021", "2024"] {
        let flags = format!("--edition {edition} --emit metadata");
        let lints = "-Wmissing-docs -Wmissing-debug-implementations -Wunreachable-pub -Wclippy::pedantic \
            -Wclippy::arithmetic-side-effects -Wclippy::indexing-slicing -Wclippy::unwrap-used";
        sources.compile("clippy-driver", &format!("{flags} --crate-type lib {lints}")).success();
        hosted.compile("clippy-driver", &flags).success();
    }
}

/// With all checks on, the optimiser must find every way to the panic handler dead.
#[test]
#[cfg(target_os = "linux")]
fn nothing_can_panic() {
    let root = r#"
        #![no_std]
        #![no_main]
        use core::hint::black_box as any;

        #[panic_handler]
        fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
            unsafe extern "C" { safe fn something_can_panic() -> !; }
            something_can_panic()
        }

        macro_rules! use_all { ($($p:ident($($externs:expr)?) $($export:ident)?),*) => {
            $(mod $p;)*
            #[unsafe(no_mangle)]
            extern "C" fn main() -> i32 {
                $(for start in any([$p::Machine::new, $p::Machine::measuring]) {
                    let machine = &mut start(any(&mut []));
                    any((any(&mut *machine).run(any(1) $(, $externs)?), any(&mut *machine).input(any(None))));
                    any(&mut *machine).restart();
                    _ = any((any(&mut *machine).resume(any(1)), any(&*machine).peak(), $p::Machine::words(any(1))));
                    $(_ = any($p::$export(any(machine), any(1), any(1), any(1)));)?
                })*
                any(0) + if cfg!(control) { any(1) } else { 0 }
            }
        }}
        use_all!(p0(&mut ()), p1() crc8, p3(), p5(), p6(), p7(), p10(), p11(), p12());

        impl p0::Externs for () {
            fn button(&mut self) -> u32 { any(0) }
            fn led(&mut self, on: u32) -> u32 { any(on) }
            fn key(&mut self) -> u32 { any(0) }
            fn wait_ms(&mut self, time: u32) -> u32 { any(time) }
        }"#;
    let (sources, _) = with_modules(root);
    let flags = "--edition 2024 -Copt-level=s -Coverflow-checks -Cpanic=abort -Clto -lc";
    sources.build(flags);
    let control = sources.compile("rustc", &format!("{flags} --cfg control"));
    control.fails(1, &["something_can_panic"]);
}
