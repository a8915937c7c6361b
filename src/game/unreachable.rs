//! Shows that a losing cube is never entered. It is then an invariant, which can grow far larger and which the
//! component need not steer around (after Bloem, Könighofer and Seidl, VMCAI 2014).

use super::fixpoint::{FIRST, LATER, Search};
use crate::smt::Stop;
use crate::system::cube::{Cube, Literal};
use crate::system::linear::{Bound, Linear};
use crate::system::{Number, Sort, TermId, Valuation};
use crate::tuning::Technique;

impl Search<'_> {
    /// A cube around `point`, which is in `cube`, that no step from a viable state outside it leads into.
    pub(super) fn unreachable_around(&mut self, cube: &Cube, point: &mut Valuation) -> Result<Option<Cube>, Stop> {
        if !self.solvers.uses(Technique::GameInvariants) {
            return Ok(None);
        }
        // A timer's values below zero each come from the one before, and only their bound is never crossed.
        let own = cube.literals().iter().filter(|literal| literal.bound.is_some()).cloned();
        for bound in self.beyond_constants(cube).into_iter().chain(own) {
            if point.holds(bound.term)
                && self.tried_bounds.insert(bound.term)
                && let Some(half) = self.never_entered(&Cube::new([bound]))?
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

    /// That a number of `cube` is negative, or beyond all constants of its own equation.
    fn beyond_constants(&self, cube: &Cube) -> Vec<Literal> {
        let (terms, mut sums) = (self.terms, Vec::new());
        let latches = self.stages[LATER].game.leaves([cube.to_term(terms)]);
        for latch in latches.into_iter().filter(|&latch| terms.sort(latch) != Sort::Bool) {
            let equation = terms.subterms(self.stages.iter().map(|stage| stage.game.next[&latch]));
            let constants = || equation.iter().filter_map(|&term| terms.as_number(term));
            let below = |limit: &Number| Linear::atom(latch).shifted(&-limit);
            sums.extend([&Number::ZERO].into_iter().chain(constants().min()).map(below));
            sums.extend(constants().max().map(|limit| below(limit).scaled(&Number::MINUS_ONE)));
        }
        sums.iter().map(|sum| Literal::bound(terms, Bound::new(terms, sum, true))).collect()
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
