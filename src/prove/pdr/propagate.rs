//! Pushes lemmas to higher frames, and finds those that hold for ever.

use super::Pdr;
use super::frames::FOREVER;
use crate::prove::Engine;
use crate::smt::Stop;
use crate::system::cube::Cube;
use crate::tuning::Technique;

impl Pdr<'_, '_> {
    /// Ends a round. Proves the goal if the frames now show it, and with it any of the `others`.
    pub(super) fn propagate(&mut self, others: &[usize], shares_frames: bool) -> Result<(), Stop> {
        let board = self.board;
        let mut suspects = board.unrefuted(others);
        if let Some(level) = self.push_lemmas()? {
            // The frame equals the next, so it is inductive, and it excludes the bad states.
            self.make_invariants(self.frames.above(level).map(|lemma| lemma.cube.clone()).collect());
            board.proved(Engine::Pdr, 1, &[self.goal], Vec::new(), &mut self.frames.imports)?;
        } else if shares_frames {
            // The lemmas of a goal that fails late leave no frame empty, so the inductive ones must be picked out.
            let hopeful = self.frames.above(self.top - 1).filter(|lemma| lemma.ctp.is_none());
            let inductive = self.queries.inductive_part(hopeful.map(|lemma| lemma.cube.clone()).collect())?;
            self.make_invariants(inductive);
            suspects.push(self.goal);
        }
        self.queries.refresh(self.frames)?;
        if !suspects.is_empty() && std::mem::take(&mut self.queries.has_new_invariants) {
            let implied = self.queries.implied_by_invariants(suspects)?;
            if !implied.is_empty() {
                board.proved(Engine::Pdr, 1, &implied, Vec::new(), &mut self.frames.imports)?;
            }
        }
        Ok(())
    }

    /// Moves each lemma to the highest frame in which it holds. Returns a level that this leaves empty.
    fn push_lemmas(&mut self) -> Result<Option<usize>, Stop> {
        for level in 1..self.top {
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
                return Ok(Some(level));
            }
        }
        Ok(None)
    }

    /// The `cubes` are unreachable, by induction on all of them together.
    fn make_invariants(&mut self, cubes: Vec<Cube>) {
        let terms = &self.board.problem.system.terms;
        if !cubes.is_empty() {
            self.board.share(1, cubes.iter().map(|cube| cube.negation(terms)), &mut self.frames.imports);
        }
        self.frames.lemmas.iter_mut().filter(|it| cubes.contains(&it.cube)).for_each(|lemma| lemma.level = FOREVER);
    }
}
