//! One step of a game as terms over the state, the inputs and the outputs, with every equation put in its place.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Move;
use super::substitution::Substitution;
use crate::smt::{Budget, Logic, Ranges, Solvers, TermSolver};
use crate::system::{
    ElementId, ElementKind, ElementSet, FunctionId, Number, Op, Slice, System, Term, TermId, Terms, VarId,
};

#[derive(Clone)]
pub(crate) struct Game {
    pub terms: Arc<Terms>,
    pub logic: Logic,
    pub ranges: Ranges,
    pub inputs: BTreeSet<TermId>,
    pub outputs: BTreeSet<TermId>,
    /// For each latch, what it reads in the next step.
    pub next: Move,
    pub assumptions: Vec<Item>,
    pub guarantees: Vec<Item>,
    /// No variable has this number or a greater one.
    pub(super) variables: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Item {
    /// One without an element always counts.
    pub element: Option<ElementId>,
    pub condition: TermId,
}

/// Why a contract is no game.
pub(crate) enum Unsupported {
    Function(FunctionId),
    /// The variable's equation is in an algebraic loop.
    Loop(VarId),
}

impl Game {
    /// The assertions of `system` are the contract. The component chooses `outputs`, and the environment every other
    /// stream that has no equation.
    pub fn new(system: &System, is_output: impl Fn(VarId) -> bool) -> Result<Self, Unsupported> {
        let (slice, terms) = (Slice::whole(system, []), &system.terms);
        if let Some(&variable) = slice.variables.iter().find(|&&variable| system.is_in_loop(variable)) {
            return Err(Unsupported::Loop(variable));
        }
        for &term in &slice.subterms {
            if let &Term::Apply(Op::Call(function), _) = terms.get(term) {
                return Err(Unsupported::Function(function));
            }
        }
        let mut inlined = Substitution::new(terms, []);
        for alias in slice.definitions.iter().filter(|equation| equation.alias) {
            inlined.define(system.previous(alias.variable), system.before(alias));
        }
        slice.definitions.iter().for_each(|equation| inlined.define(system.current(equation.variable), equation.value));

        let (outputs, inputs): (Vec<VarId>, Vec<VarId>) = slice.free_variables().partition(|&it| is_output(it));
        let free = slice.free_variables().map(|variable| (system.current(variable), variable));
        let leaves = free.chain(slice.latches.iter().map(|&latch| (system.previous(latch), latch)));
        let mut logic = Logic::of(system, &slice.subterms);
        logic.integers |= !logic.reals;
        let mut game = Self {
            terms: terms.clone(),
            logic,
            ranges: leaves.filter_map(|(leaf, it)| Some((leaf, system.variable(it).range.clone()?))).collect(),
            inputs: inputs.into_iter().map(|it| system.current(it)).collect(),
            outputs: outputs.into_iter().map(|it| system.current(it)).collect(),
            next: slice.latches.iter().map(|&it| (system.previous(it), inlined.of(system.current(it)))).collect(),
            assumptions: Vec::new(),
            guarantees: Vec::new(),
            variables: system.variables.len() as u32,
        };
        for constraint in &slice.constraints {
            let mut item = Item { element: constraint.element, condition: inlined.of(constraint.condition) };
            if item.element.is_some_and(|element| system.element(element).kind == ElementKind::Guarantee) {
                game.guarantees.push(item);
                continue;
            }
            // It binds the component too, so that dropping it may help as well as harm.
            item.element.take_if(|_| game.leaves([item.condition]).iter().any(|leaf| game.outputs.contains(leaf)));
            game.assumptions.push(item);
        }
        // A product with a named constant has become linear.
        game.logic.nonlinear = terms.subterms(game.roots()).into_iter().any(|term| terms.is_nonlinear(term));
        Ok(game)
    }

    fn roots(&self) -> impl Iterator<Item = TermId> {
        self.assumptions.iter().chain(&self.guarantees).map(|item| item.condition).chain(self.next.values().copied())
    }

    pub fn leaves(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let is_leaf = |term: &TermId| matches!(self.terms.get(*term), Term::Var(_) | Term::Pre(_) | Term::Init);
        self.terms.subterms(roots).into_iter().filter(is_leaf).collect()
    }

    pub fn elements(items: &[Item]) -> ElementSet {
        items.iter().filter_map(|item| item.element).collect()
    }

    /// The game without these elements. It keeps all streams, so that its evidence can be read in this one's terms.
    pub fn without(&self, dropped: &ElementSet) -> Self {
        let kept = |items: &[Item]| {
            items.iter().copied().filter(|item| item.element.is_none_or(|it| !dropped.contains(&it))).collect()
        };
        Self { assumptions: kept(&self.assumptions), guarantees: kept(&self.guarantees), ..self.clone() }
    }

    /// The latches that `roots` read, now or by way of others.
    pub(super) fn latches_behind(&self, roots: impl IntoIterator<Item = TermId>) -> Move {
        let (mut pending, mut seen, mut latches) = (Vec::from_iter(roots), FxHashSet::default(), BTreeMap::new());
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                latches.extend(self.next.get_key_value(&term));
                pending.extend(self.next.get(&term).into_iter().chain(self.terms.operands(term)));
            }
        }
        latches
    }

    pub(super) fn all(&self, items: &[Item]) -> TermId {
        self.terms.and(items.iter().map(|item| item.condition))
    }

    /// That each of `leaves` lies in its range.
    pub(super) fn in_range<'l>(&self, leaves: impl IntoIterator<Item = &'l TermId>) -> TermId {
        let terms = &self.terms;
        let within = |leaf: TermId, (low, high): &(Number, Number)| {
            terms.and([terms.le(terms.int(low.clone()), leaf), terms.le(leaf, terms.int(high.clone()))])
        };
        terms.and(leaves.into_iter().filter_map(|&leaf| Some(within(leaf, self.ranges.get(&leaf)?))))
    }

    /// That the inputs are legal, as the outputs show.
    pub(super) fn legality(&self) -> TermId {
        self.terms.and([self.all(&self.assumptions), self.in_range(self.inputs.iter().chain(&self.outputs))])
    }

    /// Takes a region to the condition that the step ends in it.
    pub(super) fn successor(&self) -> Substitution<'_> {
        Substitution::new(&self.terms, self.next.clone().into_iter().chain([(TermId::INIT, TermId::FALSE)]))
    }

    pub(super) fn solver<'a>(
        &'a self,
        solvers: &'a Solvers,
        technique: &'static str,
        budget: &Budget,
    ) -> TermSolver<'a> {
        TermSolver::new(solvers, technique, (&self.terms, &self.ranges, self.logic), budget)
    }

    /// This game with `substitution` made in all its terms.
    pub(super) fn rewritten(&self, substitution: &mut Substitution) -> Self {
        let mut game = self.clone();
        let conditions = game.assumptions.iter_mut().chain(&mut game.guarantees).map(|item| &mut item.condition);
        conditions.chain(game.next.values_mut()).for_each(|term| *term = substitution.of(*term));
        game
    }

    /// A new stream of the sort and range of `leaf`, which is nobody's yet.
    pub(super) fn twin(&mut self, leaf: TermId) -> TermId {
        let twin = self.terms.var(VarId(self.variables), self.terms.sort(leaf));
        self.variables += 1;
        self.ranges.extend(self.ranges.get(&leaf).cloned().map(|range| (twin, range)));
        twin
    }
}
