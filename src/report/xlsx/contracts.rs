//! The sheets for contracts: their verdicts, their assumptions and guarantees, and their runs.

use rust_xlsxwriter::Worksheet;

use super::{Cell, Rows, Run, Written, list, text, value};
use crate::report::items;
use crate::report::model::{FileReport, Report};

pub(super) fn verdicts(sheet: &mut Worksheet, report: &Report) -> Written {
    let columns = [
        ("file", 28),
        ("node", 28),
        ("verdict", 14),
        ("how", 36),
        ("seconds", 10),
        ("conflicts or cores", 44),
        ("the first of them", 60),
    ];
    let mut rows = Rows::table(sheet, "Contracts", &columns)?;
    for file in &report.files {
        for contract in file.contracts.iter().flatten() {
            let cells = [
                text(&file.path),
                text(&contract.node),
                text(contract.verdict),
                text(contract.outcome()),
                contract.seconds.map_or(Cell::Empty, |seconds| Cell::Number(seconds.total())),
                contract.sets_in_brief().map_or(Cell::Empty, text),
            ];
            let first = contract.sets().into_iter().take(1).flat_map(|set| &set.core.elements);
            rows.add(cells.into_iter().chain(list(&Vec::from_iter(first.map(|name| contract.with_id(name))), ", ")))?;
        }
    }
    Ok(())
}

pub(super) fn items(sheet: &mut Worksheet, report: &Report) -> Written {
    let columns: Vec<_> = items::TITLES.into_iter().zip([20, 16, 14, 28, 12, 7, 44, 14, 44, 36]).collect();
    let mut rows = Rows::table(sheet, "Items", &columns)?;
    let cell = |(title, content): (&str, String)| if title == "line" { value(&content) } else { text(content) };
    items::rows(report).into_iter().try_for_each(|row| rows.add(items::TITLES.into_iter().zip(row).map(cell)))
}

pub(super) fn runs(file: &FileReport) -> impl Iterator<Item = Run<'_>> {
    file.contracts.iter().flatten().filter_map(move |contract| {
        let (node, trace) = (&contract.node, contract.trace.as_ref()?);
        let note = contract.trace_note().map(|note| format!("; {note}")).unwrap_or_default();
        let title = format!("{node} in {}: {}{note}", file.path, contract.caption(trace));
        Some(Run { file, node, name: node, title, trace, ends_well: !contract.is_unrealizable() })
    })
}
