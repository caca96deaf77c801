//! The facts of each file format, which its loader and its target share.
