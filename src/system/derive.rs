//! Systems that serve a proof about another, and have all of its variables.

use rustc_hash::FxHashMap;

use super::word::Operation;
use super::{Assertion, ElementId, ElementSet, Equation, Number, Sort, System, Term, TermId, Terms, VarId, Variable};
use crate::lustre::Word;
use crate::lustre::limits::deep;

impl System {
    /// This system with one more variable, which counts the steps from 1, and that variable.
    pub fn with_step_counter(&self) -> (Self, TermId) {
        let (mut system, variable) = (self.clone(), VarId(self.variables.len() as u32));
        system.variables.push(Variable { name: "steps".to_owned(), sort: Sort::Int, range: None });
        let (terms, one) = (&self.terms, self.terms.int(Number::ONE));
        let value = terms.ite(TermId::INIT, one, terms.add([system.previous(variable), one]));
        system.equations.push(Some(Equation { variable, value, element: None, alias: false, reads: Vec::new() }));
        system.in_loop.push(false);
        system.rank.push(variable.0);
        let counter = system.current(variable);
        (system, counter)
    }

    /// This system and `goal` with numbers that never wrap around. It has each run in which none does here.
    pub fn without_wraps(&self, enabled: Option<&ElementSet>, goal: TermId) -> (Self, TermId) {
        let (mut system, mut images) = (self.clone(), FxHashMap::default());
        let mut image = |term: TermId| unwrapped(&self.terms, term, &mut images);
        for equation in system.equations.iter_mut().flatten() {
            equation.value = image(equation.value);
            let variable = &mut system.variables[equation.variable.index()];
            // An equation must not end a run by leaving its variable's range.
            if equation.element.zip(enabled).is_none_or(|(element, enabled)| enabled.contains(&element)) {
                variable.range.take_if(|range| Word::holding(range).range() == *range);
            }
        }
        system.assertions.iter_mut().for_each(|assertion| assertion.condition = image(assertion.condition));
        (system, image(goal))
    }

    /// The part with the `enabled` elements, or all, in which each equation and assertion is an element.
    pub fn by_conjuncts(&self, enabled: Option<&ElementSet>) -> Self {
        let is_enabled = |element: Option<ElementId>| element.zip(enabled).is_none_or(|(it, set)| set.contains(&it));
        self.relabelled(|conjunct, element| is_enabled(element).then_some(Some(conjunct)))
    }

    /// The element of a variable's equation in [`Self::by_conjuncts`]. Those of the assertions follow.
    pub fn conjunct_of(variable: VarId) -> ElementId {
        ElementId(variable.0)
    }

    /// The part with only some elements of [`Self::by_conjuncts`]. It has all runs that this system has, and more.
    pub fn within(&self, conjuncts: &ElementSet) -> Self {
        self.relabelled(|conjunct, element| conjuncts.contains(&conjunct).then_some(element))
    }

    /// `label` gets each conjunct's number and element, and gives its new element, or nothing to drop it. The result
    /// has only what engines read, since names take most of a large system's memory.
    fn relabelled(&self, label: impl Fn(ElementId, Option<ElementId>) -> Option<Option<ElementId>>) -> Self {
        let equations = self.equations.iter().zip((0..).map(ElementId)).map(|(slot, number)| {
            let &Equation { variable, value, element, alias, .. } = slot.as_ref()?;
            Some(Equation { variable, value, element: label(number, element)?, alias, reads: Vec::new() })
        });
        let numbered = self.assertions.iter().zip((self.equations.len() as u32..).map(ElementId));
        let kept = numbered.zip(&self.kept_assertions).filter_map(|((assertion, number), &is_kept)| {
            let element = label(number, assertion.element).filter(|_| is_kept)?;
            Some(Assertion { condition: assertion.condition, element, reads: Vec::new() })
        });
        let assertions: Vec<Assertion> = kept.collect();
        let unnamed = |it: &Variable| Variable { name: String::new(), sort: it.sort, range: it.range.clone() };
        Self {
            terms: self.terms.clone(),
            variables: self.variables.iter().map(unnamed).collect(),
            functions: self.functions.clone(),
            elements: Vec::new(),
            properties: Vec::new(),
            kept_assertions: vec![true; assertions.len()],
            assertions,
            equations: equations.collect(),
            in_loop: self.in_loop.clone(),
            rank: self.rank.clone(),
            kept_loops: self.kept_loops.clone(),
            ties: Default::default(),
        }
    }
}

fn unwrapped(terms: &Terms, term: TermId, images: &mut FxHashMap<TermId, TermId>) -> TermId {
    if let Some(&image) = images.get(&term) {
        return image;
    }
    let image = deep(|| match (terms.operation(term), terms.get(term)) {
        (Some(Operation::Wrap(_, value, _)), _) => unwrapped(terms, value, images),
        (_, Term::Apply(op, operands)) => {
            let operands = Vec::from_iter(operands.iter().map(|&operand| unwrapped(terms, operand, images)));
            terms.apply(*op, &operands, terms.sort(term))
        }
        _ => term,
    });
    images.insert(term, image);
    image
}
