//! The lemmas of all frames. Each is stored once, at the highest level at which it is known to hold.

use rustc_hash::FxHashMap;

use super::drift::Drifts;
use crate::prove::shared::Imports;
use crate::system::cube::Cube;
use crate::system::lines::Lines;
use crate::system::{System, TermId, Value, VarId};

/// The level of a lemma that is an invariant.
pub(super) const FOREVER: usize = usize::MAX;

pub(super) type LatchValues = FxHashMap<VarId, Value>;

pub(super) struct Lemma {
    /// The states that it excludes.
    pub cube: Cube,
    pub level: usize,
    /// A counterexample to propagation (CTP): a state of its frame with a step into the cube. While the frame holds
    /// that state, the lemma cannot be pushed.
    pub ctp: Option<LatchValues>,
}

#[derive(Default)]
pub(super) struct Frames {
    pub lemmas: Vec<Lemma>,
    /// How many lemmas each literal has been in. Generalisation drops the rare ones first.
    pub activity: FxHashMap<TermId, u32>,
    pub lines: Lines,
    pub drifts: Drifts,
    /// For each conjecture, the top frame when it was last tried.
    pub conjectured: FxHashMap<TermId, usize>,
    /// The shared invariants that the lemmas rest on.
    pub imports: Imports,
    /// Whether cubes may mention calls of uninterpreted functions.
    pub keeps_calls: bool,
}

impl Frames {
    pub fn at(&self, level: usize) -> impl Iterator<Item = &Lemma> {
        self.lemmas.iter().filter(move |lemma| lemma.level == level)
    }

    /// The lemmas of higher levels that are not yet invariants.
    pub fn above(&self, level: usize) -> impl Iterator<Item = &Lemma> {
        self.lemmas.iter().filter(move |lemma| level < lemma.level && lemma.level < FOREVER)
    }

    /// The highest level with a lemma that excludes all of `cube`.
    pub fn level_blocking(&self, cube: &Cube) -> Option<usize> {
        self.lemmas.iter().filter(|lemma| lemma.cube.contains(cube)).map(|lemma| lemma.level).max()
    }

    pub fn add(&mut self, system: &System, cube: Cube, level: usize) {
        self.lemmas.retain(|lemma| lemma.level > level || !cube.contains(&lemma.cube));
        for lemma in self.lemmas.iter_mut().filter(|lemma| lemma.level <= level) {
            let is_in_cube = |state: &mut LatchValues| {
                cube.literals().iter().all(|literal| literal.holds(&system.terms, &|latch| &state[&latch]))
            };
            lemma.ctp.take_if(is_in_cube);
        }
        self.lemmas.push(Lemma { cube, level, ctp: None });
    }

    pub fn worth_pushing(&self, level: usize) -> Vec<Cube> {
        self.at(level).filter(|lemma| lemma.ctp.is_none()).map(|lemma| lemma.cube.clone()).collect()
    }

    pub fn note_ctp(&mut self, cube: &Cube, state: LatchValues) {
        if let Some(lemma) = self.lemmas.iter_mut().find(|lemma| lemma.cube == *cube) {
            lemma.ctp = Some(state);
        }
    }

    pub fn forget_ctps(&mut self) {
        self.lemmas.iter_mut().for_each(|lemma| lemma.ctp = None);
    }
}
