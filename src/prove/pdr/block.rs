//! Blocks a cube by blocking its predecessors first, the lowest frame first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Pdr;
use super::cube::Cube;
use super::query::Origin;
use crate::smt::Stop;

/// How many predecessors of a guess are looked at before it is given up.
const STEPS_PER_GUESS: u32 = 8;
/// Guesses lead to further guesses, so each bad cube gets only this many.
const MOST_GUESSES: usize = 32;

struct Obligation {
    cube: Cube,
    /// The obligation that every state of this one has a step into.
    successor: Option<usize>,
    /// The number of steps from here to the bad cube or guess.
    distance: usize,
    /// The guess that it descends from. Reaching a guess refutes nothing.
    guess: Option<usize>,
}

impl Pdr<'_, '_> {
    /// Blocks `bad` in the top frame, or returns the cubes on a path from step 0 to it.
    pub(super) fn block(&mut self, bad: Cube) -> Result<Option<Vec<Cube>>, Stop> {
        let top = self.frames.top;
        // A counter has predecessors without end, and the frames must advance all the same.
        let farthest = self.board.problem.settings.max_pdr_frames.unwrap_or(4 << top.min(20));
        let mut obligations = vec![Obligation { cube: bad, successor: None, distance: 0, guess: None }];
        let mut steps_left: Vec<u32> = Vec::new();
        // Within a level, the newest goes first.
        let mut queue = BinaryHeap::from([(Reverse(top), 0)]);
        while let Some((Reverse(level), index)) = queue.pop() {
            let Obligation { cube, guess, distance, .. } = &obligations[index];
            let (cube, guess, distance) = (cube.clone(), *guess, *distance);
            if guess.is_some_and(|guess| steps_left[guess] == 0) {
                continue;
            }
            self.queries.refresh(self.frames)?;
            let blocked_at = if let Some(known) = self.frames.level_blocking(&cube).filter(|&known| known >= level) {
                known
            } else if let Some(blocked) = self.queries.try_block(&cube, level, true)? {
                let lemma = self.generalize(blocked)?;
                if let Some(cube) = self.guess_from(&lemma.cube).filter(|_| steps_left.len() < MOST_GUESSES) {
                    queue.push((Reverse(lemma.level.min(top)), obligations.len()));
                    obligations.push(Obligation { cube, successor: None, distance: 0, guess: Some(steps_left.len()) });
                    steps_left.push(STEPS_PER_GUESS);
                }
                self.learn(lemma.cube, lemma.level);
                lemma.level
            } else {
                match (self.queries.origin(Some(&cube))?, guess) {
                    (Origin::Start, Some(guess)) => steps_left[guess] = 0,
                    (Origin::Start, None) => {
                        let path = std::iter::successors(Some(index), |&index| obligations[index].successor);
                        return Ok(Some(path.map(|index| obligations[index].cube.clone()).collect()));
                    }
                    (Origin::States(_), _) if level == 1 => {
                        return Err(Stop::Solver("the solver's model does not satisfy the query".to_owned()));
                    }
                    (Origin::States(cube), _) => {
                        guess.into_iter().for_each(|guess| steps_left[guess] -= 1);
                        queue.extend([(Reverse(level), index), (Reverse(level - 1), obligations.len())]);
                        obligations.push(Obligation { cube, successor: Some(index), distance: distance + 1, guess });
                    }
                }
                continue;
            };
            // Trying again higher up finds counterexamples longer than the frames.
            if blocked_at < top && distance + blocked_at + 1 < farthest {
                queue.push((Reverse(blocked_at + 1), index));
            }
        }
        Ok(None)
    }
}
