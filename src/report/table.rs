//! The matrix of a whole run as one table, for spreadsheets.

use rustc_hash::FxHashMap;

use super::matrix::Matrix;
use super::model::{Coverage, Element, FileReport, Report};
use super::source::Sources;
use crate::analysis::coverage::Use;

const SOURCE_CHARACTERS: usize = 200;

/// The titles of the columns that come before those of the properties.
pub(super) const LEADING_TITLES: [&str; 7] = ["file", "node", "element", "kind", "line", "source", "in some core"];

/// A row for each element of each file. Properties of one label share a column across files.
pub(super) struct MatrixTable<'a> {
    report: &'a Report,
    pub(super) properties: Vec<String>,
    columns: FxHashMap<String, usize>,
}

pub(super) struct Row<'a> {
    file: &'a FileReport,
    element: &'a Element,
    source: String,
    covered: bool,
    /// The reason, if it is waived.
    pub(super) waiver: &'a str,
    /// By column; `None` where this file has no such valid property.
    pub(super) cells: Vec<Option<Use>>,
}

impl Row<'_> {
    /// The cells under [`LEADING_TITLES`].
    pub(super) fn leading(&self) -> [String; 7] {
        let element = self.element;
        [
            self.file.path_of(element.span).to_owned(),
            element.node.clone(),
            element.name.clone(),
            element.kind.to_string(),
            element.span.map(|span| span.line.to_string()).unwrap_or_default(),
            self.source.clone(),
            if self.covered { "yes" } else { "no" }.to_owned(),
        ]
    }
}

impl<'a> MatrixTable<'a> {
    pub(super) fn new(report: &'a Report) -> Self {
        let (mut properties, mut columns) = (Vec::new(), FxHashMap::default());
        let labelled = report.files.iter().flat_map(|file| file.properties.iter().zip(file.labels()));
        for (_, label) in labelled.filter(|(property, _)| property.covers()) {
            columns.entry(label).or_insert_with_key(|label| {
                properties.push(label.clone());
                properties.len() - 1
            });
        }
        Self { report, properties, columns }
    }

    /// The title of a last column, where there are waivers.
    pub(super) fn waiver_title(&self) -> Option<&'static str> {
        self.report.files.iter().any(|file| !waivers(file).is_empty()).then_some("waived because")
    }

    /// The rows below those of the elements: for each file that has requirements, their IDs and then their texts.
    pub(super) fn requirement_rows(&self) -> Vec<Vec<&'a str>> {
        let mut rows = Vec::new();
        for file in &self.report.files {
            let stated = file.properties.iter().zip(file.labels()).filter(|(it, _)| it.covers());
            let stated: Vec<_> =
                stated.filter_map(|(it, label)| Some((self.columns[&label], it.requirement.as_ref()?))).collect();
            for (title, is_id) in
                [("(requirement)", true), ("(requirement text)", false)].into_iter().filter(|_| !stated.is_empty())
            {
                let mut row = vec![""; LEADING_TITLES.len() + self.properties.len() + self.waiver_title().iter().len()];
                (row[0], row[2], row[3]) = (&file.path, title, "requirement");
                stated.iter().for_each(|(column, it)| {
                    row[LEADING_TITLES.len() + column] = if is_id { &it.id } else { &it.text }
                });
                rows.push(row);
            }
        }
        rows
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'a>> {
        self.report.files.iter().flat_map(move |file| {
            let (matrix, source, waivers) = (Matrix::new(file), Sources::of(file), waivers(file));
            let columns: Vec<_> = matrix.labels.iter().map(|label| self.columns[label]).collect();
            file.elements.iter().enumerate().filter(|(_, element)| !element.uncounted).map(
                move |(position, element)| {
                    let mut cells = vec![None; self.properties.len()];
                    for (column, (_, support)) in columns.iter().zip(&matrix.columns) {
                        cells[*column] = Some(support.use_of(position));
                    }
                    Row {
                        file,
                        element,
                        source: source.element_summary(element, SOURCE_CHARACTERS),
                        covered: matrix.covered.contains(position),
                        waiver: waivers.get(&*element.name).copied().unwrap_or_default(),
                        cells,
                    }
                },
            )
        })
    }
}

/// The reason for each element that is waived.
fn waivers(file: &FileReport) -> FxHashMap<&str, &str> {
    file.coverage.as_ref().map(Coverage::waiver_reasons).unwrap_or_default()
}
