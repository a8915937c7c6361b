//! The assumptions and guarantees of all contracts as one table, for spreadsheets.

use rustc_hash::FxHashMap;

use super::model::{Contract, Element, FileReport, Report};
use super::source::Sources;

const SOURCE_CHARACTERS: usize = 200;

pub(super) const TITLES: [&str; 10] =
    ["file", "node", "verdict", "element", "kind", "line", "source", "requirement", "requirement text", "part of"];

type Row = [String; TITLES.len()];

/// A row for each item of each contract. A contract without any has one row, for its verdict.
pub(super) fn rows(report: &Report) -> Vec<Row> {
    let mut rows = Vec::new();
    for file in &report.files {
        let sources = Sources::of(file);
        for contract in file.contracts.iter().flatten() {
            let (memberships, before) = (memberships(contract), rows.len());
            for element in &file.elements {
                let part_of = memberships.get(element.name.as_str());
                if part_of.is_some() || belongs_to(element, contract, file) {
                    rows.push(row(file, &sources, contract, element, part_of.map_or(&[], Vec::as_slice)));
                }
            }
            if rows.len() == before {
                let mut row = Row::default();
                (row[0], row[1], row[2]) = (file.path.clone(), contract.node.clone(), contract.verdict.to_string());
                rows.push(row);
            }
        }
    }
    rows
}

/// The one contract of a file has the guarantees of the nodes that it calls too.
fn belongs_to(element: &Element, contract: &Contract, file: &FileReport) -> bool {
    element.node == contract.node || file.requested.len().max(file.contracts.iter().flatten().count()) == 1
}

/// By element: the conflicts, cores and repairs that hold it.
fn memberships(contract: &Contract) -> FxHashMap<&str, Vec<String>> {
    let sets = contract.sets().into_iter().map(|set| {
        (&set.core.elements, if set.core.minimal { set.name } else { format!("{} (not shown minimal)", set.name) })
    });
    let repairs = contract.repairs.iter().zip(1..).map(|(repair, number)| (repair, format!("repair {number}")));
    let mut memberships: FxHashMap<&str, Vec<String>> = FxHashMap::default();
    for (elements, name) in sets.chain(repairs) {
        for element in elements {
            memberships.entry(element).or_default().push(name.clone());
        }
    }
    memberships
}

fn row(file: &FileReport, sources: &Sources, contract: &Contract, element: &Element, part_of: &[String]) -> Row {
    let requirement = contract.requirements.get(&element.name).cloned().unwrap_or_default();
    [
        file.path_of(element.span).to_owned(),
        contract.node.clone(),
        contract.verdict.to_string(),
        element.name.clone(),
        element.kind.to_string(),
        element.span.map(|span| span.line.to_string()).unwrap_or_default(),
        sources.element_summary(element, SOURCE_CHARACTERS),
        requirement.id,
        requirement.text,
        part_of.join("; "),
    ]
}
