//! `bloc`: converts between BLC and BLoC, with the flags of the original tool of that name.

use std::num::ParseIntError;
use std::path::PathBuf;

use clap::{ArgGroup, Parser};

use super::input::Source;
use super::output::Destination;
use super::report::{self, Failure, Outcome};
use crate::targets::Output;
use crate::{Format, LoadOptions, Options, Program};

/// Convert between binary lambda calculus (BLC) and BLoC
#[derive(Parser)]
#[command(name = "bloc", version, args_override_self = true)]
#[command(group = ArgGroup::new("direction").required(true))]
pub(super) struct BlocArgs {
    /// The input file, or - for standard input
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// The output file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Report each step on standard error
    #[arg(short, long)]
    verbose: bool,
    /// Convert from BLC to BLoC
    #[arg(short = 'b', long, group = "direction")]
    from_blc: bool,
    /// Convert from BLoC to BLC
    #[arg(short = 'B', long, group = "direction")]
    from_bloc: bool,
    /// Print the table of entries on standard error
    #[arg(short, long, conflicts_with = "from_blc")]
    dump: bool,
    /// Share no term below this many bits; the default gives the smallest file
    #[arg(short, long, value_name = "BITS", default_value_t = 0, value_parser = bits)]
    min_size: u64,
    /// Convert, convert back and compare, without writing a file
    #[arg(short, long, conflicts_with = "from_bloc")]
    test: bool,
}

impl BlocArgs {
    pub(super) fn run(&self) -> Outcome {
        if self.from_blc { self.pack() } else { self.unpack() }
    }

    fn pack(&self) -> Outcome {
        let destination = Destination::new(self.output.as_deref());
        if !self.test {
            destination.accept_binary()?;
        }
        let program = Source::read(self.input.as_deref(), None)?.load()?;
        let output = self.compile(&program, "bloc")?;
        if self.test {
            return test_round_trip(&program, &output);
        }
        destination.write(|out| output.write_to(out))
    }

    fn unpack(&self) -> Outcome {
        let mut source = Source::read(self.input.as_deref(), None)?;
        let program = source.load()?;
        if self.dump || !matches!(program.format(), Some(Format::Bloc | Format::BlocLegacy)) {
            let table = crate::bloc_table(&source.bytes).map_err(|e| source.failure(&e))?;
            report::line(format_args!("\n{table}"));
        }
        let output = self.compile(&program, "unblc")?;
        Destination::new(self.output.as_deref()).write(|out| {
            output.write_to(out)?;
            out.write_all(b"\n")
        })
    }

    fn compile(&self, program: &Program, target: &str) -> Outcome<Output> {
        let options = Options { min_entry_bits: self.min_size, ..Options::default() };
        let target = options.registry.get(target).expect("the target is built in");
        super::progress::start("converting");
        let output = crate::compile(program, target, &options)?;
        output.notes().iter().for_each(report::note);
        if self.verbose {
            let (terms, size) = (program.graph().len(), output.size());
            report::line(format_args!("{terms} distinct terms, {size} bytes of {}", target.name()));
        }
        Ok(output)
    }
}

/// `bits = digits | "0x" hex-digits`
fn bits(text: &str) -> Result<u64, ParseIntError> {
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => text.parse().inspect(|&bits| {
            if bits > 7 && text.starts_with('0') {
                report::note(format_args!(
                    "-m {text} is {bits}; the original tool reads it as octal"
                ));
            }
        }),
    }
}

fn test_round_trip(program: &Program, output: &Output) -> Outcome {
    let bytes = output.to_vec().map_err(|error| Failure::Error(error.to_string()))?;
    // Embedded input has become a part of the term.
    let expected = program.with_input_compiled_in()?;
    if !crate::load(&bytes, &LoadOptions::default()).is_ok_and(|p| p.has_same_term(&expected)) {
        return Err(Failure::Error("the BLoC file does not hold the term of the input".to_owned()));
    }
    report::line(format_args!("size bloc: {}", bytes.len()));
    report::line(format_args!("size blc: {}", program.flat_bits() / 8 + 1));
    Ok(())
}
