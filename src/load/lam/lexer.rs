//! The tokens of lambda text.

use crate::format::{Cause, LoadError};
use crate::load::text::{Comments, block_comment, line_length, opens_block_comment};
use crate::text::{Text, characters, printable};

const DIRECTIVES: [&str; 10] =
    ["include", "define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif", "pragma"];

/// Messages cut a name after this many characters.
const QUOTED_LENGTH: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lexeme<'a> {
    Name(&'a [u8]),
    /// A string, or a character in quotes that is no name.
    Quoted,
    Lambda,
    /// A dot or an arrow.
    Dot,
    Equals,
    Let,
    In,
    /// Any other character, by its first byte.
    Symbol(u8),
    /// A line for the C preprocessor.
    Directive,
    UnclosedComment,
    End,
}

/// Where a name or a literal stands in its text.
#[derive(Clone, Copy)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(super) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub(super) fn start(self) -> usize {
        self.start as usize
    }

    pub(super) fn of<'a>(self, text: &'a Text) -> &'a [u8] {
        &text.bytes[self.start()..self.end as usize]
    }
}

/// A place in the text. To look ahead, advance a copy.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    text: &'a Text<'a>,
    pub(super) token: Lexeme<'a>,
    /// Where the token before this one ends.
    gap: usize,
    /// Where its line starts, if it is the first token there.
    line: Option<usize>,
    /// Where the token starts.
    pub(super) start: usize,
    end: usize,
    /// Whether the text binds `'`, so that `' '` is that name twice.
    binds_quote: bool,
    /// Whether this may be the inside of a line comment, where `/*` opens nothing.
    is_tentative: bool,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a Text<'a>) -> Self {
        let (token, binds_quote, is_tentative) = (Lexeme::End, false, false);
        Self { text, token, gap: 0, line: None, start: 0, end: 0, binds_quote, is_tentative }.next()
    }

    /// The place of the next token.
    ///
    /// ```text
    /// token  = lambda | dot | equals | "let" | "in" | name | quoted | directive | character
    /// lambda = "\" | "λ"
    /// dot    = "." | "->" | "=>" | "→" | "↦" | "⇒"
    /// equals = "=" | ":=" | "≔" | "≡"
    /// ```
    #[must_use]
    pub(super) fn next(self) -> Self {
        let (start, line) = self.skip_blank();
        let rest = &self.text.bytes[start..];
        let (token, length) = match rest {
            [] => (Lexeme::End, 0),
            [b'\\', ..] => (Lexeme::Lambda, 1),
            [b'.', ..] => (Lexeme::Dot, 1),
            [symbol @ (b'(' | b')' | b';'), ..] => (Lexeme::Symbol(*symbol), 1),
            [b'"' | b'\'', ..] => match self.quoted_length(rest) {
                Some(length) => (Lexeme::Quoted, length),
                None => self.name_or_mark(start),
            },
            _ => self.name_or_mark(start),
        };
        Self { token, gap: self.end, line, start, end: start + length, ..self }
    }

    /// Where the next token starts, and its line if no token precedes it there.
    #[inline]
    fn skip_blank(self) -> (usize, Option<usize>) {
        let (mut offset, mut line) = (self.end, (self.end == 0).then_some(0));
        // Most blanks are spaces and line feeds, and most tokens start in one of these ways.
        while let Some(&byte) = self.text.bytes.get(offset) {
            match byte {
                b' ' => {}
                b'\n' => line = Some(offset + 1),
                b'(' | b')' | b'.' | b'A'..=b'z' => return (offset, line),
                _ => break,
            }
            offset += 1;
        }
        self.skip_comments(offset, line)
    }

    fn skip_comments(self, mut offset: usize, mut line: Option<usize>) -> (usize, Option<usize>) {
        loop {
            let end = self.text.skip_blank(offset, Comments::Dashes);
            let is_break = |&at: &usize| matches!(self.text.bytes[at], b'\r' | b'\n');
            line = (offset..end).rfind(is_break).map(|at| at + 1).or(line);
            let rest = &self.text.bytes[end..];
            let comment = match rest {
                [b'#', ..] if !self.is_directive(end) => Some(line_length(rest)),
                [b'/', b'/', ..] => Some(line_length(rest)),
                [b'/' | b'{', ..] => block_comment(rest, self.is_tentative),
                _ => None,
            };
            let Some(length) = comment else { return (end, line) };
            offset = end + length;
        }
    }

    fn name_or_mark(self, start: usize) -> (Lexeme<'a>, usize) {
        let rest = &self.text.bytes[start..];
        match self.word_at(start) {
            b"" => {}
            b"let" => return (Lexeme::Let, 3),
            b"in" => return (Lexeme::In, 2),
            word => return (Lexeme::Name(word), word.len()),
        }
        match (self.text.char_at(start).unwrap_or_default(), &rest[1..]) {
            (('λ', length), _) => (Lexeme::Lambda, length),
            (('→' | '↦' | '⇒', length), _) => (Lexeme::Dot, length),
            (('-' | '=', _), [b'>', ..]) => (Lexeme::Dot, 2),
            (('≔' | '≡', length), _) => (Lexeme::Equals, length),
            ((':', _), [b'=', ..]) => (Lexeme::Equals, 2),
            (('=', _), after) if !after.starts_with(b"=") => (Lexeme::Equals, 1),
            (('#', _), _) => (Lexeme::Directive, 1),
            _ if opens_block_comment(rest) => (Lexeme::UnclosedComment, rest.len()),
            ((_, length), _) => match operator(rest) {
                b"" => (Lexeme::Symbol(rest[0]), length),
                name => (Lexeme::Name(name), name.len()),
            },
        }
    }

    /// ```text
    /// word = part (("-" | "::") part)* ("?" | "!")*
    /// part = (letter | digit | "_" | "'")+                  where λ is no letter
    /// ```
    fn word_at(self, start: usize) -> &'a [u8] {
        let bytes = &self.text.bytes;
        let mut end = self.part_end(start);
        while end > start {
            let next = match bytes[end..] {
                [b'-', ..] => end + 1,
                [b':', b':', ..] => end + 2,
                [b'?' | b'!', ..] => {
                    end += bytes[end..].iter().take_while(|byte| b"?!".contains(byte)).count();
                    break;
                }
                _ => break,
            };
            match self.part_end(next) {
                longer if longer > next => end = longer,
                _ => break,
            }
        }
        &bytes[start..end]
    }

    fn part_end(self, mut end: usize) -> usize {
        let bytes = &self.text.bytes[..];
        while bytes.get(end).is_some_and(u8::is_ascii_alphanumeric) {
            end += 1;
        }
        if matches!(bytes.get(end), Some(b' ' | b'(' | b')' | b'.' | b'\\' | b'\n')) {
            return end;
        }
        while let Some((character, length)) = self.text.char_at(end)
            && character != 'λ'
            && (character.is_alphanumeric() || matches!(character, '_' | '\''))
        {
            end += length;
        }
        end
    }

    /// ```text
    /// quoted = '"' (escape | character)* '"' | "'" (escape | mark) "'"          on one line
    /// ```
    fn quoted_length(self, rest: &[u8]) -> Option<usize> {
        match rest {
            [b'"', ..] => {
                let mut end = 1;
                loop {
                    match rest[end..] {
                        [b'"', ..] => return Some(end + 1),
                        [] | [b'\r' | b'\n', ..] => return Some(end),
                        [b'\\', b'"' | b'\\', ..] => end += 2,
                        _ => end += 1,
                    }
                }
            }
            _ if self.binds_quote => None,
            [_, b'\\', b'x', _, _, b'\'', ..] => Some(6),
            [_, b'\\', b' '..=b'~', b'\'', ..] => Some(4),
            [_, mark @ b' '..=b'~', b'\'', ..] => {
                (!mark.is_ascii_alphanumeric() && !b"_'".contains(mark)).then_some(3)
            }
            _ => None,
        }
    }

    /// ```text
    /// directive = "#" ("include" | "define" | ...)
    /// ```
    fn is_directive(self, hash: usize) -> bool {
        let word = &self.text.bytes[hash + 1..self.part_end(hash + 1)];
        DIRECTIVES.iter().any(|directive| directive.as_bytes() == word)
    }

    /// This place, where a name is about to be bound.
    #[must_use]
    pub(super) fn as_binder(self) -> Self {
        match self.token {
            Lexeme::Quoted | Lexeme::Name(b"'") if self.spelling()[0] == b'\'' => {
                Self { token: Lexeme::Name(b"'"), end: self.start + 1, binds_quote: true, ..self }
            }
            _ => self,
        }
    }

    /// The place of the first token after this line.
    #[must_use]
    pub(super) fn next_line(self) -> Self {
        Self { end: self.start + line_length(&self.text.bytes[self.start..]), ..self }.next()
    }

    /// The place of the next token, for a look into what may be a comment.
    #[must_use]
    pub(super) fn tentative_next(self) -> Self {
        Self { is_tentative: true, ..self }.next()
    }

    pub(super) fn span(self) -> Span {
        Span::new(self.start, self.end)
    }

    pub(super) fn spelling(self) -> &'a [u8] {
        &self.text.bytes[self.start..self.end]
    }

    /// Whether anything stands between this token and the one before.
    pub(super) fn is_spaced(self) -> bool {
        self.gap < self.start
    }

    /// Whether this is the first token of its line.
    #[inline]
    pub(super) fn starts_line(self) -> bool {
        self.line.is_some()
    }

    /// How far the line is indented, if this is its first token.
    #[inline]
    pub(super) fn indent(self) -> Option<usize> {
        let line = &self.text.bytes[self.line?..self.start];
        let blank = line.iter().take_while(|byte| !byte.is_ascii_graphic()).count();
        Some(characters(&line[..blank]).filter(|character| character.is_whitespace()).count())
    }

    /// Whether the head of a definition comes here.
    ///
    /// ```text
    /// head = name+ equals                the names on one line
    /// ```
    pub(super) fn starts_definition(self) -> bool {
        matches!(self.token, Lexeme::Name(_)) && {
            let mut after = self.next();
            while matches!(after.token, Lexeme::Name(_)) && !after.starts_line() {
                after = after.next();
            }
            after.token == Lexeme::Equals
        }
    }

    /// Whether a name and `=` come here.
    pub(super) fn is_defined(self) -> bool {
        matches!(self.token, Lexeme::Name(_)) && self.next().token == Lexeme::Equals
    }

    /// The same, with a word and `=` in their plainest spelling. After `;`, less is a comment.
    pub(super) fn is_plainly_defined(self) -> bool {
        self.is_defined() && self.part_end(self.start) == self.end && self.next().spelling() == b"="
    }

    /// The error for a term that the line before this token leaves unfinished.
    pub(super) fn cut_short(self) -> LoadError {
        let found = "the end of the line".to_owned();
        self.text.error(self.gap, Cause::Expected { expected: "a term", found })
    }

    pub(super) fn error(self, cause: Cause) -> LoadError {
        self.text.error(self.start, cause)
    }

    pub(super) fn unexpected(self, expected: &'static str) -> LoadError {
        match self.token {
            Lexeme::Directive => self.error(Cause::Preprocessor),
            Lexeme::UnclosedComment => self.error(Cause::UnclosedComment),
            Lexeme::Symbol(_) | Lexeme::End => self.text.unexpected(self.start, expected),
            _ => {
                let found = format!("`{}`", quoted(self.spelling()));
                self.error(Cause::Expected { expected, found })
            }
        }
    }
}

