//! The part of a system that decides some terms, with some elements disabled.
//!
//! It holds every enabled conjunct that can end a run, and all that those and the roots read. What is left
//! out only defines further streams, so each run of a slice extends to a run of the system.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{ElementId, ElementSet, Equation, Functions, System, Term, TermId, Trace, Value, VarId};

/// A conjunct that defines no variable: an assertion, or an equation in an algebraic loop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint {
    pub condition: TermId,
    pub element: Option<ElementId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Slice<'s> {
    pub system: &'s System,
    /// The terms that it decides.
    pub roots: Vec<TermId>,
    /// Ascending. A state of the slice holds one value for each.
    pub variables: Arc<[VarId]>,
    /// Each after those it reads within a step.
    pub definitions: Vec<&'s Equation>,
    pub constraints: Vec<Constraint>,
    /// The variables that carry state from one step to the next. An alias gives way to its source.
    pub latches: Vec<VarId>,
    /// The enabled elements that the slice holds.
    pub elements: ElementSet,
    /// Every subterm of the roots, definitions and constraints, ascending.
    pub subterms: Vec<TermId>,
    /// By position in `variables`.
    defined: Vec<bool>,
}

impl<'s> Slice<'s> {
    /// The slice of `roots` with every element enabled.
    pub fn whole(system: &'s System, roots: impl IntoIterator<Item = TermId>) -> Self {
        Self::new(system, roots, None)
    }

    /// The slice of `roots` with only the `enabled` elements, or with all.
    pub fn new(system: &'s System, roots: impl IntoIterator<Item = TermId>, enabled: Option<&ElementSet>) -> Self {
        let is_enabled =
            |element: Option<ElementId>| element.zip(enabled).is_none_or(|(element, set)| set.contains(&element));
        let mut constraints: Vec<Constraint> = (system.assertions.iter().zip(&system.kept_assertions))
            .filter(|(assertion, kept)| **kept && is_enabled(assertion.element))
            .map(|(assertion, _)| Constraint { condition: assertion.condition, element: assertion.element })
            .collect();
        let roots: Vec<TermId> = roots.into_iter().collect();
        let mut pending = roots.clone();
        pending.extend(constraints.iter().map(|constraint| constraint.condition));
        let enabled_equation =
            |variable: VarId| system.equation(variable).filter(|equation| is_enabled(equation.element));
        let loops = system.kept_loops.iter().filter(|&&variable| enabled_equation(variable).is_some());
        pending.extend(loops.map(|&variable| system.current(variable)));

        let (mut subterms, mut variables) = (FxHashSet::default(), FxHashSet::default());
        let (mut definitions, mut latches) = (Vec::new(), Vec::new());
        while let Some(term) = pending.pop() {
            if !subterms.insert(term) {
                continue;
            }
            pending.extend(system.terms.operands(term));
            let (&Term::Var(variable) | &Term::Pre(variable)) = system.terms.get(term) else {
                continue;
            };
            let equation = enabled_equation(variable);
            if let Term::Pre(_) = system.terms.get(term) {
                match equation.filter(|equation| equation.alias && !system.is_in_loop(variable)) {
                    Some(alias) => pending.push(system.before(alias)),
                    None => latches.push(variable),
                }
            }
            match equation.filter(|_| !variables.contains(&variable)) {
                Some(equation) if system.is_in_loop(variable) => {
                    let condition = system.loop_constraint(equation);
                    constraints.push(Constraint { condition, element: equation.element });
                    pending.push(condition);
                }
                Some(equation) => {
                    definitions.push(equation);
                    pending.push(equation.value);
                }
                None => {}
            }
            variables.insert(variable);
        }

        definitions.sort_unstable_by_key(|equation| system.rank[equation.variable.index()]);
        latches.sort_unstable();
        let elements = (definitions.iter().map(|equation| equation.element))
            .chain(constraints.iter().map(|constraint| constraint.element))
            .flatten()
            .collect();
        let variables: Arc<[VarId]> = sorted(variables).into();
        let defined_set: FxHashSet<VarId> = definitions.iter().map(|equation| equation.variable).collect();
        let defined = variables.iter().map(|variable| defined_set.contains(variable)).collect();
        let subterms = sorted(subterms);
        Self { system, roots, variables, definitions, constraints, latches, elements, subterms, defined }
    }

