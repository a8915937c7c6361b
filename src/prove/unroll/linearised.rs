//! A nonlinear unrolling that is put to a linear solver first, with its products as uninterpreted functions.
//!
//! Every answer is exact. What that abstraction rules out is ruled out. Where its model gets a product wrong, a factor
//! of each is pinned in search of a right model, and failing that, lemmas refine the abstraction. After a few such
//! rounds the query goes to the nonlinear solver.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::arithmetic::Arithmetic;
use super::products::Product;
use super::smt::SmtEncoding;
use super::{Encoding, Formula, Layout, Start, Switches};
use crate::smt::{Budget, Solvers, Stop, Switch};
use crate::system::{ElementSet, Slice, TermId, Value, VarId};
use crate::tuning::engines::linearisation::{MOST_COMPARED, MOST_ROUNDS};

pub(super) struct LinearisedEncoding<'a> {
    linear: SmtEncoding<'a>,
    exact: Exact<'a>,
    /// Those of the slice at each step, and those of the formulas.
    products: BTreeSet<Product>,
    refined: BTreeSet<Product>,
    /// It holds the pins of the last model, and is turned off for good before the next query.
    pins: Option<Switch>,
    /// How many queries in a row have gone to the nonlinear solver, the last one among them.
    misses: u32,
}

/// The dialogue with the nonlinear solver, which is told nothing until it is needed.
struct Exact<'a> {
    solvers: &'a Solvers,
    technique: &'static str,
    slice: &'a Slice<'a>,
    arithmetic: Arithmetic<'a>,
    start: Start,
    switched: ElementSet,
    encoding: Option<SmtEncoding<'a>>,
    untold: Vec<Command>,
    /// By switch of the linear dialogue.
    switches: BTreeMap<Switch, Switch>,
    query_limit: Duration,
}

enum Command {
    DefineStep(usize),
    NewSwitch(Switch),
    Assert(Formula),
}

impl Exact<'_> {
    fn is_satisfiable(&mut self, assumed: &[Switch], of_elements: &Switches, budget: &Budget) -> Result<bool, Stop> {
        let Self { solvers, technique, slice, switches, .. } = self;
        let encoding = match &mut self.encoding {
            Some(encoding) => encoding,
            unopened => {
                let layout = Layout { switched: &self.switched, ..Layout::new(self.start) };
                let encoding = SmtEncoding::new(solvers, technique, slice, layout, self.arithmetic.clone(), budget)?;
                switches.extend(of_elements.values().copied().zip(encoding.element_switches().values().copied()));
                unopened.insert(encoding)
            }
        };
        for command in self.untold.drain(..) {
            match command {
                Command::DefineStep(step) => encoding.define_step(step),
                Command::NewSwitch(switch) => _ = switches.insert(switch, encoding.new_switch()),
                Command::Assert(formula) => encoding.assert(&formula.with_switches(&|switch| switches[&switch])),
            }
        }
        *encoding.budget() = budget.clone();
        encoding.limit_nonlinear_queries(self.query_limit);
        encoding.is_satisfiable(&Vec::from_iter(assumed.iter().map(|switch| switches[switch])))
    }
}

impl<'a> LinearisedEncoding<'a> {
    pub fn new(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        layout: Layout,
        arithmetic: Arithmetic<'a>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let linear = SmtEncoding::new(solvers, technique, slice, layout, arithmetic.with_opaque_products(), budget)?;
        let exact = Exact {
            solvers,
            technique,
            slice,
            arithmetic,
            start: layout.start,
            switched: layout.switched.clone(),
            encoding: None,
            untold: Vec::new(),
            switches: BTreeMap::new(),
            query_limit: Duration::MAX,
        };
        Ok(Self { linear, exact, products: BTreeSet::new(), refined: BTreeSet::new(), pins: None, misses: 0 })
    }

    fn note_products(&mut self, subterms: &[TermId], step: usize) {
        let (terms, arithmetic) = (&self.exact.slice.system.terms, &self.exact.arithmetic);
        let nonlinear = subterms.iter().filter(|&&term| terms.is_nonlinear_given(term, &arithmetic.constants));
        self.products.extend(nonlinear.filter_map(|&term| Product::new(terms, term, step)));
    }

