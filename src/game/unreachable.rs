//! Shows that a losing cube is never entered. It is then an invariant, which can grow far larger and which the
//! component need not steer around (after Bloem, Könighofer and Seidl, VMCAI 2014).

use super::fixpoint::{FIRST, LATER, Search};
use crate::smt::Stop;
use crate::system::TermId;
use crate::system::cube::Cube;
use crate::tuning::Technique;

impl Search<'_> {
    /// A cube around `cube` that no step from a viable state outside it leads into, if there is an evident one.
    pub(super) fn unreachable_around(&mut self, cube: &Cube) -> Result<Option<Cube>, Stop> {
        if !self.solvers.uses(Technique::GameInvariants) {
            return Ok(None);
        }
        // A timer's values below zero each come from the one before, and only their bound is never crossed.
        for bound in cube.literals().iter().filter(|literal| literal.bound.is_some()) {
            if self.tried_bounds.insert(bound.term)
                && let Some(half) = self.never_entered(&Cube::new([bound.clone()]))?
            {
                return Ok(Some(half));
            }
        }
        let Some(mut best) = self.never_entered(cube)? else { return Ok(None) };
        for literal in cube.literals() {
            let wider = best.filtered(|other| other != literal);
            if wider != best {
                best = self.never_entered(&wider)?.unwrap_or(best);
            }
        }
        Ok(Some(best))
    }

    /// The literals of `cube` that keep every step out of it, unless some step gets in.
    fn never_entered(&mut self, cube: &Cube) -> Result<Option<Cube>, Stop> {
        let (terms, mut needed) = (self.terms, Vec::new());
        for at in [LATER, FIRST] {
            let outside = if at == FIRST { TermId::TRUE } else { cube.negation(terms) };
            let (known, stage) = (self.known(at), &mut self.stages[at]);
            let given = [stage.legality, stage.game.all(&stage.game.guarantees), known, outside];
            let after: Vec<TermId> = cube.literals().iter().map(|literal| stage.successor.of(literal.term)).collect();
            let Some(core) = self.reachability.core(&given, &after)? else { return Ok(None) };
            let literals = cube.literals().iter().zip(after);
            needed.extend(literals.filter(|(_, after)| core.contains(after)).map(|(literal, _)| literal.term));
        }
        Ok(Some(cube.filtered(|literal| needed.contains(&literal.term))))
    }
}
