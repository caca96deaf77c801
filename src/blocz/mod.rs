//! The entropy coder of blocz.
