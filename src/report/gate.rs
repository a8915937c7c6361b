//! Which findings fail a run, and which properties they make vacuous.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::model::{Diagnostic, FileReport, Gates, Severity, codes};

impl Gates {
    /// What `--deny` takes for all warnings.
    pub(crate) const WARNINGS: &str = "warnings";

    fn denies(&self, code: &str, severity: Severity) -> bool {
        self.deny.iter().any(|it| it == code || (it == Self::WARNINGS && severity == Severity::Warning))
    }

    pub(crate) fn is_on_design(&self) -> bool {
        self.on_design && self.min_coverage.is_some()
    }

    /// Whether the outcome depends on the checks for vacuity, so that they must run in full.
    pub(crate) fn needs_vacuity(&self) -> bool {
        let mut checks = codes::VACUITY.into_iter().chain([codes::VACUITY_UNDECIDED]);
        self.is_on_design() || checks.any(|code| self.denies(code, Severity::Warning))
    }

    /// The same for the checks that a contract is not realizable for the wrong reason.
    pub(crate) fn needs_vacuity_of_contracts(&self) -> bool {
        let checks = [codes::CONTRADICTION, codes::STARVATION, codes::VACUITY_UNDECIDED];
        checks.into_iter().any(|code| self.denies(code, Severity::Warning))
    }
}

impl FileReport {
    /// Sets `vacuous` from the findings. All properties must be of one analysis.
    pub(crate) fn mark_vacuous(&mut self) {
        let is_contradictory = self.diagnostics.iter().any(|it| it.code == codes::CONTRADICTION);
        let named: FxHashSet<_> = self.diagnostics.iter().filter_map(Diagnostic::vacuous_property).collect();
        if is_contradictory || !named.is_empty() {
            let labels = self.labels();
            for (property, label) in self.properties.iter_mut().zip(labels) {
                property.vacuous = property.is_valid_invariant() && (is_contradictory || named.contains(&*label));
            }
        }
    }

    /// Marks the findings that are denied, and warns of each check that a gate needs and that was left open.
    ///
    /// A guarantee that one shard has not proved may be proved by another.
    pub(crate) fn apply_gates(&mut self, is_shard: bool) {
        let Some(gates) = &self.gates else { return };
        let mut open = BTreeSet::new();
        for diagnostic in &mut self.diagnostics {
            let is_final = !(is_shard && diagnostic.code == codes::UNPROVED_CONTRACT);
            diagnostic.denied = is_final
                && diagnostic.severity != Severity::Error
                && diagnostic.code != codes::UNDECIDED_GATE
                && gates.denies(&diagnostic.code, diagnostic.severity);
            // A run that only might stop somewhere takes nothing from what a property covers.
            let bears_on_design = |code: &str| gates.is_on_design() && code != codes::CONTRADICTION;
            let matters = |code: &&String| gates.denies(code, Severity::Warning) || bears_on_design(code);
            open.extend(diagnostic.leaves_open.iter().filter(|_| !diagnostic.denied).filter(matters).cloned());
        }
        let warning = |code: String| Diagnostic {
            help: Some("the notes say what stayed open; allow more time, or simplify that part".to_owned()),
            ..Diagnostic::new(
                Severity::Warning,
                codes::UNDECIDED_GATE,
                format!("the check for `{code}` was left undecided"),
            )
        };
        let new: Vec<_> = open.into_iter().map(warning).filter(|it| !self.diagnostics.contains(it)).collect();
        self.diagnostics.extend(new);
    }

    /// Whether the run is locked, and the model differs from the lock file.
    pub(crate) fn breaks_lock(&self) -> bool {
        self.gates.as_ref().is_some_and(|gates| gates.locked) && self.changes.as_ref().is_some_and(|it| !it.is_empty())
    }

    pub(crate) fn fails_gate(&self) -> bool {
        self.breaks_lock()
            || self.coverage.as_ref().is_some_and(|coverage| !coverage.passes())
            || self.diagnostics.iter().any(|diagnostic| diagnostic.denied)
    }

    pub(crate) fn undecided_gates(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.code == codes::UNDECIDED_GATE)
    }
}
