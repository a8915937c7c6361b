//! Property-directed reachability (Bradley, VMCAI 2011; Eén, Mishchenko, Brayton, FMCAD 2011) over
//! arithmetic, with model-based projection for predecessors (Komuravelli, Gurfinkel, Chaki, CAV 2014).
//!
//! A state is the values of the latches after a step. Frame `i` holds every state reachable in at most `i`
//! steps. Every query also allows its step to be step 0, which needs no state, so there is no separate test
//! against initial states, and frame 0 allows only that.
//!
//! The frames say nothing of any goal, so the goals of a group share them and take turns on one dialogue.
//!
//! Projection at first lets each call of an uninterpreted function take any value, which keeps cubes small. If that
//! gives a path that no one meaning of the functions follows, the calls become part of the state.

mod accelerate;
mod block;
mod drift;
mod frames;
mod generalize;
mod implicant;
mod path;
mod propagate;
mod query;

use std::collections::BTreeMap;

use self::block::Blocking;
use self::frames::{FOREVER, Frames};
use self::query::{Origin, Queries};
use super::board::Board;
use super::unroll::Domains;
use crate::smt::{Budget, Stop};
use crate::system::cube::Cube;
use crate::tuning::engines::pdr::FIRST_TURN;
use crate::tuning::{Technique, Work};

/// What lets a later visit to some goals go on where the last one ended.
#[derive(Default)]
pub(super) struct Memory {
    frames: Frames,
    /// Set by the first visit.
    scope: Option<Scope>,
    /// By goal that is still worked on.
    turns: BTreeMap<usize, Turn>,
}

struct Scope {
    /// The goals whose slice the frames are about.
    goals: Vec<usize>,
    /// If that slice is finite.
    domains: Option<Domains>,
}

#[derive(Clone, Copy, Default)]
struct Turn {
    /// The frames below this one exclude every state from which the goal can fail.
    top: usize,
    work: Work,
}

struct Pdr<'a, 'f> {
    board: &'a Board<'a>,
    frames: &'f mut Frames,
    queries: Queries<'a>,
    budget: &'a Budget,
    /// The goal whose turn it is, and its top frame.
    goal: usize,
    top: usize,
    /// The turn is over once the budget has spent this much.
    end_of_turn: Work,
}

/// Works on `goals` until they are decided or out of reach, or some turn out to have a counterexample that may not be
/// a shortest one. Returns these.
pub(super) fn run(board: &Board, goals: &[usize], memory: &mut Memory, budget: &Budget) -> Result<Vec<usize>, Stop> {
    let Memory { frames, scope, turns } = memory;
    let scope = match scope {
        Some(scope) => scope,
        None => {
            let goals: Vec<usize> = goals.iter().copied().filter(|&goal| board.is_open(goal)).collect();
            let slice = board.slice(&goals);
            board.share_derived(&slice);
            let domains = Domains::infer(board.solvers, &slice, budget)?;
            board.share(1, domains.iter().flat_map(|it| it.invariants(board.problem.system)), &mut frames.imports);
            turns.extend(goals.iter().map(|&goal| (goal, Turn::default())));
            scope.insert(Scope { goals, domains })
        }
    };
    let slice = board.slice(&scope.goals);
    let queries = Queries::new(board, &slice, scope.domains.as_ref(), frames, budget)?;
    if queries.is_nonlinear() && !board.uses(Technique::Linearisation) {
        log::info!("pdr: steps aside, since the property rests on nonlinear arithmetic");
        return Ok(Vec::new());
    }
    let mut pdr = Pdr { board, frames, queries, budget, goal: 0, top: 0, end_of_turn: 0 };
    loop {
        turns.retain(|&goal, _| board.is_open(goal));
        let refuted: Vec<usize> = turns.extract_if(.., |&goal, _| board.is_refuted(goal)).map(|it| it.0).collect();
        // The first has as much time as all the others, since one proof often serves them all.
        let cost = |rank: usize, turn: &Turn| turn.work * if rank == 0 { 1 } else { turns.len() as Work - 1 };
        let next = turns.iter().enumerate().min_by_key(|&(rank, (_, turn))| cost(rank, turn));
        let next = next.map(|(_, next)| next).filter(|_| refuted.is_empty());
        let Some((&goal, &Turn { top, work })) = next else { return Ok(refuted) };
        let (others, before) =
            (turns.keys().copied().filter(|&other| other != goal).collect::<Vec<_>>(), budget.spent());
        (pdr.goal, pdr.top) = (goal, top);
        pdr.end_of_turn = if others.is_empty() { Work::MAX } else { before + FIRST_TURN + work };
        let has_more = pdr.take_turn(&others, scope.goals.len() > 1);
        turns.insert(goal, Turn { top: pdr.top, work: work + budget.spent() - before });
        if !has_more? {
            turns.remove(&goal);
        }
    }
}

impl Pdr<'_, '_> {
    /// Returns false if the goal is out of reach. The `others` are tried on whatever it finds.
    fn take_turn(&mut self, others: &[usize], shares_frames: bool) -> Result<bool, Stop> {
        let board = self.board;
        while !self.is_turn_over() {
            if board.problem.settings.max_pdr_frames.is_some_and(|most| self.top >= most) {
                return Ok(false);
            }
            match self.block_bad_states()? {
                Blocking::Done => {
                    board.cleared(&[self.goal], self.top + 1);
                    board.made_progress();
                    self.top += 1;
                    self.propagate(others, shares_frames)?;
                    log::debug!("pdr: frame {}, {} lemmas", self.top, self.frames.lemmas.len());
                }
                Blocking::Interrupted => {}
                Blocking::Reached(path) if !self.refute(&path, others)? => return self.keep_calls(),
                Blocking::Reached(_) => {}
            }
        }
        Ok(true)
    }

    fn is_turn_over(&self) -> bool {
        self.budget.spent() >= self.end_of_turn || self.board.unrefuted(&[self.goal]).is_empty()
    }

    /// Makes the top frame exclude every state from which the goal can fail.
    fn block_bad_states(&mut self) -> Result<Blocking, Stop> {
        loop {
            self.queries.refresh(self.frames)?;
            let blocking = match self.queries.failing_step(self.board.goals[self.goal], self.top)? {
                None => return Ok(Blocking::Done),
                Some(Origin::Start) => Blocking::Reached(Vec::new()),
                Some(Origin::States(cube, _)) => self.block(cube)?,
            };
            if !matches!(blocking, Blocking::Done) {
                return Ok(blocking);
            }
        }
    }

    /// After a path that no run follows. Returns whether there is another way to go on.
    fn keep_calls(&mut self) -> Result<bool, Stop> {
        if self.frames.keeps_calls || !self.board.uses(Technique::PdrCalls) || !self.queries.has_calls() {
            log::info!("pdr: steps aside, since it cannot make a run of the path that it found");
            return Ok(false);
        }
        self.frames.keeps_calls = true;
        self.frames.forget_ctps();
        self.queries.restart(self.frames).map(|()| true)
    }

    fn learn(&mut self, cube: Cube, level: usize) {
        let system = self.board.problem.system;
        if level == FOREVER {
            self.board.share(1, [cube.negation(&system.terms)], &mut self.frames.imports);
        } else {
            self.queries.add_lemma(&cube, level);
        }
        self.frames.add(system, cube, level);
    }
}
