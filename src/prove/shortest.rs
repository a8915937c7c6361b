//! Shows that a long counterexample is a shortest one, or finds a shorter one, without unrolling it.
//!
//! With a counter of the steps, "the goal cannot fail before step L" is a goal like any other. Its proof need not
//! grow with L: where timers run beside the counter, a few linear invariants say how they relate.

use super::board::Board;
use super::invariants::guesses_along;
use super::{Engine, Problem, Replayer, Settings, Verdict, check_proof, prove_one};
use crate::smt::{Budget, Stop};
use crate::system::{Number, Simulator, Slice, Sort, TermId, Violation};
use crate::tuning::Technique;
use crate::tuning::engines::portfolio::THINNING_WORK;

/// Works on a refuted goal until it is settled, or the engines give up.
pub(super) fn run(board: &Board, goal: usize, budget: &Budget) -> Result<(), Stop> {
    let (system, counter) = board.problem.system.with_step_counter();
    let settings = settings(board);
    let slice = board.slice(&[goal]);
    // After each shorter run the next must be shorter by more, so that few are needed to get to the shortest.
    let mut gap = 0;
    while board.is_open(goal)
        && let Some((engine, trace)) = board.refutation(goal)
    {
        let found = Violation { trace: (*trace).clone(), broken: Default::default() };
        let trace = Replayer::new(&slice, &budget.with_work(THINNING_WORK)).thinned(found, board.goals[goal]).trace;
        board.refuted(engine, &[goal], &[], &trace)?;
        let cleared = (trace.steps.len() - 1).saturating_sub(gap).max(board.true_for(goal) + 1);
        let terms = &system.terms;
        let claim = terms.or([board.goals[goal], terms.lt(terms.int(Number::from(cleared as i64)), counter)]);
        log::debug!("shortest: {} steps are enough; are {cleared}?", trace.steps.len());
        let known = board.invariants_for(&slice);
        let claimed = Slice::new(&system, [claim], board.problem.enabled);
        let candidates = &guesses_along(&claimed, &Simulator::new(&claimed).complete(&trace, true, |_| {}));
        let problem =
            Problem { system: &system, settings: &settings, known: Some(&known), candidates, ..board.problem };
        match prove_one(board.solvers, problem, claim, budget) {
            Verdict::Valid(_, proof) => {
                if !check_proof(board.solvers, &system, claim, &proof, problem.enabled, budget)? {
                    return Err(Stop::Internal("a proof of a counterexample's length failed its check".to_owned()));
                }
                board.cleared(&[goal], cleared);
                gap = 0;
            }
            Verdict::Invalid(_, shorter) => {
                board.refuted(engine, &[goal], &[], &shorter.trace)?;
                gap = 4 * gap + usize::from(shorter.trace.steps.len() == cleared);
            }
            Verdict::Unknown(gave_up) => return gave_up.cause.map_or(Ok(()), Err),
        }
    }
    Ok(())
}

/// Works on a goal that fails after more than `longest` steps. If it fails no sooner, no engine can give a verdict.
pub(super) fn rule_out_traces(board: &Board, goal: usize, longest: usize, budget: &Budget) -> Result<(), Stop> {
    let ((system, counter), settings) = (board.problem.system.with_step_counter(), settings(board));
    let (terms, known) = (&system.terms, board.invariants_for(&board.slice(&[goal])));
    let is_late = terms.lt(terms.int(Number::from(longest as i64)), counter);
    let claim = terms.or([board.goals[goal], is_late]);
    let whole = Slice::new(&system, [claim], board.problem.enabled);
    let numbers =
        whole.latches.iter().filter(|&&latch| system.variable(latch).sort == Sort::Int).map(|&it| system.current(it));
    // What counts steps stays between zero and their number.
    let bounds = |number: TermId| [terms.le(terms.int(Number::ZERO), number), terms.le(number, counter)];
    let candidates = &Vec::from_iter(numbers.flat_map(bounds).map(|bound| terms.or([is_late, bound])));
    let problem = Problem { system: &system, settings: &settings, known: Some(&known), candidates, ..board.problem };
    match prove_one(board.solvers, problem, claim, budget) {
        Verdict::Valid(_, proof) if check_proof(board.solvers, &system, claim, &proof, problem.enabled, budget)? => {
            board.cleared(&[goal], longest);
            board.close([goal]);
            Ok(())
        }
        Verdict::Valid(..) => Err(Stop::Internal("a proof of a counterexample's length failed its check".to_owned())),
        Verdict::Invalid(engine, sooner) => board.refuted(engine, &[goal], &[], &sooner.trace),
        Verdict::Unknown(gave_up) => gave_up.cause.filter(Stop::is_out_of_budget).map_or(Ok(()), Err),
    }
}

fn settings(board: &Board) -> Settings {
    let Settings { techniques, .. } = board.problem.settings;
    let (engines, techniques) = (vec![Engine::Pdr, Engine::Invariants], techniques.without(Technique::Unwrapped));
    Settings { engines, shortest: false, induction_traces: false, techniques, ..board.problem.settings.clone() }
}
