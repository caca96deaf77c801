//! The whole `blocade` command with one more back end: packed BLC as hexadecimal digits.
//!
//! ```sh
//! cargo run --example custom_target -- --help
//! cargo run --example custom_target -- examples/reverse.lam -t hex --upper -O2 --verify
//! cargo run --example custom_target -- examples/reverse.lam -t c --payload hex --upper
//! ```

use std::env;
use std::process::ExitCode;

use blocade::targets::{Flag, FlagValue, Output, Registry, Target};
use blocade::{CompileError, Options, Program};

struct Hex;

#[derive(Clone, Default)]
struct HexSettings {
    is_upper: bool,
}

const UPPER: Flag =
    Flag::new("upper", FlagValue::None, "Write A to F in capitals", |options, _| {
        options.settings.update(|hex: &mut HexSettings| hex.is_upper = true);
        Ok(())
    });

impl Target for Hex {
    fn name(&self) -> &'static str {
        "hex"
    }

    fn summary(&self) -> &'static str {
        "packed BLC in hexadecimal"
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        let blc8 = self.payload(options).expect("every registry has blc8");
        // The program is shrunk already, and `blocade::compile` would search again.
        let bytes = blc8.lower(program, options)?.to_vec();
        let bytes = bytes.map_err(|error| CompileError::Unsupported(error.to_string()))?;
        let mut digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        if options.settings.get::<HexSettings>().is_upper {
            digits.make_ascii_uppercase();
        }
        Ok(Output::bytes(format!("{digits}\n").into_bytes()))
    }

    fn flags(&self) -> &'static [Flag] {
        &[UPPER]
    }

    /// The search then aims at small BLC, and `--verify` knows what the digits spell.
    fn payload<'a>(&self, options: &'a Options) -> Option<&'a dyn Target> {
        options.registry.get("blc8")
    }

    fn can_be_payload(&self, _: &Options) -> bool {
        true
    }

    fn read_back(&self, output: Vec<u8>) -> Result<Vec<u8>, String> {
        let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
        let bytes: Option<_> = output.trim_ascii_end().chunks(2).map(byte).collect();
        bytes.ok_or_else(|| "the output is not hexadecimal".to_owned())
    }
}

fn registry() -> Registry {
    let mut registry = Registry::new();
    registry.register(Hex).expect("no built-in target is called hex");
    registry
}

fn main() -> ExitCode {
    blocade::cli::run(registry(), env::args_os())
}

#[cfg(test)]
mod tests {
    use std::process::{self, Command};
    use std::{fs, thread};

    use blocade::shrink::Level;

    use super::*;

    const TWO: &str = r"\f\x. f (f x)";
    const REDUCES_TO_TWO: &str = r"(\y. y) (\f\x. f (f x))";

    /// Shares three flags with `c`, under other rules, and writes the values of a repeatable one.
    struct Echo;

    fn echo(options: &mut Options, value: &str) -> Result<(), String> {
        options.settings.update(|text: &mut String| *text += &format!("<{value}>"));
        Ok(())
    }

    impl Target for Echo {
        fn name(&self) -> &'static str {
            "echo"
        }

