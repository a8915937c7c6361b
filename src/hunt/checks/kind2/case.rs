//! One analysis as the reference sees it, with what search has found out so far.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::FileReport;
use crate::hunt::checks::oracle::Oracle;
use crate::hunt::reference::kind2::{Model, search};
use crate::hunt::reference::{Truth, Value};
use crate::report::Trace;

pub struct Case<'p> {
    pub reference: Model<'p>,
    outline: &'p FileReport,
    goals: Vec<usize>,
    /// By the dropped elements, then by goal. One search serves all goals.
    truths: RefCell<BTreeMap<Vec<usize>, Vec<Truth>>>,
}

impl<'p> Case<'p> {
    pub fn new(mut reference: Model<'p>, outline: &'p FileReport) -> Self {
        // Pith puts the analysed node before the name of an element that another node's analysis has too.
        for name in &mut reference.element_names {
            let qualified = format!("{}.{name}", reference.instances[0].node.name);
            if outline.elements.iter().any(|element| element.name == qualified) {
                *name = qualified;
            }
        }
        Self { goals: reference.goals().collect(), reference, outline, truths: RefCell::default() }
    }

    pub fn property_names(&self) -> impl Iterator<Item = &str> {
        self.goals.iter().map(|&goal| self.reference.claims[goal].name.as_str())
    }

    /// The number of a property's claim.
    pub fn claim(&self, property: &str) -> Option<usize> {
        self.goal(property).map(|goal| self.goals[goal])
    }

    fn goal(&self, property: &str) -> Option<usize> {
        self.property_names().position(|name| name == property)
    }
}

impl Oracle for Case<'_> {
    fn outline(&self) -> &FileReport {
        self.outline
    }

    fn element_names(&self) -> &[String] {
        &self.reference.element_names
    }

    fn elements_behind(&self, _: &str) -> Vec<usize> {
        (0..self.element_names().len()).collect()
    }

    fn truth(&self, property: &str, dropped: &[usize]) -> Truth {
        let mut truths = self.truths.borrow_mut();
        let all = truths.entry(dropped.to_vec()).or_insert_with(|| search(&self.reference, &self.goals, dropped, None));
        all[self.goal(property).expect("the names were compared")]
    }

    fn follow(&self, property: &str, dropped: &[usize], trace: &Trace) -> Truth {
        let columns: Vec<_> = self.reference.leaf_names().map(|name| trace.streams.get(&name)).collect();
        let row = |step: usize| columns.iter().map(|&column| Value::parse(&column?[step])).collect();
        let script: Vec<Vec<Option<Value>>> = (0..trace.length).map(row).collect();
        search(&self.reference, &[self.claim(property).expect("the names were compared")], dropped, Some(&script))[0]
    }
}