    /// `None` if the rounds end without an answer.
    fn decide_linearly(&mut self, assumed: &[Switch]) -> Result<Option<bool>, Stop> {
        let (terms, linear) = (&self.exact.slice.system.terms, &mut self.linear);
        let (mut rounds_left, mut fixes_first_factor) = ((MOST_ROUNDS >> self.misses.min(MOST_ROUNDS)).max(1), false);
        while rounds_left > 0 {
            if let Some(spent) = self.pins.take() {
                linear.assert(&!Formula::On(spent));
            }
            if !linear.is_satisfiable(assumed)? {
                return Ok(Some(false));
            }
            let values = linear.values(&Vec::from_iter(self.products.iter().flat_map(Product::parts)))?;
            let points = || self.products.iter().zip(values.as_chunks().0);
            let wrong: Vec<_> = points().filter(|(product, point)| !product.is_right_at(point)).collect();
            if wrong.is_empty() {
                return Ok(Some(true));
            }
            let pins = points().map(|(product, point)| product.pinned(terms, point, fixes_first_factor));
            let switch = *self.pins.insert(linear.new_switch());
            linear.assert(&Formula::On(switch).implies(Formula::all(pins)));
            if linear.is_satisfiable(&[assumed, &[switch]].concat())? {
                return Ok(Some(true));
            }
            let refined_before = self.refined.len();
            for (product, point) in wrong {
                linear.assert(&product.lemmas(terms, point, self.refined.insert(*product)));
                let is_alike = |(other, _): &(&Product, _)| other.sort(terms) == product.sort(terms);
                for (other, its_point) in points().filter(is_alike).filter(|_| self.products.len() <= MOST_COMPARED) {
                    let lemmas = [product.monotony(point, other, its_point), other.monotony(its_point, product, point)];
                    lemmas.iter().flatten().for_each(|lemma| linear.assert(lemma));
                }
            }
            rounds_left -= u32::from(self.refined.len() == refined_before);
            fixes_first_factor = !fixes_first_factor;
        }
        Ok(None)
    }

    /// The nonlinear dialogue, if the last answer came from it.
    fn last_exact(&mut self) -> Option<(&mut SmtEncoding<'a>, &BTreeMap<Switch, Switch>)> {
        Some((self.exact.encoding.as_mut().filter(|_| self.misses > 0)?, &self.exact.switches))
    }
}

impl Encoding for LinearisedEncoding<'_> {
    fn element_switches(&self) -> &Switches {
        self.linear.element_switches()
    }

    fn define_step(&mut self, step: usize) {
        self.linear.define_step(step);
        self.note_products(&self.exact.slice.subterms, step);
        self.exact.untold.push(Command::DefineStep(step));
    }

    fn can_express(&mut self, term: TermId) -> bool {
        self.exact.arithmetic.admits(self.exact.slice.system, term)
    }

    fn new_switch(&mut self) -> Switch {
        let switch = self.linear.new_switch();
        self.exact.untold.push(Command::NewSwitch(switch));
        switch
    }

    fn assert(&mut self, formula: &Formula) {
        let terms = &self.exact.slice.system.terms;
        formula.for_each_term(&mut |term, step| self.note_products(&terms.subterms([term]), step));
        self.linear.assert(formula);
        self.exact.untold.push(Command::Assert(formula.clone()));
    }

    fn is_satisfiable(&mut self, assumed: &[Switch]) -> Result<bool, Stop> {
        match self.decide_linearly(assumed) {
            Ok(None) | Err(Stop::Undecided(_)) => self.misses += 1,
            answer => {
                self.misses = 0;
                return answer.map(|answer| answer == Some(true));
            }
        }
        let budget = self.linear.budget().clone();
        self.exact.is_satisfiable(assumed, self.linear.element_switches(), &budget)
    }

    fn unsat_core(&mut self) -> Result<FxHashSet<Switch>, Stop> {
        let Some((exact, switches)) = self.last_exact() else { return self.linear.unsat_core() };
        let core = exact.unsat_core()?;
        Ok(switches.iter().filter(|(_, switch)| core.contains(switch)).map(|(&switch, _)| switch).collect())
    }

    fn values(&mut self, terms: &[(TermId, usize)]) -> Result<Vec<Value>, Stop> {
        let Some((exact, _)) = self.last_exact() else { return self.linear.values(terms) };
        exact.values(terms)
    }

    fn are_on(&mut self, asked: &[Switch]) -> Result<Vec<bool>, Stop> {
        let Some((exact, switches)) = self.last_exact() else { return self.linear.are_on(asked) };
        exact.are_on(&Vec::from_iter(asked.iter().map(|switch| switches[switch])))
    }

    fn known_before(&self) -> Vec<VarId> {
        self.exact.encoding.as_ref().filter(|_| self.misses > 0).unwrap_or(&self.linear).known_before()
    }

    fn budget(&mut self) -> &mut Budget {
        self.linear.budget()
    }

    fn queries(&self) -> u64 {
        self.linear.queries()
    }

    fn is_nonlinear(&self) -> bool {
        true
    }

    fn limit_nonlinear_queries(&mut self, limit: Duration) {
        self.exact.query_limit = limit;
    }

    fn changed_solver(&self) -> bool {
        self.exact.encoding.iter().chain([&self.linear]).any(Encoding::changed_solver)
    }
}
