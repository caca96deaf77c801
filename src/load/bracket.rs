//! The parser of bracket notation, on a stack of its own.

use super::builder::{check_size, parse_index};
use super::request::Line;
use super::text::Comments;
use crate::Program;
use crate::format::{Cause, LoadError};
use crate::graph::{Graph, TermId};
use crate::text::Text;

/// A bracket or parenthesis that is still open.
struct OpenBracket {
    offset: usize,
    /// The application that it will be the next argument of.
    outer: Option<TermId>,
}

/// The program of the text, or of each of its lines.
pub(super) fn load(text: &Text, by_lines: bool) -> Result<Vec<Line>, LoadError> {
    let (mut lines, mut counter) = (Vec::new(), text.line_counter());
    let mut offset = text.skip_blank(0, Comments::Any);
    while offset < text.bytes.len() || lines.is_empty() {
        let number = counter(offset);
        let (program, end) = term(text, offset, by_lines)?;
        lines.push(Line { number, program });
        offset = end;
    }
    Ok(lines)
}

/// The term that starts at `offset`, and where it ends.
///
/// ```text
/// term = item+                                 application, to the left
/// item = index | "[" term "]" | "(" term ")"
/// ```
fn term(text: &Text, mut offset: usize, by_lines: bool) -> Result<(Program, usize), LoadError> {
    let mut graph = Graph::new();
    let mut open: Vec<OpenBracket> = Vec::new();
    let (mut current, mut second_line) = (None, None);
    while let Some(&byte) = text.bytes.get(offset) {
        if open.is_empty() && current.is_some() && text.is_in_first_column(offset) {
            if by_lines {
                break;
            }
            second_line.get_or_insert(offset);
        }
        let fault = |cause| text.error(offset, cause);
        check_size(graph.len().max(open.len())).map_err(fault)?;
        let mut length = 1;
        let finished = match byte {
            b'[' | b'(' => {
                open.push(OpenBracket { offset, outer: current.take() });
                None
            }
            b']' | b')' => {
                let opener =
                    open.pop().ok_or_else(|| fault(Cause::Unopened { closer: byte.into() }))?;
                let inner = current.ok_or_else(|| text.unexpected(offset, "a term"))?;
                current = opener.outer;
                Some(match (text.bytes[opener.offset], byte) {
                    (b'[', b']') => graph.abs(inner),
                    (b'(', b')') => inner,
                    (b'[', _) => return Err(text.unexpected(offset, "`]`")),
                    _ => return Err(text.unexpected(offset, "`)`")),
                })
            }
            b'0'..=b'9' => {
                let rest = &text.bytes[offset..];
                length = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
                Some(graph.var(parse_index(&rest[..length]).map_err(fault)?))
            }
            _ => return Err(text.unexpected(offset, "an index, a bracket or a parenthesis")),
        };
        if let Some(term) = finished {
            current = Some(current.map_or(term, |function| graph.app(function, term)));
        }
        offset = text.skip_blank(offset + length, Comments::Any);
    }
    match (open.pop(), current) {
        (Some(OpenBracket { offset, .. }), _) => {
            Err(text.error(offset, Cause::Unclosed { opener: text.bytes[offset].into() }))
        }
        (None, Some(root)) => match second_line.filter(|_| graph.is_closed(root)) {
            Some(second) => Err(text.error(second, Cause::SeveralTerms)),
            None => Ok((Program::from_compact(graph, root), offset)),
        },
        (None, None) => Err(text.error(0, Cause::Empty)),
    }
}
