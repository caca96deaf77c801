//! Source text in a language with braces.

use std::fmt::{self, Display, Write};

#[derive(Default)]
pub(super) struct Listing {
    text: String,
    depth: usize,
}

impl Listing {
    pub(super) fn line(&mut self, text: impl Display) {
        // Writing to memory cannot fail.
        let _ = writeln!(self.text, "{:width$}{text}", "", width = 4 * self.depth);
    }

    /// `opening { body }`.
    pub(super) fn nest(&mut self, opening: impl Display, body: impl FnOnce(&mut Self)) {
        self.nest_until(opening, "}", body);
    }

    /// The same, with a last line such as `};`.
    pub(super) fn nest_until(
        &mut self,
        opening: impl Display,
        end: &str,
        body: impl FnOnce(&mut Self),
    ) {
        self.line(format_args!("{opening} {{"));
        self.depth += 1;
        body(self);
        self.depth -= 1;
        self.line(end);
    }
}

impl Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The items in indented lines that are as full as they can be.
pub(super) fn filled(items: impl Iterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() < 96) {
            Some(line) => *line += &format!(" {item}"),
            None => lines.push(item),
        }
    }
    lines.iter().map(|line| format!("    {line}\n")).collect()
}
