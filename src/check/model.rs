//! A model that is ready to check: its text, and a transition system for each analysis that it calls for.
//!
//! JKind's dialect has one analysis. Kind 2's has one for each top node, and another for its modes. The run-time
//! errors of each top node are a further one, if they are asked for.

use std::fmt;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::describe::{self, Describer};
use super::names::Names;
use crate::lower::{self, Analysis, Lowered};
use crate::lustre::requirements::Requirements;
use crate::lustre::{self, Program, Source, limits};
use crate::report::model::{Diagnostic, FileReport, Property};
use crate::system::System;

/// A Lustre program without errors, ready to check. Clones are cheap.
#[derive(Clone)]
pub struct Model {
    file: Arc<File>,
    /// The analysis that the methods on one system are about. It is the last of the model's own, unless it was chosen.
    unit: Arc<Unit>,
}

pub(super) struct Text {
    pub source: Source,
    pub program: Program,
    pub options: lower::Options,
    pub requirements: Requirements,
    /// Whether results are for JKind's formats, which have numbers for enum values in invariants, and no causes.
    pub is_for_jkind: bool,
    pub seeks_runtime_errors: bool,
}

struct File {
    text: Text,
    units: Vec<Arc<Unit>>,
    names: Names,
    outline: FileReport,
}

/// An analysis with its system.
pub(super) struct Unit {
    pub analysis: Analysis,
    pub lowered: Lowered,
}

impl Text {
    fn lower(&self, analysis: Analysis) -> Result<Unit, lustre::Diagnostic> {
        Ok(Unit { lowered: lower::lower(&self.source, &self.program, &analysis, &self.options)?, analysis })
    }

    /// Those of the analyses that have a property or are of a contract, or else the last.
    pub(super) fn lower_all(&self, analyses: Vec<Analysis>) -> Result<Vec<Unit>, lustre::Diagnostic> {
        let (mut units, mut sizes, count) = (Vec::new(), [0; 2], analyses.len());
        for (position, analysis) in analyses.into_iter().enumerate() {
            let unit = self.lower(analysis)?;
            // Asking for run-time errors must not halve the limit.
            let size = &mut sizes[usize::from(unit.analysis.runtime_errors)];
            *size += unit.lowered.system.variables.len();
            if *size > limits::MODEL_SIZE {
                return Err(limits::model_too_large(self.program.node(unit.analysis.top).signature.name.span));
            }
            let is_of_contract = unit.analysis.subject == lower::Subject::Realizability;
            if is_of_contract
                || !unit.lowered.system.properties.is_empty()
                || (units.is_empty() && position + 1 == count)
            {
                units.push(unit);
            }
        }
        Ok(units)
    }
}

impl Model {
    /// There must be a unit. `outline` has what is known of the text.
    pub(super) fn new(text: Text, units: Vec<Unit>, mut outline: FileReport) -> Self {
        let names = Names::new(&text.program, &units);
        let mut warnings: Vec<_> = text.program.warnings.iter().collect();
        for unit in &units {
            let describer = Describer::new(&text, &names, unit);
            describer.add_to(&mut outline);
            warnings.extend(unit.lowered.warnings.iter().filter(|it| !warnings.contains(it)).collect::<Vec<_>>());
        }
        let main = units.iter().rposition(|unit| !unit.analysis.runtime_errors).unwrap_or(units.len() - 1);
        outline.main = Some(text.program.node_name(units[main].analysis.top).to_owned());
        outline.diagnostics.extend(warnings.into_iter().map(|it| describe::diagnostic(Some(&text.source), it)));
        let units: Vec<_> = units.into_iter().map(Arc::new).collect();
        Self { unit: units[main].clone(), file: Arc::new(File { text, units, names, outline }) }
    }

    /// The names of the properties: those of the main node, then those of each instance. Where several nodes are
    /// analysed, a name that they share stands as `node::name`.
    pub fn properties(&self) -> impl ExactSizeIterator<Item = &str> {
        self.file.names.properties.iter().map(|property| property.label.as_str())
    }

    /// The node and the name of each property.
    pub(crate) fn properties_by_node(&self) -> impl Iterator<Item = (&str, &str)> {
        let node = |unit: usize| self.program().node_name(self.file.units[unit].analysis.top);
        self.file.names.properties.iter().map(move |property| (node(property.unit), property.name.as_str()))
    }

    /// What is known before any check: the source, the elements, the signals and the warnings.
    pub fn outline(&self) -> &FileReport {
        &self.file.outline
    }

    pub(super) fn names(&self) -> &Names {
        &self.file.names
    }

    /// The model as each of its analyses, in order.
    pub(crate) fn analyses(&self) -> impl Iterator<Item = Self> {
        self.file.units.iter().map(|unit| Self { file: self.file.clone(), unit: unit.clone() })
    }

    pub(crate) fn analysis(&self) -> &Analysis {
        &self.unit.analysis
    }

    pub(crate) fn program(&self) -> &Program {
        &self.file.text.program
    }

    /// Whether an open property may be tried again with the bodies of some called nodes.
    pub(crate) fn may_refine(&self) -> bool {
        self.analysis().modular && self.analysis().compositional && self.program().ast.is_kind2()
    }

