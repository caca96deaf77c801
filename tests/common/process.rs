//! Runs the binaries.

use std::io::Write;
use std::process::{Command, Stdio};
use std::thread;

pub const BLOCADE: &str = env!("CARGO_BIN_EXE_blocade");
pub const BLOC: &str = env!("CARGO_BIN_EXE_bloc");

#[derive(Debug)]
pub struct Finished {
    /// `None` after a signal.
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Finished {
    /// Standard output, after checking for exit 0.
    #[track_caller]
    pub fn success(self) -> Vec<u8> {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.success()).unwrap()
    }

    /// Checks for this exit code, no output, and a message with each of `parts`.
    #[track_caller]
    pub fn fails(&self, code: i32, parts: &[&str]) {
        assert_eq!((self.code, self.stdout.len()), (Some(code), 0), "{}", self.stderr);
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in {}", self.stderr);
        }
    }
}

pub fn blocade(arguments: &[&str], input: impl AsRef<[u8]>) -> Finished {
    run(command().args(arguments), input)
}

/// A call of blocade, through the emulator in `BLOCADE_TEST_RUNNER` if it is for another processor.
pub fn command() -> Command {
    let Some(runner) = std::env::var_os("BLOCADE_TEST_RUNNER") else {
        return Command::new(BLOCADE);
    };
    let mut command = Command::new(runner);
    command.arg(BLOCADE);
    command
}

pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Finished {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = thread::scope(|scope| {
        // The child may end without reading all of it.
        scope.spawn(move || drop(pipe.write_all(input)));
        child.wait_with_output().unwrap()
    });
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    Finished { code: output.status.code(), stdout: output.stdout, stderr }
}
