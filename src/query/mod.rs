//! Automata and transducers over generated trees.
