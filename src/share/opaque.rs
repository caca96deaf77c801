//! Hides [jets] from rewriting, so that they are recognised afterwards.
//!
//! ```text
//! hide         \a. ADD a (ADD a BYTE)     ->  \a. x a (x a y)
//! substitute   \a. x a (x a y)            ->  \a. ADD a (ADD a BYTE)
//! bind         \a. x a (x a y)            ->  let x = ADD in \a. x a (x a BYTE)
//! ```
//!
//! A constant word or byte counts as a jet only in a program that holds an operation.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Index, Node, PerTerm, TermId};
use crate::{Program, jets, limits};

/// A program with free variables in place of its jets.
pub(crate) struct Hidden {
    source: Program,
    /// What index 0, 1 and so on stand for: the most used first. The program's own follow.
    jets: Vec<TermId>,
    pub(crate) open: Program,
}

impl Hidden {
    /// `None` if the open term would be too large: a term has a copy for each depth at which it is.
    pub(crate) fn new(program: &Program) -> Option<Self> {
        Self::of_jets_used(program, 1)
    }

    pub(crate) fn has_jets(&self) -> bool {
        !self.jets.is_empty()
    }

    /// A form of the open term, with the jets back in their places.
    pub(crate) fn substitute(&self, form: &Program) -> Option<Program> {
        if !self.has_jets() {
            return Some(form.clone());
        }
        let mut graph = self.source.graph().clone();
        let root = form.copy_into(&mut graph);
        let count = self.jets.len() as u32;
        rewrite(graph, root, |graph, term, depth| match graph.node(term) {
            _ if graph.reach(term) <= depth => Some(term),
            Node::Var(Index(index)) if index >= depth + count => Some(graph.var(index - count)),
            Node::Var(Index(index)) => Some(self.jets[(index - depth) as usize]),
            _ => None,
        })
    }

    /// Like [`Hidden::substitute`], but a jet with several uses gets a let at the root.
    pub(crate) fn bind(&self, form: &Program) -> Option<Program> {
        if !self.has_jets() {
            return Some(form.clone());
        }
        let Self { source, mut jets, open } = Self::of_jets_used(&self.substitute(form)?, 2)?;
        let mut graph = source.graph().clone();
        let body = open.copy_into(&mut graph);
        let function = graph.lambdas(jets.len(), body);
        jets.reverse();
        let root = graph.apply(function, &jets);
        Some(Program::new(&graph, root))
    }

    /// Hides the jets with at least `min_uses`, and leaves the others whole.
    fn of_jets_used(program: &Program, min_uses: u64) -> Option<Self> {
        let (graph, source) = (program.graph(), program.clone());
        let found = outermost_jets(program);
        let jets: Vec<_> = found.iter().filter(|it| it.1 >= min_uses).map(|it| it.0).collect();
        if jets.is_empty() {
            return Some(Self { source, jets, open: program.clone() });
        }
        let places: FxHashMap<_, u32> = found.iter().map(|it| it.0).zip(0..).collect();
        let holds_jet = PerTerm::bottom_up(graph, |holds_jet, term, node| {
            places.contains_key(&term) || node.children().any(|child| holds_jet[child])
        });
        let count = jets.len() as u32;
        let open = rewrite(graph.clone(), program.root(), |graph, term, depth| {
            match (places.get(&term), graph.node(term)) {
                (Some(&place), _) if place < count => Some(graph.var(depth + place)),
                (Some(_), _) => Some(term),
                _ if !holds_jet[term] && graph.reach(term) <= depth => Some(term),
                (_, Node::Var(Index(index))) => Some(graph.var(index + count)),
                _ => None,
            }
        })?;
        Some(Self { source, jets, open })
    }
}

/// The jets that stand outside all others, each with how often, the most used first.
fn outermost_jets(program: &Program) -> Vec<(TermId, u64)> {
    let graph = program.graph();
    let operations = jets::operations(graph);
    if operations.is_empty() {
        return Vec::new();
    }
    let (mut found, mut counts) = (Vec::new(), PerTerm::filled(graph, 0u64));
    counts[program.root()] = 1;
    for (term, node) in graph.iter().rev() {
        let count = counts[term];
        if count > 0 && (operations.contains_key(&term) || jets::number(graph, term).is_some()) {
            found.push((term, count));
        } else {
            node.children().for_each(|child| counts[child] = counts[child].saturating_add(count));
        }
    }
    found.sort_by_key(|&(_, count)| Reverse(count));
    found
}

