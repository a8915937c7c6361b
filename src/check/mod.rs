//! The library's face: load a model, check it, get the results.
//!
//! It joins the front end, the algorithms and the result model, none of which knows the others.

mod advice;
mod analyse;
pub(crate) mod batch;
mod branches;
mod conditions;
mod contracts;
mod describe;
mod failure;
mod faults;
mod gather;
mod load;
mod model;
mod names;
mod options;
mod recheck;
mod refinement;
mod reporter;
mod runtime_errors;
mod select;
mod sequence;
mod share;
mod simulate;
mod solver;
mod supervise;
mod vacuity;

pub use advice::{Advice, AdviceError};
pub(crate) use branches::BRANCH_CODES;
pub(crate) use contracts::ContractEvidence;
pub use gather::Event;
pub(crate) use load::UNREAD;
pub use load::{LoadError, LoadErrorKind};
pub use model::Model;
pub(crate) use options::Purpose;
pub use options::{CoreMode, Elements, Engine, Granularity, LoadOptions, Options, Solver, Vacuity};
pub(crate) use select::Selection;
pub(crate) use solver::{Resources, solvers};
pub use supervise::Cancel;
pub(crate) use supervise::Limit;

use self::conditions::Conditions;
use self::supervise::{Lost, supervise};
use crate::certificate::Evidence;
use crate::report::model::{Diagnostic, FileReport};

impl Model {
    /// Checks the model's properties. What goes wrong on the way is among the result's diagnostics.
    pub fn check(&self, options: &Options) -> FileReport {
        self.check_with(options, &Cancel::new(), |_| {})
    }

    /// As [`Self::check`], but `observer` sees each result as it is found, and `cancel` can end the check early.
    ///
    /// The observer runs on the calling thread.
    pub fn check_with(&self, options: &Options, cancel: &Cancel, mut observer: impl FnMut(Event<'_>)) -> FileReport {
        let limit = Limit::from_now(options.timeout, cancel);
        let selection = Selection::new(self, &options.properties);
        let faults = selection.faults(self, &options.properties);
        if !faults.is_empty() {
            faults.iter().for_each(|fault| observer(Event::Diagnostic(fault)));
            return self.refuse(faults);
        }
        let mut file = self.check_selection(selection, options, &limit, None, &mut observer);
        if options.core != CoreMode::None {
            file.measure_coverage(None);
        }
        file
    }

    /// The result for a model that is not checked, for these reasons.
    pub(crate) fn refuse(&self, reasons: Vec<Diagnostic>) -> FileReport {
        let mut file = self.outline().clone();
        file.diagnostics.extend(reasons);
        file
    }

    /// The result that `work` fills in, on a thread of its own, which outlives a panic. The work keeps to its
    /// own time limit, so what it has found by then is never lost.
    fn report_with(&self, limit: &Limit, work: impl FnOnce(&Self, &mut FileReport) + Send + 'static) -> FileReport {
        let (model, mut result) = (self.clone(), self.outline().clone());
        let body = move |send: &supervise::Sink<_>| {
            let mut file = model.outline().clone();
            work(&model, &mut file);
            send(file);
        };
        let keep = |sent: Option<FileReport>| {
            if let Some(file) = sent {
                result = file;
            }
        };
        if let Err(Lost::Crashed(diagnostic)) = supervise(&Limit::from_now(None, &Cancel::new()), body, keep) {
            result.diagnostics.push(*diagnostic);
        }
        FileReport { seconds: Some(limit.start.elapsed().as_secs_f64()), ..result }
    }

    /// `evidence` gets what certificates are made of, for each analysis.
    pub(crate) fn check_selection(
        &self,
        selection: Selection,
        options: &Options,
        limit: &Limit,
        evidence: Option<&mut Vec<(Model, Evidence)>>,
        observer: &mut dyn FnMut(Event<'_>),
    ) -> FileReport {
        let mut conditions = Conditions::new(self, &selection, observer);
        let mut file =
            sequence::run(self, &selection, options, limit, evidence, &mut |event| conditions.pass_on(event));
        file.drop_unnamed_additions(self.outline());
        conditions.finish(file)
    }
}
