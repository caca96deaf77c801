//! Figures about a program, and where its bytes go.
