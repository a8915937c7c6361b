//! An unrolling as a dialogue with an SMT solver.

use std::fmt::Write as _;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::arithmetic::{Arithmetic, OPAQUE_PRODUCTS};
use super::floors::floor_axioms;
use super::render::{Renderer, at_step};
use super::{Encoding, Formula, Layout, Start, Switches};
use crate::smt::print::{function_name, operator_name, sort_name, value_text};
use crate::smt::{Budget, Dialogue, Logic, Solvers, Spaced, Stop, Switch};
use crate::system::linear::Linear;
use crate::system::{FunctionId, Number, Slice, Sort, TermId, Value, VarId};
use crate::tuning::Technique;

pub(super) struct SmtEncoding<'a> {
    solver: Dialogue<'a>,
    slice: &'a Slice<'a>,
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
        arithmetic: Arithmetic<'a>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let logic = arithmetic.logic;
        let mut solver = solvers.open(technique, logic, budget)?;
        let switches = switched.iter().map(|&element| (element, solver.new_switch())).collect();
        let mut renderer = Renderer::new(slice, switches, arithmetic);
        let (step_template, macros) = (renderer.step(), FxHashSet::default());
        let needs_axioms =
            logic.integers && logic.reals && !logic.nonlinear && !logic.words && solvers.uses(Technique::FloorAxioms);
        let axioms = if needs_axioms { floor_axioms(slice).into_iter().collect() } else { Vec::new() };
        let mut encoding = Self { solver, slice, start, renderer, step_template, macros, axioms };
        encoding.send_declarations();
        encoding.declare_functions();
        Ok(encoding)
    }

    fn declare_functions(&mut self) {
        let Arithmetic { logic, has_opaque_products, .. } = self.renderer.arithmetic;
        let mut declare = |name: &str, inputs: &[Sort], output: Sort| {
            let uses = |sort: Sort| output == sort || inputs.contains(&sort);
            let (integers, reals) = (uses(Sort::Int), uses(Sort::Real));
            if logic.admits(Logic { integers, reals, functions: true, ..Logic::default() }) {
                let inputs: Vec<&str> = inputs.iter().map(|&sort| sort_name(sort)).collect();
                self.solver.send(format_args!("(declare-fun {name} ({}) {})", Spaced(&inputs), sort_name(output)));
            }
        };
        for (index, function) in self.slice.system.functions.iter().enumerate() {
            declare(&function_name(FunctionId(index as u32)), &function.inputs, function.output);
        }
        for (_, sort, name) in OPAQUE_PRODUCTS.into_iter().filter(|_| has_opaque_products) {
            declare(name, &[sort, sort], sort);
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
            let (text, sort) = (self.text(term, step), self.renderer.sort_name(term));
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
            Formula::Compare(sums, op) => {
                let atom = sums.iter().find_map(|(sum, _)| sum.atoms().next());
                let sort = atom.map_or(Sort::Int, |atom| self.slice.system.terms.sort(atom));
                let number = |number: &Number| value_text(&Value::Number(number.clone()), sort);
                _ = write!(out, "({} (+", operator_name(*op));
                for (Linear { summands, constant }, step) in sums {
                    _ = write!(out, " {}", number(constant));
                    for (atom, factor) in summands {
                        _ = write!(out, " (* {} {})", number(factor), self.name(*atom, *step));
                    }
                }
                _ = write!(out, " {0}) {0})", number(&Number::ZERO));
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
        self.renderer.arithmetic.admits(self.slice.system, term)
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
        let values = self.solver.values(&texts)?;
        let Some(words) = &self.renderer.arithmetic.words else { return Ok(values) };
        Ok(terms.iter().zip(values).map(|(&(term, _), value)| words.value(term, value)).collect())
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
        self.renderer.arithmetic.logic.nonlinear
    }

    fn limit_nonlinear_queries(&mut self, limit: Duration) {
        self.solver.limit_nonlinear_queries(limit);
    }

    fn changed_solver(&self) -> bool {
        self.solver.changed_solver()
    }
}
