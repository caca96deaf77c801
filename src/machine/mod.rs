//! Evaluation: running, normalising and comparing programs.