    /// This analysis with the bodies of more nodes.
    pub(super) fn revealing(&self, nodes: impl IntoIterator<Item = usize>) -> Result<Self, Box<Diagnostic>> {
        let mut analysis = self.analysis().clone();
        analysis.revealed.extend(nodes);
        let unit = self.file.text.lower(analysis).map_err(|error| self.describe(&error))?;
        Ok(Self { file: self.file.clone(), unit: Arc::new(unit) })
    }

    fn describe(&self, diagnostic: &lustre::Diagnostic) -> Box<Diagnostic> {
        Box::new(describe::diagnostic(Some(&self.file.text.source), diagnostic))
    }

    /// The model as Lustre, cut down to `core` and `property`. The variables whose equations go become inputs.
    pub(crate) fn reduce(&self, property: &str, core: &[String]) -> Result<String, Box<Diagnostic>> {
        let Text { source, program, options, .. } = &self.file.text;
        let node = program.node_name(self.analysis().top);
        let names = self.system().elements.iter().map(|it| (self.names().element(node, &it.name), it.name.as_str()));
        let own_names: FxHashMap<String, &str> = names.collect();
        let core: Vec<&str> = core.iter().map(|name| own_names.get(name).copied().unwrap_or(name)).collect();
        lower::reduce(source, program, self.analysis(), options, property, &core).map_err(|error| self.describe(&error))
    }

    /// The model as the analysis that gave this result of its own.
    pub(crate) fn analysis_of(&self, result: &Property) -> Result<Self, Box<Diagnostic>> {
        let has_result = |model: &Self| {
            model.describer().node == result.node && model.system().properties.iter().any(|it| it.name == result.name)
        };
        let model = self.analyses().find(has_result).expect("a result of this model");
        let ast = &self.program().ast;
        let is_revealed = |&at: &usize| result.revealed.iter().any(|name| *name == ast[ast.nodes[at].signature.name]);
        if result.revealed.is_empty() { Ok(model) } else { model.revealing((0..ast.nodes.len()).filter(is_revealed)) }
    }

    pub(super) fn is_sliced(&self) -> bool {
        self.file.text.options.slicing
    }

    /// Whether it has an `--%IVC` list.
    pub(crate) fn is_annotated(&self) -> bool {
        self.program().ast.nodes.iter().any(|node| node.ivc.is_some())
    }

    /// Whether the main node's `--%REALIZABLE` list leaves some stream for a component to choose.
    pub(crate) fn leaves_outputs_open(&self) -> bool {
        let node = self.program().node(self.analysis().top);
        node.realizable.as_ref().is_some_and(|listed| listed.len() < node.signature.inputs.len())
    }

    /// Whether the elements are exactly the equations and assertions that the user wrote.
    pub(super) fn is_by_statement(&self) -> bool {
        let options = &self.file.text.options;
        options.granularity == lower::Granularity::Equation
            && (options.elements == lower::Elements::All
                || (options.elements == lower::Elements::Default && !self.is_annotated()))
    }

    /// The model lowered again with those elements, unless that is over a limit.
    pub(super) fn lower_by_statement(&self) -> Option<Lowered> {
        let Text { source, program, options, .. } = &self.file.text;
        let (elements, granularity) = (lower::Elements::All, lower::Granularity::Equation);
        lower::lower(source, program, self.analysis(), &lower::Options { elements, granularity, ..*options }).ok()
    }

    /// The error that says how to add a property.
    pub(crate) fn no_properties(&self) -> Diagnostic {
        let mut error = *self.describe(&self.program().no_properties());
        error.notes.extend(
            self.seeks_runtime_errors().then(|| "nor has it an operation that can go wrong at run time".to_owned()),
        );
        error
    }

    pub(crate) fn seeks_runtime_errors(&self) -> bool {
        self.file.text.seeks_runtime_errors
    }

    pub(crate) fn system(&self) -> &System {
        &self.unit.lowered.system
    }

    pub(crate) fn describer(&self) -> Describer<'_> {
        Describer::new(&self.file.text, &self.file.names, &self.unit)
    }
}

impl Describer<'_> {
    /// Adds the elements and signals of this analysis to those of the others.
    pub(super) fn add_to(self, file: &mut FileReport) {
        let is_first = file.elements.is_empty() && file.signals.is_empty();
        let (mut elements, mut signals) = (self.elements(), self.signals());
        if !is_first {
            let known: FxHashSet<&str> = file.elements.iter().map(|element| element.name.as_str()).collect();
            elements.retain(|element| !known.contains(element.name.as_str()));
            for element in elements.iter_mut().filter(|_| self.analysis.runtime_errors) {
                (element.uncounted, element.design) = (true, Some(false));
            }
            let own = file.signals.iter().filter(|signal| signal.node == self.node);
            let known: FxHashSet<&str> = own.map(|signal| signal.name.as_str()).collect();
            signals.retain(|signal| !known.contains(signal.name.as_str()));
        }
        file.elements.extend(elements);
        file.signals.extend(signals);
        if !is_first {
            file.elements.sort_by_key(|element| element.span.map(|span| (span.include, span.line)));
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Model").field("path", &self.outline().path).finish_non_exhaustive()
    }
}
