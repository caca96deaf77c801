//! Bracket notation: `[M]` is an abstraction, a number an index from 0, `(M N)` an application.

use super::builder::check_size;
use super::text::Comments;
use super::{Cause, LoadError};
use crate::graph::{Graph, TermId};
use crate::text::Text;
use crate::{Program, limits};

/// A bracket or parenthesis that is still open.
struct Group {
    offset: usize,
    /// The application that it will be the next argument of.
    outer: Option<TermId>,
}

pub(super) fn load(text: &Text) -> Result<Program, LoadError> {
    let mut graph = Graph::new();
    let mut groups: Vec<Group> = Vec::new();
    let mut current = None;
    let mut offset = text.skip_blank(0, Comments::Any);
    while let Some(&byte) = text.bytes.get(offset) {
        let fault = |cause| text.error(offset, cause);
        check_size(graph.len().max(groups.len())).map_err(fault)?;
        let mut length = 1;
        let finished = match byte {
            b'[' | b'(' => {
                groups.push(Group { offset, outer: current.take() });
                None
            }
            b']' | b')' => {
                let group =
                    groups.pop().ok_or_else(|| fault(Cause::Unopened { closer: byte.into() }))?;
                let inner = current.ok_or_else(|| text.unexpected(offset, "a term"))?;
                current = group.outer;
                Some(match (text.bytes[group.offset], byte) {
                    (b'[', b']') => graph.abs(inner),
                    (b'(', b')') => inner,
                    (b'[', _) => return Err(text.unexpected(offset, "`]`")),
                    _ => return Err(text.unexpected(offset, "`)`")),
                })
            }
            b'0'..=b'9' => {
                let rest = &text.bytes[offset..];
                length = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
                Some(graph.var(index(&rest[..length]).map_err(fault)?))
            }
            _ => return Err(text.unexpected(offset, "an index, a bracket or a parenthesis")),
        };
        if let Some(term) = finished {
            current = Some(current.map_or(term, |function| graph.app(function, term)));
        }
        offset = text.skip_blank(offset + length, Comments::Any);
    }
    match (groups.pop(), current) {
        (Some(Group { offset, .. }), _) => {
            Err(text.error(offset, Cause::Unclosed { opener: text.bytes[offset].into() }))
        }
        (None, Some(root)) => Ok(Program::from_compact(graph, root)),
        (None, None) => Err(text.error(0, Cause::Empty)),
    }
}

/// The de Bruijn index that these ASCII digits spell.
pub(super) fn index(digits: &[u8]) -> Result<u32, Cause> {
    digits
        .iter()
        .try_fold(0u32, |number, digit| number.checked_mul(10)?.checked_add((digit - b'0').into()))
        .filter(|&index| index <= limits::MAX_INDEX)
        .ok_or(Cause::IndexTooLarge)
}
