//! Invariant generation: guesses from sampled states, kept as far as they are inductive together.
//!
//! Each round guesses the strongest facts of its templates that all samples satisfy, bare and under each
//! guard. A step that breaks a guess gives a further sample, and the guesses weaken, until none breaks
//! (Houdini, by Flanagan and Leino; guess and check, by Sharma and others, ESOP 2013).

mod affine;
mod bounds;
mod clauses;
mod delays;
mod mine;
mod modes;
mod regions;
mod sample;
mod sampler;

use std::collections::BTreeSet;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use self::affine::AffineHull;
use self::delays::Ticks;
pub(super) use self::mine::condition_of;
use self::mine::{Reach, Templates};
use self::modes::Steering;
use self::regions::Regions;
use self::sample::Sample;
use self::sampler::Sampler;
use super::board::Board;
use super::shared::Imports;
use super::visits::Visited;
use super::{Engine, Formula, Layout, Start, Unrolling, induction};
use crate::smt::{Budget, Stop, Switch};
use crate::system::{Slice, TermId, Trace};
use crate::tuning::Technique;
use crate::tuning::engines::invariants::DEPTH;
use crate::tuning::engines::sampling::{
    EFFORT_FOR_COUNTS, EFFORT_FOR_DELAYS, EFFORT_FOR_MODES, EFFORT_FOR_PAIRS, EFFORT_FOR_SUMS, MOST_STEPS_ALONG,
};

/// Each with the evaluator's operations before it, and its switch.
const ROUNDS: [(Reach, usize, Option<Technique>); 5] = [
    (Reach::Sums, EFFORT_FOR_SUMS, None),
    (Reach::Delays, EFFORT_FOR_DELAYS, Some(Technique::DelayInvariants)),
    (Reach::Pairs, EFFORT_FOR_PAIRS, Some(Technique::PairInvariants)),
    (Reach::Counts, EFFORT_FOR_COUNTS, Some(Technique::CountInvariants)),
    (Reach::Modes, EFFORT_FOR_MODES, Some(Technique::ModeInvariants)),
];

/// What all samples so far have in common.
trait Guesses {
    fn add(&mut self, sample: &Sample);
    fn claims(&mut self) -> Vec<TermId>;

    /// What the solver is to break next, if not the claims themselves. It hears whether the last `were_broken`.
    fn weaker_claims(&mut self, _were_broken: bool) -> Option<Vec<TermId>> {
        None
    }
}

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
    let Some(mut guesses) = guesses(&slice, &templates, effort, budget)? else { return Ok(()) };
    let mut sampler = Sampler::new(&slice, &templates);
    for (index, run) in sampler.sample_runs(effort, budget, |sample| guesses.add(sample))? {
        board.refuted(Engine::Invariants, &[goals[index]], &[], &run)?;
    }
    let mut imports = Imports::default();
    let invariants = keep_inductive(board, &slice, &mut *guesses, &mut sampler, &mut imports, budget)?;
    log::debug!("invariants: {} proved over {} latches, of {reach:?}", invariants.len(), slice.latches.len());
    if invariants.is_empty() && reach != Reach::Sums {
        return Ok(());
    }
    board.made_progress();
    board.share(1, invariants, &mut imports);
    let depth = board.problem.settings.max_depth.map_or(DEPTH, |most| most.min(DEPTH));
    // A candidate may have lacked only the simplest facts.
    let candidates = if reach == Reach::Sums { board.problem.candidates } else { &[] };
    induction::run(board, goals, candidates, Some(depth), Engine::Invariants, budget)
}

