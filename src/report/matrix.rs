//! The matrix of properties against elements, and the coverage that follows from it.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{Coverage, CoverageMeasure, ElementUse, FileReport, NodeCoverage, Property, Span, Traceability};
use super::model::{Diagnostic, Severity, codes};
use crate::analysis::coverage::{self, Extent, Support, Use};

const UNSTABLE_GATE: &str = "this result is not reproducible, so the coverage gate may end otherwise on another run";

/// The position of each element in its file's list, by name.
pub(super) struct ElementIndex<'a>(FxHashMap<&'a str, usize>);

impl<'a> ElementIndex<'a> {
    pub(super) fn new(file: &'a FileReport) -> Self {
        let names = file.elements.iter().map(|element| element.name.as_str());
        Self(names.zip(0..).collect())
    }

    pub(super) fn get(&self, name: &str) -> Option<usize> {
        self.0.get(name).copied()
    }

    pub(super) fn positions(&self, names: &[String]) -> impl Iterator<Item = usize> {
        names.iter().filter_map(|name| self.get(name))
    }
}

/// A column for each valid property; the rows are the file's elements.
pub(super) struct Matrix<'a> {
    pub(super) columns: Vec<(&'a Property, Support)>,
    /// The label of each column's property.
    pub(super) labels: Vec<String>,
    /// The union of all cores.
    pub(super) covered: FixedBitSet,
}

impl<'a> Matrix<'a> {
    pub(super) fn new(file: &'a FileReport) -> Self {
        let index = ElementIndex::new(file);
        let (columns, labels): (Vec<_>, Vec<_>) = (file.properties.iter().zip(file.labels()))
            .filter(|(property, _)| property.covers())
            .map(|(property, label)| ((property, support(property, &index, file.elements.len())), label))
            .unzip();
        let covered = coverage::covered(columns.iter().map(|(_, support)| support));
        Self { columns, labels, covered }
    }

    fn properties(&self) -> impl Iterator<Item = &Property> {
        self.columns.iter().map(|(property, _)| *property)
    }

    pub(super) fn traceability(&self, file: &FileReport) -> Traceability {
        let mut elements = Vec::new();
        for (position, element) in file.elements.iter().enumerate() {
            let mut uses = ElementUse::default();
            for ((property, support), label) in self.columns.iter().zip(&self.labels) {
                let list = match support.use_of(position) {
                    Use::Unused => continue,
                    // Its cores are not known at all: listing it everywhere would say nothing.
                    Use::Undecided if property.cores.is_empty() => continue,
                    Use::Undecided => &mut uses.undecided,
                    Use::Core => &mut uses.core,
                    Use::May => &mut uses.may,
                    Use::Must => &mut uses.must,
                };
                list.push(label.clone());
            }
            if uses != ElementUse::default() {
                uses.element = element.name.clone();
                elements.push(uses);
            }
        }
        let name = |position: usize| file.elements[position].name.clone();
        let union = self.covered.ones().map(name).collect();
        Traceability { union, elements }
    }

    fn coverage(&self, file: &FileReport, required: Option<f64>) -> Coverage {
        let mut nodes: Vec<NodeCoverage> = Vec::new();
        let mut node_positions = FxHashMap::default();
        let mut uncovered = Vec::new();
        for (position, element) in file.elements.iter().enumerate().filter(|(_, element)| !element.uncounted) {
            let node = *node_positions.entry(&element.node).or_insert_with(|| {
                nodes.push(NodeCoverage { node: element.node.clone(), covered: 0, total: 0 });
                nodes.len() - 1
            });
            nodes[node].total += 1;
            if self.covered.contains(position) {
                nodes[node].covered += 1;
            } else {
                uncovered.push(element.name.clone());
            }
        }
        let (covered, total) = (nodes.iter().map(|it| it.covered).sum(), nodes.iter().map(|it| it.total).sum());
        let enumerated = self.properties().any(|property| property.may.is_some());
        let complete = self
            .properties()
            .all(|property| !property.cores.is_empty() && (!enumerated || property.complete == Some(true)));
        let is_must =
            |position: &usize| (self.columns.iter()).any(|(_, support)| support.use_of(*position) == Use::Must);
        Coverage {
            measure: if enumerated { CoverageMeasure::May } else { CoverageMeasure::Ivc },
            covered,
            total,
            percent: coverage::percent(covered, total),
            minimal: self.properties().flat_map(|each| &each.cores).all(|core| core.minimal),
            complete,
            must: enumerated.then(|| self.covered.ones().filter(is_must).count()),
            required,
            nodes,
            uncovered,
            design: None,
        }
    }
}

