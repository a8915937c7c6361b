//! Takes a whole series of losing cubes at once, as a timer gives them one for each of its values.
//!
//! The guess is the union of the series. It is losing if the same attack leaves only answers that stay in it and come
//! nearer to the cubes that are known. Where some answer escapes, the guess is narrowed.

use super::Attack;
use super::fixpoint::{LATER, Search};
use super::project::{Projector, Rest};
use super::substitution::Substitution;
use crate::smt::Stop;
use crate::system::cube::{Cube, Literal};
use crate::system::{Number, TermId, Terms, Valuation};
use crate::tuning::Technique;
use crate::tuning::games::MOST_NARROWINGS;

impl<'a> Search<'a> {
    /// `attack` leaves no outputs that meet `condition` in `cube`, which holds `point`. Returns a cube that is losing
    /// once that one is.
    pub(super) fn accelerate(
        &mut self,
        cube: &Cube,
        attack: &Attack,
        point: &mut Valuation<'a>,
        condition: TermId,
    ) -> Result<Option<(Cube, Attack)>, Stop> {
        let (terms, has_division) = (self.terms, self.solvers.kind().has_division());
        let line =
            self.lines.through(terms, cube, has_division).filter(|_| self.solvers.uses(Technique::GameAcceleration));
        let Some(line) = line else { return Ok(None) };
        for (moving, stride) in &line.loosening {
            let unit = if moving.sum.has_only_integer_atoms(terms) { &Number::ONE } else { stride };
            let rank = moving.sum.scaled(&(&Number::ONE / unit)).to_term(terms);
            let bounds = line.tightening.iter().map(|(bound, _)| bound.clone()).chain([moving.negated(terms)]);
            let guess =
                Cube::new(line.union.literals().iter().cloned().chain(bounds.map(|it| Literal::bound(terms, it))));
            let unfinished = terms.and([condition, self.stages[LATER].successor.of(cube.negation(terms))]);
            if let Some(series) = self.narrow(guess, rank, attack, point, unfinished)? {
                return Ok(Some((series, Attack { rank: Some(rank), ..attack.clone() })));
            }
        }
        Ok(None)
    }

    /// A part of `guess` on the side of `point` in which all outputs that meet `condition` stay and lower the `rank`.
    fn narrow(
        &mut self,
        mut guess: Cube,
        rank: TermId,
        attack: &Attack,
        point: &mut Valuation<'a>,
        condition: TermId,
    ) -> Result<Option<Cube>, Stop> {
        let (terms, has_division) = (self.terms, self.solvers.kind().has_division());
        for _ in 0..MOST_NARROWINGS {
            let (region, successor) = (guess.to_term(terms), &mut self.stages[LATER].successor);
            let descends = descends(terms, successor, region, rank);
            let escape = self.escape(LATER, attack, terms.and([condition, terms.not(descends)]));
            let Some(mut escaping) = self.component.model(&[self.viable, region, escape])? else {
                return Ok(self.component.is_satisfiable(&[self.viable, region])?.then_some(guess));
            };
            let projector = Projector::new(terms, &mut self.choices, &mut escaping, Rest::Literals, has_division);
            let (escapes, _) = projector.project(escape);
            let apart: Vec<&Literal> = escapes.literals().iter().filter(|it| !point.holds(it.term)).collect();
            // The further a bound is from the point, the less its negation takes away.
            let distance = |literal: &&Literal| match &literal.bound {
                Some(bound) => (false, bound.sum.value(|atom| point.value(atom).number().clone())),
                None => (true, Number::ZERO),
            };
            let Some(farthest) = apart.into_iter().max_by_key(distance) else { break };
            guess = Cube::new(guess.literals().iter().cloned().chain([farthest.negated(terms)]));
        }
        Ok(None)
    }
}

/// That the step ends in `region` with a `rank` that is smaller by one at least.
pub(super) fn descends(terms: &Terms, successor: &mut Substitution, region: TermId, rank: TermId) -> TermId {
    let one_more = terms.add([successor.of(rank), terms.number(Number::ONE, terms.sort(rank))]);
    terms.and([successor.of(region), terms.le(one_more, rank)])
}
