//! Generalises across cubes that differ only in their numbers (after Krishnan, Chen, Shoham, Gurfinkel, CAV 2020).
//! Left alone, a search would list such cubes without end.
//!
//! Two cubes of one shape lie on a line. The conjecture is the union of all cubes on it: its fixed bounds, and
//! each rising bound added to each falling one so that the position on the line cancels.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cube::{Cube, Literal};
use super::linear::{Bound, Linear};
use super::{Number, TermId, Terms};
use crate::tuning::engines::pdr::STEEPEST_BITS;

/// A cube without the constants of its bounds.
type Shape = (Vec<TermId>, Vec<Vec<(TermId, Number)>>);

/// The latest cube of each shape.
#[derive(Default)]
pub(crate) struct Lines(FxHashMap<Shape, Cube>);

pub(crate) struct Line {
    /// The cube before the latest.
    pub earlier: Cube,
    /// It covers every cube on the line.
    pub union: Cube,
    /// The bounds of the latest cube that are tighter than they were, and those that are looser, each by how much.
    pub tightening: Vec<(Bound, Number)>,
    pub loosening: Vec<(Bound, Number)>,
}

impl Lines {
    /// Records a new cube, and returns the series that it continues, if any.
    pub fn through(&mut self, terms: &Terms, cube: &Cube, has_division: bool) -> Option<Line> {
        let booleans = cube.filtered(|literal| literal.bound.is_none());
        let sorted_bounds = |cube: &Cube| Vec::from_iter(cube.bounds().cloned().collect::<BTreeSet<Bound>>());
        let bounds = sorted_bounds(cube);
        let shape = (
            booleans.literals().iter().map(|literal| literal.term).collect(),
            bounds.iter().map(|bound| bound.sum.summands.clone()).collect(),
        );
        let earlier_cube = self.0.insert(shape, cube.clone())?;
        let earlier = sorted_bounds(&earlier_cube);
        let line = along_line(terms, &earlier, &bounds, has_division)?.into_iter();
        let moved = |has_moved: fn(&Number, &Number) -> bool| {
            let pairs =
                bounds.iter().zip(&earlier).filter(|(now, then)| has_moved(&now.sum.constant, &then.sum.constant));
            pairs.map(|(now, then)| (now.clone(), (&now.sum.constant - &then.sum.constant).abs())).collect()
        };
        Some(Line {
            union: Cube::new(booleans.literals().iter().cloned().chain(line.map(|bound| Literal::bound(terms, bound)))),
            tightening: moved(Number::gt),
            loosening: moved(Number::lt),
            earlier: earlier_cube,
        })
    }
}

/// Bounds that hold of every cube on the line through two cubes of one shape.
fn along_line(terms: &Terms, earlier: &[Bound], later: &[Bound], has_division: bool) -> Option<Vec<Bound>> {
    let slopes: Vec<Number> =
        earlier.iter().zip(later).map(|(earlier, later)| &later.sum.constant - &earlier.sum.constant).collect();
    let unit = slopes.iter().fold(Number::ZERO, |unit, slope| unit.gcd(slope));
    if unit.is_zero() || slopes.iter().any(|slope| (slope / &unit).bits() > STEEPEST_BITS) {
        return None;
    }
    let with_slope = |wanted: fn(&Number) -> bool| later.iter().zip(&slopes).filter(move |(_, slope)| wanted(slope));
    let mut line: Vec<Bound> = with_slope(Number::is_zero).map(|(bound, _)| bound.clone()).collect();
    let mut strides = FxHashSet::default();
    for (rising, up) in with_slope(Number::is_positive) {
        for (falling, down) in with_slope(Number::is_negative) {
            let sum = rising.sum.scaled(&down.abs()).plus(up, &falling.sum);
            if !sum.summands.is_empty() {
                line.push(Bound::new(terms, &sum, rising.strict || falling.strict));
            } else if has_division
                && sum.constant.is_zero()
                && *up > Number::ONE
                && rising.sum.has_only_integer_atoms(terms)
            {
                // An equality whose constant moves in strides leaves a congruence.
                strides.insert(terms.modulo(rising.sum.to_term(terms), terms.int(up.clone())));
            }
        }
    }
    line.extend(strides.into_iter().map(|remainder| Bound::new(terms, &Linear::atom(remainder), false)));
    Some(line)
}
