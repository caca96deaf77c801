//! What every fuzz target checks: an input is refused with a place inside it, or gives a program
//! that survives being written and read again.

use std::path::Path;

use blocade::targets::Registry;
use blocade::{Format, LoadError, LoadOptions, Options, Program, Trailing};

const EXTENSIONS: [&str; 7] = ["blc", "blc2", "bblc", "Blc", "bloc", "lam", "bruijn"];

/// Larger programs are only loaded, which keeps the fuzzer quick.
const MAX_CHECKED_BITS: u128 = 20_000;

/// Feeds one loader.
pub fn declared(bytes: &[u8], format: Format) {
    let mut options = LoadOptions::default();
    options.format = Some(format);
    check(bytes, &options);
}

/// Feeds a loader of text, or detection: once plainly, and once by lines, with free names and with
/// imports. Form feeds part the files, and the length of a path picks one.
pub fn text(bytes: &[u8], format: Option<Format>) {
    let mut options = LoadOptions::default();
    options.format = format;
    check(bytes, &options);
    options.free_names = bytes.len().is_multiple_of(2).then(Vec::new);
    let files: Vec<_> = bytes.split(|&byte| byte == 0x0c).collect();
    let read = |path: &Path| Ok(files[path.as_os_str().len() % files.len()].to_vec());
    match blocade::load_lines(files[0], &options, read) {
        Ok(lines) => lines.iter().for_each(|line| check_program(&line.program)),
        Err(error) => check_error(&error, bytes),
    }
}

/// Feeds detection, without an extension and with one that the length picks.
pub fn detected(bytes: &[u8]) {
    text(bytes, None);
    let mut options = LoadOptions::default();
    options.extension = Some(EXTENSIONS[bytes.len() % EXTENSIONS.len()].to_owned());
    check(bytes, &options);
}

fn check(bytes: &[u8], options: &LoadOptions) {
    match blocade::load(bytes, options) {
        Ok(program) => check_program(&program),
        Err(error) => check_error(&error, bytes),
    }
}

fn check_program(program: &Program) {
    assert!(Program::new(program.graph(), program.root()).has_same_term(program));
    if program.flat_bits() <= MAX_CHECKED_BITS {
        check_round_trips(program);
    }
}

fn check_error(error: &LoadError, bytes: &[u8]) {
    assert!(error.position.byte <= bytes.len(), "{error}");
    assert!(!error.to_string().contains(char::is_control), "{error:?}");
}

fn check_round_trips(program: &Program) {
    for target in ["unblc", "bruijn", "bloc"] {
        assert!(round_trip(program, target).has_same_term(program), "{target} changed the term");
    }
    let unnamed = Program::new(program.graph(), program.root());
    let (graph, shared) = (program.graph(), round_trip(&unnamed, "lam"));
    assert_eq!(shared.graph().reach(shared.root()), graph.reach(program.root()));
}

fn round_trip(program: &Program, target: &str) -> Program {
    let mut options = Options::default();
    options.trailing = Trailing::Drop;
    let output = blocade::compile(program, Registry::new().get(target).unwrap(), &options).unwrap();
    let bytes = output.to_vec().unwrap();
    assert_eq!(bytes.len() as u128, output.size());
    blocade::load(&bytes, &LoadOptions::default()).unwrap()
}
