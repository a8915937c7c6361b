//! What the engines of one portfolio share: the state of each goal, and the invariants proved so far.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::derived::derived_latches;
use super::shared::{Imports, SharedInvariants};
use super::{Counterexample, Engine, GaveUp, Problem, Proof, Update, Verdict, as_invariant};
use crate::smt::{Budget, Solvers, Stop, note_progress, without_turn};
use crate::system::{Simulator, Slice, TermId, Trace, VarId};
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
    report: &'a (dyn Fn(Update) + Sync),
    progress: Mutex<Progress>,
    changed: Condvar,
}

struct Progress {
    goals: Vec<GoalProgress>,
    open: usize,
    shared: SharedInvariants,
    /// When the portfolio began, or last settled a goal.
    last_news: Instant,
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
    refutation: Option<(Engine, Arc<Trace>)>,
    induction_trace: Option<Trace>,
    /// Why the search for its counterexample was given up.
    undecided: Option<Stop>,
    /// The most steps that its trace may have, if it is known to fail after more.
    too_late: Option<usize>,
    /// As in [`GaveUp`].
    needs_wrap: bool,
}

impl<'a> Board<'a> {
    pub fn new(
        solvers: &'a Solvers,
        problem: Problem<'a>,
        goals: &'a [TermId],
        budget: &Budget,
        report: &'a (dyn Fn(Update) + Sync),
    ) -> Self {
        let mut shared = SharedInvariants::default();
        if let Some(Proof { k, invariants, .. }) = problem.known {
            shared.add(&problem.system.terms, *k, invariants.iter().copied(), &mut Imports::default());
        }
        let progress = Mutex::new(Progress {
            goals: vec![GoalProgress::default(); goals.len()],
            open: goals.len(),
            shared,
            last_news: Instant::now(),
            failed_depths: 0,
            bmc_is_running: false,
            fault: None,
        });
        let budget = budget.child();
        let goal_budgets = goals.iter().map(|_| budget.child()).collect();
        Self { solvers, problem, goals, budget, goal_budgets, report, progress, changed: Condvar::new() }
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.problem.settings.techniques.has(technique)
    }

    pub fn terms_of(&self, goals: &[usize]) -> Vec<TermId> {
        goals.iter().map(|&goal| self.goals[goal]).collect()
    }

