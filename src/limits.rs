//! Every limit that blocade enforces.

/// The largest input, in bytes.
pub const MAX_INPUT_BYTES: u64 = 1 << 30;

/// The largest output, in bytes, unless [`Options::max_output`](crate::Options::max_output)
/// says otherwise.
pub const DEFAULT_MAX_OUTPUT_BYTES: u64 = 4 << 30;

/// The most distinct subterms in one input. It also bounds how deep a term may nest.
pub const MAX_NODES: u32 = 1 << 28;

/// The largest de Bruijn index in an input.
pub const MAX_INDEX: u32 = 1 << 30;

/// The most imports in a program, those of imported files included.
pub const MAX_IMPORTS: usize = 4096;

/// The most externs that a program uses. The term of each has a lambda for all of them.
pub const MAX_EXTERNS: usize = 1024;

/// The largest number in lambda text that may stand for a Church numeral.
pub const MAX_NUMERAL: u32 = 65_535;

/// The most entries in a BLoC file that we write: the original tools read the count as signed.
pub const MAX_ENTRIES_WRITTEN: u16 = 32_767;

/// The most nodes in the tree on which lets are placed. A program that needs more stays flat.
pub const MAX_LET_TREE_NODES: u32 = 1 << 26;

/// The most nodes, with nothing shared, in a term that the `svg` target draws.
pub const MAX_DIAGRAM_NODES: u32 = 100_000;

/// The `lam` target ties variables to binders in at most this many nodes, and 32 more for each
/// distinct subterm. Only open terms that recur under ever different binders need more.
pub const LAM_NODE_ALLOWANCE: u32 = 1 << 22;

/// The most BLoC in a blocz image, in bytes. Decoding takes time in proportion to it.
pub const MAX_BLOCZ_DECODED_BYTES: u64 = 16 << 20;

/// The most bit text that the `bz2` target compresses, in bytes: what blocade can read again.
pub const MAX_BZ2_TEXT_BYTES: u64 = MAX_INPUT_BYTES;

/// The most bzip2 streams, one inside the other, around an input.
pub const MAX_BZ2_NESTING: usize = 4;

/// The most bzip2 streams in a row. One takes long to start and may yield nothing, so the size of
/// the content does not bound the work.
pub const MAX_BZ2_STREAMS: usize = 4096;

/// The largest bzip2 stream inside another, in bytes. Without this limit, a few bytes could unpack
/// to millions of blocks that yield nothing.
pub const MAX_BZ2_INNER_BYTES: u64 = 16 << 20;

/// The most distinct subterms in a program that is compiled to code, as by the `c-code` target.
pub const MAX_COMPILED_TERMS: u32 = 100_000;

/// The most operands in the blocks of such a program. Each takes about four bytes of flash.
pub const MAX_COMPILED_OPERANDS: u32 = 150_000;

/// The most free variables in any subterm of such a program.
pub const MAX_COMPILED_FREE_VARIABLES: u32 = 1023;
