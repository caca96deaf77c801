//! The listing of a BLoC file's own entries.

use super::layout::Layout;
use crate::LoadError;
use crate::format::bloc::BlocToken;

/// The entries of a BLoC file in bracket notation, as `bloc --dump` prints them.
pub fn bloc_table(bytes: &[u8]) -> Result<String, LoadError> {
    let layout = Layout::read(bytes, None)?;
    let count = layout.entries.len();
    let mut table = format!("=== START BLOC ===\n| entries:\t{count}\n");
    for (span, following) in layout.entries.iter().zip((0..count).rev()) {
        table += &match following.checked_sub(1) {
            Some(reference) => format!("| entry {reference}:\t"),
            None => "| final:\t".to_owned(),
        };
        spell_entry(&layout, span.start, &mut table);
    }
    Ok(table + "=== END BLOC ===\n")
}

fn spell_entry(layout: &Layout, mut position: u64, line: &mut String) {
    // What follows each unfinished subterm. A space means that an argument comes next.
    let mut closers = vec!['\n'];
    while !closers.is_empty() {
        let leaf = match layout.token(&mut position) {
            BlocToken::Abs => {
                line.push('[');
                closers.push(']');
                continue;
            }
            BlocToken::App => {
                line.push('(');
                closers.extend([')', ' ']);
                continue;
            }
            BlocToken::Var(index) => index.to_string(),
            BlocToken::Reference(reference) => format!("<{reference}>"),
        };
        line.push_str(&leaf);
        while let Some(closer) = closers.pop() {
            line.push(closer);
            if closer == ' ' {
                break;
            }
        }
    }
}
