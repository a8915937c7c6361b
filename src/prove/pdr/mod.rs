//! Property-directed reachability (Bradley, VMCAI 2011; Eén, Mishchenko, Brayton, FMCAD 2011) over
//! arithmetic, with model-based projection for predecessors (Komuravelli, Gurfinkel, Chaki, CAV 2014).
//!
//! A state is the values of the latches after a step. Frame `i` holds every state reachable in at most `i`
//! steps. Every query also allows its step to be step 0, which needs no state, so there is no separate test
//! against initial states, and frame 0 allows only that.
//!
//! Projection at first lets each call of an uninterpreted function take any value, which keeps cubes small. If that
//! gives a path that no one meaning of the functions follows, the calls become part of the state.

mod block;
mod cube;
mod drift;
mod frames;
mod generalize;
mod implicant;
mod lines;
mod project;
mod query;

pub(super) use frames::Frames;

use self::cube::Cube;
use self::query::{Origin, Queries};
use super::board::Board;
use super::{Engine, Start, Unrolling};
use crate::smt::{Budget, Stop};
use crate::system::TermId;
use crate::tuning::Technique;

struct Pdr<'a, 'f> {
    board: &'a Board<'a>,
    frames: &'f mut Frames,
    queries: Queries<'a>,
}

/// Works on one goal until it is decided or out of reach. `frames` lets a later call go on from here.
pub(super) fn run(board: &Board, goal: usize, frames: &mut Frames, budget: &Budget) -> Result<(), Stop> {
    let slice = board.slice(&[goal], &[]);
    if slice.is_nonlinear() {
        log::info!("pdr: steps aside, since the property rests on nonlinear arithmetic");
        return Ok(());
    }
    let queries = Queries::new(board, &slice, board.goals[goal], frames, budget)?;
    let mut pdr = Pdr { board, frames, queries };
    while board.problem.settings.max_pdr_frames.is_none_or(|most| pdr.frames.top < most) {
        if let Some(path) = pdr.block_bad_states()? {
            drop(pdr);
            if confirm(board, goal, &path, budget)? {
                return Ok(());
            }
            if frames.keeps_calls || !board.uses(Technique::PdrCalls) {
                log::info!("pdr: steps aside, since no one meaning of the functions gives the run that it found");
                return Ok(());
            }
            frames.keeps_calls = true;
            frames.forget_ctps();
            return run(board, goal, frames, budget);
        }
        board.cleared(&[goal], pdr.frames.top + 1);
        pdr.frames.top += 1;
        if pdr.push_lemmas()? {
            return board.proved(Engine::Pdr, 1, &[goal], Vec::new());
        }
        log::debug!("pdr: frame {}, {} lemmas", pdr.frames.top, pdr.frames.lemmas.len());
    }
    Ok(())
}

impl Pdr<'_, '_> {
    /// Makes the top frame exclude every state from which the goal can fail, or returns the cubes that a
    /// failing run passes through.
    fn block_bad_states(&mut self) -> Result<Option<Vec<Cube>>, Stop> {
        loop {
            self.queries.refresh(self.frames)?;
            match self.queries.failing_step(self.frames.top)? {
                None => return Ok(None),
                Some(Origin::Start) => return Ok(Some(Vec::new())),
                Some(Origin::States(cube)) => {
                    if let Some(path) = self.block(cube)? {
                        return Ok(Some(path));
                    }
                }
            }
        }
    }

    /// Propagates each lemma to the highest frame in which it holds. Returns whether that proved the goal.
    fn push_lemmas(&mut self) -> Result<bool, Stop> {
        for level in 1..self.frames.top {
            for cube in self.frames.worth_pushing(level) {
                self.queries.refresh(self.frames)?;
                match self.queries.try_block(&cube, level + 1, false)? {
                    Some(blocked) => self.learn(blocked.cube, blocked.level),
                    // A CTP holds no values of calls, so it cannot be tested against a cube with one.
                    None if self.frames.keeps_calls || !self.board.uses(Technique::PdrPushFailures) => {}
                    None => self.frames.note_ctp(&cube, self.queries.earlier_state()?),
                }
            }
            if self.frames.at(level).next().is_none() {
                // The frame equals the next, so it is inductive, and it excludes the bad states.
                let terms = &self.board.problem.system.terms;
                let inductive = self.frames.lemmas.iter().filter(|lemma| lemma.level > level);
                self.board.share(1, inductive.map(|lemma| lemma.cube.negation(terms)));
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn learn(&mut self, cube: Cube, level: usize) {
        let system = self.board.problem.system;
        if level == frames::FOREVER {
            self.board.share(1, [cube.negation(&system.terms)]);
        } else {
            self.queries.add_lemma(&cube, level);
        }
        self.frames.add(system, cube, level);
    }
}

/// Turns a path of cubes into a run, and returns whether there is one. Only projected calls can prevent that.
fn confirm(board: &Board, goal: usize, path: &[Cube], budget: &Budget) -> Result<bool, Stop> {
    let terms = &board.problem.system.terms;
    let slice = board.slice(&[goal], &[]);
    let mut unrolling = Unrolling::new(board.solvers, "pdr", &slice, Start::AtInit, budget)?;
    let conditions: Vec<TermId> =
        path.iter().map(|cube| cube.to_term(terms)).chain([terms.not(board.goals[goal])]).collect();
    for (step, &condition) in conditions.iter().enumerate() {
        unrolling.add_step();
        let holds = unrolling.at(condition, step);
        unrolling.solver.assert(holds);
    }
    if !unrolling.solver.is_satisfiable(&[])? {
        return Ok(false);
    }
    board.refuted(Engine::Pdr, goal, &unrolling.free_values(conditions.len(), |_| false)?)?;
    Ok(true)
}
