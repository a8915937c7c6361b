//! An unrolling in the SAT solver, for a slice whose values all come from small sets.

mod circuit;
mod domains;
mod infer;
mod ladder;

use rustc_hash::FxHashSet;

use self::circuit::Circuit;
pub(crate) use self::domains::Domains;
use super::{Encoding, Formula, Layout, Switches};
use crate::smt::{Budget, Lit, Solvers, Stop, Switch};
use crate::system::{Slice, TermId, Value, VarId};
use crate::tuning::engines::finite::MOST_TERM_VALUES;

pub(super) struct FiniteEncoding<'a> {
    circuit: Circuit<'a>,
    /// Whether something could not be encoded. [`Domains`] are only made where that cannot happen.
    has_gap: bool,
}

fn gap() -> Stop {
    Stop::Internal("a term of a finite model has no encoding".to_owned())
}

impl<'a> FiniteEncoding<'a> {
    pub fn new(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        layout: Layout,
        domains: &Domains,
        budget: &Budget,
    ) -> Self {
        let mut circuit = Circuit::new(solvers, technique, slice, layout, domains, budget);
        // The slice fits. PDR's cubes may be somewhat larger than its terms, and must be taken too.
        circuit.most_values = usize::MAX;
        Self { circuit, has_gap: false }
    }

    fn literal(&mut self, formula: &Formula) -> Option<Lit> {
        let circuit = &mut self.circuit;
        Some(match formula {
            &Formula::At(term, step) => circuit.literal(term, step)?,
            &Formula::Same(term, one, other) => {
                let (one, other) = (circuit.signal(term, one)?, circuit.signal(term, other)?);
                circuit.equal(&one, &other)
            }
            Formula::Compare(..) => return None,
            &Formula::Constraints(step) => *circuit.constraints.get(step)?,
            &Formula::On(switch) => circuit.sat.literal_of(switch),
            Formula::Not(inner) => !self.literal(inner)?,
            Formula::All(parts) | Formula::Any(parts) => {
                let parts: Vec<Lit> = parts.iter().map(|part| self.literal(part)).collect::<Option<_>>()?;
                let sat = &mut self.circuit.sat;
                if matches!(formula, Formula::All(_)) { sat.and(parts) } else { sat.or(parts) }
            }
        })
    }

    /// Adds literals of which one holds just if `formula` has the `value`. So a clause needs no gate.
    fn flatten(&mut self, formula: &Formula, value: bool, clause: &mut Vec<Lit>) -> Option<()> {
        match (formula, value) {
            (Formula::Not(inner), _) => self.flatten(inner, !value, clause),
            (Formula::Any(parts), true) | (Formula::All(parts), false) => {
                parts.iter().try_for_each(|part| self.flatten(part, value, clause))
            }
            _ => self.literal(formula).map(|literal| clause.push(literal ^ !value)),
        }
    }
}

impl Encoding for FiniteEncoding<'_> {
    fn element_switches(&self) -> &Switches {
        &self.circuit.switches
    }

    fn define_step(&mut self, step: usize) {
        self.has_gap |= self.circuit.add_step().is_none();
        if step > 1 {
            self.circuit.forget_terms(step - 1);
        }
    }

    fn can_express(&mut self, term: TermId) -> bool {
        if !self.circuit.domains().are_exact_for(self.circuit.slice, term) {
            return false;
        }
        let most = std::mem::replace(&mut self.circuit.most_values, MOST_TERM_VALUES);
        let fits = self.circuit.signal(term, 0).is_some();
        self.circuit.most_values = most;
        fits
    }

    fn new_switch(&mut self) -> Switch {
        self.circuit.sat.new_switch()
    }

    fn assert(&mut self, formula: &Formula) {
        if let Formula::All(parts) = formula {
            return parts.iter().for_each(|part| self.assert(part));
        }
        let mut clause = Vec::new();
        self.has_gap |= self.flatten(formula, true, &mut clause).is_none();
        self.circuit.sat.add_clause(clause);
    }

    fn is_satisfiable(&mut self, assumed: &[Switch]) -> Result<bool, Stop> {
        if self.has_gap { Err(gap()) } else { self.circuit.sat.is_satisfiable(assumed) }
    }

    fn unsat_core(&mut self) -> Result<FxHashSet<Switch>, Stop> {
        Ok(self.circuit.sat.unsat_core())
    }

    fn values(&mut self, terms: &[(TermId, usize)]) -> Result<Vec<Value>, Stop> {
        let value = |&(term, step): &(TermId, usize)| self.circuit.signal(term, step).map(|it| self.circuit.value(&it));
        terms.iter().map(value).collect::<Option<_>>().ok_or_else(gap)
    }

    fn are_on(&mut self, switches: &[Switch]) -> Result<Vec<bool>, Stop> {
        let sat = &self.circuit.sat;
        Ok(switches.iter().map(|&switch| sat.value(sat.literal_of(switch))).collect())
    }

    fn known_before(&self) -> Vec<VarId> {
        self.circuit.before.keys().copied().collect()
    }

    fn budget(&mut self) -> &mut Budget {
        self.circuit.sat.budget()
    }

    fn queries(&self) -> u64 {
        self.circuit.sat.queries()
    }
}
