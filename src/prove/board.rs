//! What the engines of one portfolio share: the state of each goal, and the invariants proved so far.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::{Counterexample, Engine, GaveUp, Problem, Proof, Update, Verdict, as_invariant};
use crate::smt::{Budget, Solvers, Stop, without_turn};
use crate::system::{Simulator, Slice, TermId, Trace};
use crate::tuning::Technique;
use crate::tuning::engines::turns::BUDGET_INTERVAL;

pub(super) struct Board<'a> {
    pub solvers: &'a Solvers,
    pub problem: Problem<'a>,
    pub goals: &'a [TermId],
    /// Ends when the last goal is settled.
    pub budget: Budget,
    /// Each ends when its goal is settled.
    pub goal_budgets: Vec<Budget>,
    report: &'a (dyn Fn(usize, Update) + Sync),
    began: Instant,
    progress: Mutex<Progress>,
    changed: Condvar,
}

#[derive(Default)]
struct Progress {
    goals: Vec<GoalProgress>,
    open: usize,
    /// Only ever grows, and is always a proof of its own invariants.
    shared: Proof,
    invariant_set: FxHashSet<TermId>,
    /// The induction depths below this one have failed.
    failed_depths: usize,
    bmc_is_running: bool,
    /// Why an engine had to stop early.
    fault: Option<Stop>,
}

#[derive(Clone, Default)]
struct GoalProgress {
    true_for: usize,
    settled: bool,
    /// A counterexample that may not be a shortest one.
    refutation: Option<(Engine, Trace)>,
    induction_trace: Option<Trace>,
    /// Why the search for its counterexample was given up.
    undecided: Option<Stop>,
}

impl<'a> Board<'a> {
    pub fn new(
        solvers: &'a Solvers,
        problem: Problem<'a>,
        goals: &'a [TermId],
        budget: &Budget,
        report: &'a (dyn Fn(usize, Update) + Sync),
    ) -> Self {
        let shared = problem.known.cloned().unwrap_or_default();
        let progress = Progress {
            goals: vec![GoalProgress::default(); goals.len()],
            open: goals.len(),
            invariant_set: shared.invariants.iter().copied().collect(),
            shared,
            ..Progress::default()
        };
        let budget = budget.child();
        let goal_budgets = goals.iter().map(|_| budget.child()).collect();
        let (began, progress, changed) = (Instant::now(), Mutex::new(progress), Condvar::new());
        Self { solvers, problem, goals, budget, goal_budgets, report, began, progress, changed }
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.problem.settings.techniques.has(technique)
    }

