//! Why compiling fails.

/// Why a program has no output in a target.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompileError {
    /// The output would pass [`Options::max_output`](crate::Options::max_output).
    #[error("the output would take {} bytes, and the limit is {limit}", at_least(*size))]
    #[non_exhaustive]
    TooLarge {
        /// Its size in bytes. `u128::MAX` stands for that or more.
        size: u128,
        /// The limit in bytes.
        limit: u64,
    },
    /// The program has embedded input, and [`Trailing::Error`](crate::Trailing::Error) was asked for.
    #[error("the term is followed by {amount} of embedded input")]
    #[non_exhaustive]
    EmbeddedInput {
        /// How much there is, in words.
        amount: String,
    },
    /// The options make no sense for the target, for the reason given.
    #[error("{0}")]
    InvalidOption(String),
    /// The target cannot hold this program, for the reason given.
    #[error("{0}")]
    Unsupported(String),
}

fn at_least(size: u128) -> String {
    if size == u128::MAX { "more than 10^37".into() } else { size.to_string() }
}
