//! Dependency files, which make, Ninja and CMake read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::report::{Failure, Outcome};
use crate::format::shown;

/// Each import also gets an empty rule, so that make goes on once the file is deleted.
///
/// ```text
/// out.c: main.lam lib.lam
/// lib.lam:
/// ```
pub(super) fn rule(
    target: &Path,
    input: Option<&Path>,
    imports: &BTreeSet<PathBuf>,
) -> Outcome<Vec<u8>> {
    let mut text = escaped(target)?;
    text.push(b':');
    for path in input.into_iter().chain(imports.iter().map(PathBuf::as_path)) {
        text.push(b' ');
        text.extend(escaped(path)?);
    }
    text.push(b'\n');
    for path in imports {
        text.extend(escaped(path)?);
        text.extend(b":\n");
    }
    Ok(text)
}

fn escaped(path: &Path) -> Outcome<Vec<u8>> {
    let mut name = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b'\n' | b'\r' | b'\t' | b';' => {
                let cause = "make has no way to name a file with a line break, a tab or `;`";
                return Err(Failure::Error(format!("--depfile: {}: {cause}", shown(path))));
            }
            b'$' => name.push(b'$'),
            // The colon of a drive letter stays as it is.
            b':' if cfg!(windows) => {}
            // Backslashes are special only before an escaped character, where each needs another.
            b' ' | b'#' | b':' => {
                let backslashes = name.iter().rev().take_while(|&&byte| byte == b'\\').count();
                name.extend(b"\\".repeat(backslashes + 1));
            }
            _ => {}
        }
        name.push(byte);
    }
    Ok(name)
}