/// ```text
/// operator = ("+" | "-" | "*" | "/" | "<" | "=" | ...)+          up to any comment
/// ```
fn operator(rest: &[u8]) -> &[u8] {
    let ends = |&at: &usize| match rest[at..] {
        [b'-', b'-', ..] | [b'/', b'/' | b'*', ..] => true,
        _ => !b"+-*/<=>&|!?%^~".contains(&rest[at]),
    };
    &rest[..(0..rest.len()).find(ends).unwrap_or(rest.len())]
}

pub(super) fn is_operator(name: &[u8]) -> bool {
    !operator(name).is_empty()
}

pub(super) fn is_number(name: &[u8]) -> bool {
    !name.is_empty() && name.iter().all(u8::is_ascii_digit)
}

/// The variables of textbook notation in `word`: `xy'z1` is `x y' z1`.
/// A word with any other mark stays whole.
pub(super) fn letters(text: &Text, word: Span) -> Vec<Span> {
    let (mut letters, mut offset) = (Vec::<Span>::new(), word.start());
    while let Some((character, length)) = text.char_at(offset)
        && offset < word.end as usize
    {
        let next = Span::new(offset, offset + length);
        match letters.last_mut() {
            _ if character.is_alphabetic() => letters.push(next),
            Some(letter) if character.is_numeric() || character == '\'' => letter.end = next.end,
            _ => return vec![word],
        }
        offset += length;
    }
    letters
}

/// A name as a message shows it.
pub(super) fn quoted(name: &[u8]) -> String {
    let mut rest = characters(name).map(printable);
    let shown: String = rest.by_ref().take(QUOTED_LENGTH).collect();
    if rest.next().is_some() { shown + "..." } else { shown }
}
