//! Blocks a cube by blocking its predecessors first, the lowest frame first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Pdr;
use super::implicant::Target;
use super::path::Station;
use super::query::{Blocked, Origin};
use crate::smt::Stop;
use crate::system::Trace;
use crate::system::cube::Cube;
use crate::tuning::Technique;
use crate::tuning::engines::pdr::{ACCELERATION_DISTANCE, MOST_CONJECTURES, STEPS_PER_CONJECTURE, longest_chain};

pub(super) enum Blocking {
    Done,
    /// The goal's turn is over.
    Interrupted,
    /// A run gets from step 0 through these stations to a failure of the goal.
    Reached(Vec<Station>),
}

#[derive(Clone)]
struct ProofObligation {
    station: Station,
    /// The obligation that every state of this one gets to.
    successor: Option<usize>,
    /// The number of obligations from here to the CTI or conjecture.
    distance: usize,
    /// The conjecture that it descends from. Reaching a conjecture refutes nothing.
    conjecture: Option<usize>,
}

#[derive(Default)]
struct Obligations {
    all: Vec<ProofObligation>,
    /// By level, the lowest first. Within a level, the newest goes first.
    queue: BinaryHeap<(Reverse<usize>, usize)>,
    /// By conjecture.
    steps_left: Vec<u32>,
}

impl Obligations {
    fn add(&mut self, level: usize, obligation: ProofObligation) {
        self.queue.push((Reverse(level), self.all.len()));
        self.all.push(obligation);
    }

    fn add_root(&mut self, level: usize, cube: Cube, conjecture: Option<usize>) {
        self.add(
            level,
            ProofObligation { station: Station { cube, held: None }, successor: None, distance: 0, conjecture },
        );
    }

    fn add_predecessor(&mut self, level: usize, station: Station, successor: usize) {
        let ProofObligation { distance, conjecture, .. } = self.all[successor];
        self.add(level, ProofObligation { station, successor: Some(successor), distance: distance + 1, conjecture });
    }

    fn path_from(&self, index: usize) -> Vec<Station> {
        let path = std::iter::successors(Some(index), |&index| self.all[index].successor);
        path.map(|index| self.all[index].station.clone()).collect()
    }
}

impl Pdr<'_, '_> {
    /// Blocks `cti`, a counterexample to induction, in the top frame.
    pub(super) fn block(&mut self, cti: Cube) -> Result<Blocking, Stop> {
        let top = self.top;
        // A counter has predecessors without end, and the frames must advance all the same.
        let farthest = self.board.problem.settings.max_pdr_frames.unwrap_or(longest_chain(top));
        let mut obligations = Obligations::default();
        obligations.add_root(top, cti, None);
        while let Some((Reverse(level), index)) = obligations.queue.pop() {
            let ProofObligation { station: Station { cube, .. }, conjecture, distance, .. } =
                obligations.all[index].clone();
            if self.is_turn_over() {
                return Ok(Blocking::Interrupted);
            } else if conjecture.is_some_and(|conjecture| obligations.steps_left[conjecture] == 0) {
                continue;
            }
            self.queries.refresh(self.frames)?;
            let blocked_at = if let Some(known) = self.frames.level_blocking(&cube).filter(|&known| known >= level) {
                known
            } else if let Some(blocked) = self.queries.try_block(&cube, level, true)? {
                self.learn_from(blocked, &mut obligations)?
            } else {
                match (self.queries.origin(Target::Cube(&cube))?, conjecture) {
                    (Origin::Start, Some(conjecture)) => obligations.steps_left[conjecture] = 0,
                    (Origin::Start, None) => return Ok(Blocking::Reached(obligations.path_from(index))),
                    (Origin::States(..), _) if level == 1 => {
                        return Err(Stop::wrong_model());
                    }
                    (Origin::States(cube, step), _) => self.step_back(index, level, cube, step, &mut obligations),
                }
                continue;
            };
            // Trying again higher up finds counterexamples longer than the frames.
            if self.board.uses(Technique::PdrRequeueing) && blocked_at < top && distance + blocked_at + 1 < farthest {
                obligations.queue.push((Reverse(blocked_at + 1), index));
            }
        }
        Ok(Blocking::Done)
    }

    /// Learns a lemma that excludes a blocked cube, and returns its level.
    fn learn_from(&mut self, blocked: Blocked, obligations: &mut Obligations) -> Result<usize, Stop> {
        let lemma = self.generalize(blocked)?;
        for cube in self.conjectures(&lemma.cube)?.into_iter().take(MOST_CONJECTURES - obligations.steps_left.len()) {
            obligations.add_root(lemma.level.min(self.top), cube, Some(obligations.steps_left.len()));
            obligations.steps_left.push(STEPS_PER_CONJECTURE);
        }
        self.learn(lemma.cube, lemma.level);
        Ok(lemma.level)
    }

    /// Has an obligation wait for `predecessors`, one of which takes `step`.
    fn step_back(
        &mut self,
        index: usize,
        level: usize,
        predecessors: Cube,
        mut step: Trace,
        obligations: &mut Obligations,
    ) {
        obligations.queue.push((Reverse(level), index));
        obligations.add_predecessor(level - 1, Station { cube: predecessors, held: None }, index);
        let ProofObligation { station, distance, conjecture, .. } = &obligations.all[index];
        let may_accelerate = self.board.uses(Technique::Acceleration)
            && self.board.problem.settings.max_pdr_frames.is_none()
            && !self.queries.has_calls();
        if let Some(conjecture) = *conjecture {
            obligations.steps_left[conjecture] -= 1;
        } else if may_accelerate
            && *distance >= ACCELERATION_DISTANCE
            && let Some(cube) = self.queries.explainer.accelerated(&step, &station.cube)
        {
            obligations.add_predecessor(level - 1, Station { cube, held: step.steps.pop() }, index);
        }
    }

    /// Cubes that would cover a series of lemmas, of which `cube` is the latest. Each is tried once for each top frame.
    fn conjectures(&mut self, cube: &Cube) -> Result<Vec<Cube>, Stop> {
        let mut cubes = Vec::new();
        if self.board.uses(Technique::PdrLines) {
            let (terms, has_division) = (&self.board.problem.system.terms, self.board.solvers.kind().has_division());
            cubes.extend(self.frames.lines.through(terms, cube, has_division).map(|line| line.union));
        }
        if self.board.uses(Technique::PdrDrift) {
            cubes.extend(self.conjecture_limits(cube)?);
        }
        let (terms, top) = (&self.board.problem.system.terms, self.top);
        cubes.retain(|cube| {
            !cube.literals().is_empty() && self.frames.conjectured.insert(cube.to_term(terms), top) != Some(top)
        });
        Ok(cubes)
    }
}
