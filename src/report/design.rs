//! Coverage of the design alone, by the properties that are not vacuous, and the waivers that excuse some of it.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::matrix::ElementIndex;
use super::model::{Core, DesignCoverage, Diagnostic, Element, FileReport, Gates, Severity, Span, Waiver, codes};
use super::wording;
use crate::analysis::coverage::percent;

impl Waiver {
    /// Whether it names the element: as reports do, or as `node.variable` for every instance. A record or an array
    /// stands for its leaves.
    pub(crate) fn names(&self, element: &Element) -> bool {
        let own = element.own_name();
        let in_node = self.element.strip_prefix(&element.node).and_then(|rest| rest.strip_prefix('.'));
        let as_reported = self.element.strip_prefix(&element.name[..element.name.len() - own.len()]);
        let mut leaves = [in_node, as_reported].into_iter().flatten().filter_map(|variable| own.strip_prefix(variable));
        leaves.any(|leaf| leaf.is_empty() || leaf.starts_with(['.', '[']))
    }

    pub(crate) fn needless(&self, why: &str) -> Diagnostic {
        let message = format!("the waiver of `{}` is not needed: {why}", self.element);
        Diagnostic {
            help: Some("remove it from pith.toml, or give it the `model` that it is meant for".to_owned()),
            ..Diagnostic::new(Severity::Warning, codes::UNUSED_WAIVER, message)
        }
    }
}

impl FileReport {
    /// The cores that cover design.
    fn covering_cores(&self) -> impl Iterator<Item = &Core> {
        self.properties.iter().filter(|it| it.covers() && !it.vacuous).flat_map(|it| &it.cores)
    }

    /// `None` for a result that does not tell the design from the rest. It may add warnings.
    pub(super) fn measure_design(&mut self, required: Option<f64>) -> Option<DesignCoverage> {
        if self.elements.iter().all(|element| element.design.is_none()) && required.is_none() {
            return None;
        }
        let (index, no_gates) = (ElementIndex::new(self), Gates::default());
        let covered: FixedBitSet = self.covering_cores().flat_map(|core| index.positions(&core.elements)).collect();
        let design = self.elements.iter().enumerate().filter(|(_, element)| element.design == Some(true));
        let (needed, unneeded): (Vec<_>, Vec<_>) = design.partition(|(at, _)| covered.contains(*at));
        let waivers = &self.gates.as_ref().unwrap_or(&no_gates).waivers;
        let (mut coverage, mut used) = (DesignCoverage { required, ..DesignCoverage::default() }, FixedBitSet::new());
        // By instance: the last equation that was waived. Its parts follow it.
        let mut equations: FxHashMap<_, (Option<Span>, usize)> = FxHashMap::default();
        for (_, element) in unneeded {
            let around = equations
                .get(&element.instance)
                .filter(|(outer, _)| element.kind.is_part() && lies_in(element.span, *outer));
            let Some(at) = around.map(|(_, at)| *at).or_else(|| waivers.iter().position(|it| it.names(element))) else {
                coverage.uncovered.push(element.name.clone());
                continue;
            };
            if !element.kind.is_part() {
                equations.insert(&element.instance, (element.span, at));
            }
            used.grow_and_insert(at);
            coverage.waived.push(Waiver { element: element.name.clone(), reason: waivers[at].reason.clone() });
        }
        (coverage.covered, coverage.total) = (needed.len(), needed.len() + coverage.uncovered.len());
        coverage.percent = percent(coverage.covered, coverage.total);

        let idle = waivers.iter().enumerate().filter(|(at, _)| !used.contains(*at));
        let mut warnings: Vec<_> = idle.map(|(_, waiver)| self.needless(waiver, &covered)).collect();
        warnings.extend(self.doubt(&coverage, &index));
        self.diagnostics.extend(warnings);
        Some(coverage)
    }

    fn needless(&self, waiver: &Waiver, covered: &FixedBitSet) -> Diagnostic {
        let named = self.elements.iter().enumerate().find(|(_, element)| waiver.names(element));
        let why = match named {
            None => "the model has no such element",
            Some((_, element)) if element.design != Some(true) => "it is no part of the design",
            Some((at, _)) if covered.contains(at) => "a requirement covers it",
            Some(_) => "another waiver names it too",
        };
        Diagnostic { span: named.and_then(|(_, element)| element.span), ..waiver.needless(why) }
    }

    /// A core that was not shown minimal must not be what passes the gate.
    fn doubt(&self, coverage: &DesignCoverage, index: &ElementIndex) -> Option<Diagnostic> {
        let required = coverage.required.filter(|_| coverage.passes())?;
        let mut needed = FixedBitSet::new();
        for core in self.covering_cores().filter(|core| core.minimal || !core.undecided.is_empty()) {
            let undecided: FixedBitSet = index.positions(&core.undecided).collect();
            needed.extend(index.positions(&core.elements).filter(|&at| !undecided.contains(at)));
        }
        let sure = needed.ones().filter(|&at| self.elements[at].design == Some(true)).count();
        let share = wording::percent(sure, coverage.total);
        let message = format!("only {share} of the design was shown to be needed, and {required}% is required");
        (percent(sure, coverage.total) < required).then(|| Diagnostic {
            help: Some("--core minimal decides the rest, given the time".to_owned()),
            ..Diagnostic::new(Severity::Warning, codes::UNDECIDED_GATE, message)
        })
    }
}

fn lies_in(inner: Option<Span>, outer: Option<Span>) -> bool {
    inner.zip(outer).is_some_and(|(inner, outer)| {
        inner.include == outer.include
            && (outer.line, outer.column) <= (inner.line, inner.column)
            && (inner.end_line, inner.end_column) <= (outer.end_line, outer.end_column)
    })
}
