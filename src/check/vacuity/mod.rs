//! Runs the checks for vacuity on the valid properties.

mod wording;

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::{Limit, Model, Options, Vacuity};
use crate::analysis::vacuity::{Depth, Finding, Inquiry, Proved};
use crate::prove::{Proof, Settings, as_invariant};
use crate::report::model::{Diagnostic, Severity, codes};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{System, TermId};
use crate::tuning::analyses::{CHEAP_RESERVE, FULL_RESERVE, LONGEST_CHEAP_RESERVE};

const UNDECIDED: &str = codes::VACUITY_UNDECIDED;

/// The budget for proofs and cores. It ends a little early, so that one hard property leaves time for these checks.
pub(super) fn budget_before(options: &Options, limit: &Limit) -> Budget {
    let Some(timeout) = options.timeout else { return limit.budget.clone() };
    let reserve = match options.vacuity {
        Vacuity::Off => Duration::ZERO,
        Vacuity::Cheap => timeout.mul_f64(CHEAP_RESERVE).min(LONGEST_CHEAP_RESERVE),
        Vacuity::Full => timeout.mul_f64(FULL_RESERVE),
    };
    limit.budget.within(limit.budget.time_left().saturating_sub(reserve))
}

pub(super) fn cut_short(stop: &Stop) -> Diagnostic {
    let message = format!("a check for vacuity was cut short: {stop}");
    Diagnostic::new(Severity::Note, UNDECIDED, message).leaving_open(&codes::VACUITY)
}

/// Gathers the valid properties of a run.
#[derive(Default)]
pub(super) struct Proofs {
    proved: Proved,
    seen: FxHashSet<TermId>,
    /// Whether some run-time error was ruled out. Only a contradiction makes that vacuous.
    pub rules_out_errors: bool,
}

impl Proofs {
    pub(super) fn add(&mut self, system: &System, property: usize, proof: &Proof) {
        let Proved { properties, invariants: all } = &mut self.proved;
        properties.insert(properties.partition_point(|&other| other < property), property);
        let own = as_invariant(system, system.current(system.properties[property].variable));
        all.k = all.k.max(proof.k);
        all.invariants.extend(proof.claims(own).into_iter().filter(|&invariant| self.seen.insert(invariant)));
    }

    /// Tells `report` of each finding, and returns whether every run has the same.
    pub(super) fn inquire(
        self,
        model: &Model,
        solvers: &Solvers,
        settings: &Settings,
        vacuity: Vacuity,
        budget: &Budget,
        report: &dyn Fn(Diagnostic),
    ) -> bool {
        let (depth, settings) = match vacuity {
            Vacuity::Full => (Depth::Full, settings.clone()),
            // The findings do not depend on the engines that the user chose for the verdicts.
            Vacuity::Cheap if !self.proved.properties.is_empty() || self.rules_out_errors => {
                (Depth::Cheap, Settings { techniques: settings.techniques, ..Settings::default() })
            }
            _ => return true,
        };
        let describer = model.describer();
        let lower_again = || (!model.is_by_statement()).then(|| model.lower_by_statement()).flatten();
        let inquiry = Inquiry::new(solvers, describer.lowered, &lower_again, &self.proved, depth, settings, budget);
        let outcome = inquiry.run(&mut |finding| {
            let is_shown = depth == Depth::Full || !matches!(finding, Finding::Undecided(_));
            let diagnostic = wording::diagnostic(describer, &inquiry, finding);
            if is_shown { report(diagnostic) } else { log::info!("vacuity: {}", diagnostic.message) }
        });
        outcome.unwrap_or_else(|stop| {
            let note = cut_short(&stop);
            if stop.is_fault() {
                report(Diagnostic { internal: true, severity: Severity::Warning, ..note });
            } else if depth == Depth::Full && stop != Stop::Cancelled {
                report(note);
            } else {
                log::info!("{}", note.message);
            }
            false
        })
    }
}
