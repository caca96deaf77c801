//! The output of a transducer's rule, such as `br (a $2) $1`.

use super::SpecError;
use super::alphabet::Alphabet;
use super::error::counted;
use super::rules::Piece;

/// The text, or a part of it in parentheses: a head, and the trees that it is applied to.
#[derive(Default)]
struct Group<'a> {
    /// The head as written, and its arity.
    head: Option<(&'a str, usize)>,
    trees: usize,
}

impl Group<'_> {
    fn close(&self) -> Result<(), SpecError> {
        match self.head {
            None => Err(SpecError::new("expected a symbol, or a child such as $1")),
            Some((_, arity)) if arity == self.trees => Ok(()),
            Some((name, arity)) => {
                let (takes, has) = (counted(arity, "child", "children"), self.trees);
                Err(SpecError::new(format!(
                    "wrong arity: {name:?} takes {takes}, and here has {has}"
                )))
            }
        }
    }
}

/// Reads the output of a rule with `children` children.
pub(super) fn parse(
    text: &str,
    alphabet: &Alphabet,
    children: usize,
) -> Result<Vec<Piece>, SpecError> {
    let (mut pieces, mut outer, mut group) = (Vec::new(), Vec::new(), Group::default());
    for token in tokens(text) {
        match token {
            "(" => outer.push(std::mem::take(&mut group)),
            ")" => {
                group.close()?;
                let inner = group.head;
                group = outer.pop().ok_or(SpecError::new("a `)` has no `(`"))?;
                match group.head {
                    Some(_) => group.trees += 1,
                    None => group.head = inner.map(|_| ("(...)", 0)),
                }
            }
            word => {
                let (piece, arity) = piece(word, alphabet, children)?;
                pieces.push(piece);
                let head = Some((word, arity));
                if group.head.is_some() {
                    Group { head, trees: 0 }.close()?;
                    group.trees += 1;
                } else {
                    group.head = head;
                }
            }
        }
    }
    if !outer.is_empty() {
        return Err(SpecError::new("a `(` has no `)`"));
    }
    group.close().map(|()| pieces)
}

/// Parentheses, and the words between them and white space.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    const PARENTHESES: [char; 2] = ['(', ')'];
    let runs = text.split_whitespace().flat_map(|run| run.split_inclusive(PARENTHESES));
    let parts = runs.flat_map(|run| {
        let word = run.trim_end_matches(PARENTHESES);
        [word, &run[word.len()..]]
    });
    parts.filter(|token| !token.is_empty())
}

/// What `word` stands for, and its arity.
fn piece(word: &str, alphabet: &Alphabet, children: usize) -> Result<(Piece, usize), SpecError> {
    match word.strip_prefix('$').and_then(|digits| digits.parse::<usize>().ok()) {
        Some(child) if (1..=children).contains(&child) => Ok((Piece::Child(child - 1), 0)),
        Some(_) => {
            let has = counted(children, "child", "children");
            Err(SpecError::new(format!("there is no {word}: the rule has {has}, counted from $1")))
        }
        None => alphabet.find(word).map(|symbol| (Piece::Symbol(symbol), alphabet.arity(symbol))),
    }
}
