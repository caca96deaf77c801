//! The middle end.
