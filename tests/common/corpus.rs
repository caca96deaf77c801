//! The corpus of real programs, which `BLOCADE_CORPUS` names.

use std::collections::HashMap;
use std::path::PathBuf;
use std::{env, fs};

use sha2::{Digest, Sha256};

pub type Row = HashMap<String, String>;

pub fn path(relative: &str) -> PathBuf {
    let root = env::var_os("BLOCADE_CORPUS").expect("BLOCADE_CORPUS must name the corpus folder");
    PathBuf::from(root).join(relative)
}

pub fn read(relative: &str) -> Vec<u8> {
    fs::read(path(relative)).unwrap_or_else(|error| panic!("{relative}: {error}"))
}

/// The rows of a tab-separated file, each by the names of its columns.
pub fn table(relative: &str) -> Vec<Row> {
    let text = String::from_utf8(read(relative)).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let header: Vec<String> = lines.next().unwrap().collect();
    let rows: Vec<_> = lines.map(|cells| header.iter().cloned().zip(cells).collect()).collect();
    assert!(!rows.is_empty(), "{relative} has no rows");
    rows
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
