//! Why an input is not a program, and where.

use std::fmt;
use std::path::{Path, PathBuf};

use super::Format;
use crate::limits;

/// A fault in the input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{position}: {cause}", self.file().map(|file| shown(file) + ": ").unwrap_or_default())]
#[non_exhaustive]
pub struct LoadError {
    /// Where it is.
    pub position: Position,
    /// What it is.
    pub cause: Cause,
    /// For text, the part of its line that surrounds it.
    pub excerpt: Option<Box<Excerpt>>,
}

impl LoadError {
    /// The imported file that the fault is in, if it is not in the input itself.
    pub fn file(&self) -> Option<&Path> {
        self.excerpt.as_ref()?.file.as_deref()
    }

    /// This fault in text, as one in an imported file.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        if let Some(excerpt) = &mut self.excerpt {
            excerpt.file = Some(path.to_owned());
        }
        self
    }

    /// A fault in a binary file, this many bits from its start.
    pub(crate) fn at_bit(bit: u64, cause: Cause) -> Self {
        let position = Position { byte: (bit / 8) as usize, bit: Some(bit % 8), line_column: None };
        Self { position, cause, excerpt: None }
    }

    /// A fault in a compressed image, this many bytes from its start.
    pub(crate) fn in_image(offset: usize, fault: ImageFault) -> Self {
        Self::at_bit(offset as u64 * 8, Cause::Image(fault))
    }

    /// This fault in what an image holds, as a fault of the image.
    pub(crate) fn inside_image(self) -> Self {
        Self::in_image(0, ImageFault::Content(Box::new(self)))
    }
}

/// A place in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The offset in the file, from 0.
    pub byte: usize,
    /// In a binary file, how many bits of that byte were read. In bit text, how many in all.
    pub bit: Option<u64>,
    /// In text, the line and the column, both from 1.
    pub line_column: Option<(usize, usize)>,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bit = self.bit.map(|bit| format!(", bit {bit}")).unwrap_or_default();
        match self.line_column {
            Some((line, column)) => {
                write!(f, "line {line}, column {column} (byte {}{bit})", self.byte)
            }
            None => write!(f, "byte {}{bit}", self.byte),
        }
    }
}

/// A line of text, split at a fault. Control characters are replaced, and long sides are cut.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// What precedes the fault.
    pub before: String,
    /// The rest, from the fault on.
    pub after: String,
    pub(crate) file: Option<PathBuf>,
}

