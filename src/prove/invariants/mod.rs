//! Invariant generation: guesses from sampled states, kept as far as they are inductive together.
//!
//! Each round guesses the strongest facts of its templates that all samples satisfy, bare and under each
//! guard. A step that breaks a guess gives a further sample, and the guesses weaken, until none breaks
//! (Houdini, by Flanagan and Leino; guess and check, by Sharma and others, ESOP 2013).

mod affine;
mod bounds;
mod clauses;
mod mine;
mod sample;
mod sampler;

use rustc_hash::{FxHashMap, FxHashSet};

use self::affine::AffineHull;
use self::bounds::Bounds;
use self::clauses::Clauses;
use self::mine::{Reach, Templates};
use self::sample::Sample;
use self::sampler::Sampler;
use super::board::Board;
use super::{Engine, Start, Unrolling, induction};
use crate::smt::{Stop, Switch, all_of};
use crate::system::{Slice, TermId};
use crate::tuning::Technique;
use crate::tuning::engines::invariants::DEPTH;
use crate::tuning::engines::sampling::{EFFORT_FOR_PAIRS, EFFORT_FOR_SUMS};

pub(super) fn run(board: &Board) -> Result<(), Stop> {
    for (reach, effort) in [(Reach::Sums, EFFORT_FOR_SUMS), (Reach::Pairs, EFFORT_FOR_PAIRS)] {
        if reach == Reach::Pairs && !board.uses(Technique::PairInvariants) {
            break;
        }
        let effort = if board.uses(Technique::Sampling) { effort } else { 0 };
        let goals = board.open_goals();
        let slice = board.slice(&goals, &[]);
        let goal_terms: Vec<TermId> = goals.iter().map(|&goal| board.goals[goal]).collect();
        let mut templates = Templates::mine(&slice, &goal_terms, reach, board.solvers.kind().has_division());
        if !board.uses(Technique::GuardedInvariants) {
            templates.guards.truncate(1);
        }
        let mut guesses = Guesses::new(&slice, &templates);
        let mut sampler = Sampler::new(&slice, &templates, &goal_terms);
        for (index, run) in sampler.sample_runs(effort, &board.budget, |sample| guesses.add(sample))? {
            board.refuted(Engine::Invariants, goals[index], &run)?;
        }
        let invariants = keep_inductive(board, &slice, &mut guesses, &mut sampler)?;
        log::debug!("invariants: {} proved over {} latches", invariants.len(), slice.latches.len());
        board.share(1, invariants);
        let depth = board.problem.settings.max_depth.map_or(DEPTH, |most| most.min(DEPTH));
        induction::run(board, &board.open_goals(), &[], Some(depth), Engine::Invariants, &board.budget)?;
    }
    Ok(())
}

/// Weakens the guesses until this is unsat: (init | guesses) & T & !guesses'.
fn keep_inductive(
    board: &Board,
    slice: &Slice,
    guesses: &mut Guesses,
    sampler: &mut Sampler,
) -> Result<Vec<TermId>, Stop> {
    let mut unrolling = Unrolling::new(board.solvers, "invariants", slice, Start::Anywhere, &board.budget)?;
    unrolling.add_step();
    let known: FxHashSet<TermId> = board.new_invariants(&mut 0).into_iter().collect();
    for &invariant in &known {
        unrolling.assume_around_first_step(invariant);
    }
    let mut hypotheses: FxHashMap<TermId, Switch> = FxHashMap::default();
    let mut refuted = Vec::new();
    loop {
        let claims: Vec<TermId> = guesses.claims().into_iter().filter(|claim| !known.contains(claim)).collect();
        if claims == refuted && !claims.is_empty() {
            return Err(Stop::Solver("the solver's model does not satisfy the query".to_owned()));
        }
        let mut hypothesis = |claim: TermId| {
            let held = unrolling.held_before_first_step(claim);
            unrolling.solver.switch_for(held)
        };
        let mut assumed: Vec<Switch> =
            claims.iter().map(|&claim| *hypotheses.entry(claim).or_insert_with(|| hypothesis(claim))).collect();
        let names: Vec<String> = claims.iter().map(|&claim| unrolling.name(claim, 0)).collect();
        assumed.push(unrolling.solver.temporary_switch_for(format_args!("(not {})", all_of(&names))));
        if !unrolling.solver.is_satisfiable(&assumed)? {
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
        Self { slice, regions: templates.guards.iter().map(region).collect() }
    }

    fn add(&mut self, sample: &Sample) {
        for region in self.regions.iter_mut().filter(|region| sample.holds(region.guard)) {
            region.is_empty = false;
            region.hull.add(sample);
            region.bounds.add(sample);
            region.clauses.add(sample);
        }
    }

    fn claims(&self) -> Vec<TermId> {
        let terms = &self.slice.system.terms;
        let (mut claims, mut bare) = (Vec::new(), FxHashSet::default());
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
