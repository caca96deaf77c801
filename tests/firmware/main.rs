//! The C interpreter and compiled C: on the host against the Rust machine, and on emulated boards.

mod boards;
#[path = "../common/mod.rs"]
mod common;
mod compiled;
mod counted;
mod driver;
mod emulator;
mod host;
#[cfg(unix)]
mod panel;
mod programs;
mod projects;
mod rust;
mod rust_board;
mod rust_emulator;
mod rust_module;
mod space;
mod words;
