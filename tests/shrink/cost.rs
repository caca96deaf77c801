//! `-O2` keeps a program's work, and `--keep-space` its live data, up to a constant factor.

use std::io;

use blocade::machine::{self, Budget, Io, Usage};
use blocade::shrink::Level;
use blocade::{Options, Program};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::common::process::blocade;
use crate::common::{self, compile_with, corpus, load};

/// Functions on lists of bits. `fold` uses its recursive call twice, which must not be made twice.
const PRELUDE: &str = r"let
    nil = \x\y. y;
    pair = \h\t\z. z h t;
    append = \a\b. a (\h\t\_. pair h (append t b)) b;
    map = \f\l. l (\h\t\_. pair (f h) (map f t)) nil;
    each = \f\l. l (\h\t\_. append (f h) (each f t)) nil;
    last = \e\l. l (\h\t\_. last h t) e;
    fold = \l. l (\h\t\_. let r = fold t in r r (r h r)) nil
in \input. ";

const STEP_FACTOR: u64 = 6;
const HEAP_FACTOR: u64 = 3;
/// The input grows until the source takes more steps than this.
const MAX_STEPS: u64 = 1_500_000;

fn compiled(program: &Program, target: &str, level: Level, keep_space: Option<bool>) -> Program {
    let mut options = Options::default();
    (options.level, options.effort, options.keep_space) = (level, 0.02, keep_space);
    load(compile_with(program, target, &options))
}

fn usage(program: &Program, io: Io, input: &[u8], max_steps: u64) -> Option<Usage> {
    let run = machine::run(program, io, &Budget::steps(max_steps), &mut &*input, &mut io::sink());
    run.result.ok().map(|()| run.usage)
}

/// A program, and what it takes on inputs of growing length.
struct Baseline {
    program: Program,
    io: Io,
    runs: Vec<(Vec<u8>, Usage)>,
}

impl Baseline {
    fn new(program: Program, io: Io) -> Self {
        let run = |length: usize| {
            let input: Vec<u8> = (0..length).map(|at| (at * at / 3) as u8).collect();
            usage(&program, io, &input, MAX_STEPS).map(|usage| (input, usage))
        };
        let runs = [16, 64, 256, 1024].into_iter().map_while(run).collect();
        Self { program, io, runs }
    }

    /// Whether this form of the program keeps its work, and if so whether its space too.
    fn is_kept_by(&self, target: &str, level: Level, keep_space: Option<bool>) -> (bool, bool) {
        let form = compiled(&self.program, target, level, keep_space);
        let keeps_space = |(input, before): &(Vec<u8>, Usage)| {
            let after = usage(&form, self.io, input, STEP_FACTOR * before.steps + 1000)?;
            Some(after.peak_heap <= HEAP_FACTOR * before.peak_heap.max(256 << 10))
        };
        let kept: Option<Vec<bool>> = self.runs.iter().map(keeps_space).collect();
        (kept.is_some(), kept.is_none_or(|kept| !kept.contains(&false)))
    }

    /// Checks every promise. Returns whether the searches that make none lose the work and the space.
    #[track_caller]
    fn check(&self, name: &str) -> (bool, bool) {
        for target in ["blc", "bloc"] {
            assert!(self.is_kept_by(target, Level::O2, None).0, "-O2 -t {target}: {name}");
        }
        for (target, level) in
            [("blc", Level::O1), ("lam", Level::O1), ("bloc", Level::O2), ("blc", Level::O3)]
        {
            let kept = self.is_kept_by(target, level, Some(true));
            assert_eq!(kept, (true, true), "{level:?} -t {target} --keep-space: {name}");
        }
        (!self.is_kept_by("blc", Level::O3, None).0, !self.is_kept_by("blc", Level::O1, None).1)
    }
}

/// Writes a well-typed program, as a list of random choices says.
struct ListProgram {
    choices: std::vec::IntoIter<u8>,
}

impl ListProgram {
    fn choose(&mut self, options: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % options
    }

