//! An unrolling as a dialogue with an SMT solver.

use std::fmt::Write as _;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::floors::floor_axioms;
use super::render::{Renderer, at_step};
use super::{Encoding, Formula, Layout, Start, Switches};
use crate::smt::print::{function_name, sort_name};
use crate::smt::{Budget, Dialogue, Logic, Solvers, Spaced, Stop, Switch};
use crate::system::{FunctionId, Slice, Sort, TermId, Value, VarId};
use crate::tuning::Technique;

pub(super) struct SmtEncoding<'a> {
    solver: Dialogue<'a>,
    slice: &'a Slice<'a>,
    logic: Logic,
    start: Start,
    renderer: Renderer<'a>,
    step_template: String,
    /// The terms that have a name at some step.
    macros: FxHashSet<(TermId, usize)>,
    /// Tautologies that help the solver, asserted at each step.
    axioms: Vec<TermId>,
}

impl<'a> SmtEncoding<'a> {
    pub fn new(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        Layout { start, switched, .. }: Layout,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut logic = Logic::of(slice.system, &slice.subterms);
        logic.integers |= !logic.reals;
        let mut constants = Default::default();
        if logic.nonlinear && solvers.uses(Technique::Constants) {
            constants = slice.constants(switched);
            logic.nonlinear = slice.is_nonlinear_given(&constants);
        }
        let mut solver = solvers.open(technique, logic, budget)?;
        let switches = switched.iter().map(|&element| (element, solver.new_switch())).collect();
        let mut renderer = Renderer::new(slice, switches, constants);
        let (step_template, macros) = (renderer.step(), FxHashSet::default());
        let needs_axioms = logic.integers && logic.reals && !logic.nonlinear && solvers.uses(Technique::FloorAxioms);
        let axioms = if needs_axioms { floor_axioms(slice).into_iter().collect() } else { Vec::new() };
        let mut encoding = Self { solver, slice, logic, start, renderer, step_template, macros, axioms };
        encoding.send_declarations();
        encoding.declare_functions();
        Ok(encoding)
    }

    fn declare_functions(&mut self) {
        let system = self.slice.system;
        for (index, function) in system.functions.iter().enumerate().filter(|_| self.logic.functions) {
            let uses = |sort: Sort| function.output == sort || function.inputs.contains(&sort);
            let logic = Logic { integers: uses(Sort::Int), reals: uses(Sort::Real), ..Logic::default() };
            if self.logic.admits(logic) {
                let (name, output) = (function_name(FunctionId(index as u32)), sort_name(function.output));
                let inputs: Vec<&str> = function.inputs.iter().map(|&sort| sort_name(sort)).collect();
                self.solver.send(format_args!("(declare-fun {name} ({}) {output})", Spaced(&inputs)));
            }
        }
    }

    fn send_declarations(&mut self) {
        if !self.renderer.unsent.is_empty() {
            self.solver.send(std::mem::take(&mut self.renderer.unsent));
        }
    }

    /// By its name, if it has one.
    fn text(&mut self, term: TermId, step: usize) -> String {
        if self.macros.contains(&(term, step)) {
            return format!("m{}_{}", term.0, step + 1);
        }
        let template = self.renderer.term(term);
        self.send_declarations();
        at_step(&template, step)
    }

    /// Short text for a term, which gets a name unless it is a leaf.
    fn name(&mut self, term: TermId, step: usize) -> String {
        let terms = &self.slice.system.terms;
        if !terms.operands(term).is_empty() && !self.macros.contains(&(term, step)) {
            let (text, sort) = (self.text(term, step), sort_name(terms.sort(term)));
            self.solver.send(format_args!("(define-fun m{}_{} () {sort} {text})", term.0, step + 1));
            self.macros.insert((term, step));
        }
        self.text(term, step)
    }

    fn write(&mut self, out: &mut String, formula: &Formula) {
        // Writing to a string cannot fail.
        match formula {
            &Formula::At(term, step) => *out += &self.name(term, step),
            &Formula::Same(term, one, other) => {
                _ = write!(out, "(= {} {})", self.name(term, one), self.name(term, other))
            }
            Formula::Constraints(step) => _ = write!(out, "c_{}", step + 1),
            Formula::On(switch) => _ = write!(out, "{switch}"),
            Formula::Not(inner) => self.write_application(out, "not", std::slice::from_ref(inner)),
            Formula::All(parts) | Formula::Any(parts) if parts.len() == 1 => self.write(out, &parts[0]),
            Formula::All(parts) if parts.is_empty() => *out += "true",
            Formula::Any(parts) if parts.is_empty() => *out += "false",
            Formula::All(parts) => self.write_application(out, "and", parts),
            Formula::Any(parts) => self.write_application(out, "or", parts),
        }
    }

    fn write_application(&mut self, out: &mut String, operator: &str, operands: &[Formula]) {
        out.extend(["(", operator]);
        for operand in operands {
            out.push(' ');
            self.write(out, operand);
        }
        out.push(')');
    }
}

impl Encoding for SmtEncoding<'_> {
    fn element_switches(&self) -> &Switches {
        &self.renderer.switches
    }

    fn define_step(&mut self, step: usize) {
        match (step, self.start) {
            (0, Start::Anywhere) => self.solver.send("(declare-fun i_1 () Bool)"),
            _ => self.solver.send(format_args!("(define-fun i_{} () Bool {})", step + 1, step == 0)),
        }
        self.solver.send(at_step(&self.step_template, step));
        for axiom in self.axioms.clone() {
            self.assert(&Formula::At(axiom, step));
        }
    }

    fn can_express(&mut self, term: TermId) -> bool {
        let system = self.slice.system;
        self.logic.admits(Logic::of(system, &system.terms.subterms([term])))
    }

    fn new_switch(&mut self) -> Switch {
        self.solver.new_switch()
    }

    fn assert(&mut self, formula: &Formula) {
        let mut text = String::new();
        self.write(&mut text, formula);
        self.solver.assert(text);
    }

    fn is_satisfiable(&mut self, assumed: &[Switch]) -> Result<bool, Stop> {
        self.solver.is_satisfiable(assumed)
    }

    fn unsat_core(&mut self) -> Result<FxHashSet<Switch>, Stop> {
        self.solver.unsat_core()
    }

    fn values(&mut self, terms: &[(TermId, usize)]) -> Result<Vec<Value>, Stop> {
        let texts: Vec<String> = terms.iter().map(|&(term, step)| self.text(term, step)).collect();
        self.solver.values(&texts)
    }

    fn are_on(&mut self, switches: &[Switch]) -> Result<Vec<bool>, Stop> {
        Ok(self.solver.values(switches)?.iter().map(Value::is_true).collect())
    }

    fn known_before(&self) -> Vec<VarId> {
        self.renderer.known_before.iter().copied().collect()
    }

    fn budget(&mut self) -> &mut Budget {
        &mut self.solver.budget
    }

    fn queries(&self) -> u64 {
        self.solver.queries()
    }

    fn is_nonlinear(&self) -> bool {
        self.logic.nonlinear
    }

    fn limit_nonlinear_queries(&mut self, limit: Duration) {
        self.solver.limit_nonlinear_queries(limit);
    }

    fn changed_solver(&self) -> bool {
        self.solver.changed_solver()
    }
}
