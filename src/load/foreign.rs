//! Names the languages that look like ours, once a text has failed to load.

use super::text::{Comments, line_length};
use crate::format::{Cause, LoadError};
use crate::text::Text;

const RACKET_COMMENT: &str =
    "`#| |#` is a comment of Racket and Scheme; write `/* */` in its place";
const LISP: &str = "this looks like Scheme or Racket; write `(lambda (x y) M)` as `(\\x y. M)`, and \
                    `(define a M)` as `a = M`";
const BRUIJN: &str = "this looks like source code for bruijn, and blocade reads only its bare terms; \
                      compile it with `bruijn -B`, and pass the bits";
const LAZY_K: &str = "this looks like Lazy K or another combinator language, which blocade does not \
                      read; define S, K and I in lambda text, as in `K = \\x y. x`";

/// The error that says what `text` is, or else `error`.
pub(super) fn explain(text: &Text, error: LoadError) -> LoadError {
    let is_syntax = matches!(
        error.cause,
        Cause::Empty
            | Cause::Expected { .. }
            | Cause::LambdaDialect { .. }
            | Cause::NamelessLambda
            | Cause::StrayCharacter { .. }
            | Cause::UnboundName { .. }
            | Cause::UnboundNumber { .. }
            | Cause::Unclosed { .. }
            | Cause::Unopened { .. }
    );
    match (is_syntax && error.file().is_none()).then(|| identify(text)).flatten() {
        Some((offset, advice)) => text.error(offset, Cause::Foreign { advice }),
        None => error,
    }
}

fn identify(text: &Text) -> Option<(usize, &'static str)> {
    let (bytes, start) = (&text.bytes[..], text.skip_blank(0, Comments::Any));
    let first_line = |test: fn(&[u8]) -> bool| {
        let mut starts = (0..bytes.len()).filter(|&at| at == 0 || b"\r\n".contains(&bytes[at - 1]));
        starts.find(|&at| test(&bytes[at..at + line_length(&bytes[at..])]))
    };
    let comment = || {
        let opening = bytes.windows(2).position(|pair| pair == b"#|")?;
        bytes[opening..].windows(2).any(|pair| pair == b"|#").then_some(opening)
    };
    (first_line(is_lisp).map(|at| (at, LISP)))
        .or_else(|| comment().map(|at| (at, RACKET_COMMENT)))
        .or_else(|| first_line(is_bruijn).map(|at| (at, BRUIJN)))
        .or_else(|| is_combinators(text, start).then_some((start, LAZY_K)))
}

fn is_lisp(line: &[u8]) -> bool {
    let openings = ["(define ", "(lambda (", "#lang "];
    let inside = &line[line.iter().take_while(|&&byte| byte == b'(').count().saturating_sub(1)..];
    let is_greek = |rest: &[u8]| rest.first().is_some_and(u8::is_ascii_alphabetic);
    openings.iter().any(|opening| inside.starts_with(opening.as_bytes()))
        || inside.strip_prefix("(λ (".as_bytes()).is_some_and(is_greek)
}

/// `:import std/List .`, or a name and its value with no `=` between them: `main [0]`.
fn is_bruijn(line: &[u8]) -> bool {
    let commands = [":import ", ":input ", ":test "];
    let mut words = line.split(|&byte| byte == b' ');
    let is_definition = line.first().is_some_and(u8::is_ascii_alphabetic)
        && !line.iter().any(|byte| b"=\\\"'#;/".contains(byte))
        && words.nth(1).is_some_and(|word| word.starts_with(b"[") && line.ends_with(b"]"));
    is_definition || commands.iter().any(|command| line.starts_with(command.as_bytes()))
}

/// Whether all from `offset` on is combinators, in any of Lazy K's spellings.
fn is_combinators(text: &Text, mut offset: usize) -> bool {
    let mut combinators = 0;
    while let Some(byte) = text.bytes.get(offset) {
        match byte {
            b'S' | b'K' | b'I' | b's' | b'k' | b'i' => combinators += 1,
            b'`' | b'*' | b'(' | b')' => {}
            b'0' | b'1' if combinators > 0 => {}
            _ => return false,
        }
        offset = text.skip_blank(offset + 1, Comments::Any);
    }
    combinators > 1
}
