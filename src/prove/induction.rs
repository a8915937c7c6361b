//! k-induction (Sheeran, Singh, Stålmarck, FMCAD 2000) on several goals and candidate invariants at once.
//!
//! At each depth it keeps the largest subset that is inductive together, as Houdini does. The base case
//! runs on the same unrolling, so an easy model needs one solver, and is left to BMC once that runs.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::bmc::{clear_last_step, falsify_some};
use super::board::Board;
use super::{Engine, Start, Unrolling};
use crate::smt::{Budget, Stop, Switch};
use crate::system::{Simulator, TermId};
use crate::tuning::engines::induction::{DEEPEST_FOR_CANDIDATES, NONLINEAR_STEP_LIMIT};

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
    invariants_seen: usize,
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
    let slice = board.slice(goals, &[]);
    let mut unrolling = Unrolling::new(board.solvers, "k-induction", &slice, Start::Anywhere, budget)?;
    unrolling.add_step();
    let at_init = unrolling.at(TermId::INIT, 0);
    let at_init = unrolling.solver.switch_for(at_init);
    let candidates = candidates.iter().copied().filter(|&candidate| unrolling.can_express(candidate)).collect();
    let (hypotheses, invariants) = (FxHashMap::default(), Vec::new());
    let mut induction = Induction {
        board,
        engine,
        unrolling,
        goals: goals.to_vec(),
        candidates,
        hypotheses,
        invariants,
        invariants_seen: 0,
    };
    let mut step_limit = NONLINEAR_STEP_LIMIT;
    for k in 0.. {
        induction.assert_new_invariants();
        // What is inductive with this k is so with the next, so a hard step can be left for that.
        induction.unrolling.solver.limit_nonlinear_queries(if Some(k) == deepest { Duration::MAX } else { step_limit });
        match induction.try_step(k) {
            Err(Stop::Undecided(cause)) if induction.unrolling.logic.nonlinear => {
                log::debug!("k-induction: skips k = {k}: {cause}");
                step_limit = step_limit.saturating_mul(2);
            }
            result => result?,
        }
        induction.unrolling.solver.limit_nonlinear_queries(Duration::MAX);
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
        board.induction_failed(k + 1);
        budget.checkpoint()?;
        induction.deepen();
    }
    Ok(())
}

impl Induction<'_> {
    fn assert_new_invariants(&mut self) {
        for invariant in self.board.new_invariants(&mut self.invariants_seen) {
            if self.unrolling.can_express(invariant) {
                for step in 0..self.unrolling.length() {
                    self.assert_at(invariant, step);
                }
                self.invariants.push(invariant);
            }
        }
    }

    fn assert_at(&mut self, invariant: TermId, step: usize) {
        let holds = self.unrolling.at(invariant, step);
        self.unrolling.solver.assert(holds);
    }

    fn deepen(&mut self) {
        let step = self.unrolling.length() - 1;
        for claim in self.goals.iter().map(|&goal| self.board.goals[goal]).chain(self.candidates.iter().copied()) {
            let switch = *self.hypotheses.entry(claim).or_insert_with(|| self.unrolling.solver.new_switch());
            let holds = self.unrolling.name(claim, step);
            self.unrolling.solver.assert(format_args!("(=> {switch} {holds})"));
        }
        self.unrolling.add_step();
        for invariant in self.invariants.clone() {
            self.assert_at(invariant, step + 1);
        }
    }

    /// Unsat proves the claims: claims(0..k) & !claims(k).
    fn try_step(&mut self, k: usize) -> Result<(), Stop> {
        let board = self.board;
        self.goals.retain(|&goal| board.is_open(goal));
        let mut goals: Vec<usize> = self.goals.iter().copied().filter(|&goal| !board.is_refuted(goal)).collect();
        // Hardly any candidate holds in every state, and finding that out takes many queries.
        let mut candidates = if k == 0 { Vec::new() } else { self.candidates.clone() };
        loop {
            let claims: Vec<TermId> =
                goals.iter().map(|&goal| board.goals[goal]).chain(candidates.iter().copied()).collect();
            let assumed: Vec<Switch> = claims.iter().filter_map(|claim| self.hypotheses.get(claim).copied()).collect();
            let Some(holds) = falsify_some(&mut self.unrolling, &claims, &assumed)? else { break };
            if board.problem.settings.induction_traces {
                self.keep_trace(&goals)?;
            }
            let mut holds = holds.into_iter();
            goals.retain(|_| holds.next() == Some(true));
            candidates.retain(|_| holds.next() == Some(true));
        }
        if goals.is_empty() && candidates.is_empty() {
            return Ok(());
        }
        log::debug!("k-induction: {} goals and {} candidates hold with k = {k}", goals.len(), candidates.len());
        self.goals.retain(|goal| !goals.contains(goal));
        self.candidates.retain(|candidate| !candidates.contains(candidate));
        board.proved(self.engine, k, &goals, candidates)
    }

    /// Keeps the solver's run for each of `goals` that fails at its end.
    fn keep_trace(&mut self, goals: &[usize]) -> Result<(), Stop> {
        let (starts, run) = match self.unrolling.read_run(self.unrolling.length(), |_| false) {
            Err(Stop::Undecided(cause)) => {
                log::debug!("k-induction: keeps no trace: {cause}");
                return Ok(());
            }
            result => result?,
        };
        let mut simulator = Simulator::new(self.unrolling.slice);
        let registers: Vec<usize> = goals.iter().map(|&goal| simulator.watch(self.board.goals[goal])).collect();
        let trace = simulator.complete(&run, starts, |_| ());
        for (&goal, register) in goals.iter().zip(registers) {
            if !simulator.register(register).is_true() {
                self.board.keep_induction_trace(goal, trace.clone());
            }
        }
        Ok(())
    }
}