fn support(property: &Property, index: &ElementIndex, elements: usize) -> Support {
    let set = |names: &[String]| index.positions(names).collect::<FixedBitSet>();
    let everything = || (0..elements).collect();
    let search = if property.cores.is_empty() {
        Extent::CutShort { unexplored: everything() }
    } else if property.may.is_none() {
        Extent::One
    } else if property.complete == Some(true) {
        Extent::Exhaustive
    } else {
        let unexplored = property.unexplored.as_deref().map_or_else(everything, set);
        Extent::CutShort { unexplored }
    };
    let mut support = Support::new(search, set(property.must.as_deref().unwrap_or_default()));
    for core in &property.cores {
        support.add_core(set(&core.elements), core.minimal);
    }
    support
}

/// The positions of the uncovered elements, in source order, less the branches and conjuncts that lie
/// within another of them: an equation that no proof needs is one finding, not one for each part.
pub(super) fn gaps(file: &FileReport, uncovered: &[String]) -> Vec<usize> {
    let mut positions: Vec<_> = ElementIndex::new(file).positions(uncovered).collect();
    let end = |span: Span| (span.end_line, span.end_column);
    positions.sort_by_key(|at| {
        file.elements[*at].span.map(|span| (span.include, span.line, span.column, Reverse(end(span))))
    });
    let mut reach = FxHashMap::default();
    positions.retain(|at| {
        let element = &file.elements[*at];
        let Some(span) = element.span else { return true };
        let reach = reach.entry((&element.instance, span.include)).or_insert((0, 0));
        let is_within = end(span) <= *reach;
        *reach = end(span).max(*reach);
        !(is_within && element.kind.is_part())
    });
    positions
}

impl Coverage {
    /// What is uncovered in the figure that a gate on the design holds, or else in that of all elements.
    pub(super) fn gated_gaps(&self) -> &[String] {
        self.design
            .as_ref()
            .filter(|design| design.required.is_some())
            .map_or(&self.uncovered, |design| &design.uncovered)
    }

    /// The design that is in some core, and only in those of vacuous properties.
    pub(super) fn vacuously_covered(&self) -> Vec<String> {
        let in_no_core: FxHashSet<_> = self.uncovered.iter().collect();
        self.design.iter().flat_map(|design| &design.uncovered).filter(|it| !in_no_core.contains(it)).cloned().collect()
    }
}

impl FileReport {
    /// Keeps, of the elements that refinement added to `outline`, those that a result names. The others repeat
    /// statements that their own node's analysis counts, and would be listed as needed by no proof.
    pub(crate) fn drop_unnamed_additions(&mut self, outline: &FileReport) {
        if self.elements.len() == outline.elements.len() {
            return;
        }
        let mut kept: FxHashSet<&String> = outline.elements.iter().map(|element| &element.name).collect();
        kept.extend(self.diagnostics.iter().flat_map(|diagnostic| &diagnostic.elements));
        for property in &self.properties {
            kept.extend(property.cores.iter().flat_map(|core| &core.elements));
            kept.extend(property.cut_sets.iter().flatten().flat_map(|cut_set| &cut_set.elements));
            kept.extend([&property.must, &property.may, &property.unexplored].into_iter().flatten().flatten());
        }
        self.elements.retain(|element| kept.contains(&element.name));
    }

    /// Fills in `coverage` and `traceability` from the cores. `required` is the gate, in percent.
    pub(crate) fn measure_coverage(&mut self, required: Option<f64>) {
        let has_cores = self.properties.iter().any(|each| each.covers() && !each.cores.is_empty());
        if self.properties.is_empty() || (!has_cores && required.is_none()) {
            (self.coverage, self.traceability) = (None, None);
            return;
        }
        let matrix = Matrix::new(self);
        let on_design = self.gates.as_ref().is_some_and(|gates| gates.on_design);
        let (coverage, traceability) =
            (matrix.coverage(self, required.filter(|_| !on_design)), matrix.traceability(self));
        let design = self.measure_design(required.filter(|_| on_design));
        (self.coverage, self.traceability) = (Some(Coverage { design, ..coverage }), Some(traceability));
        if required.is_some() && self.reproducible == Some(false) {
            self.diagnostics.push(Diagnostic {
                help: Some("--core smallest without a time limit gives the same cores wherever it ends".to_owned()),
                ..Diagnostic::new(Severity::Warning, codes::UNSTABLE_GATE, UNSTABLE_GATE.to_owned())
            });
        }
    }
}