    pub fn slice(&self, goals: &[usize]) -> Slice<'a> {
        Slice::new(self.problem.system, self.terms_of(goals), self.problem.enabled)
    }

    /// Those of `goals` that are neither settled nor known to fail.
    pub fn unrefuted(&self, goals: &[usize]) -> Vec<usize> {
        let progress = self.progress();
        let is_unrefuted = |&goal: &usize| !progress.goals[goal].settled && progress.goals[goal].refutation.is_none();
        goals.iter().copied().filter(is_unrefuted).collect()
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

    /// The shortest counterexample so far.
    pub fn refutation(&self, goal: usize) -> Option<(Engine, Arc<Trace>)> {
        self.progress().goals[goal].refutation.clone()
    }

    /// The proved invariants that `slice` covers and that are new to `imports`.
    pub fn import(&self, slice: &Slice, imports: &mut Imports) -> Vec<TermId> {
        self.progress().shared.import(slice, imports)
    }

    /// The invariants that `slice` covers, and all that they rest on.
    pub fn invariants_for(&self, slice: &Slice) -> Proof {
        let (progress, mut imports) = (self.progress(), Imports::default());
        progress.shared.import(slice, &mut imports);
        progress.shared.proof(&imports)
    }

    /// Shares `invariants`, which are `k`-inductive given `imports`.
    pub fn share(&self, k: usize, invariants: impl IntoIterator<Item = TermId>, imports: &mut Imports) {
        self.progress().shared.add(&self.problem.system.terms, k, invariants, imports);
    }

    /// Shares the equations of the derived latches of `slice`, and returns these latches.
    pub fn share_derived(&self, slice: &Slice) -> Vec<VarId> {
        let derived = self.uses(Technique::DerivedLatches).then(|| derived_latches(slice));
        let (latches, equations): (Vec<VarId>, Vec<TermId>) = derived.into_iter().flatten().unzip();
        // Each is a block of its own, so that a proof takes only those of its own slice.
        equations.into_iter().for_each(|equation| self.share(0, [equation], &mut Imports::default()));
        latches
    }

    /// `invariants` and any one of `goals` are together `k`-inductive, given `imports`. If the `invariants` need some
    /// goal, there must be no other, or it must be among them.
    pub fn proved(
        &self,
        engine: Engine,
        k: usize,
        goals: &[usize],
        mut invariants: Vec<TermId>,
        imports: &mut Imports,
    ) -> Result<(), Stop> {
        let (terms, mut progress) = (&self.problem.system.terms, self.progress());
        let own = (goals.len() == 1).then(|| self.as_invariant(goals[0]));
        invariants.extend(own);
        progress.shared.add(terms, k, invariants, imports);
        let mut proof = progress.shared.proof(imports);
        proof.invariants.retain(|&invariant| Some(invariant) != own);
        progress.shared.add(terms, k, goals.iter().map(|&goal| self.as_invariant(goal)), imports);
        self.settle_as_valid(&mut progress, engine, goals, proof)
    }

    /// `proof` rests on none of the shared invariants.
    pub fn proved_alone(&self, engine: Engine, goal: usize, proof: Proof) -> Result<(), Stop> {
        self.share(proof.k, proof.claims(self.as_invariant(goal)), &mut Imports::default());
        self.settle_as_valid(&mut self.progress(), engine, &[goal], proof)
    }

    fn settle_as_valid(
        &self,
        progress: &mut Progress,
        engine: Engine,
        goals: &[usize],
        proof: Proof,
    ) -> Result<(), Stop> {
        if let Some((other, _)) = goals.iter().find_map(|&goal| progress.goals[goal].refutation.as_ref()) {
            return Err(Stop::Internal(format!("{} proved what {} refuted", engine.name(), other.name())));
        }
        self.settle(progress, goals, Verdict::Valid(engine, proof));
        Ok(())
    }

    /// The calling engine has got somewhere, and is to have more of the time.
    pub fn made_progress(&self) {
        if self.uses(Technique::ProgressShares) {
            note_progress();
        }
    }

    /// With only some elements enabled, the goal's own equation may be off, so its definition cannot stand for it.
    pub fn as_invariant(&self, goal: usize) -> TermId {
        let term = self.goals[goal];
        if self.problem.enabled.is_none() { as_invariant(self.problem.system, term) } else { term }
    }

    /// No counterexample to `goals` has `length` steps or fewer.
    pub fn cleared(&self, goals: &[usize], length: usize) {
        let mut progress = self.progress();
        for &goal in goals {
            if !progress.goals[goal].settled && progress.goals[goal].true_for < length {
                progress.goals[goal].true_for = length;
                (self.report)(Update::TrueFor(goal, length));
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

    /// Replays `run`, which claims to be a counterexample to `goals`, and records it. It is tried on the `others` too.
    pub fn refuted(&self, engine: Engine, goals: &[usize], others: &[usize], run: &Trace) -> Result<(), Stop> {
        let slice = self.slice(&[goals, others].concat());
        let failing = self.try_run(engine, &mut Simulator::new(&slice), &[goals, others].concat(), run)?;
        if failing.starts_with(goals) {
            return Ok(());
        }
        Err(Stop::wrong_run())
    }

    /// Records `run` for each of `goals` that fails on it, and returns these. The `simulator` must cover them.
    pub fn try_run(
        &self,
        engine: Engine,
        simulator: &mut Simulator,
        goals: &[usize],
        run: &Trace,
    ) -> Result<Vec<usize>, Stop> {
        let (replayed, lengths) = simulator.replay_for_all(run, &self.terms_of(goals), |_| false);
        let failures: Vec<_> = goals.iter().zip(lengths).filter_map(|(&goal, length)| Some((goal, length?))).collect();
        let (mut progress, mut prefixes) = (self.progress(), BTreeMap::new());
        for &(goal, length) in &failures {
            let known = &mut progress.goals[goal];
            if length <= known.true_for {
                let name = engine.name();
                return Err(Stop::Internal(format!("{name} found a counterexample at a depth that had been cleared")));
            }
            if known.refutation.as_ref().is_none_or(|(_, longer)| length < longer.steps.len()) {
                let trace = prefixes.entry(length).or_insert_with(|| Arc::new(replayed.trace.prefix(length)));
                known.refutation = Some((engine, trace.clone()));
                self.settle_if_shortest(&mut progress, goal);
            }
        }
        Ok(failures.into_iter().map(|(goal, _)| goal).collect())
    }

    fn settle_if_shortest(&self, progress: &mut Progress, goal: usize) {
        let GoalProgress { true_for, refutation: Some((engine, trace)), .. } = &progress.goals[goal] else { return };
        let shortest = trace.steps.len() <= true_for + 1;
        if shortest || !self.problem.settings.shortest {
            let verdict = Verdict::Invalid(*engine, Counterexample { trace: trace.clone(), shortest });
            self.settle(progress, &[goal], verdict);
        }
    }

    fn settle(&self, progress: &mut Progress, goals: &[usize], verdict: Verdict) {
        let is_news = |&goal: &usize| !std::mem::replace(&mut progress.goals[goal].settled, true);
        let goals: Vec<usize> = goals.iter().copied().filter(is_news).collect();
        if goals.is_empty() {
            return;
        }
        self.made_progress();
        goals.iter().for_each(|&goal| self.goal_budgets[goal].cancel());
        (progress.open, progress.last_news) = (progress.open - goals.len(), Instant::now());
        (self.report)(Update::Settled(goals, verdict));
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

    /// The goal fails on a run of more than `longest` steps, which no trace may have.
    pub fn fails_too_late(&self, goal: usize, longest: usize) {
        self.progress().goals[goal].too_late = Some(longest);
        let cause = format!("it fails after more than {longest} steps, which is too long for a trace");
        self.undecided(goal, Stop::Undecided(cause));
    }

    /// What [`Self::fails_too_late`] was told, once.
    pub fn take_too_late(&self, goal: usize) -> Option<usize> {
        self.progress().goals[goal].too_late.take()
    }

    pub fn needs_wrap(&self, goal: usize) -> bool {
        self.progress().goals[goal].needs_wrap
    }

    pub fn set_needs_wrap(&self, goal: usize) {
        self.progress().goals[goal].needs_wrap = true;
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

    /// Blocks until induction has failed at `depths` depths, no goal has been settled for `delay`, or all are.
    pub fn wait_for(&self, depths: usize, delay: Duration) {
        let mut progress = self.progress();
        while progress.open > 0
            && progress.failed_depths < depths
            && let Some(left) = delay.checked_sub(progress.last_news.elapsed())
        {
            progress = self.changed.wait_timeout(progress, left).unwrap_or_else(PoisonError::into_inner).0;
        }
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

    /// Settles `goals`, as far as they are open, with what is known of them.
    pub fn close(&self, goals: impl IntoIterator<Item = usize>) {
        let mut progress = self.progress();
        let internal = progress.fault.clone().filter(|fault| matches!(fault, Stop::Internal(_)));
        let general_cause = self.budget.ended().or_else(|| progress.fault.clone());
        for goal in goals {
            let GoalProgress { true_for, refutation, induction_trace, undecided, needs_wrap, .. } =
                progress.goals[goal].clone();
            let cause = internal.clone().or(undecided).or_else(|| general_cause.clone());
            let verdict = match refutation.filter(|_| internal.is_none()) {
                Some((engine, trace)) => Verdict::Invalid(engine, Counterexample { trace, shortest: false }),
                None => Verdict::Unknown(GaveUp { cause, true_for, induction_trace, needs_wrap }),
            };
            self.settle(&mut progress, &[goal], verdict);
        }
    }
}
