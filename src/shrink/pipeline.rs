//! Which passes run at each level, on what and for how long, and which results are worth encoding.
//!
//! The cost model only estimates, so the caller encodes each finalist and keeps the smallest.

use super::anneal::{self, anneal};
use super::budget::PassBudget;
use super::cost::{CostModel, Rules};
use super::digrams;
use super::reduce::reduce;
use super::words::{self, WordMethod};
use crate::Program;
use crate::machine::Equality;
use crate::share::safety::Safety;
use crate::share::{move_lets, place_lets};

const MILLION: u64 = 1_000_000;
/// The steps of annealing at `-O2`.
const O2_ANNEAL_STEPS: u64 = 55 * MILLION;
/// The steps of each of the two stages of annealing at `-O3`.
const O3_ANNEAL_STEPS: u64 = 150 * MILLION;
/// With at most this many distinct terms, a program is quick to place lets in and to lower.
const MAX_SMALL_TERMS: usize = 2_000;
/// With more than this many, BLoC's entries do better than lets.
const MAX_TERMS_FOR_LETS: usize = 50_000;
/// Below this size, the budget of annealing falls with the square of the size.
const SHORT_BITS: u128 = 800;

/// How far the term may change. Each level is never larger in its target than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// The very same term, but for the lets that some targets add.
    #[default]
    O1,
    /// A β-equal term that repeats no work, beyond a constant factor.
    O2,
    /// A βη-equal term, found by a longer search that weighs size alone.
    O3,
}

impl Level {
    /// The rules of each search that the level runs, in order, and the flag that adds it.
    pub(crate) fn stages(self, keeps_space: bool) -> Vec<(&'static str, Rules)> {
        let (safe, free) = match keeps_space {
            true => (Safety::Space, Safety::Space),
            false => (Safety::Work, Safety::Meaning),
        };
        let stages = [
            (self >= Self::O2, "-O2", Equality::Beta, safe),
            (self >= Self::O3 && free != safe, "-O3 without eta", Equality::Beta, free),
            (self >= Self::O3, "-O3", Equality::BetaEta, free),
        ];
        let stages = stages.into_iter().filter(|&(is_run, ..)| is_run);
        stages.map(|(_, name, equality, safety)| (name, Rules { equality, safety })).collect()
    }
}

/// A form of the program, without embedded input.
#[derive(Clone)]
pub(crate) struct ProgramForm {
    pub(crate) program: Program,
    /// Its size by the cost model.
    bits: u128,
    /// The pass that made it.
    pub(crate) origin: &'static str,
}

impl ProgramForm {
    /// Whether it is quick to place lets in and to lower.
    pub(crate) fn is_small(&self) -> bool {
        self.program.graph().len() <= MAX_SMALL_TERMS
    }
}

/// The search for smaller forms of one program.
pub(crate) struct Shrinker {
    model: CostModel,
    rules: Rules,
    effort: f64,
    /// The input, and then every different result of a pass.
    candidates: Vec<ProgramForm>,
    /// The forms with lets from which annealing can start, the smallest first.
    starts: Vec<ProgramForm>,
    /// What the starts were made of.
    start_sources: Vec<Program>,
    log: Vec<String>,
}

impl Shrinker {
    pub(crate) fn new(input: &Program, model: CostModel, effort: f64) -> Self {
        let input =
            ProgramForm { program: input.clone(), bits: model.bits(input), origin: "input" };
        let rules = Rules { equality: Equality::Beta, safety: Safety::Space };
        let (starts, start_sources, log) = Default::default();
        Self { model, rules, effort, candidates: vec![input], starts, start_sources, log }
    }

    pub(crate) fn input(&self) -> ProgramForm {
        self.candidates[0].clone()
    }

    /// Runs the passes of one [stage](Level::stages), and logs each. One with η goes on from the stage
    /// before it. Returns the new finalists, the smallest by the cost model first.
    pub(crate) fn run(&mut self, rules: Rules, log: &mut Vec<String>) -> Vec<ProgramForm> {
        self.rules = rules;
        let known = if rules.equality == Equality::Beta { 1 } else { self.candidates.len() };
        match rules.equality {
            Equality::Beta => self.run_from_input(),
            Equality::BetaEta => self.run_with_eta(),
        }
        log.append(&mut self.log);
        let mut candidates = self.candidates[known..].to_vec();
        let Some(least_changed) = candidates.first().cloned() else { return Vec::new() };
        candidates.sort_by_key(|candidate| candidate.bits);
        // Targets that compress can prefer the regularity that the other forms have lost.
        let is_finalist = |(rank, form): &(usize, ProgramForm)| {
            *rank == 0 || form.is_small() || form.program.has_same_term(&least_changed.program)
        };
        candidates.into_iter().enumerate().filter(is_finalist).map(|(_, form)| form).collect()
    }

