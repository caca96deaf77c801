//! Which passes run at each level, on what, and for how long.

use super::anneal::{self, anneal};
use super::budget::Budget;
use super::reduce::{Beam, reduce};
use super::words::{self, Method};
use super::{CostModel, Level, Rules, digrams};
use crate::Program;
use crate::share::{move_lets, place_lets};

const MILLION: u64 = 1_000_000;
/// The steps of annealing at `-O2`.
const QUICK_WALK: u64 = 55 * MILLION;
/// The steps of each of the two stages of annealing at `-O3`.
const LONG_WALK: u64 = 150 * MILLION;
/// With at most this many distinct terms, a program is quick to place lets in and to lower.
const SMALL: usize = 2_000;
/// With more than this many, BLoC's entries do better than lets.
const HUGE: usize = 50_000;
/// Below this size, the budget of a walk falls with the square of the size.
const SHORT_BITS: u128 = 800;

/// One contraction after the other, each of which shrinks.
const GREEDY: Beam = Beam { width: 1, slack: 0, detours: 0, spares_shared: true };
const WIDE: Beam = Beam { width: 64, slack: 2, detours: 1, spares_shared: false };

/// A form of the program.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) program: Program,
    /// Its size by the cost model.
    pub(super) bits: u128,
    /// The pass that made it.
    pub(super) origin: &'static str,
}

impl Candidate {
    pub(super) fn is_small(&self) -> bool {
        self.program.graph().len() <= SMALL
    }
}

pub(super) struct Pipeline {
    model: CostModel,
    rules: Rules,
    effort: f64,
    /// The input, and then every different result of a pass.
    candidates: Vec<Candidate>,
    /// The forms with lets from which annealing can start, the smallest first.
    seeds: Vec<Candidate>,
    /// What the seeds were made of.
    sown: Vec<Program>,
    pub(super) log: Vec<String>,
}

impl Pipeline {
    pub(super) fn new(input: &Program, model: CostModel, effort: f64) -> Self {
        let input = Candidate { program: input.clone(), bits: model.bits(input), origin: "input" };
        let (rules, candidates) = (Rules { eta: false }, vec![input]);
        Self {
            model,
            rules,
            effort,
            candidates,
            seeds: Vec::new(),
            sown: Vec::new(),
            log: Vec::new(),
        }
    }

    /// Runs the passes of one level, after those of the level below. Returns what is new.
    pub(super) fn run(&mut self, level: Level) -> Vec<Candidate> {
        let known = self.candidates.len();
        match level {
            Level::O1 => {}
            Level::O2 => self.quick(),
            Level::O3 => self.thorough(),
        }
        self.candidates[known..].to_vec()
    }

    fn quick(&mut self) {
        let input = self.candidates[0].clone();
        let nodes = input.program.graph().len() as u64;
        let reduced = self.reduce(&input, GREEDY, 8 * nodes + MILLION / 8);
        // A contraction can spoil more sharing than it is worth, which the flat size does not show.
        let base =
            if self.shared_bits(&reduced) < self.shared_bits(&input) { &reduced } else { &input };
        let runs = self.words("runs", base, Method::Runs);
        let morphisms = self.words("morphisms", base, Method::Morphisms);
        let text = self.words("dictionary", base, Method::Dictionary);
        let model = self.model;
        let digrams = self.pass("digrams", &runs, 256 * nodes + MILLION, |program, budget| {
            digrams::extract(program, model, budget).unwrap_or_else(|| program.clone())
        });
        // In a large program, a second start must promise much to be worth the time for its lets.
        let to_beat = self.shared_bits(&text) * 9 / 10;
        self.sow(&text);
        for start in [morphisms, digrams, runs, reduced, input] {
            if start.is_small() || self.shared_bits(&start) < to_beat {
                self.sow(&start);
            }
        }
        if let Some(mut seed) = self.seeds.first().cloned() {
            if seed.is_small() {
                seed = self.pass("move lets", &seed, u64::MAX, |it, _| move_lets(it, model.code()));
            }
            self.anneal(&seed, QUICK_WALK);
        }
    }

