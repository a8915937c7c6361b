//! Inductive generalisation towards a minimal inductive clause (MIC). One pass tries to drop each literal of a blocked
//! cube. Unlike Bradley's `down`, a failed attempt is not repaired.

use super::Pdr;
use super::query::Blocked;
use crate::smt::Stop;
use crate::system::TermId;
use crate::tuning::Technique;

impl Pdr<'_, '_> {
    /// A larger blocked cube, at the highest level at which it is blocked.
    pub(super) fn generalize(&mut self, mut blocked: Blocked) -> Result<Blocked, Stop> {
        let top = self.top;
        let mut order: Vec<TermId> = blocked.cube.literals().iter().map(|literal| literal.term).collect();
        order.sort_by_key(|term| self.frames.activity.get(term).copied());
        if !self.board.uses(Technique::PdrGeneralization) {
            order.clear();
        }
        for dropped in order {
            let larger = blocked.cube.filtered(|literal| literal.term != dropped);
            if (1..blocked.cube.literals().len()).contains(&larger.literals().len())
                && let Some(better) = self.queries.try_block(&larger, blocked.level.min(top), true)?
            {
                blocked = better;
            }
        }
        while blocked.level < top
            && let Some(higher) = self.queries.try_block(&blocked.cube, blocked.level + 1, true)?
        {
            blocked = higher;
        }
        for literal in blocked.cube.literals() {
            *self.frames.activity.entry(literal.term).or_default() += 1;
        }
        Ok(blocked)
    }
}
