//! What the engines of one portfolio share: the state of each goal, and the invariants proved so far.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::{Counterexample, Engine, GaveUp, Problem, Proof, Update, Verdict};
use crate::smt::{Budget, Solvers, Stop, without_turn};
use crate::system::{Simulator, Slice, Term, TermId, Trace};

/// How often a waiting engine looks at its budget.
const BUDGET_INTERVAL: Duration = Duration::from_millis(20);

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
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    goals: Vec<GoalState>,
    open: usize,
    /// Only ever grows, and is always a proof of its own invariants.
    lemmas: Proof,
    lemma_set: FxHashSet<TermId>,
    /// The induction depths below this one have failed.
    failed_depths: usize,
    bmc_is_running: bool,
    /// Why an engine had to stop early.
    fault: Option<Stop>,
}

#[derive(Clone, Default)]
struct GoalState {
    true_for: usize,
    settled: bool,
    /// A counterexample that may not be a shortest one.
    refutation: Option<(Engine, Trace)>,
    induction_trace: Option<Trace>,
}

impl<'a> Board<'a> {
    pub fn new(
        solvers: &'a Solvers,
        problem: Problem<'a>,
        goals: &'a [TermId],
        budget: &Budget,
        report: &'a (dyn Fn(usize, Update) + Sync),
    ) -> Self {
        let lemmas = problem.known.cloned().unwrap_or_default();
        let state = State {
            goals: vec![GoalState::default(); goals.len()],
            open: goals.len(),
            lemma_set: lemmas.invariants.iter().copied().collect(),
            lemmas,
            ..State::default()
        };
        let budget = budget.child();
        let goal_budgets = goals.iter().map(|_| budget.child()).collect();
        let (began, state, changed) = (Instant::now(), Mutex::new(state), Condvar::new());
        Self { solvers, problem, goals, budget, goal_budgets, report, began, state, changed }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The slice of some goals and `extra` terms.
    pub fn slice(&self, goals: &[usize], extra: &[TermId]) -> Slice<'a> {
        let roots = goals.iter().map(|&goal| self.goals[goal]).chain(extra.iter().copied());
        Slice::new(self.problem.system, roots, self.problem.enabled)
    }

    pub fn open_goals(&self) -> Vec<usize> {
        self.state().goals.iter().enumerate().filter(|(_, goal)| !goal.settled).map(|(index, _)| index).collect()
    }

    pub fn is_open(&self, goal: usize) -> bool {
        !self.state().goals[goal].settled
    }

    /// Whether the goal is known to fail, though it may still wait for a shorter counterexample.
    pub fn is_refuted(&self, goal: usize) -> bool {
        self.state().goals[goal].refutation.is_some()
    }

    pub fn true_for(&self, goal: usize) -> usize {
        self.state().goals[goal].true_for
    }

    pub fn lemmas(&self) -> Proof {
        self.state().lemmas.clone()
    }

    /// The proved invariants that came after the first `seen`, which this then counts too.
    pub fn new_lemmas(&self, seen: &mut usize) -> Vec<TermId> {
        let state = self.state();
        let lemmas = state.lemmas.invariants[*seen..].to_vec();
        *seen += lemmas.len();
        lemmas
    }

    /// Shares `lemmas`, which are `k`-inductive given those shared before.
    pub fn share(&self, k: usize, lemmas: impl IntoIterator<Item = TermId>) {
        let state = &mut *self.state();
        state.lemmas.k = state.lemmas.k.max(k);
        state
            .lemmas
            .invariants
            .extend(lemmas.into_iter().filter(|&lemma| lemma != TermId::TRUE && state.lemma_set.insert(lemma)));
    }

    /// `goals` and `lemmas` are together `k`-inductive, given the invariants shared before.
    pub fn proved(&self, engine: Engine, k: usize, goals: &[usize], lemmas: Vec<TermId>) -> Result<(), Stop> {
        let as_lemmas = goals.iter().map(|&goal| self.as_lemma(goal));
        self.share(k, lemmas.into_iter().chain(as_lemmas));
        let mut state = self.state();
        for &goal in goals {
            if let Some((other, _)) = &state.goals[goal].refutation {
                return Err(Stop::Internal(format!("{} proved what {} refuted", engine.name(), other.name())));
            }
            let mut proof = state.lemmas.clone();
            let own = self.as_lemma(goal);
            proof.invariants.retain(|&lemma| lemma != own);
            self.settle(&mut state, goal, Verdict::Valid(engine, proof));
        }
        Ok(())
    }

    /// A goal that is a variable stands as its definition, so that using it needs no equation of its own.
    fn as_lemma(&self, goal: usize) -> TermId {
        let (system, term) = (self.problem.system, self.goals[goal]);
        let &Term::Var(variable) = system.terms.get(term) else { return term };
        let equation = system.equation(variable).filter(|_| self.problem.enabled.is_none());
        equation.map_or(term, |equation| equation.value)
    }

