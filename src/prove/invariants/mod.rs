//! Invariant generation: guesses from sampled states, kept as far as they are inductive together.
//!
//! Each round guesses the strongest facts of its templates that all samples satisfy, bare and under each
//! guard. A step that breaks a guess gives a further sample, and the guesses weaken, until none breaks
//! (Houdini, by Flanagan and Leino; guess and check, by Sharma and others, ESOP 2013).

mod affine;
mod bounds;
mod clauses;
mod mine;
mod modes;
mod sample;
mod sampler;

use rustc_hash::{FxHashMap, FxHashSet};

use self::affine::AffineHull;
use self::bounds::Bounds;
use self::clauses::Clauses;
pub(super) use self::mine::condition_of;
use self::mine::{Reach, Templates};
use self::modes::{Modes, Steering};
use self::sample::Sample;
use self::sampler::Sampler;
use super::board::Board;
use super::shared::Imports;
use super::visits::Visited;
use super::{Engine, Formula, Layout, Start, Unrolling, induction};
use crate::smt::{Budget, Stop, Switch};
use crate::system::{Slice, TermId};
use crate::tuning::Technique;
use crate::tuning::engines::invariants::DEPTH;
use crate::tuning::engines::sampling::{EFFORT_FOR_MODES, EFFORT_FOR_PAIRS, EFFORT_FOR_SUMS};

/// Each with the evaluator's operations before it, and its switch.
const ROUNDS: [(Reach, usize, Option<Technique>); 3] = [
    (Reach::Sums, EFFORT_FOR_SUMS, None),
    (Reach::Pairs, EFFORT_FOR_PAIRS, Some(Technique::PairInvariants)),
    (Reach::Modes, EFFORT_FOR_MODES, Some(Technique::ModeInvariants)),
];

/// Makes the next round for `goals`. `done` counts the rounds.
pub(super) fn run(board: &Board, goals: &[usize], done: &mut usize, budget: &Budget) -> Result<Visited, Stop> {
    let mut rounds = ROUNDS.into_iter().filter(|(.., technique)| technique.is_none_or(|it| board.uses(it)));
    let goals = board.unrefuted(goals);
    let Some((reach, effort, _)) = rounds.nth(*done).filter(|_| !goals.is_empty()) else { return Ok(Visited::ForGood) };
    round(board, &goals, reach, if board.uses(Technique::Sampling) { effort } else { 0 }, budget)?;
    *done += 1;
    Ok(Visited::ForNow)
}

fn round(board: &Board, goals: &[usize], reach: Reach, effort: usize, budget: &Budget) -> Result<(), Stop> {
    let slice = board.slice(goals);
    let mut templates =
        Templates::mine(&slice, &board.share_derived(&slice), reach, board.solvers.kind().has_division());
    if !board.uses(Technique::GuardedInvariants) {
        templates.guards.truncate(1);
    }
    let mut guesses = Guesses::new(&slice, &templates);
    if reach == Reach::Modes {
        let mut steering = Steering::new(&templates);
        Sampler::new(&slice, &templates).sample_runs(effort, budget, |sample| steering.add(sample))?;
        let Some(modes) = steering.modes() else { return Ok(()) };
        guesses = Guesses { slice: &slice, regions: Vec::new(), modes: Some(modes) };
    }
    let mut sampler = Sampler::new(&slice, &templates);
    for (index, run) in sampler.sample_runs(effort, budget, |sample| guesses.add(sample))? {
        board.refuted(Engine::Invariants, &[goals[index]], &[], &run)?;
    }
    let mut imports = Imports::default();
    let invariants = keep_inductive(board, &mut guesses, &mut sampler, &mut imports, budget)?;
    log::debug!("invariants: {} proved over {} latches", invariants.len(), slice.latches.len());
    board.share(1, invariants, &mut imports);
    let depth = board.problem.settings.max_depth.map_or(DEPTH, |most| most.min(DEPTH));
    induction::run(board, goals, &[], Some(depth), Engine::Invariants, budget)
}

