//! The listing of a BLoC file's own entries.

use std::iter;

use super::spans::EntrySpans;
use crate::format::{LoadError, bracket};

/// The entries of a BLoC file in bracket notation, as `bloc --dump` prints them.
pub fn bloc_table(bytes: &[u8]) -> Result<String, LoadError> {
    let spans = EntrySpans::read(bytes, None)?;
    let count = spans.entries.len();
    let mut table = format!("=== START BLOC ===\n| entries:\t{count}\n");
    for (span, following) in spans.entries.iter().zip((0..count).rev()) {
        table += &match following.checked_sub(1) {
            Some(reference) => format!("| entry {reference}:\t"),
            None => "| final:\t".to_owned(),
        };
        let mut position = span.start;
        table += &bracket::spell(iter::repeat_with(|| spans.token(&mut position)));
        table.push('\n');
    }
    Ok(table + "=== END BLOC ===\n")
}