/// [`Graph::rewrite`], within the limit on a tree of lets.
fn rewrite(
    mut graph: Graph,
    root: TermId,
    replace: impl Fn(&mut Graph, TermId, u32) -> Option<TermId>,
) -> Option<Program> {
    let mut visits_left = (graph.len() * 64).clamp(1 << 20, limits::MAX_LET_TREE_NODES as usize);
    let root = graph.rewrite(root, |graph, term, depth| {
        visits_left = visits_left.checked_sub(1)?;
        Some(replace(graph, term, depth))
    })?;
    Some(Program::new(&graph, root))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::machine::{self, Budget, Io};
    use crate::shrink::Level;
    use crate::word::Operation;
    use crate::{LoadOptions, Options, compile};

    const FILTER: &str = r"import word;
        step n = xor (add (mul n n) 0x12345678) (add (shr n 3) (add 0x12345678 3))
        map f list = list (\head tail _ z. z (f head) (map f tail)) (\x y. y)
        main = map \byte. to_byte (step (step (from_byte byte)))";

    fn load(bytes: &[u8]) -> Program {
        crate::load(bytes, &Default::default()).unwrap()
    }

    fn trip(program: &Program, target: &str, level: Level) -> Program {
        let options = Options { level, effort: 0.01, ..Options::default() };
        let target = options.registry.get(target).unwrap();
        let output = compile(program, target, &options).unwrap().to_vec().unwrap();
        crate::load(&output, &LoadOptions { format: target.format(), ..LoadOptions::default() })
            .unwrap()
    }

    /// The operations, and the values of the constants, that stand whole in a program.
    fn recognised(program: &Program) -> (BTreeSet<Operation>, BTreeSet<u32>) {
        let (graph, found) = (program.graph(), outermost_jets(program));
        let numbers = found.iter().filter_map(|&(term, _)| jets::number(graph, term));
        (jets::operations(graph).into_values().collect(), numbers.map(|it| it.value).collect())
    }

    fn output(program: &Program) -> Vec<u8> {
        let mut output = Vec::new();
        let run =
            machine::run(program, Io::Bytes, &Budget::default(), &mut &b"ok"[..], &mut output);
        run.result.map(|()| output).unwrap()
    }

    #[test]
    fn jets_survive_any_two_trips() {
        let source = load(FILTER.as_bytes());
        let (jets, expected) = (recognised(&source), output(&source));
        assert_eq!((jets.0.len(), Vec::from_iter(jets.1.clone())), (6, vec![3, 0x1234_5678]));
        let lossless = ["bloc", "blc", "blc2", "unblc"].map(|target| (target, Level::O1));
        let shrinking = [("bloc", Level::O2), ("unblc", Level::O2), ("blc", Level::O3)];
        let trips = [&lossless[..], &shrinking].concat();
        for &(first, level) in &trips {
            let once = trip(&source, first, level);
            for &second in &trips {
                let twice = trip(&once, second.0, second.1);
                assert_eq!(recognised(&twice), jets, "{first} {level:?}, then {second:?}");
                assert_eq!(output(&twice), expected, "{first} {level:?}, then {second:?}");
            }
        }
    }

    #[test]
    fn an_operation_that_is_used_often_is_written_once() {
        let [once, often] = [r"\a. add a a", r"\a. add (add a a) (add a (add a a))"]
            .map(|body| load(format!("import word; {body}").as_bytes()));
        for (target, level) in [("blc", Level::O1), ("unblc", Level::O2)] {
            assert!(trip(&often, target, level).flat_bits() < once.flat_bits() + 80, "{target}");
        }
    }

    #[test]
    fn an_open_program_keeps_its_free_variables() {
        let mut graph = Graph::new();
        let (add, free) = (jets::term(&mut graph, Operation::Add), graph.var(2));
        let call = graph.apply(add, &[free, add, free]);
        let root = graph.abs(call);
        let program = Program::new(&graph, root);
        let hidden = Hidden::new(&program).unwrap();
        assert!(hidden.open.has_same_term(&load(b"[(1 3 1 3)]")));
        assert!(hidden.substitute(&hidden.open).unwrap().has_same_term(&program));
        let bound = hidden.bind(&hidden.open).unwrap();
        let verdict =
            machine::compare(&program, &bound, machine::Equality::Beta, &Budget::steps(0));
        assert_eq!(verdict, machine::Verdict::Equivalent(machine::Reason::Lets));
    }

    #[test]
    fn constants_are_jets_only_beside_an_operation() {
        assert!(!Hidden::new(&load(br#"\_. "text""#)).unwrap().has_jets());
    }
}