        fn summary(&self) -> &'static str {
            "its own flags"
        }

        fn lower(&self, _: &Program, options: &Options) -> Result<Output, CompileError> {
            Ok(Output::bytes(options.settings.get::<String>().into_bytes()))
        }

        fn flags(&self) -> &'static [Flag] {
            const FLAGS: &[Flag] = &[
                Flag::new("name", FlagValue::Text("NAME"), "What to call it", echo),
                Flag::new("main", FlagValue::None, "An empty value", echo),
                Flag::new("io", FlagValue::OneOf(&["bits", "words"]), "A mode", echo),
                Flag::new("file", FlagValue::Text("FILE"), "One more", echo).repeatable(),
            ];
            FLAGS
        }
    }

    /// Runs the command in a folder whose file `in` holds `program`. Returns its standard output,
    /// or its standard error if it fails.
    ///
    /// The child is this test binary, running the calling test, which gets no further than here.
    fn command(arguments: &str, program: &str) -> Result<String, String> {
        if let Ok(arguments) = env::var("BLOCADE_ARGUMENTS") {
            let mut registry = registry();
            registry.register(Echo).unwrap();
            println!("\0");
            let code = blocade::cli::run(registry, arguments.split(' ').map(Into::into));
            process::exit((code != ExitCode::SUCCESS).into());
        }
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("in"), program).unwrap();
        let mut child = Command::new(env::current_exe().unwrap());
        child.args(["--exact", "--nocapture", thread::current().name().unwrap()]);
        child.env("BLOCADE_ARGUMENTS", format!("blocade {arguments}")).current_dir(&folder);
        let output = child.output().unwrap();
        let [out, error] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        let (_, out) = out.split_once("\0\n").unwrap();
        if output.status.success() { Ok(out.to_owned()) } else { Err(error) }
    }

    #[track_caller]
    fn assert_has(text: String, part: &str) {
        assert!(text.contains(part), "no {part:?} in {text}");
    }

    #[test]
    fn its_name_is_taken() {
        assert_eq!(registry().register(Hex).map_err(|taken| taken.name), Err("hex"));
    }

    #[test]
    fn it_has_a_flag_of_its_own() {
        assert_eq!(command("in -t hex", TWO).unwrap(), "073a\n");
        assert_eq!(command("in -t hex --upper --verify", TWO).unwrap(), "073A\n");
        assert_eq!(command("reduce in -t hex --upper", REDUCES_TO_TWO).unwrap(), "073A\n");
        let refusal = command("in -t blc --upper", TWO).unwrap_err();
        assert_has(refusal, "--upper is for -t hex and -t c --payload hex");
    }

    #[test]
    fn help_completions_the_manual_and_stats_offer_it() {
        for (arguments, part) in [
            ("--help", "Options of -t hex:\n      --upper\n"),
            ("--help", " hex, echo]"),
            ("reduce --help", "Write A to F in capitals"),
            ("completions bash", "--upper"),
            ("man", r"\-\-upper"),
            ("targets", "packed BLC in hexadecimal"),
            ("stats in", "hex          5"),
        ] {
            assert_has(command(arguments, TWO).unwrap(), part);
        }
    }

    #[test]
    fn it_can_be_the_payload_of_c() {
        let header = command("in -t c --payload hex --upper --verify", TWO).unwrap();
        assert_has(header, "0x30, 0x37, 0x33, 0x41, 0x0a,");
    }

    #[test]
    fn the_search_runs_once() {
        let program = blocade::load(REDUCES_TO_TWO.as_bytes(), &Default::default()).unwrap();
        let mut options = Options::default();
        let plain = blocade::compile(&program, &Hex, &options).unwrap().to_vec().unwrap();
        options.level = Level::O2;
        let shrunk = blocade::compile(&program, &Hex, &options).unwrap();
        assert_eq!(shrunk.to_vec().unwrap(), b"073a\n");
        assert_eq!(shrunk.log().iter().filter(|line| line.starts_with("-O2:")).count(), 1);
        // A search inside the target would have found the redex.
        assert_ne!(plain, b"073a\n");
        assert_eq!(Hex.lower(&program, &options).unwrap().to_vec().unwrap(), plain);
    }

    #[test]
    fn targets_share_a_flag_and_each_keeps_its_own_rules() {
        let flags = "--file a --name x --io words --file b --name y";
        assert_eq!(command(&format!("in -t echo {flags}"), TWO).unwrap(), "<y><words><a><b>");
        assert_has(command("in -t c --name y", TWO).unwrap(), " y_len ");
        for (arguments, part) in [
            ("in -t c --io bits", "--io needs --main"),
            ("in -t c --main --io words", "one of bytes, bits"),
            ("in -t blc --main", " and -t echo, not -t blc"),
        ] {
            assert_has(command(arguments, TWO).unwrap_err(), part);
        }
        assert_has(command("--help", "").unwrap(), "For echo: What to call it");
    }
}
