//! Questions about the terms of one step, in which every leaf is free within its range.
//!
//! Nothing is asserted for good: a query names all that it assumes. So the dialogue can start anew whenever most of
//! what it holds is no longer asked about.

use rustc_hash::{FxHashMap, FxHashSet};

use super::print::{sort_name, value_text, write_term};
use super::{Budget, Dialogue, Logic, Solvers, Stop, Switch};
use crate::system::{Number, Sort, Term, TermId, Terms, Valuation, Value};
use crate::tuning::games::{STALE_FACTOR, STALE_MARGIN};

/// The inclusive bounds of those leaves that have any.
pub(crate) type Ranges = FxHashMap<TermId, (Number, Number)>;

pub(crate) struct TermSolver<'a> {
    solvers: &'a Solvers,
    technique: &'static str,
    terms: &'a Terms,
    ranges: &'a Ranges,
    logic: Logic,
    budget: Budget,
    /// Opened by the first query.
    told: Option<Told<'a>>,
}

/// A dialogue, and what it has been told.
struct Told<'a> {
    dialogue: Dialogue<'a>,
    named: FxHashSet<TermId>,
    leaves: Vec<TermId>,
    /// Those that may be by zero, each after those within it.
    divisions: Vec<TermId>,
    switches: FxHashMap<TermId, Switch>,
    /// The number of names at which it is next asked whether most are stale.
    next_review: usize,
}

pub(crate) enum Answer<'t> {
    Model(Valuation<'t>),
    /// Those of the assumptions that suffice for a contradiction, in their order.
    Core(Vec<TermId>),
}

impl<'a> TermSolver<'a> {
    pub fn new(
        solvers: &'a Solvers,
        technique: &'static str,
        (terms, ranges, logic): (&'a Terms, &'a Ranges, Logic),
        budget: &Budget,
    ) -> Self {
        Self { solvers, technique, terms, ranges, logic, budget: budget.clone(), told: None }
    }

    pub fn is_satisfiable(&mut self, assumed: &[TermId]) -> Result<bool, Stop> {
        self.budget.checkpoint()?;
        if assumed.contains(&TermId::FALSE) {
            return Ok(false);
        }
        self.forget_if_stale(assumed);
        let told = match &mut self.told {
            Some(told) => told,
            none => none.insert(Told::new(self.solvers.open(self.technique, self.logic, &self.budget)?)),
        };
        let proper = assumed.iter().filter(|&&term| term != TermId::TRUE);
        let switches: Vec<Switch> = proper.map(|&term| told.switch_for(self.terms, self.ranges, term)).collect();
        told.dialogue.is_satisfiable(&switches)
    }

