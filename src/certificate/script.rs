//! The commands of a script: a slice laid out over some steps, one labelled conjunct to a line.

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::path::Path;

use super::formula::{Formulas, IS_FIRST, function_symbol, symbol};
use super::manifest::{ModelIdentity, Run};
use crate::lower::Lowered;
use crate::lustre::{Source, Span};
use crate::smt::print::{sort_name, value_text};
use crate::smt::{Aim, Logic, Words, all_of, any_of};
use crate::system::{ElementId, ElementSet, FunctionId, Number, Op, Slice, Sort, Term, TermId, Value, VarId, Variable};

/// No solver would get through a longer script.
const MOST_BYTES: usize = 1 << 29;

macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        let _ = writeln!($out, $($format)*);
    }};
}
pub(super) use put;

/// Declarations, definitions and assertions.
pub(super) struct Script {
    pub logic: Logic,
    pub commands: String,
    /// By step: the symbols of the property and then the invariants. If the script is satisfiable, one is false.
    pub claims: Vec<Vec<String>>,
}

/// One equation, assertion or range.
struct Conjunct {
    /// The variable that `term` defines. Any other conjunct can end a run.
    defines: Option<VarId>,
    term: TermId,
    /// The included file, if any, and the line.
    place: (Option<u32>, u32),
    /// The comment that ends its line.
    label: String,
}

/// The part of a model that decides some claims, of which the first is the property.
pub(super) struct Layout<'s> {
    pub slice: Slice<'s>,
    claims: Vec<TermId>,
    conjuncts: Vec<Conjunct>,
    /// The variables that are read at step -1, and what holds of them there, in terms of step 0.
    earlier: Vec<VarId>,
    earlier_conjuncts: Vec<Conjunct>,
    functions: BTreeSet<FunctionId>,
    formulas: Formulas<'s>,
    logic: Logic,
}

impl<'s> Layout<'s> {
    /// With only the `enabled` elements, or with all. `checked` is the slice of all the model's properties.
    ///
    /// An invariant may name a variable beyond `checked`. Nothing there may end a run, since it ends none in a check:
    /// the equation of an algebraic loop is left out, and a variable with a definition gets no range.
    pub fn new(
        source: &Source,
        lowered: &'s Lowered,
        checked: &Slice,
        claims: Vec<TermId>,
        enabled: Option<&ElementSet>,
    ) -> Self {
        let Lowered { system, origins, .. } = lowered;
        let slice = Slice::new(system, claims.iter().copied(), enabled);
        let is_on = |element: Option<ElementId>| element.zip(enabled).is_none_or(|(it, set)| set.contains(&it));
        let conjunct = |term: TermId, span: Span, element: Option<ElementId>, what: &str| {
            let start = source.position(span.start);
            let what = element.map_or_else(|| what.to_owned(), |it| format!("element {}", system.element(it).name));
            Conjunct { defines: None, term, place: (start.include, start.line), label: label(source, span, &what) }
        };

        let (mut conjuncts, mut earlier, mut earlier_conjuncts) = (Vec::new(), Vec::new(), Vec::new());
        for &variable in slice.variables.iter() {
            let (origin, name) = (origins.variable(variable), &system.variable(variable).name);
            let is_checked = checked.position(variable).is_some();
            let has_range = is_checked || slice.definition(variable).is_none();
            let range = |value: TermId| {
                let in_range = system.in_range(variable, value).filter(|_| has_range)?;
                Some(conjunct(in_range, origin.span, None, &format!("range of {name}")))
            };
            let previous = system.previous(variable);
            let is_read_earlier = slice.subterms.binary_search(&previous).is_ok();
            conjuncts.extend(range(system.current(variable)));
            if is_read_earlier {
                earlier.push(variable);
                earlier_conjuncts.extend(range(previous));
            }
            let Some(equation) = system.equation(variable).filter(|equation| is_on(equation.element)) else { continue };
            let span = origin.definition.unwrap_or(origin.span);
            let labelled = |term: TermId| conjunct(term, span, equation.element, &format!("equation of {name}"));
            if system.is_in_loop(variable) {
                if is_checked {
                    conjuncts.push(labelled(system.loop_constraint(equation)));
                }
                continue;
            }
            conjuncts.push(Conjunct { defines: Some(variable), ..labelled(equation.value) });
            if equation.alias && is_read_earlier {
                earlier_conjuncts.push(labelled(system.terms.eq(previous, system.before(equation))));
            }
        }
        for (index, assertion) in system.assertions.iter().enumerate() {
            if system.kept_assertions[index] && is_on(assertion.element) {
                conjuncts.push(conjunct(
                    assertion.condition,
                    origins.assertions[index],
                    assertion.element,
                    "assertion",
                ));
            }
        }
        conjuncts.sort_by_key(|conjunct| conjunct.place);

        let called = |&term: &TermId| match system.terms.get(term) {
            Term::Apply(Op::Call(function), _) => Some(*function),
            _ => None,
        };
        let functions = slice.subterms.iter().filter_map(called).collect();
        let roots: Vec<TermId> = conjuncts.iter().map(|conjunct| conjunct.term).chain(claims.iter().copied()).collect();
        let (words, logic_of_words) = Words::if_needed(system, slice.statements(), Aim::Proof).unzip();
        let mut logic = logic_of_words.unwrap_or_else(|| Logic::of(system, &slice.subterms));
        logic.integers |= !logic.reals && !logic.words;
        let formulas = Formulas::with_words(system, &roots, words);
        Self { slice, claims, conjuncts, earlier, earlier_conjuncts, functions, formulas, logic }
    }