    fn thorough(&mut self) {
        self.rules.eta = true;
        let input = self.candidates[0].clone();
        let reduced = self.reduce(&input, WIDE, 10 * MILLION);
        if reduced.is_small() {
            self.sow(&reduced);
        }
        // The smallest seed does not always grow best, so each of the first few gets a trial.
        let seeds: Vec<_> = self.seeds.iter().filter(|it| it.is_small()).take(3).cloned().collect();
        for seed in &seeds {
            self.anneal(seed, LONG_WALK / 3);
        }
        let model = self.model;
        let best = self.candidates.iter().min_by_key(|it| model.flat_bits(&it.program));
        let best = self.reduce(&best.unwrap_or(&input).clone(), WIDE, MILLION);
        self.anneal(&best, if seeds.is_empty() { 2 * LONG_WALK } else { LONG_WALK });
    }

    /// A quick measure of size that respects sharing.
    fn shared_bits(&self, candidate: &Candidate) -> u128 {
        match self.model {
            CostModel::Bloc => candidate.bits,
            _ => CostModel::Bloc.bits(&candidate.program),
        }
    }

    fn words(&mut self, name: &'static str, from: &Candidate, method: Method) -> Candidate {
        let steps = 16 * from.program.graph().len() as u64 + 10 * MILLION;
        self.pass(name, from, steps, |program, budget| words::rewrite(program, method, budget))
    }

    fn reduce(&mut self, from: &Candidate, beam: Beam, steps: u64) -> Candidate {
        let (model, rules) = (self.model, self.rules);
        self.pass("reduce", from, steps, |program, budget| {
            reduce(program, beam, model, rules, budget)
        })
    }

    /// Makes a seed of `start` by giving its shared terms lets.
    fn sow(&mut self, start: &Candidate) {
        let (model, program) = (self.model, &start.program);
        let is_new = !self.sown.iter().any(|other| other.has_same_term(program));
        if is_new && (model != CostModel::Bloc || program.graph().len() <= HUGE) {
            self.sown.push(program.clone());
            let seed = self.pass("lets", start, u64::MAX, |it, _| place_lets(it, model.code()));
            self.seeds.push(seed);
            self.seeds.sort_by_cached_key(|seed| model.flat_bits(&seed.program));
        }
    }

    fn anneal(&mut self, seed: &Candidate, steps: u64) {
        let (model, rules, bits) = (self.model, self.rules, seed.program.flat_bits());
        if bits <= anneal::MAX_BITS {
            // A short term has few neighbours, and the walk soon knows them all.
            let steps =
                (u128::from(steps) * bits.min(SHORT_BITS).pow(2) / SHORT_BITS.pow(2)) as u64;
            self.pass("anneal", seed, steps, |program, budget| {
                anneal(program, model, rules, budget)
            });
        }
    }

    /// Runs one pass with a budget of `steps` at the default effort, and logs what came of it.
    fn pass(
        &mut self,
        name: &'static str,
        from: &Candidate,
        steps: u64,
        run: impl FnOnce(&Program, &mut Budget) -> Program,
    ) -> Candidate {
        let mut budget = Budget::new((steps as f64 * self.effort) as u64);
        let program = run(&from.program, &mut budget);
        let known = self.candidates.iter().find(|it| it.program.has_same_term(&program)).cloned();
        let result = known.unwrap_or_else(|| {
            self.candidates.push(Candidate {
                bits: self.model.bits(&program),
                program,
                origin: name,
            });
            self.candidates[self.candidates.len() - 1].clone()
        });
        let gain = match result.program.has_same_term(&from.program) {
            true => "no change".to_owned(),
            false => format!("{} -> {} bits", bits_text(from.bits), bits_text(result.bits)),
        };
        let stop = match budget.is_spent() {
            true => format!("stopped at its budget of {} steps", budget.limit()),
            false => "finished".to_owned(),
        };
        self.log.push(format!("{name}: {gain}; {stop}"));
        result
    }
}

fn bits_text(bits: u128) -> String {
    if bits == u128::MAX { "more than 10^38".to_owned() } else { bits.to_string() }
}
