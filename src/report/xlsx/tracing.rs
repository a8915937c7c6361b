//! The sheets for requirements, changes and causes. Each is there only if it has a row.

use rust_xlsxwriter::Workbook;

use super::{Cell, Rows, Written, list, number, text, value};
use crate::report::model::{FileReport, Report, Span};
use crate::report::source::{Sources, one_line};
use crate::report::{changes, wording};

const SOURCE_CHARACTERS: usize = 200;

pub(super) fn add_sheets(book: &mut Workbook, report: &Report) -> Written {
    let mut add = |name: &str, columns: &[(&str, u16)], cells: Vec<Vec<Cell>>| {
        if cells.is_empty() {
            return Ok(());
        }
        let mut rows = Rows::table(book.add_worksheet(), name, columns)?;
        cells.into_iter().try_for_each(|row| rows.add(row))
    };
    let of_files = |rows: fn(&FileReport) -> Vec<Vec<Cell>>| report.files.iter().flat_map(rows).collect::<Vec<_>>();
    let mut stated = of_files(requirements);
    for missing in report.requirements.iter().flat_map(|list| &list.without_property) {
        stated.push(vec![text(&missing.id), text(&missing.text), text("no property")]);
    }
    add(
        "Requirements",
        &[("ID", 16), ("text", 70), ("verdict", 16), ("file", 28), ("property", 28), ("core", 60)],
        stated,
    )?;
    add("Changes", &[("file", 28), ("line", 7), ("kind", 12), ("change", 70), ("notes", 80)], of_files(differences))?;
    add("Run-time errors", &[("file", 28), ("line", 7), ("property", 28), ("error", 120)], of_files(runtime_errors))?;
    let columns =
        [("file", 28), ("line", 7), ("property", 28), ("at step", 8), ("stream", 32), ("value", 12), ("source", 80)];
    add("Causes", &columns, of_files(causes))
}

fn requirements(file: &FileReport) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for (property, title) in file.properties.iter().zip(wording::titles(file)) {
        let Some(requirement) = &property.requirement else { continue };
        let verdict = wording::answer(property) + if property.vacuous { ", vacuous" } else { "" };
        let mut row =
            vec![text(&requirement.id), text(&requirement.text), text(verdict), text(&file.path), text(title)];
        row.extend(list(property.cores.first().map_or(&[], |core| &core.elements), ", "));
        rows.push(row);
    }
    rows
}

fn place(file: &FileReport, span: Option<Span>) -> Vec<Cell> {
    vec![text(file.path_of(span)), number(span.map(|span| span.line as usize))]
}

fn differences(file: &FileReport) -> Vec<Vec<Cell>> {
    let rows = changes::differences(file).map(|difference| {
        let mut row = place(file, difference.span);
        row.extend(
            [text(difference.kind.word()), text(&difference.message)].into_iter().chain(list(&difference.notes, "; ")),
        );
        row
    });
    rows.collect()
}

fn runtime_errors(file: &FileReport) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for (property, title) in file.properties.iter().zip(wording::titles(file)) {
        for error in property.run().iter().flat_map(|trace| &trace.runtime_errors) {
            rows.push(place(file, error.span).into_iter().chain([text(&title), text(error.sentence())]).collect());
        }
    }
    rows
}

fn causes(file: &FileReport) -> Vec<Vec<Cell>> {
    let (mut rows, sources) = (Vec::new(), Sources::of(file));
    for (property, title) in file.properties.iter().zip(wording::titles(file)) {
        for each in property.counterexample.iter().flat_map(|trace| &trace.cause) {
            let (mut row, source) = (place(file, each.span), one_line(sources.text_at(each.span), SOURCE_CHARACTERS));
            row.extend([text(&title), number(Some(each.step)), text(&each.stream), value(&each.value), text(source)]);
            rows.push(row);
        }
    }
    rows
}
