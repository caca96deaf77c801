// ---- The program on standard input and output ----
//
// It reads two variables of the environment, and counts in the words that compiled C would have:
// of 2 bytes in an arena of up to 512 KiB, as on a microcontroller, and else of 4.
//
// BLOCADE_ARENA_BYTES=N   the size of the arena, by default 256 MiB
// BLOCADE_REPORT_PEAK=1   prints at the end how much of it was needed

use std::env;
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::process::{self, ExitCode};

pub(super) fn run_hosted(run: impl FnMut(&mut Machine<'_>, usize) -> Status) -> ExitCode {
    let Err(message) = run_in_arena(run) else { return ExitCode::SUCCESS };
    let _ = writeln!(io::stderr(), "error: {message}");
    ExitCode::FAILURE
}

fn run_in_arena(run: impl FnMut(&mut Machine<'_>, usize) -> Status) -> Result<(), &'static str> {
    let bytes: usize = match env::var_os("BLOCADE_ARENA_BYTES") {
        Some(text) => text.to_str().and_then(|text| text.parse().ok()),
        None => Some(256 << 20),
    }
    .ok_or("BLOCADE_ARENA_BYTES must be a number of bytes, such as 4096")?;
    let word_bytes = if bytes > 512 << 10 { 4 } else { 2 };
    // Only a vector of zeros leaves its pages untouched, and that aborts if there is no memory.
    Vec::<Word>::new()
        .try_reserve_exact(bytes / word_bytes)
        .map_err(|_| "no memory for the arena: lower BLOCADE_ARENA_BYTES")?;
    let mut arena = vec![0; bytes / word_bytes];
    let mut machine = match env::var_os("BLOCADE_REPORT_PEAK") {
        Some(value) if !value.is_empty() && value != "0" => Machine::measuring(&mut arena),
        _ => Machine::new(&mut arena),
    };
    let result = run_on_stdio(&mut machine, run);
    if let Some(words) = machine.peak() {
        let _ = writeln!(io::stderr(), "peak: {} bytes", words * word_bytes);
    }
    result
}

fn run_on_stdio(
    machine: &mut Machine<'_>,
    mut run: impl FnMut(&mut Machine<'_>, usize) -> Status,
) -> Result<(), &'static str> {
    let (mut input, mut output) = (BufReader::new(io::stdin()).bytes(), io::stdout().lock());
    loop {
        let status = run(machine, 60_000);
        if let Status::Output(byte) = status {
            output.write_all(&[byte]).map_err(cannot_write)?;
            continue;
        }
        output.flush().map_err(cannot_write)?;
        match status {
            Status::NeedsInput => {
                machine.input(input.next().transpose().map_err(|_| "cannot read the input")?);
            }
            Status::Done => return Ok(()),
            Status::OutOfMemory => return Err("out of memory: raise BLOCADE_ARENA_BYTES"),
            Status::BadProgram if IS_BITS => {
                return Err("the output is not a list of bits: was --io bytes meant?");
            }
            Status::BadProgram if PACK.is_some() => {
                return Err("the output is not a list of bytes, or an operand is no word");
            }
            Status::BadProgram => {
                return Err("the output is not a list of bytes: was --io bits meant?");
            }
            Status::Working | Status::Output(_) => {}
        }
    }
}

/// If nobody reads the output, it ends as a shell sees a C program end: silently, by SIGPIPE.
fn cannot_write(error: io::Error) -> &'static str {
    if error.kind() == ErrorKind::BrokenPipe {
        process::exit(128 + 13);
    }
    "cannot write the output"
}
