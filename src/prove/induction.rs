//! k-induction (Sheeran, Singh, Stålmarck, FMCAD 2000) on several goals and candidate invariants at once.
//!
//! At each depth it keeps the largest subset that is inductive together, as Houdini does. The base case
//! runs on the same unrolling, so an easy model needs one solver, and is left to BMC once that runs.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bmc::{clear_last_step, falsify_some};
use super::board::Board;
use super::shared::Imports;
use super::{Engine, Formula, Layout, Start, Unrolling};
use crate::smt::{Budget, Stop, Switch};
use crate::system::{Simulator, TermId};
use crate::tuning::engines::claims_per_query;
use crate::tuning::engines::induction::{
    DEEPEST_FOR_CANDIDATES, DEEPEST_PROMISING, MOST_FAILURES_AT_ZERO, NONLINEAR_STEP_LIMIT,
};

struct Induction<'a> {
    board: &'a Board<'a>,
    engine: Engine,
    unrolling: Unrolling<'a>,
    /// These and the candidates hold on the first `k` steps of every run.
    goals: Vec<usize>,
    candidates: Vec<TermId>,
    /// For each claim, the activation literal that assumes it on all steps but the last.
    hypotheses: FxHashMap<TermId, Switch>,
    invariants: Vec<TermId>,
    imports: Imports,
}

/// Tries each depth up to `deepest`, and credits what it proves or refutes to `engine`.
pub(super) fn run(
    board: &Board,
    goals: &[usize],
    candidates: &[TermId],
    deepest: Option<usize>,
    engine: Engine,
    budget: &Budget,
) -> Result<(), Stop> {
    let goals: Vec<usize> = goals.iter().copied().filter(|&goal| board.is_open(goal)).collect();
    if goals.is_empty() {
        return Ok(());
    }
    let slice = board.slice(&goals);
    let mut unrolling =
        Unrolling::by_types(board.solvers, "k-induction", &slice, Layout::new(Start::Anywhere), budget)?;
    unrolling.add_step();
    let at_init = unrolling.switch_for(Formula::AT_INIT);
    let candidates = candidates.iter().copied().filter(|&candidate| unrolling.can_express(candidate)).collect();
    let (hypotheses, invariants, imports) = (FxHashMap::default(), Vec::new(), Imports::default());
    let mut induction = Induction { board, engine, unrolling, goals, candidates, hypotheses, invariants, imports };
    let mut step_limit = NONLINEAR_STEP_LIMIT;
    for k in 0.. {
        induction.assert_new_invariants();
        // What is inductive with this k is so with the next, so a hard step can be left for that.
        induction.unrolling.limit_nonlinear_queries(if Some(k) == deepest { Duration::MAX } else { step_limit });
        match induction.try_step(k, Some(k) == deepest) {
            Err(Stop::Undecided(cause)) if induction.unrolling.is_nonlinear() => {
                log::debug!("k-induction: skips k = {k}: {cause}");
                step_limit = step_limit.saturating_mul(2);
            }
            result => result?,
        }
        induction.unrolling.limit_nonlinear_queries(Duration::MAX);
        if Some(k) == deepest || induction.goals.is_empty() {
            break;
        }
        if k >= DEEPEST_FOR_CANDIDATES {
            induction.candidates.clear();
        }
        let Induction { unrolling, goals, candidates, .. } = &mut induction;
        if k > DEEPEST_FOR_CANDIDATES {
            goals.retain(|&goal| !board.is_refuted(goal));
            board.wait_for_bmc(goals, k + 1, budget)?;
        }
        clear_last_step(board, unrolling, goals, candidates, Some(at_init), engine)?;
        if !board.unrefuted(goals).is_empty() {
            board.induction_failed(k + 1);
        }
        if k < DEEPEST_PROMISING {
            board.made_progress();
        }
        budget.checkpoint()?;
        induction.deepen();
    }
    Ok(())
}

/// Something to show at the last step: a goal, or else a candidate.
#[derive(Clone, Copy)]
struct Claim {
    term: TermId,
    goal: Option<usize>,
}