    /// The variables whose values at step -1 matter.
    pub fn earlier(&self) -> &[VarId] {
        &self.earlier
    }

    pub fn functions(&self) -> &BTreeSet<FunctionId> {
        &self.functions
    }

    /// Unsatisfiable if the claims hold on the first `k` steps of every run, and on one at least.
    pub fn base(&self, k: usize) -> Result<Script, String> {
        let mut script = self.unroll(k.max(1), Beginning::FirstStep, Ending::AfterAnyStep)?;
        let fails_at = |(claims, step): (&Vec<String>, isize)| {
            let fails = format!("(not {})", all_of(claims));
            if step == 0 { fails } else { all_of(&[reaches(step), fails]) }
        };
        let failures: Vec<String> = script.claims.iter().zip(0..).map(fails_at).collect();
        put!(script.commands, "\n; A claim is false on a step that the run reaches.\n(assert {})", any_of(&failures));
        Ok(script)
    }

    /// Unsatisfiable if the claims hold on each step that follows `k` on which they hold.
    pub fn step(&self, k: usize) -> Result<Script, String> {
        let mut script = self.unroll(k.saturating_add(1), Beginning::AnyStep, Ending::AfterLastStep)?;
        put!(script.commands, "\n; The claims hold on every step but the last.");
        for claims in script.claims.drain(..k) {
            put!(script.commands, "(assert {})", all_of(&claims));
        }
        put!(script.commands, "(assert (not {}))", all_of(&script.claims[0]));
        Ok(script)
    }

    /// Satisfiable if `run` is a run on whose last step the property is false.
    pub fn run(&self, run: &Run) -> Result<Script, String> {
        let system = self.slice.system;
        let mut script = self.unroll(run.length, Beginning::FirstStep, Ending::AfterLastStep)?;
        let last = script.claims.pop().ok_or("the trace has no steps")?;
        let out = &mut script.commands;
        put!(out, "\n; The trace.");
        let mut pin = |variable: VarId, text: &str, step: isize| {
            let Variable { name, sort, .. } = system.variable(variable);
            let literal = self.formulas.literal(value(text, *sort)?, system.current(variable));
            let literal = literal.ok_or_else(|| format!("the trace has `{text}`, which `{name}` cannot be"))?;
            put!(out, "(assert (= {} {literal}))", symbol(name, step));
            Ok::<(), String>(())
        };
        for &variable in &self.earlier {
            run.before.get(&system.variable(variable).name).into_iter().try_for_each(|text| pin(variable, text, -1))?;
        }
        for &variable in self.slice.variables.iter() {
            let values = run.streams.get(&system.variable(variable).name).into_iter().flatten().take(run.length);
            values.zip(0..).try_for_each(|(text, step)| pin(variable, text, step))?;
        }
        for &id in &self.functions {
            let function = &system.functions[id.index()];
            for call in run.calls.iter().filter(|call| call.function == function.name) {
                if call.arguments.len() != function.inputs.len() {
                    return Err(format!("the trace calls `{}` with the wrong number of arguments", function.name));
                }
                let mut applied = function_symbol(system, id);
                for (argument, &sort) in call.arguments.iter().zip(&function.inputs) {
                    applied = format!("{applied} {}", literal(argument, sort)?);
                }
                let applied = if function.inputs.is_empty() { applied } else { format!("({applied})") };
                put!(out, "(assert (= {applied} {}))", literal(&call.result, function.output)?);
            }
        }
        put!(out, "\n; The property is false on the last step.\n(assert (not {}))", last[0]);
        Ok(script)
    }