/// Weakens the guesses until this is unsat: (init | guesses) & T & !guesses'.
fn keep_inductive(
    board: &Board,
    guesses: &mut Guesses,
    sampler: &mut Sampler,
    imports: &mut Imports,
    budget: &Budget,
) -> Result<Vec<TermId>, Stop> {
    let (slice, layout) = (guesses.slice, Layout::new(Start::Anywhere));
    let mut unrolling = Unrolling::by_types(board.solvers, "invariants", slice, layout, budget)?;
    unrolling.add_step();
    // By claim, the switch that assumes it. One that is known, or that the solver cannot be told, has none.
    let mut hypotheses: FxHashMap<TermId, Option<Switch>> = FxHashMap::default();
    for invariant in board.import(slice, imports) {
        unrolling.assume_around_first_step(invariant);
        hypotheses.insert(invariant, None);
    }
    let mut refuted = Vec::new();
    loop {
        let mut hypothesis = |claim: TermId| {
            let held = unrolling.can_express(claim).then(|| unrolling.held_before_first_step(claim))?;
            Some(unrolling.switch_for(held))
        };
        let with_switch = |claim| Some((claim, (*hypotheses.entry(claim).or_insert_with(|| hypothesis(claim)))?));
        let (claims, mut assumed): (Vec<TermId>, Vec<Switch>) =
            guesses.claims().into_iter().filter_map(with_switch).unzip();
        if claims == refuted && !claims.is_empty() {
            return Err(Stop::Solver("the solver's model does not satisfy the query".to_owned()));
        }
        assumed.push(unrolling.temporary_switch_for(!Formula::all(claims.iter().map(|&claim| Formula::At(claim, 0)))));
        if !unrolling.is_satisfiable(&assumed)? {
            return Ok(claims);
        }
        let (starts, step) = unrolling.read_run(1, |_| false)?;
        sampler.sample_onward(step, starts, |sample| guesses.add(sample));
        refuted = claims;
    }
}

/// What all samples so far have in common.
struct Guesses<'a> {
    slice: &'a Slice<'a>,
    /// The first has the guard `true`.
    regions: Vec<Region<'a>>,
    modes: Option<Modes>,
}

/// What the samples that satisfy a guard have in common.
struct Region<'a> {
    guard: TermId,
    is_empty: bool,
    hull: AffineHull,
    bounds: Bounds<'a>,
    clauses: Clauses<'a>,
}

impl<'a> Guesses<'a> {
    fn new(slice: &'a Slice<'a>, templates: &'a Templates) -> Self {
        let region = |&guard: &TermId| Region {
            guard,
            is_empty: true,
            hull: AffineHull::new(&templates.numeric),
            bounds: Bounds::new(templates),
            clauses: Clauses::new(templates),
        };
        Self { slice, regions: templates.guards.iter().map(region).collect(), modes: None }
    }

    fn add(&mut self, sample: &Sample) {
        if let Some(modes) = &mut self.modes {
            modes.add(sample);
        }
        for region in self.regions.iter_mut().filter(|region| sample.holds(region.guard)) {
            region.is_empty = false;
            region.hull.add(sample);
            region.bounds.add(sample);
            region.clauses.add(sample);
        }
    }

    fn claims(&self) -> Vec<TermId> {
        let terms = &self.slice.system.terms;
        let (mut claims, mut bare) =
            (self.modes.as_ref().map_or_else(Vec::new, |it| it.claims(terms)), FxHashSet::default());
        for region in &self.regions {
            let mut facts = if region.is_empty {
                vec![TermId::FALSE]
            } else {
                [region.hull.facts(terms), region.bounds.facts(self.slice), region.clauses.facts(terms)].concat()
            };
            facts.retain(|fact| *fact != region.guard && !bare.contains(fact));
            if region.guard == TermId::TRUE {
                bare.extend(facts.iter().copied());
            }
            claims.extend(facts.into_iter().map(|fact| terms.implies(region.guard, fact)));
        }
        claims.sort_unstable();
        claims.dedup();
        claims.retain(|&claim| claim != TermId::TRUE);
        claims
    }
}