impl Induction<'_> {
    fn assert_new_invariants(&mut self) {
        for invariant in self.board.import(self.unrolling.slice, &mut self.imports) {
            if self.unrolling.can_express(invariant) {
                let steps = 0..self.unrolling.length();
                self.unrolling.assert(Formula::all(steps.map(|step| Formula::At(invariant, step))));
                self.invariants.push(invariant);
            }
        }
    }

    fn deepen(&mut self) {
        let step = self.unrolling.length() - 1;
        for claim in self.board.terms_of(&self.goals).into_iter().chain(self.candidates.iter().copied()) {
            let switch = *self.hypotheses.entry(claim).or_insert_with(|| self.unrolling.new_switch());
            self.unrolling.assert(Formula::On(switch).implies(Formula::At(claim, step)));
        }
        self.unrolling.add_step();
        self.unrolling.assert(Formula::all(self.invariants.iter().map(|&invariant| Formula::At(invariant, step + 1))));
    }

    /// Proves what is `k`-inductive.
    fn try_step(&mut self, k: usize, is_last: bool) -> Result<(), Stop> {
        let board = self.board;
        self.goals.retain(|&goal| board.is_open(goal));
        let goals = board.unrefuted(&self.goals).into_iter();
        let mut claims: Vec<Claim> = goals.map(|goal| Claim { term: board.goals[goal], goal: Some(goal) }).collect();
        // Hardly any claim holds in every state, and finding that out takes many queries.
        if k > 0 {
            claims.extend(self.candidates.iter().map(|&term| Claim { term, goal: None }));
        }
        let most_failures = if k == 0 && !is_last { MOST_FAILURES_AT_ZERO } else { usize::MAX };
        let used = self.keep_inductive(&mut claims, most_failures)?;
        if claims.is_empty() {
            return Ok(());
        }
        let goals: Vec<usize> = claims.iter().filter_map(|claim| claim.goal).collect();
        log::debug!(
            "k-induction: {} goals and {} candidates hold with k = {k}",
            goals.len(),
            claims.len() - goals.len()
        );
        let proved: FxHashSet<TermId> = claims.iter().map(|claim| claim.term).collect();
        self.goals.retain(|&goal| !proved.contains(&board.goals[goal]));
        self.candidates.retain(|candidate| !proved.contains(candidate));
        let invariant = |claim: &Claim| match claim.goal {
            Some(goal) => {
                self.hypotheses.get(&claim.term).filter(|it| used.contains(it)).map(|_| board.as_invariant(goal))
            }
            None => Some(claim.term),
        };
        board.proved(self.engine, k, &goals, claims.iter().filter_map(invariant).collect(), &mut self.imports)
    }

    /// Drops claims until this is unsat for each few of them: claims(0..k) & !few(k). Returns the hypotheses that
    /// this took, if there are several goals.
    fn keep_inductive(&mut self, claims: &mut Vec<Claim>, most_failures: usize) -> Result<FxHashSet<Switch>, Stop> {
        let size = claims_per_query(self.unrolling.slice.subterms.len());
        let (mut shown, mut failures, mut used, mut is_stale) = (0, 0, FxHashSet::default(), false);
        while shown < claims.len() {
            let few = shown..claims.len().min(shown + size);
            let terms: Vec<TermId> = claims[few.clone()].iter().map(|claim| claim.term).collect();
            let assumed: Vec<Switch> = claims.iter().filter_map(|it| self.hypotheses.get(&it.term).copied()).collect();
            if let Some(holds) = falsify_some(&mut self.unrolling, &terms, &assumed)? {
                if self.board.problem.settings.induction_traces {
                    self.keep_trace(&claims[few.clone()])?;
                }
                let mut holds = holds.into_iter();
                for failed in claims.extract_if(few, |_| holds.next() == Some(false)) {
                    is_stale |= self.hypotheses.get(&failed.term).is_some_and(|switch| used.contains(switch));
                }
                failures += 1;
                if failures >= most_failures {
                    claims.truncate(shown);
                }
            } else {
                shown = few.end;
                if !assumed.is_empty() && (shown < claims.len() || claims.get(1).is_some_and(|it| it.goal.is_some())) {
                    used.extend(self.unrolling.unsat_core()?);
                }
            }
            // What was shown with the help of a claim that has since gone must be shown again.
            if shown == claims.len() && std::mem::take(&mut is_stale) {
                (shown, used) = (0, FxHashSet::default());
            }
        }
        Ok(used)
    }

    /// Keeps the solver's run for each of the goals that fails at its end.
    fn keep_trace(&mut self, claims: &[Claim]) -> Result<(), Stop> {
        let (starts, run) = match self.unrolling.read_run(self.unrolling.length(), |_| false) {
            Err(Stop::Undecided(cause)) => {
                log::debug!("k-induction: keeps no trace: {cause}");
                return Ok(());
            }
            result => result?,
        };
        let mut simulator = Simulator::new(self.unrolling.slice);
        let watched: Vec<_> = claims.iter().filter_map(|it| Some((it.goal?, simulator.watch(it.term)))).collect();
        let trace = simulator.complete(&run, starts, |_| ());
        for (goal, register) in watched {
            if !simulator.register(register).is_true() {
                self.board.keep_induction_trace(goal, trace.clone());
            }
        }
        Ok(())
    }
}
