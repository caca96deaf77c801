//! `compiled.c` in Rust. "programs.rs" has the modules, and lists `runner!` of each in `RUNNERS`.
//! The script may start with the line "measure".

#![forbid(unsafe_code)]

use std::io::{self, BufRead, Read};

/// Takes the bytes of the arena, the steps of a call, the most calls, the input, and whether to
/// measure. Prints a line as in `driver.c`.
type Runner = fn(usize, usize, usize, &[u8], bool);

macro_rules! runner {
    ($program:ident) => {
        |arena_bytes, steps, calls, input, measures| {
            use $program::{Machine, Status, Word};
            let (mut arena, mut input) = (vec![0xa5a5; Machine::words(arena_bytes)], input.iter());
            let start = if measures { Machine::measuring } else { Machine::new };
            let (mut machine, mut ending) = (start(&mut arena), 0);
            for _ in 0..calls {
                let status = machine.run(steps);
                // Waiting and ending last, and input is taken only when asked for.
                if !matches!(status, Status::Working | Status::Output(_)) {
                    assert_eq!(machine.run(9), status);
                }
                assert!(status == Status::NeedsInput || !machine.input(Some(1)));
                match status {
                    Status::Working => {}
                    Status::Output(byte) => print!("{byte:02x}"),
                    Status::NeedsInput => assert!(machine.input(input.next().copied())),
                    Status::Done => ending = 3,
                    Status::OutOfMemory => ending = 4,
                    Status::BadProgram => ending = 5,
                }
                if ending != 0 {
                    break;
                }
            }
            println!(" {ending} {} 0", machine.peak().unwrap_or(0) * size_of::<Word>());
        }
    };
}

include!("programs.rs");

fn main() {
    let (mut script, mut line) = (io::stdin().lock(), String::new());
    let measures = script.fill_buf().unwrap().starts_with(b"m");
    if measures {
        script.skip_until(b'\n').unwrap();
    }
    while script.read_line(&mut line).unwrap() != 0 {
        let numbers: Vec<usize> = line.split_whitespace().map(|it| it.parse().unwrap()).collect();
        let mut input = vec![0; numbers[4]];
        script.read_exact(&mut input).unwrap();
        RUNNERS[numbers[0]](numbers[1], numbers[2], numbers[3], &input, measures);
        line.clear();
    }
}
