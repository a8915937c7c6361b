//! Systems that serve a proof about another, and have all of its variables and elements.

use super::{Equation, Number, Sort, System, TermId, VarId, Variable};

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
}
