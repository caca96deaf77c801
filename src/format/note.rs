//! What a user should know about an input that did load.

use std::fmt;
use std::path::PathBuf;

use super::Format;
use super::error::{LoadError, shown};

/// Where an input can be read in two ways, the way that was taken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages document the variants and their fields")]
pub enum Note {
    Letters,
    MaybeLetters,
    Digits,
    FreeIndex,
    CommentedTerm { line: usize },
    JoinedLines { line: usize },
    RecursiveRedefinition { line: usize },
    Unused { fault: LoadError },
    ZeroPadding,
    GuessedBitOrder { taken: Format },
    AfterBzip2 { bytes: usize },
    Imported { file: PathBuf, note: Box<Note> },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Letters => f.write_str(
                "read each letter as a variable, as in `λxy.yx`, since whole words would be \
                 unbound; --from letters says so, and --from lam reads words",
            ),
            Self::MaybeLetters => f.write_str(
                "read each word as one name, so `λxy.xy` is the identity; --from lam says so, and \
                 --from letters reads each letter as a variable",
            ),
            Self::Digits => f.write_str(
                "read each digit as a de Bruijn index, as in `λλ21`, since whole numbers would be \
                 free; put spaces between the indices to say so",
            ),
            Self::FreeIndex => f.write_str(
                "the term is open: an index is too large for its lambdas (indices count from 1, \
                 unless a 0 occurs)",
            ),
            Self::CommentedTerm { line } => write!(
                f,
                "line {line}: the term after `;` is a comment; to read several terms, put each on \
                 a line and pass --lines"
            ),
            Self::JoinedLines { line } => write!(
                f,
                "line {line} and those after it are one term, though most are terms by themselves; \
                 indent them to say so, or pass --lines"
            ),
            Self::RecursiveRedefinition { line } => write!(
                f,
                "line {line}: this definition uses its own name, so it is recursive and does not \
                 see the earlier one; rename one of them"
            ),
            Self::Unused { fault } => write!(f, "in a part that the program does not use, {fault}"),
            Self::ZeroPadding => f.write_str(
                "the zeros that fill the last byte of this bit text count as embedded input; if \
                 they are padding, pass --trailing drop",
            ),
            Self::GuessedBitOrder { taken } => {
                let (first, other) = match taken {
                    Format::Bblc => ("lowest", Format::Blc8),
                    _ => ("highest", Format::Bblc),
                };
                write!(
                    f,
                    "both bit orders give a closed term, and the guess is {first} bit first; \
                     --from {taken} says so, and --from {other} takes the other"
                )
            }
            Self::AfterBzip2 { bytes: 1 } => f.write_str("ignored a byte after the bzip2 data"),
            Self::AfterBzip2 { bytes } => write!(f, "ignored {bytes} bytes after the bzip2 data"),
            Self::Imported { file, note } => write!(f, "{}: {note}", shown(file)),
        }
    }
}
