//! Systems that serve a proof about another, and have all of its variables.

use super::{ElementId, ElementSet, Equation, Number, Sort, System, TermId, VarId, Variable};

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

    /// The part with the `enabled` elements, or all, in which each equation and assertion is an element, without a name.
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

    /// `label` gets each conjunct's number and element, and gives its new element, or nothing to drop it.
    fn relabelled(&self, label: impl Fn(ElementId, Option<ElementId>) -> Option<Option<ElementId>>) -> Self {
        let (mut system, mut numbers) = (self.clone(), (0..).map(ElementId));
        for (slot, number) in system.equations.iter_mut().zip(&mut numbers) {
            *slot = slot.take().and_then(|it| Some(Equation { element: label(number, it.element)?, ..it }));
        }
        for ((assertion, kept), number) in system.assertions.iter_mut().zip(&mut system.kept_assertions).zip(numbers) {
            let element = label(number, assertion.element);
            (assertion.element, *kept) = (element.flatten(), *kept && element.is_some());
        }
        system
    }
}
