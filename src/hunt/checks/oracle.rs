//! What the comparisons of verdicts and cores ask of a reference, in either dialect.

use super::Outcome;
use crate::hunt::reference::Truth;
use crate::report::{FileReport, Trace};

/// Elements are numbered by their place in `element_names`.
pub trait Oracle {
    /// What Pith knows of the model before it checks anything.
    fn outline(&self) -> &FileReport;

    fn element_names(&self) -> &[String];

    /// All the elements that can matter to a property.
    fn elements_behind(&self, property: &str) -> Vec<usize>;

    /// What search says of a property, in the model without the `dropped` elements.
    fn truth(&self, property: &str, dropped: &[usize]) -> Truth;

    /// The same for the runs that agree with `trace`, where only a failure at its last step counts.
    fn follow(&self, property: &str, dropped: &[usize], trace: &Trace) -> Truth;

    fn element(&self, name: &str) -> usize {
        self.element_names().iter().position(|it| it == name).expect("the names were compared")
    }

    /// Checks that `trace` is a run of the model without `dropped`, at whose last step the property fails.
    /// Says whether that could be told for sure.
    fn replay(&self, property: &str, dropped: &[usize], trace: &Trace) -> Outcome<bool> {
        let truth = self.follow(property, dropped, trace);
        let without: Vec<&String> = dropped.iter().map(|&it| &self.element_names()[it]).collect();
        let streams = &trace.streams;
        super::ensure!(
            truth.safe_for < trace.length,
            "a trace is no failing run",
            "{property} without {without:?}: {streams:?}"
        );
        Ok(truth.fails())
    }
}
