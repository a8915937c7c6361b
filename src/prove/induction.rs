//! k-induction (Sheeran, Singh, Stålmarck, FMCAD 2000) on several goals and candidate invariants at once.
//!
//! At each depth it keeps the largest subset that is inductive together, as Houdini does. The base case
//! runs on the same unrolling, so an easy model needs one solver, and is left to BMC once that runs.

use rustc_hash::FxHashMap;

use super::bmc::{clear_last_step, falsify_some};
use super::board::Board;
use super::{Engine, Start, Unrolling};
use crate::smt::{Budget, Stop, Switch};
use crate::system::{Simulator, TermId};

/// Candidates that are not inductive by this depth are not worth their cost.
pub(super) const DEEPEST_FOR_CANDIDATES: usize = 3;

struct Induction<'a> {
    board: &'a Board<'a>,
    engine: Engine,
    unrolling: Unrolling<'a>,
    /// These and the candidates hold on the first `k` steps of every run.
    goals: Vec<usize>,
    candidates: Vec<TermId>,
    /// Each assumes a claim on all steps but the last.
    hypotheses: FxHashMap<TermId, Switch>,
    lemmas: Vec<TermId>,
    lemmas_seen: usize,
}

/// Tries each depth up to `deepest`, and credits what it proves to `engine`.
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
    let (hypotheses, lemmas) = (FxHashMap::default(), Vec::new());
    let mut induction =
        Induction { board, engine, unrolling, goals: goals.to_vec(), candidates, hypotheses, lemmas, lemmas_seen: 0 };
    let refuter = if board.problem.settings.uses(Engine::Bmc) { Engine::Bmc } else { engine };
    for k in 0.. {
        induction.assert_new_lemmas();
        match induction.try_step(k) {
            // A nonlinear step that the solver cannot decide says nothing about the next depth.
            Err(Stop::Undecided(_)) if induction.unrolling.logic.nonlinear => {}
            result => result?,
        }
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
        clear_last_step(board, unrolling, goals, candidates, Some(at_init), refuter)?;
        board.induction_failed(k + 1);
        budget.checkpoint()?;
        induction.deepen();
    }
    Ok(())
}

impl Induction<'_> {
    fn assert_new_lemmas(&mut self) {
        for lemma in self.board.new_lemmas(&mut self.lemmas_seen) {
            if self.unrolling.can_express(lemma) {
                (0..self.unrolling.length()).for_each(|step| self.assert_at(lemma, step));
                self.lemmas.push(lemma);
            }
        }
    }

    fn assert_at(&mut self, lemma: TermId, step: usize) {
        let holds = self.unrolling.at(lemma, step);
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
        self.lemmas.clone().into_iter().for_each(|lemma| self.assert_at(lemma, step + 1));
    }

    /// Unsat proves the claims: claims(0..k) & !claims(k).
    fn try_step(&mut self, k: usize) -> Result<(), Stop> {
        let board = self.board;
        self.goals.retain(|&goal| board.is_open(goal));
        let mut goals: Vec<usize> = self.goals.iter().copied().filter(|&goal| !board.is_refuted(goal)).collect();
        // Next to no candidate holds in every state, and finding that out takes many queries.
        let mut candidates = if k == 0 { Vec::new() } else { self.candidates.clone() };
        loop {
            let claims: Vec<TermId> =
                goals.iter().map(|&goal| board.goals[goal]).chain(candidates.iter().copied()).collect();
            let assumed: Vec<Switch> = claims.iter().filter_map(|claim| self.hypotheses.get(claim).copied()).collect();
            let Some(holds) = falsify_some(&mut self.unrolling, &claims, &assumed)? else { break };
            if board.problem.settings.induction_traces {
                self.keep_trace(goals.iter().zip(&holds).filter(|(_, holds)| !**holds).map(|(goal, _)| *goal))?;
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

    fn keep_trace(&mut self, failing: impl Iterator<Item = usize>) -> Result<(), Stop> {
        let (starts, run) = self.unrolling.read_run(self.unrolling.length(), |_| false)?;
        let trace = Simulator::new(self.unrolling.slice).complete(&run, starts, |_| ());
        failing.for_each(|goal| self.board.keep_induction_trace(goal, trace.clone()));
        Ok(())
    }
}
