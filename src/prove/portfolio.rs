//! Runs the engines side by side, each in a lane of its own.
//!
//! k-induction goes first, alone, because it ends most models within milliseconds. The other lanes start when it has
//! failed a few times or has stopped settling goals. BMC and k-induction work on all goals at once. PDR and invariant
//! generation take the [`groups`] in turn, and localisation and a second k-induction the goals, so that a hard one holds up no other.

use std::sync::{Mutex, PoisonError};
use std::thread::{self, Scope};

use super::board::Board;
use super::visits::{Visited, Visits};
use super::{Engine, GaveUp, Packing, Problem, Update, Verdict};
use super::{bmc, explore, groups, induction, invariants, localise, pdr, shortest, simulation, unwrapped};
use crate::smt::{Budget, Solvers, Stop, without_turn};
use crate::system::TermId;
use crate::tuning::Technique;
use crate::tuning::engines::induction::DEEPEST_FOR_CANDIDATES;
use crate::tuning::engines::portfolio::{
    BMC, EXPLORATION, FALSIFY_FIRST_GOALS, GOAL_BY_GOAL, GROUP_DEPTH, GROUP_TIME, INDUCTION, INVARIANTS,
    LONGEST_UNROLLED, Lane, PDR, UNWRAPPED,
};
use crate::tuning::engines::random::DEEP_WORK;

/// Settles every goal, and tells `report` of each by its index, from any thread.
pub(crate) fn prove(
    solvers: &Solvers,
    problem: Problem,
    goals: &[TermId],
    budget: &Budget,
    report: &(dyn Fn(Update) + Sync),
) {
    if goals.is_empty() {
        return;
    }
    let board = &Board::new(solvers, problem, goals, budget, report);
    let groups = match board.uses(Technique::Groups) {
        true => groups(problem.system, goals, problem.enabled, Packing::Loose),
        false => vec![board.open_goals()],
    };
    let portfolio = Portfolio { board, groups, errands: Visits::new(board, &PDR, []) };
    without_turn(&board.budget, || {
        thread::scope(|scope| {
            scope.spawn(|| portfolio.start_later_lanes(scope));
            if problem.settings.uses(Engine::KInduction) || !problem.candidates.is_empty() {
                portfolio.run_lane(&INDUCTION, || portfolio.run_induction());
            }
            board.induction_failed(usize::MAX);
        });
    });
    let refuted: Vec<usize> = board.open_goals().into_iter().filter(|&goal| board.is_refuted(goal)).collect();
    if !refuted.is_empty() {
        portfolio.run_lane(&BMC, || bmc::run(board, &refuted, None, Engine::Bmc, &board.budget));
    }
    board.close(0..goals.len());
}

/// The verdict on one goal. A proof is not yet checked: see [`super::check_proof`].
pub(crate) fn prove_one(solvers: &Solvers, problem: Problem, goal: TermId, budget: &Budget) -> Verdict {
    let result = Mutex::new(Verdict::Unknown(GaveUp::new(None)));
    prove(solvers, problem, &[goal], budget, &|update| {
        if let Update::Settled(_, verdict) = update {
            *result.lock().unwrap_or_else(PoisonError::into_inner) = verdict;
        }
    });
    result.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// What the lane of PDR does for some goals.
enum Errand {
    Decide(Box<pdr::Memory>),
    /// The goal has a counterexample that may be too long.
    Shorten,
    /// The goal is about machine integers. It fails after more than so many steps, and perhaps no sooner.
    RuleOutTraces(usize),
}

struct Portfolio<'b> {
    board: &'b Board<'b>,
    groups: Vec<Vec<usize>>,
    errands: Visits<'b, Errand>,
}

