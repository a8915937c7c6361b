//! Localisation (Kurshan, 1994): proves a goal of a large model with the few equations and assertions that it needs.
//!
//! Here each of these is an element, whatever cores are made of, and the engines run with only some enabled. Their
//! counterexample is replayed on the whole model, and the elements that it cannot do without breaking are a cut, which
//! every core meets. These are enabled for the next round, with some of what they read.

mod related;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rustc_hash::FxHashSet;

use self::related::related_elements;
use super::board::Board;
use super::replay::{Replayer, break_fewest};
use super::visits::{Visited, Visits};
use super::{Problem, Proof, Settings, Verdict, prove_one};
use crate::smt::{Budget, Stop};
use crate::system::{ElementSet, Slice, System, VarId};
use crate::tuning::Technique;
use crate::tuning::engines::localisation::{
    ADDED_PART, FEWEST_ADDED, FEWEST_TERMS, LARGEST_PART, MOST_MISSES, MOST_URGENCY, TERMS_PER_URGENCY,
};
use crate::tuning::engines::portfolio::LOCALISATION;

/// A first sign, which costs nothing.
pub(super) fn may_pay(board: &Board) -> bool {
    board.problem.system.terms.len() >= FEWEST_TERMS
}

/// Waits for its time, and then takes the open goals in turn for as long as that pays.
pub(super) fn run(board: &Board) {
    let size = board.slice(&board.open_goals()).subterms.len();
    let Some(delay) = LOCALISATION.delay.checked_div((size / FEWEST_TERMS) as u32) else { return };
    board.wait_for(LOCALISATION.failed_depths, delay);
    if board.budget.ended().is_some() {
        return;
    }
    let (misses, system) = (AtomicUsize::new(0), board.problem.system.by_conjuncts(board.problem.enabled));
    let goals = board.open_goals().into_iter().map(|goal| (vec![goal], ElementSet::new()));
    Visits::new(board, &LOCALISATION, goals).take_turns(&|goal, kept, budget| {
        if misses.fetch_add(1, Relaxed) < MOST_MISSES && refine(board, &system, goal[0], kept, budget)? {
            misses.store(0, Relaxed);
        }
        Ok(Visited::ForGood)
    });
}

/// Enables more elements in `kept` until the goal is settled, or they are no longer few. Returns false in that case.
/// `system` is the board's, [`System::by_conjuncts`].
fn refine(board: &Board, system: &System, goal: usize, kept: &mut ElementSet, budget: &Budget) -> Result<bool, Stop> {
    let (settings, term) = (board.problem.settings, board.goals[goal]);
    let whole = Slice::whole(system, [term]);
    if whole.subterms.len() < FEWEST_TERMS {
        return Ok(true);
    }
    let times_smaller =
        |kept: &ElementSet| whole.subterms.len() / Slice::new(system, [term], Some(kept)).subterms.len();
    if kept.is_empty() && !whole.constraints.is_empty() {
        *kept = Some(related_elements(&whole)).filter(|it| times_smaller(it) >= LARGEST_PART).unwrap_or_default();
    }
    if kept.is_empty() {
        keep_upstream(&whole, system.terms.variables(term).collect(), kept);
    }
    let techniques = settings.techniques.without(Technique::Localisation);
    let settings = Settings { shortest: false, induction_traces: false, techniques, ..settings.clone() };
    while !board.is_refuted(goal) {
        let times_smaller = times_smaller(kept);
        log::debug!("localisation: keeps {} conjuncts, which is {times_smaller} times smaller", kept.len());
        if times_smaller < LARGEST_PART {
            return Ok(false);
        }
        let candidates = &board.invariants_for(&whole).invariants;
        let urgency = (whole.subterms.len() / TERMS_PER_URGENCY).min(times_smaller - 1).clamp(1, MOST_URGENCY) as u32;
        let problem = Problem { enabled: Some(kept), candidates, urgency, ..Problem::new(system, &settings) };
        let (engine, run) = match prove_one(board.solvers, problem, term, budget) {
            Verdict::Valid(engine, proof) => {
                let proof = Proof { within: Some(kept.clone().into()), ..proof };
                return board.proved_alone(engine, goal, proof).map(|()| true);
            }
            Verdict::Invalid(engine, counterexample) => (engine, counterexample.trace),
            Verdict::Unknown(gave_up) => return gave_up.cause.map_or(Ok(false), Err),
        };
        let mut replayer = Replayer::new(&whole, budget);
        let spurious = replayer.replay(&run, term, |element| !kept.contains(&element)).ok_or_else(Stop::wrong_run)?;
        let cut = break_fewest(spurious, budget, |violation, still_broken| {
            Ok(replayer.replay(&violation.trace, term, |element| still_broken.contains(&element)))
        })?;
        if cut.broken.is_empty() {
            return board.refuted(engine, &[goal], &[], &cut.trace).map(|()| true);
        }
        let broken = whole.definitions.iter().filter(|it| it.element.is_some_and(|it| cut.broken.contains(&it)));
        keep_upstream(&whole, broken.map(|equation| equation.variable).collect(), kept);
        kept.extend(cut.broken);
    }
    Ok(true)
}

/// Adds to `kept` some of the equations nearest to the `pending` variables, the more the larger it is.
fn keep_upstream(whole: &Slice, mut pending: VecDeque<VarId>, kept: &mut ElementSet) {
    let mut left = pending.len() + FEWEST_ADDED.max(kept.len() / ADDED_PART);
    let mut seen: FxHashSet<VarId> = pending.iter().copied().collect();
    while let Some(variable) = pending.pop_front() {
        // An alias costs the solver nothing.
        let Some(equation) = whole.definition(variable).filter(|equation| left > 0 || equation.alias) else { continue };
        if equation.element.is_some_and(|element| kept.insert(element)) && !equation.alias {
            left -= 1;
        }
        pending.extend(whole.system.terms.variables(equation.value).filter(|&read| seen.insert(read)));
    }
}
