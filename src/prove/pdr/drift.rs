//! Generalises across lemmas whose coefficients drift, as those of `b + a < 0`, `b + 2a < 0`, `b + 3a < 0` do.
//!
//! Such a series comes from a running sum, and has no end. In the limit only the growing part of the bound counts,
//! here `a`. The conjecture is that this part never gets below its value at step 0, or never below zero.

use rustc_hash::FxHashMap;

use super::Pdr;
use crate::smt::Stop;
use crate::system::cube::{Cube, Literal};
use crate::system::linear::{Bound, Linear};
use crate::system::{Number, TermId};
use crate::tuning::engines::pdr::CHANGES_BEFORE_DRIFT;

/// The atoms of a bound, each with whether its coefficient is positive.
type Signs = Vec<(TermId, bool)>;

/// For each pattern of signs, the latest sum with it, and how often the coefficients have changed.
#[derive(Default)]
pub(super) struct Drifts(FxHashMap<Signs, (Linear, u32)>);

impl Drifts {
    /// Records `sum`, and returns the part of it that keeps growing, if there is one.
    fn growing_part(&mut self, sum: &Linear) -> Option<Linear> {
        let later = Linear { constant: Number::ZERO, ..sum.clone() }.primitive();
        let signs = later.summands.iter().map(|(atom, factor)| (*atom, factor.is_positive())).collect();
        let (latest, changes) = self.0.entry(signs).or_insert_with(|| (later.clone(), 0));
        let earlier = std::mem::replace(latest, later.clone());
        if earlier == later {
            return None;
        }
        *changes += 1;
        let ratios = later.summands.iter().zip(&earlier.summands).map(|((_, later), (_, earlier))| later / earlier);
        let least_growth = ratios.min()?;
        (*changes >= CHANGES_BEFORE_DRIFT).then(|| later.minus(&earlier.scaled(&least_growth)).primitive())
    }
}

impl Pdr<'_, '_> {
    /// Records a new lemma's cube. For each of its bounds that drifts, returns cubes with the limit in its place.
    pub(super) fn conjecture_limits(&mut self, cube: &Cube) -> Result<Vec<Cube>, Stop> {
        let terms = &self.board.problem.system.terms;
        let mut conjectures = Vec::new();
        for literal in cube.literals() {
            let Some(bound) = literal.bound.as_ref().filter(|bound| bound.sum.summands.len() > 1) else { continue };
            let Some(growing) = self.frames.drifts.growing_part(&bound.sum) else { continue };
            let others = cube.filtered(|other| other.term != literal.term);
            let at_start = self.queries.value_at_step_zero(growing.to_term(terms))?;
            for least in at_start.into_iter().chain([Number::ZERO]) {
                let below = Literal::bound(terms, Bound::new(terms, &growing.shifted(&-&least), true));
                conjectures.push(Cube::new(others.literals().iter().cloned().chain([below])));
            }
        }
        Ok(conjectures)
    }
}