    /// The slice of some goals and `extra` terms.
    pub fn slice(&self, goals: &[usize], extra: &[TermId]) -> Slice<'a> {
        let roots = goals.iter().map(|&goal| self.goals[goal]).chain(extra.iter().copied());
        Slice::new(self.problem.system, roots, self.problem.enabled)
    }

    pub fn open_goals(&self) -> Vec<usize> {
        self.progress().goals.iter().enumerate().filter(|(_, goal)| !goal.settled).map(|(index, _)| index).collect()
    }

    pub fn is_open(&self, goal: usize) -> bool {
        !self.progress().goals[goal].settled
    }

    /// Whether the goal is known to fail, though it may still wait for a shorter counterexample.
    pub fn is_refuted(&self, goal: usize) -> bool {
        self.progress().goals[goal].refutation.is_some()
    }

    pub fn true_for(&self, goal: usize) -> usize {
        self.progress().goals[goal].true_for
    }

    pub fn invariants(&self) -> Proof {
        self.progress().shared.clone()
    }

    /// The proved invariants that came after the first `seen`, which this then counts too.
    pub fn new_invariants(&self, seen: &mut usize) -> Vec<TermId> {
        let progress = self.progress();
        let invariants = progress.shared.invariants[*seen..].to_vec();
        *seen += invariants.len();
        invariants
    }

    /// Shares `invariants`, which are `k`-inductive given those shared before.
    pub fn share(&self, k: usize, invariants: impl IntoIterator<Item = TermId>) {
        let progress = &mut *self.progress();
        progress.shared.k = progress.shared.k.max(k);
        progress.shared.invariants.extend(
            invariants
                .into_iter()
                .filter(|&invariant| invariant != TermId::TRUE && progress.invariant_set.insert(invariant)),
        );
    }

    /// `goals` and `invariants` are together `k`-inductive, given the invariants shared before.
    pub fn proved(&self, engine: Engine, k: usize, goals: &[usize], invariants: Vec<TermId>) -> Result<(), Stop> {
        let as_invariants = goals.iter().map(|&goal| self.as_invariant(goal));
        self.share(k, invariants.into_iter().chain(as_invariants));
        let mut progress = self.progress();
        for &goal in goals {
            if let Some((other, _)) = &progress.goals[goal].refutation {
                return Err(Stop::Internal(format!("{} proved what {} refuted", engine.name(), other.name())));
            }
            let mut proof = progress.shared.clone();
            let own = self.as_invariant(goal);
            proof.invariants.retain(|&invariant| invariant != own);
            self.settle(&mut progress, goal, Verdict::Valid(engine, proof));
        }
        Ok(())
    }

    /// With only some elements enabled, the goal's own equation may be off, so its definition cannot stand for it.
    fn as_invariant(&self, goal: usize) -> TermId {
        let term = self.goals[goal];
        if self.problem.enabled.is_none() { as_invariant(self.problem.system, term) } else { term }
    }

    /// No counterexample to `goals` has `length` steps or fewer.
    pub fn cleared(&self, goals: &[usize], length: usize) {
        let mut progress = self.progress();
        for &goal in goals {
            if !progress.goals[goal].settled && progress.goals[goal].true_for < length {
                progress.goals[goal].true_for = length;
                (self.report)(goal, Update::TrueFor(length));
                self.settle_if_shortest(&mut progress, goal);
            }
        }
        self.changed.notify_all();
    }

    /// Says whether BMC is at work on all goals, so that others need not look for counterexamples.
    pub fn set_bmc_running(&self, running: bool) {
        self.progress().bmc_is_running = running;
        self.changed.notify_all();
    }

    pub fn has_fault(&self) -> bool {
        self.progress().fault.is_some()
    }

    pub fn bmc_is_running(&self) -> bool {
        self.progress().bmc_is_running
    }

    /// Blocks while BMC is on its way to clearing `goals` of counterexamples of `length` steps.
    pub fn wait_for_bmc(&self, goals: &[usize], length: usize, budget: &Budget) -> Result<(), Stop> {
        let is_behind = |progress: &mut Progress| {
            let is_uncleared = |&goal: &usize| {
                let goal = &progress.goals[goal];
                !goal.settled && goal.undecided.is_none() && goal.true_for < length
            };
            progress.bmc_is_running && goals.iter().any(is_uncleared)
        };
        while is_behind(&mut self.progress()) {
            without_turn(budget, || drop(self.changed.wait_timeout_while(self.progress(), BUDGET_INTERVAL, is_behind)));
            budget.checkpoint()?;
        }
        Ok(())
    }

    /// Replays `run`, which claims to be a counterexample to `goal`, and records it.
    pub fn refuted(&self, engine: Engine, goal: usize, run: &Trace) -> Result<(), Stop> {
        let slice = self.slice(&[goal], &[]);
        let replayed = Simulator::new(&slice).replay(run, self.goals[goal], |_| false);
        let trace = replayed
            .ok_or_else(|| Stop::Solver("the solver's counterexample is not a run of the model".to_owned()))?
            .trace;
        let mut progress = self.progress();
        let known = &mut progress.goals[goal];
        if trace.steps.len() <= known.true_for {
            return Err(Stop::Internal(format!(
                "{} found a counterexample at a depth that had been cleared",
                engine.name()
            )));
        }
        if known.refutation.as_ref().is_none_or(|(_, longer)| trace.steps.len() < longer.steps.len()) {
            known.refutation = Some((engine, trace));
            self.settle_if_shortest(&mut progress, goal);
        }
        Ok(())
    }

    fn settle_if_shortest(&self, progress: &mut Progress, goal: usize) {
        let GoalProgress { true_for, refutation: Some((engine, trace)), .. } = &progress.goals[goal] else { return };
        let shortest = trace.steps.len() <= true_for + 1;
        if shortest || !self.problem.settings.shortest {
            let verdict = Verdict::Invalid(*engine, Counterexample { trace: trace.clone(), shortest });
            self.settle(progress, goal, verdict);
        }
    }

    fn settle(&self, progress: &mut Progress, goal: usize, verdict: Verdict) {
        if std::mem::replace(&mut progress.goals[goal].settled, true) {
            return;
        }
        (self.report)(goal, Update::Settled(verdict));
        self.goal_budgets[goal].cancel();
        progress.open -= 1;
        if progress.open == 0 {
            self.budget.cancel();
            self.changed.notify_all();
            self.solvers.scheduler.wake_all();
        }
    }

    /// The solver cannot tell whether the goal fails at the next step. It stays open for other engines.
    pub fn undecided(&self, goal: usize, cause: Stop) {
        self.progress().goals[goal].undecided = Some(cause);
        self.changed.notify_all();
    }

    /// Keeps the longest, so that it does not matter which lane came last.
    pub fn keep_induction_trace(&self, goal: usize, trace: Trace) {
        let kept = &mut self.progress().goals[goal].induction_trace;
        if kept.as_ref().is_none_or(|kept| kept.steps.len() <= trace.steps.len()) {
            *kept = Some(trace);
        }
    }

    /// Induction has failed at this many depths.
    pub fn induction_failed(&self, depths: usize) {
        let mut progress = self.progress();
        progress.failed_depths = progress.failed_depths.max(depths);
        self.changed.notify_all();
    }

    /// Blocks until induction has failed at `depths` depths, the portfolio has run for `delay`, or all is settled.
    pub fn wait_for(&self, depths: usize, delay: Duration) {
        let left = delay.saturating_sub(self.began.elapsed());
        drop(self.changed.wait_timeout_while(self.progress(), left, |progress| {
            progress.open > 0 && progress.failed_depths < depths
        }));
    }

    /// An engine stopped early. Engines that disagree end the whole search.
    pub fn engine_stopped(&self, engine: &str, cause: Stop) {
        if !cause.is_out_of_budget() {
            log::info!("{engine}: stops: {cause}");
        }
        let mut progress = self.progress();
        if let Stop::Internal(_) = cause {
            self.budget.cancel();
            progress.fault = Some(cause);
        } else if !cause.is_out_of_budget() {
            progress.fault.get_or_insert(cause);
        }
    }

    /// Settles the goals that are still open with what is known of them.
    pub fn close(&self) {
        let mut progress = self.progress();
        let internal = progress.fault.clone().filter(|fault| matches!(fault, Stop::Internal(_)));
        let general_cause = self.budget.ended().or_else(|| progress.fault.clone());
        for goal in 0..self.goals.len() {
            let GoalProgress { true_for, refutation, induction_trace, undecided, .. } = progress.goals[goal].clone();
            let cause = internal.clone().or(undecided).or_else(|| general_cause.clone());
            let verdict = match refutation.filter(|_| internal.is_none()) {
                Some((engine, trace)) => Verdict::Invalid(engine, Counterexample { trace, shortest: false }),
                None => Verdict::Unknown(GaveUp { cause, true_for, induction_trace }),
            };
            self.settle(&mut progress, goal, verdict);
        }
    }
}
