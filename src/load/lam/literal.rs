//! Numbers, characters and strings.

use crate::format::Cause;
use crate::graph::{Graph, TermId};
use crate::load::builder::check_size;
use crate::text::characters;
use crate::{embed, limits, word};

pub(super) enum Literal {
    Word(u32),
    /// A Church numeral.
    Numeral(u32),
    Byte(u8),
    Text(Vec<u8>),
}

/// What a number stands for in a file.
#[derive(Clone, Copy)]
pub(super) enum Numbers {
    Words,
    Numerals,
}

impl Literal {
    /// The literal that `token` spells, if it spells one.
    pub(super) fn parse(token: &[u8], numbers: Option<Numbers>) -> Result<Option<Self>, Cause> {
        Ok(Some(match (token, numbers) {
            ([b'"', ..], _) => Self::Text(string(token)?),
            ([b'\'', inside @ .., b'\''], _) if is_character(inside) => match unescape(inside)?[..]
            {
                [byte] => Self::Byte(byte),
                _ => return Err(Cause::WideCharacter),
            },
            (_, Some(numbers)) => {
                let Some(value) = number(token) else { return Ok(None) };
                let (limit, literal): (u32, fn(u32) -> Self) = match numbers {
                    Numbers::Words => (u32::MAX, Self::Word),
                    Numbers::Numerals => (limits::MAX_NUMERAL, Self::Numeral),
                };
                if value > limit.into() {
                    return Err(Cause::NumberTooLarge { limit });
                }
                literal(value as u32)
            }
            _ => return Ok(None),
        }))
    }

    /// Its closed term. `from_byte` gives that of the operation.
    pub(super) fn term(
        &self,
        graph: &mut Graph,
        from_byte: impl FnOnce(&mut Graph) -> TermId,
    ) -> Result<TermId, Cause> {
        Ok(match *self {
            Self::Word(value) => {
                let from_byte = from_byte(graph);
                word::literal(graph, from_byte, value)
            }
            Self::Numeral(count) => {
                let [x, f] = [0, 1].map(|index| graph.var(index));
                let body = (0..count).fold(x, |inner, _| graph.app(f, inner));
                let inner = graph.abs(body);
                graph.abs(inner)
            }
            Self::Byte(value) => embed::byte(graph, value),
            Self::Text(ref bytes) => {
                check_size(graph.len() + 2 * bytes.len())?;
                let nil = embed::nil(graph);
                bytes.iter().rfold(nil, |tail, &value| {
                    let head = embed::byte(graph, value);
                    embed::cell(graph, head, tail)
                })
            }
        })
    }
}

/// The value of a number, or `u64::MAX` if it is larger.
///
/// ```text
/// number = digits | "0x" digits | "0b" digits          with `_` anywhere after the first digit
/// ```
pub(super) fn number(token: &[u8]) -> Option<u64> {
    let (radix, digits) = match token {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits),
        digits => (10, digits),
    };
    digits.first().filter(|&&first| first != b'_')?;
    digits.iter().filter(|&&digit| digit != b'_').try_fold(0, |value: u64, &digit| {
        let digit = char::from(digit).to_digit(radix)?;
        Some(value.saturating_mul(radix.into()).saturating_add(digit.into()))
    })
}

fn is_character(inside: &[u8]) -> bool {
    inside.starts_with(b"\\") || characters(inside).take(2).count() == 1
}

/// The bytes of a token in double quotes.
pub(super) fn string(token: &[u8]) -> Result<Vec<u8>, Cause> {
    let is_escaped = |inside: &[u8]| inside.iter().rev().take_while(|&&b| b == b'\\').count() % 2;
    match token {
        [b'"', inside @ .., b'"'] if is_escaped(inside) == 0 => unescape(inside),
        _ => Err(Cause::Unclosed { opener: '"' }),
    }
}

/// In UTF-8, whatever the encoding of the file.
///
/// ```text
/// escape = "\" ("n" | "r" | "t" | "0" | "e" | "\" | "'" | '"' | "x" hex hex | "u{" hex+ "}")
/// ```
fn unescape(inside: &[u8]) -> Result<Vec<u8>, Cause> {
    let (mut bytes, mut rest) = (Vec::new(), characters(inside).peekable());
    let hex = |digits: String| {
        let is_hex = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        u32::from_str_radix(&digits, 16).ok().filter(|_| is_hex).ok_or(Cause::UnknownEscape)
    };
    while let Some(mut character) = rest.next() {
        if character == '\\' {
            character = match rest.next() {
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                // In C, more digits would make this an octal number.
                Some('0') if !rest.peek().is_some_and(|next| next.is_digit(8)) => '\0',
                Some('e') => '\x1b',
                Some(mark @ ('\\' | '\'' | '"')) => mark,
                Some('x') => {
                    let digits = [rest.next(), rest.next()].map(|digit| digit.unwrap_or(' '));
                    bytes.push(hex(digits.iter().collect())? as u8);
                    continue;
                }
                Some('u') if rest.next() == Some('{') => {
                    let digits = std::iter::from_fn(|| rest.next_if(|&next| next != '}')).collect();
                    rest.next().and(char::from_u32(hex(digits)?)).ok_or(Cause::UnknownEscape)?
                }
                _ => return Err(Cause::UnknownEscape),
            };
        }
        bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
    }
    Ok(bytes)
}