    fn run_from_input(&mut self) {
        self.candidates.truncate(1);
        (self.starts, self.start_sources) = Default::default();
        let input = self.input();
        let nodes = input.program.graph().len() as u64;
        let reduced = self.reduce(&input, 8 * nodes + MILLION / 8);
        // A contraction can spoil more sharing than it is worth, which the flat size does not show.
        let base =
            if self.shared_bits(&reduced) < self.shared_bits(&input) { &reduced } else { &input };
        let runs = self.words("runs", base, WordMethod::Runs);
        let morphisms = self.words("morphisms", base, WordMethod::Morphisms);
        let text = self.words("dictionary", base, WordMethod::Dictionary);
        let (model, safety) = (self.model, self.rules.safety);
        let digrams = self.pass("digrams", &runs, 256 * nodes + MILLION, |program, budget| {
            digrams::extract(program, model, safety, budget).unwrap_or_else(|| program.clone())
        });
        // In a large program, a second start must promise much to be worth the time for its lets.
        let to_beat = self.shared_bits(&text) * 9 / 10;
        self.add_start(&text);
        for start in [morphisms, digrams, runs, reduced, input] {
            if start.is_small() || self.shared_bits(&start) < to_beat {
                self.add_start(&start);
            }
        }
        if let Some(mut start) = self.starts.first().cloned() {
            // Annealing moves one let at a time, which is too slow for a source with hundreds.
            if start.is_small() {
                start = self.pass("move lets", &start, u64::MAX, |it, _| {
                    move_lets(it, model.code(), safety)
                });
            }
            self.anneal(&start, O2_ANNEAL_STEPS);
        }
    }

    fn run_with_eta(&mut self) {
        let input = self.input();
        let reduced = self.reduce(&input, 10 * MILLION);
        if reduced.is_small() {
            self.add_start(&reduced);
        }
        // The smallest start does not always end best, so each of the first few gets a trial.
        let starts: Vec<_> =
            self.starts.iter().filter(|it| it.is_small()).take(3).cloned().collect();
        for start in &starts {
            self.anneal(start, O3_ANNEAL_STEPS / 3);
        }
        let model = self.model;
        let best = self.candidates.iter().min_by_key(|it| it.program.flat_bits_in(model.code()));
        let best = self.reduce(&best.unwrap_or(&input).clone(), MILLION);
        self.anneal(&best, if starts.is_empty() { 2 * O3_ANNEAL_STEPS } else { O3_ANNEAL_STEPS });
    }

    /// A quick measure of size that respects sharing.
    fn shared_bits(&self, candidate: &ProgramForm) -> u128 {
        match self.model {
            CostModel::Bloc => candidate.bits,
            _ => CostModel::Bloc.bits(&candidate.program),
        }
    }

    fn words(&mut self, name: &'static str, from: &ProgramForm, method: WordMethod) -> ProgramForm {
        let safety = self.rules.safety;
        let steps = 16 * from.program.graph().len() as u64 + 10 * MILLION;
        self.pass(name, from, steps, |program, budget| {
            words::rewrite(program, method, safety, budget)
        })
    }

    fn reduce(&mut self, from: &ProgramForm, steps: u64) -> ProgramForm {
        let (model, rules) = (self.model, self.rules);
        // Only `-O3` has the time to pass through a larger term.
        let detours = u8::from(rules.equality == Equality::BetaEta);
        self.pass("reduce", from, steps, |program, budget| {
            reduce(program, detours, model, rules, budget)
        })
    }

    /// Makes a start for annealing by giving the shared terms of `from` lets.
    fn add_start(&mut self, from: &ProgramForm) {
        let (model, safety, program) = (self.model, self.rules.safety, &from.program);
        let is_new = !self.start_sources.iter().any(|other| other.has_same_term(program));
        if is_new && (model != CostModel::Bloc || program.graph().len() <= MAX_TERMS_FOR_LETS) {
            self.start_sources.push(program.clone());
            let start =
                self.pass("lets", from, u64::MAX, |it, _| place_lets(it, model.code(), safety));
            self.starts.push(start);
            self.starts.sort_by_cached_key(|start| start.program.flat_bits_in(model.code()));
        }
    }

    fn anneal(&mut self, start: &ProgramForm, steps: u64) {
        let (model, rules, bits) = (self.model, self.rules, start.program.flat_bits());
        if bits <= anneal::MAX_BITS {
            // A short term has few neighbours, and the search soon knows them all.
            let steps =
                (u128::from(steps) * bits.min(SHORT_BITS).pow(2) / SHORT_BITS.pow(2)) as u64;
            self.pass("anneal", start, steps, |program, budget| {
                anneal(program, model, rules, budget)
            });
        }
    }

    /// Runs one pass with a budget of `steps` at the default effort, and logs what came of it.
    fn pass(
        &mut self,
        name: &'static str,
        from: &ProgramForm,
        steps: u64,
        run: impl FnOnce(&Program, &mut PassBudget) -> Program,
    ) -> ProgramForm {
        let mut budget = PassBudget::new((steps as f64 * self.effort) as u64);
        let program = run(&from.program, &mut budget);
        let known = self.candidates.iter().find(|it| it.program.has_same_term(&program)).cloned();
        let result = known.unwrap_or_else(|| {
            let form = ProgramForm { bits: self.model.bits(&program), program, origin: name };
            self.candidates.push(form.clone());
            form
        });
        let gain = match result.program.has_same_term(&from.program) {
            true => "no change".to_owned(),
            false => format!("{} -> {} bits", bits_text(from.bits), bits_text(result.bits)),
        };
        let stop = match budget.is_spent() {
            true => format!("stopped at its budget of {} steps", budget.limit),
            false => "finished".to_owned(),
        };
        self.log.push(format!("{name}: {gain}; {stop}"));
        result
    }
}

fn bits_text(bits: u128) -> String {
    if bits == u128::MAX { "more than 10^38".to_owned() } else { bits.to_string() }
}
