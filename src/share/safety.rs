//! Which rewrites keep a program's work and space under call by need.
//!
//! A term that is no abstraction becomes a thunk, which is computed once and then holds its result.
//! Only two changes to that can cost more than a constant factor:
//!
//! ```text
//! copy    let x = M in \y. f x x   ->  \y. f M M              repeats the work of M
//! share   \y. f M M                ->  let x = M in \y. f x x    keeps the result of M alive
//! ```
//!
//! Either `f x x` or the `\y` is enough for that. Both are harmless if `M` is *cheap*: in a few steps
//! it reaches an abstraction or a variable, and so does every thunk that it leaves behind.
//!
//! ```text
//! pair a b                 cheap and finite
//! Y (\rest. pair a rest)   cheap, but it leaves itself behind, and so can grow without end
//! pair (f a) b             not cheap, unless f is known
//! ```

use crate::graph::{Graph, Node, TermId};

/// The most steps for a cheap term and all its thunks together.
const MAX_STEPS: usize = 128;

/// What rewriting must keep, up to a constant factor. Each includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Safety {
    /// Only the result.
    Meaning,
    /// The number of steps.
    Work,
    /// The live data.
    Space,
}

impl Safety {
    /// Whether `term` may be computed more often than it is.
    pub(crate) fn may_copy<S: Syntax>(self, syntax: &S, term: S::Id, is_closed: bool) -> bool {
        // `first a list` lets go of the list once it is computed, but its code never does.
        let holds_no_more = is_closed || self < Self::Space;
        self == Self::Meaning
            || is_value(syntax, term)
            || holds_no_more && Speculator::unfold(syntax, term).is_some()
    }

    /// Whether one result of `term` may serve where there were several.
    pub(crate) fn may_share<S: Syntax>(self, syntax: &S, term: S::Id) -> bool {
        self < Self::Space
            || is_value(syntax, term)
            || Speculator::unfold(syntax, term) == Some(Unfolding::Finite)
    }
}

/// Any representation of terms.
pub(crate) trait Syntax {
    type Id: Copy + Eq;

    fn construct(&self, term: Self::Id) -> Construct<Self::Id>;

    /// The value of the let that binds this variable, if that is known.
    fn value_of(&self, variable: Self::Id) -> Option<Self::Id>;
}

pub(crate) enum Construct<Id> {
    Var(u32),
    Abs(Id),
    App(Id, Id),
    Let { body: Id, value: Id },
}

impl Syntax for Graph {
    type Id = TermId;

    fn construct(&self, term: TermId) -> Construct<TermId> {
        match self.node(term) {
            Node::Var(index) => Construct::Var(index.0),
            Node::Abs(body) => Construct::Abs(body),
            Node::App(function, argument) => Construct::App(function, argument),
        }
    }

    fn value_of(&self, _: TermId) -> Option<TermId> {
        None
    }
}

fn is_value<S: Syntax>(syntax: &S, term: S::Id) -> bool {
    matches!(syntax.construct(term), Construct::Var(_) | Construct::Abs(_))
}

/// How far the thunks of a cheap term go on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unfolding {
    Finite,
    Endless,
}

/// A term, and the place of its innermost binding in [`Speculator::bindings`].
type Suspended<Id> = (Id, Option<usize>);

/// Krivine's machine, with equal environments identified so that it notices a thunk that recurs.
struct Speculator<'a, S: Syntax> {
    syntax: &'a S,
    /// Each value, and the binding outside it.
    bindings: Vec<(Suspended<S::Id>, Option<usize>)>,
    /// All that were made. Those up to `current` have been run.
    thunks: Vec<Suspended<S::Id>>,
    current: usize,
    unfolding: Unfolding,
    steps_left: usize,
}