/// The kinds of fault.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages document the variants and their fields")]
pub enum Cause {
    #[error("the input is empty: it holds no term")]
    Empty,
    #[error("the input is larger than the limit of {} bytes", limits::MAX_INPUT_BYTES)]
    InputTooLarge,
    #[error("the term has more than {} distinct subterms, the limit", limits::MAX_NODES)]
    TooManyNodes,
    #[error("this index is above the limit of {}", limits::MAX_INDEX)]
    IndexTooLarge,
    #[error("this is a {kind} file, not a program; unpack it first")]
    Archive { kind: &'static str },
    #[error("the input is truncated: it ends in the middle of a term")]
    Truncated,
    #[error("stray character {found:?} in bit text, which holds only 0, 1, spaces and comments")]
    StrayCharacter { found: char },
    #[error(
        "the bit order of this packed BLC is ambiguous, as both give a closed term; \
         choose with --from bblc (lowest bit first) or --from blc8 (highest bit first)"
    )]
    AmbiguousBitOrder,
    #[error(
        "unknown format: this is not BLoC or text, and neither bit order gives a closed term of \
         packed BLC (it may be truncated); if the term is open, pass --from bblc or --from blc8"
    )]
    UnknownFormat,
    #[error("a BLoC file starts with `BLoC`, and this one does not")]
    NotBloc,
    #[error("the file is truncated: it ends inside its header")]
    TruncatedHeader,
    #[error("the entry count is 0, so the file holds no program")]
    NoEntries,
    #[error("the file is truncated: it ends after {complete} of the {count} entries it announces")]
    MissingEntries { complete: usize, count: usize },
    #[error("reference {reference} is out of range: there are {shared} shared entries")]
    ReferenceOutOfRange { reference: u64, shared: usize },
    #[error("reference {reference} closes a cycle: that entry contains itself")]
    Cycle { reference: u64 },
    #[error("the padding after an entry is not zero")]
    NonZeroPadding,
    #[error("trailing bytes follow the last entry")]
    TrailingBytes,
    #[error(
        "this binary file was re-encoded as text, as PowerShell's `>` does, and is damaged; \
         write it again with -o FILE"
    )]
    Reencoded,
    #[error("expected {expected}, found {found}")]
    Expected { expected: &'static str, found: String },
    #[error("this `{opener}` is never closed")]
    Unclosed { opener: char },
    #[error("this `{closer}` closes nothing")]
    Unopened { closer: char },
    #[error("this `let` has no `in`")]
    LetWithoutIn,
    #[error(
        "unbound name `{name}`{} (`reduce` and `check` accept free names with --free)",
        suggestion(nearest.as_deref())
    )]
    UnboundName { name: String, nearest: Option<String> },
    #[error(
        "this line is for the C preprocessor, which lambda text does not have; \
         run the file through `cpp -P` first"
    )]
    Preprocessor,
    #[error(
        "this lambda binds no name, as in de Bruijn notation, but the text has names or dots too; \
         write `\\x\\y.x`, or `\\\\2` throughout (--from de-bruijn)"
    )]
    NamelessLambda,
    #[error("a lambda starts with `\\` or `λ`: write `\\x.M`, not `{written}`")]
    LambdaDialect { written: &'static str },
    #[error("invalid JSON: {message}")]
    InvalidJson { message: String },
    #[error("this JSON is not a program: it lacks `\"format\": \"blocade\"`")]
    ForeignJson,
    #[error("unknown version {version} of the JSON format; this blocade reads version 1")]
    UnknownVersion { version: String },
    #[error("no node has the id {id}")]
    UnknownId { id: u64 },
    #[error("two nodes have the id {id}")]
    DuplicateId { id: u64 },
    #[error("node {id} closes a cycle: it contains itself")]
    NodeCycle { id: u64 },
    #[error(transparent)]
    Image(ImageFault),
    #[error("this comment is never closed")]
    UnclosedComment,
    #[error(
        "a second term starts here; pass --lines to read a term on each line, or indent this line \
         if it continues the term above"
    )]
    SeveralTerms,
    #[error("the file has no program: end it with a term, define `main`, or pass --entry NAME")]
    NoProgram,
    #[error("there is no definition of `{name}`{}", suggestion(nearest.as_deref()))]
    NoDefinition { name: String, nearest: Option<String> },
    #[error(
        "`{first}` and `{second}` are mutually recursive, and a definition may only call itself; \
         define one in a `let` inside the other"
    )]
    MutualRecursion { first: String, second: String },
    #[error("{advice}")]
    Foreign { advice: &'static str },
    #[error("{as_text}; if this is a packed program with input after it, pass --from {format}")]
    MaybePacked { as_text: Box<Cause>, format: Format },
    #[error(
        "unbound name `{name}`: a number is a word after `import word;`, a Church numeral after \
         `import church;`, and a free name with --free"
    )]
    UnboundNumber { name: String },
    #[error("this number is above the limit of {limit}")]
    NumberTooLarge { limit: u32 },
    #[error("this character takes several bytes in UTF-8; write it as a string")]
    WideCharacter,
    #[error(r#"unknown escape; there are \n \r \t \0 \e \\ \' \" \xHH and \u{{H...}}"#)]
    UnknownEscape,
    #[error("there is no module `{name}`, only {known}; the name of a file needs quotes")]
    UnknownModule { name: String, known: String },
    #[error("cannot read {path}: {reason}")]
    UnreadableImport { path: String, reason: String },
    #[error("this import closes a cycle: {name} imports the file that imports it")]
    ImportCycle { name: String },
    #[error("there are more than {} imports, the limit", limits::MAX_IMPORTS)]
    TooManyImports,
    #[error("the program uses more than {} externs, the limit", limits::MAX_EXTERNS)]
    TooManyExterns,
    #[error("two imports define this name; write `{first}` or `{second}`")]
    AmbiguousName { first: String, second: String },
    #[error("{reason}")]
    NotForC { reason: String },
    #[error("`{name}` is declared twice, and C allows a name one meaning")]
    DeclaredTwice { name: String },
}

/// A fault in a blocz or bzip2 file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages document the variants and their fields")]
pub enum ImageFault {
    #[error("a blocz image starts with the bytes B1 0C, and this file does not")]
    NotBlocz,
    #[error("a bzip2 stream starts with `BZh` and a digit, and this file does not")]
    NotBzip2,
    #[error(
        "the image is damaged, or is of blocz version {version}, which this blocade cannot read"
    )]
    UnknownVersion { version: u8 },
    #[error("the image is truncated")]
    Truncated,
    #[error("the image is damaged or truncated: its checksum does not match")]
    WrongChecksum,
    #[error("the image is damaged")]
    Damaged,
    #[error("trailing bytes follow the image")]
    TrailingBytes,
    #[error("the image unpacks to more than the limit of {limit} bytes")]
    TooLarge { limit: u64 },
    #[error("bzip2 streams are nested more than {limit} deep")]
    NestedTooDeep { limit: usize },
    #[error("more than {limit} bzip2 streams follow each other")]
    TooManyStreams { limit: usize },
    #[error("in the unpacked data, at {0}")]
    Content(Box<LoadError>),
}

/// A path as a message shows it.
pub(crate) fn shown(path: &Path) -> String {
    path.display().to_string().replace(char::is_control, "?")
}

fn suggestion(nearest: Option<&str>) -> String {
    nearest.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}