    /// No counterexample to `goals` has `length` steps or fewer.
    pub fn cleared(&self, goals: &[usize], length: usize) {
        let mut state = self.state();
        for &goal in goals {
            if !state.goals[goal].settled && state.goals[goal].true_for < length {
                state.goals[goal].true_for = length;
                (self.report)(goal, Update::TrueFor(length));
                self.settle_if_shortest(&mut state, goal);
            }
        }
        self.changed.notify_all();
    }

    /// Says whether BMC is at work on all goals, so that others need not look for counterexamples.
    pub fn set_bmc_running(&self, running: bool) {
        self.state().bmc_is_running = running;
        self.changed.notify_all();
    }

    pub fn has_fault(&self) -> bool {
        self.state().fault.is_some()
    }

    pub fn bmc_is_running(&self) -> bool {
        self.state().bmc_is_running
    }

    /// Blocks while BMC is on its way to clearing `goals` of counterexamples of `length` steps.
    pub fn wait_for_bmc(&self, goals: &[usize], length: usize, budget: &Budget) -> Result<(), Stop> {
        let is_behind = |state: &mut State| {
            let is_uncleared = |&goal: &usize| !state.goals[goal].settled && state.goals[goal].true_for < length;
            state.bmc_is_running && goals.iter().any(is_uncleared)
        };
        while is_behind(&mut self.state()) {
            without_turn(budget, || drop(self.changed.wait_timeout_while(self.state(), BUDGET_INTERVAL, is_behind)));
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
        let mut state = self.state();
        let known = &mut state.goals[goal];
        if trace.steps.len() <= known.true_for {
            return Err(Stop::Internal(format!(
                "{} found a counterexample at a depth that had been cleared",
                engine.name()
            )));
        }
        if known.refutation.as_ref().is_none_or(|(_, longer)| trace.steps.len() < longer.steps.len()) {
            known.refutation = Some((engine, trace));
            self.settle_if_shortest(&mut state, goal);
        }
        Ok(())
    }

    fn settle_if_shortest(&self, state: &mut State, goal: usize) {
        let GoalState { true_for, refutation: Some((engine, trace)), .. } = &state.goals[goal] else { return };
        let shortest = trace.steps.len() <= true_for + 1;
        if shortest || !self.problem.settings.shortest {
            let verdict = Verdict::Invalid(*engine, Counterexample { trace: trace.clone(), shortest });
            self.settle(state, goal, verdict);
        }
    }

    fn settle(&self, state: &mut State, goal: usize, verdict: Verdict) {
        if std::mem::replace(&mut state.goals[goal].settled, true) {
            return;
        }
        (self.report)(goal, Update::Settled(verdict));
        self.goal_budgets[goal].cancel();
        state.open -= 1;
        if state.open == 0 {
            self.budget.cancel();
            self.changed.notify_all();
            self.solvers.scheduler.wake_all();
        }
    }

    pub fn keep_induction_trace(&self, goal: usize, trace: Trace) {
        self.state().goals[goal].induction_trace = Some(trace);
    }

    /// Induction has failed at this many depths.
    pub fn induction_failed(&self, depths: usize) {
        let mut state = self.state();
        state.failed_depths = state.failed_depths.max(depths);
        self.changed.notify_all();
    }

    /// Blocks until induction has failed at `depths` depths, the portfolio is `age` old, or all is settled.
    pub fn wait_for(&self, depths: usize, age: Duration) {
        let patience = age.saturating_sub(self.began.elapsed());
        drop(
            self.changed
                .wait_timeout_while(self.state(), patience, |state| state.open > 0 && state.failed_depths < depths),
        );
    }

    /// An engine stopped early. Engines that disagree end the whole search.
    pub fn engine_stopped(&self, cause: Stop) {
        let mut state = self.state();
        if let Stop::Internal(_) = cause {
            self.budget.cancel();
            state.fault = Some(cause);
        } else if !cause.is_out_of_budget() {
            state.fault.get_or_insert(cause);
        }
    }

    /// Settles the goals that are still open with what is known of them.
    pub fn close(&self) {
        let mut state = self.state();
        let internal = state.fault.clone().filter(|fault| matches!(fault, Stop::Internal(_)));
        let cause = internal.clone().or_else(|| self.budget.ended()).or_else(|| state.fault.clone());
        for goal in 0..self.goals.len() {
            let GoalState { true_for, refutation, induction_trace, .. } = state.goals[goal].clone();
            let verdict = match refutation.filter(|_| internal.is_none()) {
                Some((engine, trace)) => Verdict::Invalid(engine, Counterexample { trace, shortest: false }),
                None => Verdict::Unknown(GaveUp { cause: cause.clone(), true_for, induction_trace }),
            };
            self.settle(&mut state, goal, verdict);
        }
    }
}
