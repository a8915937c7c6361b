//! The strongest facts of the templates that all samples satisfy, bare and under each guard.

use rustc_hash::FxHashSet;

use super::Guesses;
use super::affine::AffineHull;
use super::bounds::Bounds;
use super::clauses::Clauses;
use super::mine::Templates;
use super::sample::Sample;
use crate::system::{Slice, TermId};

pub(super) struct Regions<'a> {
    slice: &'a Slice<'a>,
    /// The first has the guard `true`.
    regions: Vec<Region<'a>>,
}

/// What the samples that satisfy a guard have in common.
struct Region<'a> {
    guard: TermId,
    is_empty: bool,
    hull: AffineHull<'a>,
    bounds: Bounds<'a>,
    clauses: Clauses<'a>,
}

impl<'a> Regions<'a> {
    pub fn new(slice: &'a Slice<'a>, templates: &'a Templates) -> Self {
        let region = |&guard: &TermId| Region {
            guard,
            is_empty: true,
            hull: AffineHull::new(&templates.numeric, &templates.factors),
            bounds: Bounds::new(templates, templates.sums.iter().collect()),
            clauses: Clauses::new(templates),
        };
        Self { slice, regions: templates.guards.iter().map(region).collect() }
    }
}

impl Guesses for Regions<'_> {
    fn add(&mut self, sample: &Sample) {
        for region in self.regions.iter_mut().filter(|region| sample.holds(region.guard)) {
            region.is_empty = false;
            region.hull.add(sample);
            region.bounds.add(sample);
            region.clauses.add(sample);
        }
    }

    fn claims(&mut self) -> Vec<TermId> {
        let (terms, mut claims, mut bare) = (&self.slice.system.terms, Vec::new(), FxHashSet::default());
        for region in &mut self.regions {
            let mut facts = if region.is_empty {
                vec![TermId::FALSE]
            } else {
                [region.hull.facts(terms), region.bounds.facts(self.slice), region.clauses.facts(terms)].concat()
            };
            facts.retain(|fact| *fact != region.guard && !bare.contains(fact));
            if region.guard == TermId::TRUE {
                bare.extend(facts.iter().copied());
            }
            claims.extend(facts.into_iter().map(|fact| terms.implies(region.guard, fact)));
        }
        claims
    }
}