    fn unroll(&self, length: usize, beginning: Beginning, ending: Ending) -> Result<Script, String> {
        let system = self.slice.system;
        let mut script = Script { logic: self.logic, commands: String::new(), claims: Vec::new() };
        let out = &mut script.commands;
        for &id in &self.functions {
            let function = &system.functions[id.index()];
            let inputs: Vec<&str> = function.inputs.iter().map(|&sort| sort_name(sort)).collect();
            let (name, output) = (function_symbol(system, id), sort_name(function.output));
            put!(out, "(declare-fun {name} ({}) {output})", inputs.join(" "));
        }
        if !self.earlier.is_empty() {
            put!(out, "\n; Step -1, which `pre` reads at step 0.");
            self.declare(out, &self.earlier, -1);
            self.earlier_conjuncts.iter().for_each(|conjunct| self.assert(out, conjunct, 0, None));
        }
        for (step, written) in (0..).zip(1..=length) {
            let start = out.len();
            put!(out, "\n; Step {step}.");
            match (step, beginning) {
                (0, Beginning::AnyStep) => put!(out, "(declare-fun {} () Bool)", symbol(IS_FIRST, step)),
                _ => put!(out, "(define-fun {} () Bool {})", symbol(IS_FIRST, step), step == 0),
            }
            let guard = (step > 0 && ending == Ending::AfterAnyStep).then(|| reaches(step));
            if let Some(guard) = &guard {
                put!(out, "(declare-fun {guard} () Bool)");
                if step > 1 {
                    put!(out, "(assert (=> {guard} {}))", reaches(step - 1));
                }
            }
            self.declare(out, &self.slice.variables, step);
            self.formulas.define_parts(out, step);
            self.conjuncts.iter().for_each(|conjunct| self.assert(out, conjunct, step, guard.as_deref()));
            script.claims.push(self.define_claims(out, step));
            if (out.len() - start).saturating_mul(length - written).saturating_add(out.len()) > MOST_BYTES {
                return Err(format!("a script of {length} steps would be longer than {} MiB", MOST_BYTES >> 20));
            }
        }
        Ok(script)
    }

    fn declare(&self, out: &mut String, variables: &[VarId], step: isize) {
        let system = self.slice.system;
        for &variable in variables {
            let sort = self.formulas.sort_name(system.current(variable));
            put!(out, "(declare-fun {} () {sort})", symbol(&system.variable(variable).name, step));
        }
    }

    /// A definition needs no `guard`: it has a solution whatever came before, so it never ends a run.
    fn assert(&self, out: &mut String, conjunct: &Conjunct, step: isize, guard: Option<&str>) {
        let like = conjunct.defines.map_or(conjunct.term, |variable| self.slice.system.current(variable));
        let text = self.formulas.as_value_of(like, conjunct.term, step);
        let formula = match (conjunct.defines, guard) {
            (Some(variable), _) => format!("(= {} {text})", symbol(&self.slice.system.variable(variable).name, step)),
            (None, Some(guard)) => format!("(=> {guard} {text})"),
            (None, None) => text,
        };
        put!(out, "(assert {formula}) ; {}", conjunct.label);
    }

    fn define_claims(&self, out: &mut String, step: isize) -> Vec<String> {
        let mut symbols = vec![self.formulas.at(self.claims[0], step)];
        for (&invariant, number) in self.claims[1..].iter().zip(1..) {
            let name = symbol(format_args!("invariant {number}"), step);
            put!(out, "(define-fun {name} () Bool {})", self.formulas.at(invariant, step));
            symbols.push(name);
        }
        symbols
    }
}

/// Where in a run a script's step 0 lies.
#[derive(Clone, Copy)]
enum Beginning {
    FirstStep,
    AnyStep,
}

/// Where an assertion may end a script's run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    AfterAnyStep,
    AfterLastStep,
}

/// Names are the user's text. A line break in one would turn the rest into commands, so a label is plain ASCII.
pub(super) fn label(source: &Source, span: Span, what: &str) -> String {
    let place = source.position(span.start);
    let path = place.include.map(|position| Path::new(&source.includes()[position as usize].path));
    let file = path.map(|path| format!(" of {}", ModelIdentity::name_of(path))).unwrap_or_default();
    format!("line {}{file}: {what}", place.line).replace(|letter| !is_plain(letter), "?")
}

/// Whether all solvers agree on what a character means.
pub(super) fn is_plain(letter: char) -> bool {
    (' '..='~').contains(&letter) && !"\\\"#".contains(letter)
}

fn reaches(step: isize) -> String {
    symbol("is reached", step)
}

/// A value of a trace, in SMT-LIB.
fn literal(text: &str, sort: Sort) -> Result<String, String> {
    Ok(value_text(&value(text, sort)?, sort))
}

fn value(text: &str, sort: Sort) -> Result<Value, String> {
    let number = || text.parse::<Number>().ok().filter(|number| sort == Sort::Real || number.is_integer());
    let value = if sort == Sort::Bool { text.parse().ok().map(Value::Bool) } else { number().map(Value::Number) };
    value.ok_or_else(|| format!("the trace has `{text}` where it needs a value of {}", sort_name(sort)))
}
