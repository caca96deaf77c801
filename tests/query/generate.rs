//! Random programs that generate trees, and random rules to read them with.

use proptest::prelude::*;
use serde_json::{Value, json};

pub(crate) type Alphabet = &'static [(&'static str, usize)];

pub(crate) const STRINGS: Alphabet = &[("a", 1), ("b", 1), ("e", 0)];
pub(crate) const TREES: Alphabet = &[("a", 1), ("c", 2), ("d", 0), ("e", 0)];

/// A supply of choices. Once it runs out, every choice is the first.
#[derive(Clone, Debug)]
pub(crate) struct Dice(Vec<u8>);

pub(crate) fn dice() -> impl Strategy<Value = Dice> {
    prop::collection::vec(any::<u8>(), 200..600).prop_map(Dice)
}

/// A function of these parameters that yields a tree.
#[derive(Clone, Debug, Default, PartialEq)]
struct Type(Vec<Type>);

type Scope = Vec<(String, Type)>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tree(pub(crate) String, pub(crate) Vec<Tree>);

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) state: usize,
    pub(crate) symbol: &'static str,
    pub(crate) children: Vec<usize>,
    /// Its leaves may be `$1` and so on.
    pub(crate) output: Tree,
}

impl Dice {
    fn roll(&mut self, sides: usize) -> usize {
        usize::from(self.0.pop().unwrap_or(0)) % sides
    }

    pub(crate) fn word(&mut self, least: usize) -> String {
        (0..least + self.roll(4)).map(|_| ["a", "b"][self.roll(2)]).collect()
    }

    /// Lambda text. Its terms have simple types, but for those that use `twice` and pairs at
    /// several types, and for arguments without a normal form.
    pub(crate) fn program(&mut self, alphabet: Alphabet) -> String {
        let typed =
            |&(name, arity): &(&str, usize)| (name.to_owned(), Type(vec![Type::default(); arity]));
        let mut scope: Scope = alphabet.iter().map(typed).collect();
        let binders: String = alphabet.iter().map(|(name, _)| format!("\\{name}")).collect();
        let context = Type(vec![Type::default()]);
        let [outer, middle, inner] = [4, 5, 4].map(|fuel| self.term(&context, &mut scope, fuel));
        let leaf = self.term(&Type::default(), &mut scope, 4);
        let body = format!("{outer} (twice {middle} ({inner} {leaf}))");
        format!(r"let twice = \f\x. f (f x); pair = \x\y\k. k x y in {binders}. {body}")
    }

    fn kind(&mut self, order: usize) -> Type {
        let parameters = if order == 0 { 0 } else { [0, 1, 1, 2][self.roll(4)] };
        Type((0..parameters).map(|_| self.kind(order - 1)).collect())
    }

    fn term(&mut self, wanted: &Type, scope: &mut Scope, fuel: usize) -> String {
        let (outer, less) = (scope.len(), fuel.saturating_sub(1));
        let term = match if fuel == 0 { 0 } else { self.roll(12) } {
            5 | 6 => {
                let kind = self.kind(3);
                let value = self.term(&kind, scope, less);
                scope.push((format!("v{outer}"), kind));
                format!(r"(\v{outer}. {}) {value}", self.term(wanted, scope, less))
            }
            choice @ 7..=9 => {
                let step = Type([wanted.clone()].into_iter().chain(wanted.0.clone()).collect());
                let times = if choice == 9 { "twice twice" } else { "twice" };
                format!(
                    "{times} {} {}",
                    self.term(&step, scope, less / 2),
                    self.term(wanted, scope, less)
                )
            }
            10 => {
                format!(r"pair {} ((\x. x x) (\x. x x)) (\x\y. x)", self.term(wanted, scope, less))
            }
            11 if scope.iter().any(|entry| entry.1 == *wanted) => {
                scope.iter().rfind(|entry| entry.1 == *wanted).unwrap().0.clone()
            }
            _ => {
                scope.extend((outer..).map(|at| format!("v{at}")).zip(wanted.0.clone()));
                let binders: String = (outer..scope.len()).map(|at| format!(r"\v{at}. ")).collect();
                binders + &self.call(scope, fuel)
            }
        };
        scope.truncate(outer);
        format!("({term})")
    }

    /// A variable with all its arguments: a leaf only when the fuel is used up, and then mostly the newest.
    fn call(&mut self, scope: &mut Scope, fuel: usize) -> String {
        let fitting: Vec<_> =
            scope.iter().rev().filter(|entry| entry.1.0.is_empty() == (fuel == 0)).collect();
        let pick = if fuel == 0 && self.roll(8) > 0 { 0 } else { self.roll(fitting.len()) };
        let (mut call, Type(parameters)) = fitting[pick].clone();
        for parameter in &parameters {
            call += &self.term(parameter, scope, fuel - 1);
        }
        call
    }

    /// Up to three rules for each state and symbol, and at least one for a state's first symbol.
    pub(crate) fn rules(&mut self, alphabet: Alphabet) -> Vec<Rule> {
        let (states, mut rules) = (1 + self.roll(3), Vec::new());
        for state in 0..states {
            for &(symbol, arity) in alphabet {
                let least = usize::from(symbol == alphabet[0].0);
                for _ in 0..[1, 1, 1, 2, 3, least][self.roll(6)] {
                    let children = (0..arity).map(|_| self.roll(states)).collect();
                    rules.push(Rule { state, symbol, children, output: self.output(arity, 2) });
                }
            }
        }
        rules
    }

    fn output(&mut self, children: usize, fuel: usize) -> Tree {
        match TREES[if fuel == 0 { 3 } else { self.roll(TREES.len()) }] {
            (_, 0) if children > 0 && self.roll(8) > 0 => {
                Tree(format!("${}", 1 + self.roll(children)), vec![])
            }
            (name, arity) => {
                Tree(name.to_owned(), (0..arity).map(|_| self.output(children, fuel - 1)).collect())
            }
        }
    }
}

impl Tree {
    fn text(&self) -> String {
        self.1.iter().fold(self.0.clone(), |text, child| format!("{text} ({})", child.text()))
    }
}

/// The file of a transducer from `alphabet` to [`TREES`].
pub(crate) fn json(alphabet: Alphabet, rules: &[Rule]) -> Vec<u8> {
    let symbols = |alphabet: Alphabet| -> Value {
        alphabet.iter().map(|(name, arity)| json!({"name": name, "arity": arity})).collect()
    };
    let rule = |Rule { state, symbol, children, output }: &Rule| {
        let children: Vec<_> = children.iter().map(usize::to_string).collect();
        json!({"state": state.to_string(), "symbol": symbol, "children": children, "output": output.text()})
    };
    let rules: Value = rules.iter().map(rule).collect();
    let file = json!({"symbols": symbols(alphabet), "output_symbols": symbols(TREES), "start": "0", "rules": rules});
    file.to_string().into_bytes()
}