impl<'a, S: Syntax> Speculator<'a, S> {
    /// `None` unless the term is cheap.
    fn unfold(syntax: &'a S, term: S::Id) -> Option<Unfolding> {
        let (bindings, thunks, unfolding) = (Vec::new(), vec![(term, None)], Unfolding::Finite);
        let mut it =
            Self { syntax, bindings, thunks, current: 0, unfolding, steps_left: MAX_STEPS };
        while let Some(&thunk) = it.thunks.get(it.current) {
            it.run(thunk)?;
            it.current += 1;
        }
        Some(it.unfolding)
    }

    /// Reduces to an abstraction or a lone variable.
    fn run(&mut self, (mut term, mut scope): Suspended<S::Id>) -> Option<()> {
        let mut arguments = Vec::new();
        loop {
            self.steps_left = self.steps_left.checked_sub(1)?;
            (term, scope) = match self.syntax.construct(term) {
                Construct::App(function, argument) => {
                    arguments.push(self.delay(argument, scope));
                    (function, scope)
                }
                Construct::Let { body, value } => {
                    let value = self.delay(value, scope);
                    (body, self.bind(value, scope))
                }
                Construct::Abs(body) => match arguments.pop() {
                    Some(value) => (body, self.bind(value, scope)),
                    None => return Some(()),
                },
                Construct::Var(_) if arguments.is_empty() => return Some(()),
                Construct::Var(index) => match self.lookup(index, scope) {
                    Some(value) => value,
                    None => (self.syntax.value_of(term)?, None),
                },
            };
        }
    }

    fn delay(&mut self, term: S::Id, scope: Option<usize>) -> Suspended<S::Id> {
        match self.syntax.construct(term) {
            Construct::Var(index) => return self.lookup(index, scope).unwrap_or((term, None)),
            Construct::Abs(_) => {}
            _ => match self.thunks.iter().position(|&known| known == (term, scope)) {
                Some(place) if place <= self.current => self.unfolding = Unfolding::Endless,
                Some(_) => {}
                None => self.thunks.push((term, scope)),
            },
        }
        (term, scope)
    }

    fn bind(&mut self, value: Suspended<S::Id>, outer: Option<usize>) -> Option<usize> {
        self.bindings.iter().position(|&known| known == (value, outer)).or_else(|| {
            self.bindings.push((value, outer));
            Some(self.bindings.len() - 1)
        })
    }

    /// `None` if the variable is bound outside the term that is being run.
    fn lookup(&self, index: u32, scope: Option<usize>) -> Option<Suspended<S::Id>> {
        let mut places = std::iter::successors(scope, |&place| self.bindings[place].1);
        Some(self.bindings[places.nth(index as usize)?].0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_cheap_terms_are_copied_and_only_finite_ones_shared() {
        let (pair, fix) = (r"(\a\b\z. z a b)", r"(\f. (\x. x x) (\x. f (x x)))");
        // Whether it may be copied if work is kept, and shared if space is.
        for (term, expected) in [
            (r"\y. f (f y)".to_owned(), (true, true)),
            ("f a".to_owned(), (false, false)),
            (format!("{pair} a ({pair} a a)"), (true, true)),
            (format!("{pair} (f a) a"), (false, false)),
            (format!(r"{pair} a f (\x\y. y)"), (true, true)),
            (format!(r"{fix} (\self\x. f (self x))"), (true, false)),
            (format!("{fix} ({pair} a)"), (true, false)),
            (format!(r"{fix} (\self. (\once\x. once) (f a))"), (false, false)),
            (r"(\x. x x) (\x. x x)".to_owned(), (false, false)),
            (r"(\t. t t t t) (\g\x. g (g x)) (\x. x)".to_owned(), (false, false)),
        ] {
            let text = format!(r"\f\a. {term}");
            let program = crate::load(text.as_bytes(), &Default::default()).unwrap();
            let graph = program.graph();
            let (inner, _) = graph.iter().nth_back(2).unwrap();
            let may_copy = Safety::Work.may_copy(graph, inner, false);
            assert_eq!((may_copy, Safety::Space.may_share(graph, inner)), expected, "{term}");
        }
    }
}
