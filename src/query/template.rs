//! The output of a transducer's rule, such as `br (a $2) $1`, as nodes in preorder.

use super::alphabet::Alphabet;
use super::error::{SpecError, child_count};
use super::transitions::OutputNode;

/// The text, or a part of it in parentheses: a head, and the trees that it is applied to.
#[derive(Default)]
struct Application<'a> {
    /// The head as written, and its arity.
    head: Option<(&'a str, usize)>,
    trees: usize,
}

impl Application<'_> {
    fn close(&self) -> Result<(), SpecError> {
        match self.head {
            None => Err(SpecError::new("expected a symbol, or a child such as $1")),
            Some((_, arity)) if arity == self.trees => Ok(()),
            Some((name, arity)) => {
                let (takes, has) = (child_count(arity), self.trees);
                Err(SpecError::new(format!(
                    "wrong arity: {name:?} takes {takes}, and here has {has}"
                )))
            }
        }
    }
}

/// Reads the output of a rule with `children` children.
///
/// ```text
/// tree = atom atom*        with as many atoms after the first as its arity says
/// atom = leaf | "(" tree ")"
/// ```
pub(super) fn parse(
    text: &str,
    alphabet: &Alphabet,
    children: usize,
) -> Result<Vec<OutputNode>, SpecError> {
    let (mut nodes, mut outer, mut open) = (Vec::new(), Vec::new(), Application::default());
    for token in tokens(text) {
        match token {
            "(" => outer.push(std::mem::take(&mut open)),
            ")" => {
                open.close()?;
                let inner = open.head;
                open = outer.pop().ok_or(SpecError::new("a `)` has no `(`"))?;
                match open.head {
                    Some(_) => open.trees += 1,
                    None => open.head = inner.map(|_| ("(...)", 0)),
                }
            }
            word => {
                let (node, arity) = leaf(word, alphabet, children)?;
                nodes.push(node);
                let head = Some((word, arity));
                if open.head.is_some() {
                    Application { head, trees: 0 }.close()?;
                    open.trees += 1;
                } else {
                    open.head = head;
                }
            }
        }
    }
    if !outer.is_empty() {
        return Err(SpecError::new("a `(` has no `)`"));
    }
    open.close().map(|()| nodes)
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
///
/// ```text
/// leaf = "$" number | symbol
/// ```
fn leaf(
    word: &str,
    alphabet: &Alphabet,
    children: usize,
) -> Result<(OutputNode, usize), SpecError> {
    match word.strip_prefix('$').and_then(|digits| digits.parse::<usize>().ok()) {
        Some(child) if (1..=children).contains(&child) => Ok((OutputNode::Child(child - 1), 0)),
        Some(_) => {
            let has = child_count(children);
            Err(SpecError::new(format!("there is no {word}: the rule has {has}, counted from $1")))
        }
        None => {
            alphabet.find(word).map(|symbol| (OutputNode::Symbol(symbol), alphabet.arity(symbol)))
        }
    }
}
