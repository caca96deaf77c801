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

/// The most entries in a BLoC file that we write: the original tools read the count as signed.
pub const MAX_ENTRIES_WRITTEN: u16 = 32_767;

/// The most nodes in the tree on which lets are placed. A program that needs more stays flat.
pub const MAX_LET_TREE_NODES: u32 = 1 << 26;