/// Candidate invariants: each half of the affine equalities along one run of `slice`. On a run that wastes no step,
/// these say how fast the timers can go.
pub(super) fn guesses_along(slice: &Slice, run: &Trace) -> Vec<TermId> {
    let (terms, mut random) = (&slice.system.terms, Rng::with_seed(0));
    let states = random.choose_multiple(&run.steps, MOST_STEPS_ALONG);
    let facts = |reach: Reach| {
        let templates = Templates::mine(slice, &[], reach, false);
        let mut hull = AffineHull::new(&templates.numeric, &templates.factors);
        states.iter().for_each(|values| hull.add(&Sample { slice, values }));
        hull.facts(terms)
    };
    Vec::from_iter(BTreeSet::from_iter([Reach::Sums, Reach::Counts].into_iter().flat_map(facts)))
}

/// `None` if the model has nothing for this round.
fn guesses<'a>(
    slice: &'a Slice<'a>,
    templates: &'a Templates,
    effort: usize,
    budget: &Budget,
) -> Result<Option<Box<dyn Guesses + 'a>>, Stop> {
    let terms = &*slice.system.terms;
    let survey = |observe: &mut dyn FnMut(&Sample)| Sampler::new(slice, templates).sample_runs(effort, budget, observe);
    Ok(match templates.reach {
        Reach::Counts | Reach::Delays | Reach::Modes if templates.numeric.is_empty() => None,
        Reach::Sums | Reach::Pairs | Reach::Counts => Some(Box::new(Regions::new(slice, templates))),
        Reach::Delays => {
            let mut ticks = Ticks::new(terms, templates);
            survey(&mut |sample| ticks.add(sample))?;
            ticks.delays(terms, templates).map(|delays| Box::new(delays) as _)
        }
        Reach::Modes => {
            let mut steering = Steering::new(templates);
            survey(&mut |sample| steering.add(sample))?;
            steering.modes(slice).map(|modes| Box::new(modes) as _)
        }
    })
}

/// Weakens the guesses until this is unsat: (init | guesses) & T & !guesses'.
fn keep_inductive(
    board: &Board,
    slice: &Slice,
    guesses: &mut dyn Guesses,
    sampler: &mut Sampler,
    imports: &mut Imports,
    budget: &Budget,
) -> Result<Vec<TermId>, Stop> {
    let layout = Layout::new(Start::Anywhere);
    let mut unrolling = Unrolling::by_types(board.solvers, "invariants", slice, layout, budget)?;
    unrolling.add_step();
    // By claim, the switch that assumes it. One that is known, or that the solver cannot be told, has none.
    let mut hypotheses: FxHashMap<TermId, Option<Switch>> = FxHashMap::default();
    for invariant in board.import(slice, imports) {
        unrolling.assume_around_first_step(invariant);
        hypotheses.insert(invariant, None);
    }
    let mut broken = Vec::new();
    loop {
        let mut hypothesis = |claim: TermId| {
            let held = unrolling.can_express(claim).then(|| unrolling.held_before_first_step(claim))?;
            Some(unrolling.switch_for(held))
        };
        let with_switch = |claim| Some((claim, (*hypotheses.entry(claim).or_insert_with(|| hypothesis(claim)))?));
        let claims = BTreeSet::from_iter(guesses.claims()).into_iter().filter(|&claim| claim != TermId::TRUE);
        let (claims, mut assumed): (Vec<TermId>, Vec<Switch>) = claims.filter_map(with_switch).unzip();
        if claims == broken && !claims.is_empty() {
            return Err(Stop::wrong_model());
        }
        let mut weaker = guesses.weaker_claims(!std::mem::take(&mut broken).is_empty());
        weaker.iter_mut().for_each(|weaker| weaker.retain(|&claim| unrolling.can_express(claim)));
        let targets = weaker.as_ref().unwrap_or(&claims).iter().map(|&claim| Formula::At(claim, 0));
        assumed.push(unrolling.temporary_switch_for(!Formula::all(targets)));
        if unrolling.is_satisfiable(&assumed)? {
            let (starts, step) = unrolling.read_run(1, |_| false)?;
            sampler.sample_onward(step, starts, |sample| guesses.add(sample));
            broken = claims;
        } else if weaker.is_none() {
            return Ok(claims);
        }
    }
}