    /// `lists` and `bits` are the variables in scope.
    fn list(&mut self, depth: u32, lists: &[&str], bits: &[&str]) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return lists[self.choose(lists.len())].to_owned();
        };
        let name = format!("v{depth}");
        let (more_lists, more_bits) = ([lists, &[&name]].concat(), [bits, &[&name]].concat());
        let shallower = self.choose(depth as usize + 1) as u32;
        let list = self.list(shallower, lists, bits);
        match self.choose(10) {
            0 => format!("(append {list} {})", self.list(depth, lists, bits)),
            1 => format!("(append {0} {0})", self.list(depth, lists, bits)),
            2 => format!(r"(map (\{name}. {}) {list})", self.bit(depth, lists, &more_bits)),
            3 | 4 => format!(r"(each (\{name}. {}) {list})", self.list(depth, lists, &more_bits)),
            5 => format!(r"((\{name}. {}) {list})", self.list(depth, &more_lists, bits)),
            6..=8 => {
                let (value, body) = (self.bit(depth, lists, bits), self.bit(0, lists, &more_bits));
                format!(r"((\{name}. map (\_. {body}) {list}) {value})")
            }
            _ => format!("(pair {} {list})", self.bit(depth, lists, bits)),
        }
    }

    fn bit(&mut self, depth: u32, lists: &[&str], bits: &[&str]) -> String {
        match depth.checked_sub(1).map(|depth| (depth, self.choose(2))) {
            None => bits[bits.len() - 1 - self.choose(bits.len().min(2))].to_owned(),
            Some((depth, 0)) => format!("(last nil {})", self.list(depth, lists, bits)),
            Some((depth, _)) => format!("(fold {})", self.list(depth, lists, bits)),
        }
    }
}

#[test]
fn random_list_programs_keep_their_work_and_their_space() {
    let mut runner = TestRunner::new(common::seeded(1));
    let (mut slowed, mut leaked) = (0, 0);
    for _ in 0..64 {
        let choices = prop::collection::vec(any::<u8>(), 64).new_tree(&mut runner).unwrap();
        let mut writer = ListProgram { choices: choices.current().into_iter() };
        let body = writer.list(3, &["input"], &["nil"]);
        let (is_slowed, leaks) =
            Baseline::new(load(PRELUDE.to_owned() + &body), Io::Bits).check(&body);
        (slowed, leaked) = (slowed + u32::from(is_slowed), leaked + u32::from(leaks));
    }
    println!("without the rules, {slowed} lose their work and {leaked} their space");
    assert!(slowed > 0 && leaked > 0, "the programs do not tempt the search");
}

#[test]
fn no_rewrite_shares_an_unbounded_list() {
    let long = r"(each (\_. input) input)";
    let endless = r"((\x. x x) (\x. pair nil (x x)))";
    let zip = r"let zip = \a\b. a (\_\s\_. b (\h\t\_. pair h (zip s t)) nil) nil in";
    let calls = |count| format!("append {long} (").repeat(count) + "nil" + &")".repeat(count);
    for (rewrite, body) in [
        ("bind", calls(2)),
        ("a run of letters", calls(5)),
        ("hoist", format!(r"each (\_. {long}) (pair nil (pair nil nil))")),
        ("reuse", format!(r"(\l. append {long} l) {long}")),
        (
            "a hole twice",
            format!(r"append ({}) ({})", calls(2), calls(2).replace("_. input", "e. pair e input")),
        ),
        ("eta", format!(r"(\f. f (f nil)) (\rest. append {long} rest)")),
        ("a cheap stream", format!("{zip} append (zip {long} {endless}) (zip input {endless})")),
    ] {
        let baseline = Baseline::new(load(PRELUDE.to_owned() + &body), Io::Bits);
        assert!(baseline.runs.len() >= 2, "{rewrite}");
        baseline.check(rewrite);
    }
}

#[test]
fn firmware_keeps_space_unless_told_otherwise() {
    let source = format!(r"{PRELUDE}append (each (\_. input) input) (each (\_. input) input)");
    let output =
        |flags: &[&str]| blocade(&[&["-tc", "--payload=bblc"], flags].concat(), &source).success();
    assert_eq!(output(&[]), output(&["--no-keep-space", "--keep-space"]));
    assert!(output(&["--no-keep-space"]).len() < output(&[]).len());
}

#[test]
fn text_that_may_not_name_its_thunks_is_refused_before_it_is_unfolded() {
    let bloc = common::compile(&common::shapes::open_doubling(60, 0, 1, false), "bloc");
    blocade(&["-tlam", "--keep-space"], bloc).fails(1, &["--keep-space"]);
}

#[test]
#[ignore = "needs the corpus"]
fn the_costly_programs_of_the_corpus_stay_cheap() {
    let check = |name| Baseline::new(load(corpus::read(name)), Io::Bytes).check(name);
    assert!(check("cost/work-quadratic.lam").0, "-O3 does not show the fault");
    assert!(check("cost/let-leak.lam").1, "plain lets do not show the fault");
}
