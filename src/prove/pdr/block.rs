//! Blocks a cube by blocking its predecessors first, the lowest frame first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Pdr;
use super::cube::Cube;
use super::query::Origin;
use crate::smt::Stop;
use crate::tuning::Technique;
use crate::tuning::engines::pdr::{MOST_CONJECTURES, STEPS_PER_CONJECTURE, longest_chain};

struct ProofObligation {
    cube: Cube,
    /// The obligation that every state of this one has a step into.
    successor: Option<usize>,
    /// The number of steps from here to the CTI or conjecture.
    distance: usize,
    /// The conjecture that it descends from. Reaching a conjecture refutes nothing.
    conjecture: Option<usize>,
}

impl Pdr<'_, '_> {
    /// Blocks `cti`, a counterexample to induction, in the top frame, or returns the cubes on a path from step 0 to it.
    pub(super) fn block(&mut self, cti: Cube) -> Result<Option<Vec<Cube>>, Stop> {
        let top = self.frames.top;
        // A counter has predecessors without end, and the frames must advance all the same.
        let farthest = self.board.problem.settings.max_pdr_frames.unwrap_or(longest_chain(top));
        let mut obligations = vec![ProofObligation { cube: cti, successor: None, distance: 0, conjecture: None }];
        let mut steps_left: Vec<u32> = Vec::new();
        // Within a level, the newest goes first.
        let mut queue = BinaryHeap::from([(Reverse(top), 0)]);
        while let Some((Reverse(level), index)) = queue.pop() {
            let ProofObligation { cube, conjecture, distance, .. } = &obligations[index];
            let (cube, conjecture, distance) = (cube.clone(), *conjecture, *distance);
            if conjecture.is_some_and(|conjecture| steps_left[conjecture] == 0) {
                continue;
            }
            self.queries.refresh(self.frames)?;
            let blocked_at = if let Some(known) = self.frames.level_blocking(&cube).filter(|&known| known >= level) {
                known
            } else if let Some(blocked) = self.queries.try_block(&cube, level, true)? {
                let lemma = self.generalize(blocked)?;
                for cube in self.conjectures(&lemma.cube)?.into_iter().take(MOST_CONJECTURES - steps_left.len()) {
                    queue.push((Reverse(lemma.level.min(top)), obligations.len()));
                    obligations.push(ProofObligation {
                        cube,
                        successor: None,
                        distance: 0,
                        conjecture: Some(steps_left.len()),
                    });
                    steps_left.push(STEPS_PER_CONJECTURE);
                }
                self.learn(lemma.cube, lemma.level);
                lemma.level
            } else {
                match (self.queries.origin(Some(&cube))?, conjecture) {
                    (Origin::Start, Some(conjecture)) => steps_left[conjecture] = 0,
                    (Origin::Start, None) => {
                        let path = std::iter::successors(Some(index), |&index| obligations[index].successor);
                        return Ok(Some(path.map(|index| obligations[index].cube.clone()).collect()));
                    }
                    (Origin::States(_), _) if level == 1 => {
                        return Err(Stop::Solver("the solver's model does not satisfy the query".to_owned()));
                    }
                    (Origin::States(cube), _) => {
                        if let Some(conjecture) = conjecture {
                            steps_left[conjecture] -= 1;
                        }
                        queue.extend([(Reverse(level), index), (Reverse(level - 1), obligations.len())]);
                        obligations.push(ProofObligation {
                            cube,
                            successor: Some(index),
                            distance: distance + 1,
                            conjecture,
                        });
                    }
                }
                continue;
            };
            // Trying again higher up finds counterexamples longer than the frames.
            if self.board.uses(Technique::PdrRequeueing) && blocked_at < top && distance + blocked_at + 1 < farthest {
                queue.push((Reverse(blocked_at + 1), index));
            }
        }
        Ok(None)
    }

    /// Cubes that would cover a series of lemmas, of which `cube` is the latest. Each is tried once for each top frame.
    fn conjectures(&mut self, cube: &Cube) -> Result<Vec<Cube>, Stop> {
        let mut cubes = Vec::new();
        if self.board.uses(Technique::PdrLines) {
            cubes.extend(self.conjecture_line(cube));
        }
        if self.board.uses(Technique::PdrDrift) {
            cubes.extend(self.conjecture_limits(cube)?);
        }
        let (terms, top) = (&self.board.problem.system.terms, self.frames.top);
        cubes.retain(|cube| {
            !cube.literals().is_empty() && self.frames.conjectured.insert(cube.to_term(terms), top) != Some(top)
        });
        Ok(cubes)
    }
}