    /// The terms that all its other terms are parts of.
    pub fn statements(&self) -> impl Iterator<Item = TermId> {
        let values =
            self.definitions.iter().flat_map(|equation| [self.system.current(equation.variable), equation.value]);
        values.chain(self.constraints.iter().map(|constraint| constraint.condition)).chain(self.roots.iter().copied())
    }

    pub fn position(&self, variable: VarId) -> Option<usize> {
        self.variables.binary_search(&variable).ok()
    }

    /// The value of a variable of the slice in one of its states.
    pub fn value_in<'v>(&self, state: &'v [Value], variable: VarId) -> &'v Value {
        &state[self.position(variable).expect("a variable of the slice")]
    }

    /// Makes the aliases hold in `before`, a state that precedes a step.
    pub fn settle_aliases(&self, before: &mut [Value]) {
        for alias in self.definitions.iter().filter(|equation| equation.alias) {
            let value = self.system.terms.evaluate(alias.value, &|source| self.value_in(before, source));
            before[self.position(alias.variable).expect("a variable of the slice")] = value;
        }
    }

    /// Whether the slice holds every variable that `term` reads.
    pub fn covers(&self, term: TermId) -> bool {
        self.system.terms.variables(term).all(|variable| self.position(variable).is_some())
    }

    /// The enabled equation that gives the variable its value, outside any loop.
    pub fn definition(&self, variable: VarId) -> Option<&'s Equation> {
        self.system
            .equation(variable)
            .filter(|_| self.position(variable).is_some_and(|position| self.defined[position]))
    }

    /// The variables that no definition determines.
    pub fn free_variables(&self) -> impl Iterator<Item = VarId> {
        self.variables.iter().zip(&self.defined).filter(|(_, defined)| !**defined).map(|(variable, _)| *variable)
    }

    /// Its elements: those of the constraints, then each equation's after those it reads within a step.
    pub fn elements_upstream_first(&self) -> Vec<ElementId> {
        let constraints = self.constraints.iter().filter_map(|constraint| constraint.element);
        let mut seen = FxHashSet::default();
        let all = constraints.chain(self.definitions.iter().filter_map(|equation| equation.element));
        all.filter(|&element| seen.insert(element)).collect()
    }

    pub fn is_nonlinear(&self) -> bool {
        self.subterms.iter().any(|&term| self.system.terms.is_nonlinear(term))
    }

    pub fn default_state(&self) -> Vec<Value> {
        self.variables.iter().map(|&variable| self.system.default_value(variable)).collect()
    }

    /// A trace of `length` steps with default values throughout.
    pub fn blank_trace(&self, length: usize) -> Trace {
        let before = self.default_state();
        Trace {
            variables: self.variables.clone(),
            steps: vec![before.clone(); length],
            before,
            functions: Functions::new(),
        }
    }
}

impl System {
    /// What an alias equation says of its variable's previous value.
    pub fn before(&self, alias: &Equation) -> TermId {
        match self.terms.get(alias.value) {
            Term::Var(source) => self.previous(*source),
            _ => alias.value,
        }
    }

    /// An equation as a condition on a step.
    pub fn loop_constraint(&self, equation: &Equation) -> TermId {
        let now = self.terms.eq(self.current(equation.variable), equation.value);
        let before = equation.alias.then(|| self.terms.eq(self.previous(equation.variable), self.before(equation)));
        self.terms.and([now].into_iter().chain(before))
    }
}

fn sorted<T: Ord>(items: FxHashSet<T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items
}