impl<'b> Portfolio<'b> {
    /// Says which of the open goals share PDR's frames.
    fn plan_errands(&self) {
        let (board, Problem { system, enabled, .. }) = (self.board, self.board.problem);
        for group in &self.groups {
            let open: Vec<usize> = group.iter().copied().filter(|&goal| board.is_open(goal)).collect();
            let parts = match board.uses(Technique::SharedFrames) {
                true => groups(system, &board.terms_of(&open), enabled, Packing::Tight),
                false => (0..open.len()).map(|position| vec![position]).collect(),
            };
            for part in parts {
                self.errands.add(part.into_iter().map(|it| open[it]).collect(), Errand::Decide(Box::default()));
            }
        }
    }

    fn run_lane(&self, lane: &Lane, work: impl FnMut() -> Result<(), Stop>) {
        let Board { solvers, problem, budget, .. } = self.board;
        log::debug!("{}: starts", lane.name);
        if let Err(stop) = solvers.scheduler.run(lane.weight * problem.urgency, budget, || solvers.retry(work)) {
            self.board.engine_stopped(lane.name, stop);
        }
    }

    fn start_later_lanes<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        let (board, settings) = (self.board, self.board.problem.settings);
        let is_due = |lane: &Lane| {
            board.wait_for(lane.failed_depths, lane.delay);
            board.budget.ended().is_none()
        };
        if board.uses(Technique::Localisation) && localise::may_pay(board) {
            scope.spawn(|| localise::run(board));
        }
        if settings.uses(Engine::Invariants) && is_due(&INVARIANTS) {
            scope.spawn(|| self.run_invariants());
        }
        if settings.uses(Engine::Pdr) && is_due(&PDR) {
            self.plan_errands();
            scope.spawn(|| self.run_pdr());
        }
        if settings.uses(Engine::Bmc) && is_due(&BMC) {
            scope.spawn(|| self.run_lane(&BMC, || self.run_bmc()));
        }
        if board.problem.system.terms.has_operations() && is_due(&UNWRAPPED) {
            scope.spawn(|| self.run_unwrapped());
        }
        if settings.uses(Engine::Bmc) && is_due(&EXPLORATION) {
            scope.spawn(|| self.run_evaluator());
        }
        if board.goals.len() > 1
            && board.uses(Technique::GoalByGoal)
            && is_due(&GOAL_BY_GOAL)
            && board.open_goals().len() > 1
        {
            self.run_goal_by_goal();
        }
    }

    /// Each group is tried at small depths, and then all that is left at once.
    fn run_induction(&self) -> Result<(), Stop> {
        let (board, Problem { settings, candidates, .. }) = (self.board, self.board.problem);
        let (deepest, engine) = if settings.uses(Engine::KInduction) {
            (settings.max_depth, Engine::KInduction)
        } else {
            (Some(DEEPEST_FOR_CANDIDATES), Engine::Advice)
        };
        for group in &self.groups {
            let budget = board.budget.within(GROUP_TIME);
            let mut result = Ok(());
            if group.len() >= FALSIFY_FIRST_GOALS && settings.uses(Engine::Bmc) && board.uses(Technique::RandomRuns) {
                result = simulation::falsify_soon(board, group, Engine::Bmc, &budget);
            }
            if self.groups.len() > 1 {
                let depth = Some(deepest.map_or(GROUP_DEPTH, |deepest| deepest.min(GROUP_DEPTH)));
                result = result.and_then(|()| induction::run(board, group, candidates, depth, engine, &budget));
            }
            board.budget.unless_too_hard(result)?;
        }
        induction::run(board, &board.open_goals(), candidates, deepest, engine, &board.budget)
    }

    fn run_invariants(&self) {
        let groups = self.groups.iter().map(|goals| (goals.clone(), Default::default()));
        Visits::new(self.board, &INVARIANTS, groups)
            .take_turns(&|goals, rounds, budget| invariants::run(self.board, goals, rounds, budget));
    }

    fn run_unwrapped(&self) {
        let board = self.board;
        let goals = board.open_goals().into_iter().filter(|&goal| unwrapped::may_pay(board, goal));
        Visits::new(board, &UNWRAPPED, goals.map(|goal| (vec![goal], ())))
            .take_turns(&|goal, (), budget| unwrapped::run(board, goal[0], budget).map(|()| Visited::ForGood));
    }

    fn run_pdr(&self) {
        self.errands.take_turns(&|goals, errand, budget| {
            let memory = match errand {
                Errand::Decide(memory) => memory,
                Errand::Shorten => return self.shorten(goals[0], budget).map(|()| Visited::ForGood),
                &mut Errand::RuleOutTraces(longest) => {
                    return self.rule_out_traces(goals[0], longest, budget).map(|()| Visited::ForGood);
                }
            };
            let refuted = pdr::run(self.board, goals, memory, budget)?;
            for &goal in goals {
                if let Some(longest) = self.board.take_too_late(goal).filter(|_| unwrapped::may_pay(self.board, goal)) {
                    self.errands.add(vec![goal], Errand::RuleOutTraces(longest));
                }
            }
            refuted.iter().for_each(|&goal| self.errands.add(vec![goal], Errand::Shorten));
            Ok(if refuted.is_empty() { Visited::ForGood } else { Visited::ForNow })
        });
    }

    fn rule_out_traces(&self, goal: usize, longest: usize, budget: &Budget) -> Result<(), Stop> {
        let board = self.board;
        // This may end the work on the goal, so its reason must be known first.
        unwrapped::run(board, goal, budget)?;
        if board.uses(Technique::StepCounter) && !board.is_refuted(goal) {
            shortest::rule_out_traces(board, goal, longest, budget)?;
        }
        self.shorten(goal, budget)
    }

    fn shorten(&self, goal: usize, budget: &Budget) -> Result<(), Stop> {
        let board = self.board;
        let Some((engine, trace)) = board.refutation(goal) else { return Ok(()) };
        if trace.steps.len() > LONGEST_UNROLLED && board.uses(Technique::StepCounter) {
            shortest::run(board, goal, budget)?;
        }
        // Where BMC is busy with other goals, this is the faster way to the one.
        if board.is_open(goal) && (!board.bmc_is_running() || !board.unrefuted(&board.open_goals()).is_empty()) {
            bmc::run(board, &[goal], None, engine, budget)?;
        }
        Ok(())
    }

    fn run_bmc(&self) -> Result<(), Stop> {
        let board = self.board;
        board.set_bmc_running(true);
        let result = bmc::run(board, &board.open_goals(), board.problem.settings.max_depth, Engine::Bmc, &board.budget);
        board.set_bmc_running(false);
        result
    }

    /// The searches that need no solver.
    fn run_evaluator(&self) {
        let board = self.board;
        if board.uses(Technique::RandomRuns) && board.problem.settings.max_depth.is_none() {
            self.run_lane(&Lane { name: "random runs", ..EXPLORATION }, || {
                let goals = board.unrefuted(&board.open_goals());
                let result = simulation::falsify_deep(board, &goals, &board.budget.with_work(DEEP_WORK));
                board.budget.unless_too_hard(result).map(drop)
            });
        }
        if board.uses(Technique::Exploration) {
            self.run_lane(&EXPLORATION, || explore::run(board));
        }
    }

    fn run_goal_by_goal(&self) {
        let (board, settings) = (self.board, self.board.problem.settings);
        let visits = Visits::new(board, &GOAL_BY_GOAL, board.open_goals().into_iter().map(|goal| (vec![goal], ())));
        visits.take_turns(&|goal, (), budget| {
            if settings.uses(Engine::KInduction) {
                induction::run(board, goal, &[], settings.max_depth, Engine::KInduction, budget)?;
            } else if settings.uses(Engine::Bmc) {
                bmc::run(board, goal, settings.max_depth, Engine::Bmc, budget)?;
            }
            Ok(Visited::ForGood)
        });
    }
}
