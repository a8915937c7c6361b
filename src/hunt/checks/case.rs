//! One program as Pith and as the reference see it, and the names that tie the two together.

use std::collections::BTreeSet;

use super::oracle::Oracle;
use super::{Fault, Outcome, REFUSED, ensure};
use crate::hunt::program::Program;
use crate::hunt::program::print::print;
use crate::hunt::reference::{self, Truth, Value, search};
use crate::report::{Severity, Trace};
use crate::{FileReport, Granularity, LoadError, LoadOptions, Model, Options};

pub struct Case<'p> {
    pub text: String,
    pub model: Model,
    pub reference: reference::Model<'p>,
    /// By the reference's elements.
    pub element_names: Vec<String>,
}

impl<'p> Case<'p> {
    pub fn new(program: &'p Program, options: &LoadOptions) -> Outcome<Self> {
        let text = print(program);
        let model = load(&text.lustre, options)?;
        let reference = reference::Model::new(program);
        let name = |element: &reference::Element| match element.origin {
            Ok(slot) => reference.slots[slot].name.clone().expect("an equation defines a variable"),
            Err(assertion) => text.assertions[&assertion].clone(),
        };
        let element_names: Vec<String> = reference.elements.iter().map(name).collect();

        let ours: BTreeSet<&str> = model.properties().collect();
        let expected: BTreeSet<&str> = reference.properties.iter().map(|it| it.name.as_str()).collect();
        ensure!(ours == expected, "wrong properties", "{ours:?}, not {expected:?}");
        if options.granularity == Granularity::Equation {
            let ours: BTreeSet<&String> = model.outline().elements.iter().map(|it| &it.name).collect();
            let expected: BTreeSet<&String> = element_names.iter().collect();
            ensure!(ours == expected, "wrong elements", "{ours:?}, not {expected:?}");
        }
        Ok(Self { text: text.lustre, model, reference, element_names })
    }

    pub fn property(&self, name: &str) -> &reference::Property {
        self.reference.properties.iter().find(|it| it.name == name).expect("the names were compared")
    }
}

impl Oracle for Case<'_> {
    fn outline(&self) -> &FileReport {
        self.model.outline()
    }

    fn element_names(&self) -> &[String] {
        &self.element_names
    }

    fn elements_behind(&self, property: &str) -> Vec<usize> {
        self.reference.elements_behind(self.property(property).slot)
    }

    fn truth(&self, property: &str, dropped: &[usize]) -> Truth {
        search(&self.reference, self.property(property).slot, dropped, None)
    }

    fn follow(&self, property: &str, dropped: &[usize], trace: &Trace) -> Truth {
        let value = |slot: &reference::Slot, step: usize| Value::parse(&trace.streams.get(slot.name.as_ref()?)?[step]);
        let row = |step| self.reference.slots.iter().map(|slot| value(slot, step)).collect();
        let script: Vec<Vec<Option<Value>>> = (0..trace.length).map(row).collect();
        search(&self.reference, self.property(property).slot, dropped, Some(&script))
    }
}

pub fn load(text: &str, options: &LoadOptions) -> Outcome<Model> {
    Model::parse("hunt.lus", text, options).map_err(refusal)
}

pub fn refusal(error: LoadError) -> Fault {
    let messages: Vec<&str> = error.report().errors().map(|error| error.message.as_str()).collect();
    Fault { kind: REFUSED, detail: messages.join("; ") }
}

/// Pith's result. Its own checks of a verdict or core must not have caught anything.
pub fn check(model: &Model, options: &Options) -> Outcome<FileReport> {
    let result = model.check(options);
    for found in &result.diagnostics {
        let is_excused = matches!(&*found.code, "solver-lacks-feature" | "solver-unknown")
            || (found.code == "core-failed" && result.diagnostics.iter().any(|it| it.code == "nonlinear"));
        let is_failure = found.internal || found.severity == Severity::Error;
        ensure!(found.code != "no-properties", REFUSED, "{}", found.message);
        ensure!(is_excused || !is_failure, "Pith failed", "{}", found.message);
    }
    Ok(result)
}
