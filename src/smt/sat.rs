//! A SAT solver in the process, and gates over its literals. Equal gates are made once, and constants fold.

use std::cell::Cell;
use std::time::Instant;

pub(crate) use batsat::Lit;
use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, Var, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

use super::usage::Usage;
use super::{Budget, Solvers, Stop, Switch};
use crate::tuning::{Work, work};

/// Charges the search as it goes, and ends it with its budget.
struct Meter {
    budget: Budget,
    uncharged: Cell<Work>,
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.uncharged.update(|work| work + work::PER_CONFLICT);
        }
    }

    /// The solver asks before each decision.
    fn stop(&self) -> bool {
        self.uncharged.update(|work| work + 1);
        if self.uncharged.get() < work::SAT_CHARGE {
            return false;
        }
        self.budget.charge(self.uncharged.get());
        // Once the budget has ended, every later call must say so too.
        self.budget.checkpoint().inspect(|()| self.uncharged.set(0)).is_err()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Gate {
    And(Box<[Lit]>),
    Ite([Lit; 3]),
}

pub(crate) struct Sat<'p> {
    solvers: &'p Solvers,
    technique: &'static str,
    usage: Usage,
    solver: Solver<Meter>,
    truth: Lit,
    outputs: FxHashMap<Gate, Lit>,
    /// The gates that were made after the last query, so that its model does not have them.
    recent: FxHashMap<Var, Gate>,
    clause: Vec<Lit>,
}

impl<'p> Sat<'p> {
    pub fn new(solvers: &'p Solvers, technique: &'static str, budget: &Budget) -> Self {
        let mut solver = Solver::new(SolverOpts::default(), Meter { budget: budget.clone(), uncharged: Cell::new(0) });
        let truth = Lit::new(solver.new_var_default(), true);
        let (usage, outputs, recent) = (Usage::default(), FxHashMap::default(), FxHashMap::default());
        let mut sat = Self { solvers, technique, usage, solver, truth, outputs, recent, clause: Vec::new() };
        sat.add_clause([truth]);
        sat
    }

    pub fn budget(&mut self) -> &mut Budget {
        &mut self.solver.cb_mut().budget
    }

    pub fn queries(&self) -> u64 {
        self.usage.queries
    }

    pub fn constant(&self, value: bool) -> Lit {
        self.truth ^ !value
    }

    pub fn as_constant(&self, literal: Lit) -> Option<bool> {
        (literal.var() == self.truth.var()).then_some(literal == self.truth)
    }

    /// A literal that nothing constrains yet. The solver tries false first.
    pub fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn new_switch(&mut self) -> Switch {
        Switch(self.fresh().var().idx())
    }

    pub fn literal_of(&self, switch: Switch) -> Lit {
        Lit::new(Var::unsafe_from_idx(switch.0), true)
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(literals);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut operands: Vec<Lit> = operands.into_iter().filter(|&operand| operand != self.truth).collect();
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => self.truth,
            [only] => only,
            [first, ..] if first == !self.truth || operands.windows(2).any(|pair| pair[0] == !pair[1]) => !self.truth,
            _ => self.gate(Gate::And(operands.into())),
        }
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(operands.into_iter().map(|operand| !operand))
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match [condition, then, otherwise].map(|literal| self.as_constant(literal)) {
            [Some(truth), ..] => [otherwise, then][usize::from(truth)],
            _ if then == otherwise => then,
            [_, Some(true), _] => self.or([condition, otherwise]),
            [_, Some(false), _] => self.and([!condition, otherwise]),
            [_, _, Some(true)] => self.or([!condition, then]),
            [_, _, Some(false)] => self.and([condition, then]),
            _ if !condition.sign() => self.gate(Gate::Ite([!condition, otherwise, then])),
            _ => self.gate(Gate::Ite([condition, then, otherwise])),
        }
    }

    pub fn equal(&mut self, left: Lit, right: Lit) -> Lit {
        if left.var() == right.var() { self.constant(left == right) } else { self.ite(left, right, !right) }
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        if let Some(&output) = self.outputs.get(&gate) {
            return output;
        }
        let output = self.fresh();
        match &gate {
            Gate::And(operands) => {
                operands.iter().for_each(|&operand| self.add_clause([!output, operand]));
                self.add_clause(operands.iter().map(|&operand| !operand).chain([output]));
            }
            &Gate::Ite([condition, then, otherwise]) => {
                for (output, then, otherwise) in [(output, then, otherwise), (!output, !then, !otherwise)] {
                    self.add_clause([!condition, !then, output]);
                    self.add_clause([condition, !otherwise, output]);
                    self.add_clause([!then, !otherwise, output]);
                }
            }
        }
        if !self.solver.get_model().is_empty() {
            self.recent.insert(output.var(), gate.clone());
        }
        self.outputs.insert(gate, output);
        output
    }

    /// Whether the clauses can hold with `assumed` on.
    pub fn is_satisfiable(&mut self, assumed: &[Switch]) -> Result<bool, Stop> {
        self.budget().checkpoint()?;
        self.recent.clear();
        let assumed: Vec<Lit> = assumed.iter().map(|&switch| self.literal_of(switch)).collect();
        let (began, before) = (Instant::now(), self.solver.num_propagations());
        let answer = self.solver.solve_limited(&assumed);
        self.usage.queries += 1;
        self.usage.time += began.elapsed();
        let propagations = self.solver.num_propagations() - before;
        self.budget().charge(work::of_sat_query(propagations));
        if answer == lbool::UNDEF {
            return Err(self.budget().ended().unwrap_or(Stop::Timeout));
        }
        Ok(answer == lbool::TRUE)
    }

    /// After an unsatisfiable query, assumptions that suffice for that.
    pub fn unsat_core(&self) -> FxHashSet<Switch> {
        self.solver.unsat_core().iter().map(|literal| Switch(literal.var().idx())).collect()
    }

    /// After a satisfiable query, the value of any literal. A later fresh one is false.
    pub fn value(&self, literal: Lit) -> bool {
        let is_true = match (self.solver.get_model().get(literal.var().idx() as usize), self.recent.get(&literal.var()))
        {
            (Some(&value), _) => value == lbool::TRUE,
            (None, Some(Gate::And(operands))) => operands.iter().all(|&operand| self.value(operand)),
            (None, Some(&Gate::Ite([condition, then, otherwise]))) => {
                self.value(if self.value(condition) { then } else { otherwise })
            }
            (None, None) => false,
        };
        is_true == literal.sign()
    }
}

impl Drop for Sat<'_> {
    fn drop(&mut self) {
        self.solvers.statistics.add(self.technique, self.usage);
    }
}
