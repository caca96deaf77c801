//! Every answer, against the tree that plain reduction gives.

use blocade::Program;
use blocade::query::{self, Automaton, Options, Pattern, QueryError, Replacement, Transducer};
use proptest::prelude::*;

use crate::common::term::{Term, app, closed_term};
use crate::common::{self, seeded};
use crate::generate::{self, Alphabet, Dice, Rule, STRINGS, TREES, Tree, dice};
use crate::{ABE, lam};

/// The tree of `program`: `None` if it is out of reach, and `Some(None)` if it is no tree.
fn expand(program: &Program, alphabet: Alphabet) -> Option<Option<Tree>> {
    fn read(mut term: &Term, alphabet: Alphabet) -> Option<Tree> {
        let mut children = Vec::new();
        while let Term::App(function, argument) = term {
            children.insert(0, read(argument, alphabet)?);
            term = function;
        }
        let Term::Var(index) = term else { return None };
        let (name, arity) = alphabet[*index as usize];
        (arity == children.len()).then(|| Tree(name.to_owned(), children))
    }
    let applied = (0..alphabet.len() as u32).map(Term::Var).fold(Term::of(program), app);
    Some(read(&applied.normal_form(1500)?, alphabet))
}

fn letters(tree: &Tree) -> String {
    std::iter::successors(Some(tree), |tree| tree.1.first()).map(|tree| tree.0.as_str()).collect()
}

/// For each state that accepts `tree`, the first rule that does.
fn first_rules<'a>(tree: &Tree, rules: &'a [Rule]) -> [Option<&'a Rule>; 3] {
    let below: Vec<_> = tree.1.iter().map(|child| first_rules(child, rules)).collect();
    let fits = |rule: &Rule| {
        rule.symbol == tree.0
            && below.iter().zip(&rule.children).all(|(by, &state)| by[state].is_some())
    };
    std::array::from_fn(|state| rules.iter().find(|rule| rule.state == state && fits(rule)))
}

/// What the rules write, unless that takes more nodes than `room`.
fn transduce(tree: &Tree, state: usize, rules: &[Rule], room: &mut usize) -> Option<Tree> {
    fn fill(output: &Tree, child: &mut impl FnMut(usize) -> Option<Tree>) -> Option<Tree> {
        match output.0.strip_prefix('$') {
            Some(number) => child(number.parse::<usize>().unwrap() - 1),
            None => Some(Tree(
                output.0.clone(),
                output.1.iter().map(|tree| fill(tree, child)).collect::<Option<_>>()?,
            )),
        }
    }
    *room = room.checked_sub(1)?;
    let rule = first_rules(tree, rules)[state].unwrap();
    fill(&rule.output, &mut |child| transduce(&tree.1[child], rule.children[child], rules, room))
}

/// A program in the forms that lead each engine to answer, with the options for each.
fn forms(text: &str) -> [(Program, Options); 3] {
    let program = lam(text);
    let shared = common::load(common::compile(&program, "blc"));
    // Each identity doubles the type of the first, which leaves the work to the grammar.
    let hard_to_type = lam(&format!(r"let i = \x. x in {} ({text})", "i ".repeat(20)));
    let mut tight = Options::default();
    tight.max_steps = Some(120_000);
    [(program, Options::default()), (shared, Options::default()), (hard_to_type, tight)]
}

fn check_string(text: &str, string: &str, dice: &mut Dice) {
    let (old, new) = (dice.word(1), dice.word(0));
    let replacement = Replacement::new(&ABE, &old, &new).unwrap();
    for ((program, options), end) in forms(text).iter().zip(["", "e", ""]) {
        let word = dice.word(1) + end;
        let pattern = Pattern::new(&ABE, &word).unwrap();
        let starts: Vec<_> =
            (0..string.len()).filter(|&at| string[at..].starts_with(&word)).collect();
        let first = starts.first().map(|&at| (at as u128).into());
        assert_eq!(query::contains(program, &pattern, options), Ok(first.is_some()), "{word}");
        assert_eq!(query::find(program, &pattern, options), Ok(first), "{word}");
        assert_eq!(
            query::count(program, &pattern, options),
            Ok((starts.len() as u128).into()),
            "{word}"
        );

        let rewritten = query::replace(program, &replacement, options).unwrap();
        let expected = string.replace(&old, &new);
        if let Some(tree) = expand(&rewritten, STRINGS) {
            assert_eq!(letters(&tree.unwrap()), expected, "{old}={new}");
        }
        assert_eq!(crate::find(&rewritten, "e"), Some((expected.len() - 1).to_string()));
        assert_eq!(crate::contains(&rewritten, &word), expected.contains(&word));
    }
}

fn check_rules(text: &str, tree: &Tree, alphabet: Alphabet, rules: &[Rule]) {
    let json = generate::json(alphabet, rules);
    let (automaton, transducer) =
        (Automaton::from_json(&json).unwrap(), Transducer::from_json(&json).unwrap());
    let is_accepted = first_rules(tree, rules)[0].is_some();
    let expected = if is_accepted { transduce(tree, 0, rules, &mut 150) } else { None };
    for (program, options) in forms(text) {
        assert_eq!(query::accepts(&program, &automaton, &options), Ok(is_accepted));
        let output = query::transduce(&program, &transducer, &options).unwrap();
        assert_eq!(output.is_some(), is_accepted);
        if expected.is_some()
            && let Some(written) = expand(&output.unwrap(), TREES)
        {
            assert_eq!(written, expected);
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn patterns_agree(mut shape in dice(), mut words in dice()) {
        let text = shape.program(STRINGS);
        let tree = expand(&lam(&text), STRINGS);
        prop_assume!(tree.is_some());
        let string = letters(&tree.flatten().unwrap());
        prop_assume!(string.len() > 4);
        check_string(&text, &string, &mut words);
    }

    #[test]
    fn automata_and_transducers_agree(mut shape in dice(), mut rules in dice(), is_string: bool) {
        let alphabet = if is_string { STRINGS } else { TREES };
        let text = shape.program(alphabet);
        let tree = expand(&lam(&text), alphabet);
        prop_assume!(tree.is_some());
        check_rules(&text, &tree.flatten().unwrap(), alphabet, &rules.rules(alphabet));
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn any_term_is_a_string_or_is_refused(term in closed_term(14)) {
        let program = term.program();
        let tree = expand(&program, STRINGS);
        prop_assume!(tree.is_some());
        let end = Pattern::new(&ABE, "e").unwrap();
        match (query::find(&program, &end, &Options::default()), tree.flatten()) {
            (Ok(found), Some(tree)) => prop_assert_eq!(found, Some((letters(&tree).len() as u128 - 1).into())),
            (Err(QueryError::NotATree { .. } | QueryError::WrongArity { .. }), None) => {}
            (found, tree) => panic!("{found:?} for {tree:?}"),
        }
    }
}