    pub fn solve(&mut self, assumed: &[TermId]) -> Result<Answer<'a>, Stop> {
        Ok(match self.is_satisfiable(assumed)? {
            true => Answer::Model(self.read_model(assumed)?),
            false => Answer::Core(self.read_core(assumed)?),
        })
    }

    /// A point at which all of `assumed` hold, if there is one.
    pub fn model(&mut self, assumed: &[TermId]) -> Result<Option<Valuation<'a>>, Stop> {
        self.is_satisfiable(assumed)?.then(|| self.read_model(assumed)).transpose()
    }

    /// Those of `optional` that contradict `given`, unless all hold together.
    pub fn core(&mut self, given: &[TermId], optional: &[TermId]) -> Result<Option<Vec<TermId>>, Stop> {
        let assumed = [given, optional].concat();
        if self.is_satisfiable(&assumed)? {
            return Ok(None);
        }
        let core: FxHashSet<TermId> = self.read_core(&assumed)?.into_iter().collect();
        Ok(Some(optional.iter().copied().filter(|term| core.contains(term)).collect()))
    }

    /// Like [`Self::core`], and none of them can be left out.
    pub fn minimal_core(&mut self, given: &[TermId], optional: &[TermId]) -> Result<Option<Vec<TermId>>, Stop> {
        let Some(mut core) = self.core(given, optional)? else { return Ok(None) };
        for term in core.clone() {
            let rest: Vec<TermId> = core.iter().copied().filter(|&other| other != term).collect();
            if rest.len() < core.len() {
                core = self.core(given, &rest)?.unwrap_or(core);
            }
        }
        Ok(Some(core))
    }

    fn read_core(&mut self, assumed: &[TermId]) -> Result<Vec<TermId>, Stop> {
        let Some(told) = self.told.as_mut().filter(|_| !assumed.contains(&TermId::FALSE)) else {
            return Ok(vec![TermId::FALSE]);
        };
        let core = told.dialogue.unsat_core()?;
        Ok(assumed.iter().copied().filter(|term| told.switches.get(term).is_some_and(|it| core.contains(it))).collect())
    }

    fn read_model(&mut self, assumed: &[TermId]) -> Result<Valuation<'a>, Stop> {
        let (terms, told) = (self.terms, self.told.as_mut().expect("a query came first"));
        let names: Vec<String> = told.leaves.iter().chain(&told.divisions).map(|&term| name(term)).collect();
        let mut values = told.dialogue.values(&names)?;
        let results = values.split_off(told.leaves.len());
        let nearest_zero = |(&leaf, (low, high)): (&TermId, &(Number, Number))| {
            (leaf, Value::Number(Number::ZERO.max(low.clone()).min(high.clone())))
        };
        let leaves = self.ranges.iter().map(nearest_zero).chain(told.leaves.iter().copied().zip(values));
        let mut point = Valuation::new(terms, leaves);
        told.divisions.iter().zip(results).for_each(|(&division, result)| point.settle(division, result));
        assumed.iter().all(|&term| point.holds(term)).then_some(point).ok_or_else(Stop::wrong_model)
    }

    fn forget_if_stale(&mut self, assumed: &[TermId]) {
        let Some(told) = self.told.as_mut().filter(|told| told.named.len() >= told.next_review) else { return };
        let needed = self.terms.subterms(assumed.iter().copied()).len();
        told.next_review = told.named.len() + STALE_MARGIN / 2;
        if told.named.len() > STALE_FACTOR * needed + STALE_MARGIN {
            self.told = None;
        }
    }
}

fn name(term: TermId) -> String {
    format!("t{}", term.0)
}

impl<'a> Told<'a> {
    fn new(dialogue: Dialogue<'a>) -> Self {
        let (named, leaves, divisions, switches) = Default::default();
        Self { dialogue, named, leaves, divisions, switches, next_review: STALE_MARGIN }
    }

    fn switch_for(&mut self, terms: &Terms, ranges: &Ranges, root: TermId) -> Switch {
        if let Some(&switch) = self.switches.get(&root) {
            return switch;
        }
        let (mut pending, mut new) = (vec![root], Vec::new());
        while let Some(term) = pending.pop() {
            if terms.as_constant(term).is_none() && self.named.insert(term) {
                new.push(term);
                pending.extend(terms.operands(term));
            }
        }
        new.sort_unstable();
        new.into_iter().for_each(|term| self.introduce(terms, ranges, term));
        let switch = self.dialogue.switch_for(name(root));
        self.switches.insert(root, switch);
        switch
    }

    /// Its operands have their names already.
    fn introduce(&mut self, terms: &Terms, ranges: &Ranges, term: TermId) {
        let (own, sort) = (name(term), sort_name(terms.sort(term)));
        if let Term::Apply(..) = terms.get(term) {
            self.divisions.extend(terms.is_unspecified(term).then_some(term));
            let mut text = String::new();
            let write_name = |out: &mut String, part: TermId| {
                (part != term && terms.as_constant(part).is_none()).then(|| *out += &name(part)).is_some()
            };
            write_term(&mut text, terms, term, |_, _| None, write_name);
            return self.dialogue.send(format_args!("(define-fun {own} () {sort} {text})"));
        }
        self.leaves.push(term);
        self.dialogue.send(format_args!("(declare-fun {own} () {sort})"));
        if let Some((low, high)) = ranges.get(&term) {
            let [low, high] = [low, high].map(|limit| value_text(&Value::Number(limit.clone()), Sort::Int));
            self.dialogue.assert(format_args!("(and (<= {low} {own}) (<= {own} {high}))"));
        }
    }
}
