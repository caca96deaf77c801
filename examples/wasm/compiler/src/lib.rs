//! blocade's library as a WebAssembly module. `compile.mjs` calls it.
//!
//! Bytes pass both ways through one buffer in the module's memory.

use std::error::Error;
use std::sync::{Mutex, MutexGuard};

use blocade::shrink::Level;
use blocade::{LoadOptions, Options};

static BUFFER: Mutex<Vec<u8>> = Mutex::new(Vec::new());

fn buffer() -> MutexGuard<'static, Vec<u8>> {
    BUFFER.lock().expect("a panic ends the module")
}

/// Gives the buffer this length, and returns its address.
#[unsafe(no_mangle)]
pub extern "C" fn resize(length: usize) -> *mut u8 {
    let mut buffer = buffer();
    buffer.resize(length, 0);
    buffer.as_mut_ptr()
}

#[unsafe(no_mangle)]
pub extern "C" fn length() -> usize {
    buffer().len()
}

/// The buffer holds a target's name and then a program. It gets the output, or else a message.
#[unsafe(no_mangle)]
pub extern "C" fn compile(name_length: usize, level: u32) -> bool {
    let mut buffer = buffer();
    let (name, source) = buffer.split_at(name_length);
    let result = try_compile(&String::from_utf8_lossy(name), level, source);
    let has_succeeded = result.is_ok();
    *buffer = result.unwrap_or_else(|error| error.to_string().into_bytes());
    has_succeeded
}

fn try_compile(target: &str, level: u32, source: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut options = Options::default();
    options.level = match level {
        1 => Level::O1,
        2 => Level::O2,
        3 => Level::O3,
        _ => return Err("the level must be 1, 2 or 3".into()),
    };
    let target = options.registry.get(target).ok_or("no such target")?;
    let program = blocade::load(source, &LoadOptions::default())?;
    Ok(blocade::compile(&program, target, &options)?.to_vec()?)
}
