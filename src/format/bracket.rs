//! Bracket notation: `[M]` is an abstraction, a number an index from 0, and `(M N)` an application.
//! In the listing of a BLoC entry, `<r>` is a reference.

use std::fmt::Display;

use super::bloc::BlocToken;

/// The fixed-point combinator `\f. (\x. x x) (\x. f (x x))`, which a recursive let stands for.
pub(crate) const Y: &str = "[([(0 0)] [(1 (0 0))])]";

/// Spells the term that `tokens` start with, or as much of it as they hold.
pub(crate) fn spell<R: Display>(tokens: impl IntoIterator<Item = BlocToken<R>>) -> String {
    let mut text = String::new();
    // What follows each unfinished subterm. A space means that an argument comes next.
    let mut closers = Vec::new();
    for token in tokens {
        match token {
            BlocToken::Abs => {
                text.push('[');
                closers.push(']');
                continue;
            }
            BlocToken::App => {
                text.push('(');
                closers.extend([')', ' ']);
                continue;
            }
            BlocToken::Var(index) => text += &index.to_string(),
            BlocToken::Reference(reference) => text += &format!("<{reference}>"),
        }
        let next_argument = closers.iter().rposition(|&closer| closer == ' ');
        text.extend(closers.drain(next_argument.unwrap_or(0)..).rev());
        if next_argument.is_none() {
            break;
        }
    }
    text
}
