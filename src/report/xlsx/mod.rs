//! A workbook with the verdicts, the matrix, coverage, diagnostics and each counterexample or example.
//!
//! Text is only ever written as a string cell, which a spreadsheet never evaluates.

mod contracts;
mod tracing;

use std::io;
use std::ops::Range;

use rust_xlsxwriter::{Color, Format, Note, Workbook, Worksheet, XlsxError};

use super::model::{FileReport, Report, Trace};
use super::source::clip;
use super::streams::StreamOrder;
use super::table::{LEADING_TITLES, MatrixTable};
use super::wording::{self, decimal};
use crate::analysis::coverage::Use;

const MOST_ROWS: u32 = 1_048_576;
const MOST_COLUMNS: u16 = 16_384;
/// Two columns of a trace hold the stream and its role.
const MOST_STEPS: usize = MOST_COLUMNS as usize - 2;
const MOST_CELL_CHARACTERS: usize = 32_000;
const MOST_SHEET_NAME_CHARACTERS: usize = 31;
/// A larger matrix leaves its unused cells empty, which are nearly all of it.
const MOST_CELLS_SPELLED_OUT: usize = 200_000;
/// A spreadsheet's numbers keep this many digits.
const EXACT_DIGITS: usize = 15;

type Written = Result<(), XlsxError>;

pub(super) fn render(report: &Report) -> io::Result<Vec<u8>> {
    workbook(report).and_then(|mut book| book.save_to_buffer()).map_err(|error| io::Error::other(error.to_string()))
}

fn workbook(report: &Report) -> Result<Workbook, XlsxError> {
    let mut book = Workbook::new();
    if report.is_of_contracts() {
        contracts::verdicts(book.add_worksheet(), report)?;
        contracts::items(book.add_worksheet(), report)?;
    } else {
        properties(book.add_worksheet(), report)?;
        matrix(book.add_worksheet(), report)?;
        coverage(book.add_worksheet(), report)?;
    }
    diagnostics(book.add_worksheet(), report)?;
    about(book.add_worksheet(), report)?;
    let runs = report.files.iter().flat_map(|file| {
        let titled = file.properties.iter().zip(wording::titles(file));
        let of_properties = titled.filter_map(move |(each, title)| {
            let title = format!("{title} in {}: {}", file.path, wording::outcome(each));
            Some(Run {
                file,
                node: &each.node,
                name: &each.name,
                title,
                trace: each.run()?,
                ends_well: each.example.is_some(),
            })
        });
        of_properties.chain(contracts::runs(file))
    });
    for (number, run) in (1..).zip(runs) {
        let trace = run.trace;
        let allowed = |each: char| if each.is_ascii_alphanumeric() || each == '.' { each } else { '_' };
        let name: String = run.name.chars().map(allowed).collect();
        for (part, first) in (1..).zip((0..trace.length.max(1)).step_by(MOST_STEPS)) {
            let name =
                if part == 1 { format!("Trace {number} {name}") } else { format!("Trace {number}-{part} {name}") };
            let sheet = book.add_worksheet().set_name(clip(&name, MOST_SHEET_NAME_CHARACTERS))?;
            trace_sheet(sheet, &run, first..trace.length.min(first + MOST_STEPS))?;
        }
    }
    tracing::add_sheets(&mut book, report)?;
    Ok(book)
}

/// A trace that gets a sheet.
struct Run<'a> {
    file: &'a FileReport,
    node: &'a str,
    name: &'a str,
    title: String,
    trace: &'a Trace,
    ends_well: bool,
}

enum Cell {
    Text(String),
    Number(f64),
    Empty,
}

fn text(value: impl ToString) -> Cell {
    Cell::Text(value.to_string())
}

fn number(value: Option<usize>) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Number(value as f64))
}

/// A list in as many cells as it needs.
fn list(items: &[String], separator: &str) -> impl Iterator<Item = Cell> + use<> {
    let mut cells: Vec<String> = Vec::new();
    for item in items {
        match cells.last_mut() {
            Some(last) if last.len() + separator.len() + item.len() <= MOST_CELL_CHARACTERS => {
                last.extend([separator, item]);
            }
            _ => cells.push(item.clone()),
        }
    }
    cells.into_iter().map(Cell::Text)
}

/// A stream's value as a number, unless that would round it.
fn value(exact: &str) -> Cell {
    let shown = decimal(exact);
    let is_short_numeral = shown.len() <= EXACT_DIGITS && !shown.contains(char::is_alphabetic);
    match shown.parse() {
        Ok(parsed) if is_short_numeral => Cell::Number(parsed),
        _ => Cell::Text(shown),
    }
}

/// Writes a sheet from top to bottom.
struct Rows<'a> {
    sheet: &'a mut Worksheet,
    next: u32,
    is_cut: bool,
}

impl<'a> Rows<'a> {
    fn new(sheet: &'a mut Worksheet) -> Self {
        Self { sheet, next: 0, is_cut: false }
    }

    /// Starts a named table whose header stays in view.
    fn table(sheet: &'a mut Worksheet, name: &str, columns: &[(&str, u16)]) -> Result<Self, XlsxError> {
        sheet.set_name(name)?.set_freeze_panes(1, 0)?;
        for (column, (_, width)) in (0..MOST_COLUMNS).zip(columns) {
            sheet.set_column_width(column, *width)?;
        }
        let mut rows = Self::new(sheet);
        rows.add_as(columns.iter().map(|(title, _)| text(title)), &Format::new().set_bold())?;
        Ok(rows)
    }

    fn add(&mut self, cells: impl IntoIterator<Item = Cell>) -> Written {
        self.add_as(cells, &Format::new())
    }

    fn add_as(&mut self, cells: impl IntoIterator<Item = Cell>, format: &Format) -> Written {
        self.next += 1;
        (0..).zip(cells).try_for_each(|(column, cell)| self.set(column, cell, format))
    }

    /// Sets a cell of the row that was added last.
    fn set(&mut self, column: usize, cell: Cell, format: &Format) -> Written {
        let (row, column) = (self.next - 1, u16::try_from(column).unwrap_or(u16::MAX));
        if row >= MOST_ROWS || column >= MOST_COLUMNS {
            return self.mark_as_cut();
        }
        match cell {
            Cell::Text(text) => {
                let text = clip(&text, MOST_CELL_CHARACTERS);
                self.sheet.write_string_with_format(row, column, text, format).map(drop)
            }
            Cell::Number(number) => self.sheet.write_number_with_format(row, column, number, format).map(drop),
            Cell::Empty => Ok(()),
        }
    }

    /// One sheet that is too large must not cost the whole workbook.
    fn mark_as_cut(&mut self) -> Written {
        if !std::mem::replace(&mut self.is_cut, true) {
            let name = self.sheet.name();
            let message = format!(
                "the sheet `{name}` is cut at {MOST_ROWS} rows and {MOST_COLUMNS} columns; CSV and JSON have no such limit"
            );
            log::warn!("{message}");
            self.sheet.insert_note(0, 0, &Note::new(message))?;
        }
        Ok(())
    }
}

fn properties(sheet: &mut Worksheet, report: &Report) -> Written {
    let columns = [
        ("file", 28),
        ("property", 28),
        ("verdict", 10),
        ("how", 36),
        ("seconds", 10),
        ("cores", 8),
        ("core size", 10),
        ("minimal", 9),
        ("static slice", 12),
        ("core", 60),
    ];
    let mut rows = Rows::table(sheet, "Properties", &columns)?;
    for file in &report.files {
        for (property, title) in file.properties.iter().zip(wording::titles(file)) {
            let core = property.cores.first();
            let cells = [
                text(&file.path),
                text(title),
                text(wording::answer(property)),
                text(wording::outcome_in_full(property)),
                property.seconds.map_or(Cell::Empty, |seconds| Cell::Number(seconds.total())),
                number(core.and(Some(property.cores.len()))),
                number(core.map(|core| core.elements.len())),
                core.map_or(Cell::Empty, |core| text(if core.minimal { "yes" } else { "not shown" })),
                number(property.slice),
            ];
            rows.add(cells.into_iter().chain(list(core.map_or(&[], |core| &core.elements), ", ")))?;
        }
    }
    Ok(())
}

fn matrix(sheet: &mut Worksheet, report: &Report) -> Written {
    let table = MatrixTable::new(report);
    let leading = LEADING_TITLES.into_iter().zip([20, 16, 28, 10, 7, 44, 15]);
    let named = table.properties.iter().map(|name| (name.as_str(), name.len().clamp(7, 30) as u16 + 4));
    let columns: Vec<_> = leading.chain(named).chain(table.waiver_title().map(|title| (title, 60))).collect();
    let mut rows = Rows::table(sheet, "Matrix", &columns)?;
    let elements: usize = report.files.iter().map(|file| file.elements.len()).sum();
    let spell_out = elements * table.properties.len() <= MOST_CELLS_SPELLED_OUT;
    let shaded = |colour| Format::new().set_background_color(Color::RGB(colour));
    let (needed, possible, open) = (shaded(0xB7D7F5), shaded(0xE1EEFB), shaded(0xFCE8B2));
    let faint = Format::new().set_font_color(Color::Gray);
    for row in table.rows() {
        let [file, node, element, kind, line, source, covered] = row.leading();
        rows.add([text(file), text(node), text(element), text(kind), value(&line), text(source), text(covered)])?;
        if !row.waiver.is_empty() {
            rows.set(columns.len() - 1, text(row.waiver), &Format::new())?;
        }
        for (column, cell) in (LEADING_TITLES.len()..).zip(row.cells) {
            let Some(cell) = cell else { continue };
            let format = match cell {
                Use::Must | Use::Core => &needed,
                Use::May => &possible,
                Use::Undecided => &open,
                Use::Unused if spell_out => &faint,
                Use::Unused => continue,
            };
            rows.set(column, text(cell.name()), format)?;
        }
    }
    let (last_row, last_column) = (rows.next.min(MOST_ROWS) - 1, columns.len().min(MOST_COLUMNS.into()) as u16 - 1);
    for row in table.requirement_rows() {
        rows.add(row.into_iter().map(|cell| if cell.is_empty() { Cell::Empty } else { text(cell) }))?;
    }
    rows.sheet.set_freeze_panes(1, 3)?.autofilter(0, 0, last_row, last_column).map(drop)
}

fn coverage(sheet: &mut Worksheet, report: &Report) -> Written {
    let columns = [("file", 28), ("node", 28), ("covered", 10), ("elements", 10), ("share", 10), ("measure", 80)];
    let mut rows = Rows::table(sheet, "Coverage", &columns)?;
    let as_percent = Format::new().set_num_format("0.0%");
    for file in &report.files {
        let Some(whole) = &file.coverage else { continue };
        let mut notes = vec![wording::measure(whole).to_owned()];
        notes.extend(wording::coverage_notes(whole).into_iter().chain(wording::gate(whole)));
        let nodes = whole.nodes.iter().map(|each| (each.node.as_str(), each.covered, each.total, Cell::Empty));
        let model = ("(whole model)", whole.covered, whole.total, text(notes.join("; ")));
        let design = whole.design.iter().map(|it| ("(design)", it.covered, it.total, text(wording::DESIGN)));
        for (node, covered, total, note) in std::iter::once(model).chain(nodes).chain(design) {
            rows.add([text(&file.path), text(node), number(Some(covered)), number(Some(total)), Cell::Empty, note])?;
            let share = crate::analysis::coverage::percent(covered, total) / 100.0;
            rows.set(4, Cell::Number(share), &as_percent)?;
        }
    }
    Ok(())
}

fn diagnostics(sheet: &mut Worksheet, report: &Report) -> Written {
    let columns = [("file", 28), ("line", 7), ("severity", 10), ("code", 26), ("message", 80), ("notes", 80)];
    let mut rows = Rows::table(sheet, "Diagnostics", &columns)?;
    for file in &report.files {
        for each in &file.diagnostics {
            let line = number(each.span.map(|span| span.line as usize));
            let cells =
                [text(file.path_of(each.span)), line, text(each.severity), text(&each.code), text(&each.message)];
            let notes: Vec<_> =
                each.denied.then(|| "denied".to_owned()).into_iter().chain(each.notes.clone()).collect();
            rows.add(cells.into_iter().chain(list(&notes, "; ")))?;
        }
    }
    Ok(())
}

fn about(sheet: &mut Worksheet, report: &Report) -> Written {
    let mut rows = Rows::table(sheet, "About", &[("item", 28), ("value", 70), ("solvers", 30), ("read in", 50)])?;
    rows.add([text("Pith"), text(&report.version)])?;
    rows.add([text("options"), text(wording::options(report))])?;
    for file in &report.files {
        let hash = file.sha256.as_ref().map_or(Cell::Empty, |hash| text(format!("SHA-256 {hash}")));
        rows.add([
            text(&file.path),
            hash,
            text(wording::solvers(file)),
            wording::dialect(file).map_or(Cell::Empty, text),
        ])?;
        if let Some(options) = wording::own_options(file) {
            rows.add([text(format!("options for {}", file.path)), text(options)])?;
        }
        for include in &file.includes {
            rows.add([text(&include.path), text(format!("SHA-256 {}", include.sha256))])?;
        }
    }
    if report.is_of_contracts() {
        return Ok(());
    }
    for (cell, meaning) in wording::MATRIX_LEGEND {
        rows.add([text(format!("matrix cell: {}", cell.name())), text(meaning)])?;
    }
    rows.add([text("matrix cell: empty"), text("unused, or a property of another file")])
}

/// These `steps` of a trace. Its functions go with the first ones.
fn trace_sheet(sheet: &mut Worksheet, run: &Run, steps: Range<usize>) -> Written {
    let trace = run.trace;
    sheet.set_column_width(0, 32)?.set_freeze_panes(2, 2)?;
    let mut rows = Rows::new(sheet);
    let bold = Format::new().set_bold();
    let ending = Format::new().set_background_color(Color::RGB(if run.ends_well { 0xCDEBD6 } else { 0xFAD2CF }));
    rows.add_as([text(&run.title)], &bold)?;
    let numbers = steps.clone().map(|step| number(Some(step)));
    rows.add_as([text("step"), text("role")].into_iter().chain(numbers), &bold)?;
    for stream in StreamOrder::new(run.file).sort(trace, Some(run.node)) {
        let values = stream.values.get(steps.clone()).unwrap_or_default();
        rows.add([text(stream.name), text(stream.role)].into_iter().chain(values.iter().map(|each| value(each))))?;
        if let Some(last) = values.last().filter(|_| steps.end == trace.length) {
            rows.set(values.len() + 1, value(last), &ending)?;
        }
    }
    for function in trace.functions.iter().filter(|each| steps.start == 0 && !each.rows.is_empty()) {
        rows.add([])?;
        let inputs = function.inputs.iter().map(|input| text(&input.name));
        rows.add_as(std::iter::once(text(&function.name)).chain(inputs), &bold)?;
        for row in &function.rows {
            rows.add(std::iter::once(&row.output).chain(&row.inputs).map(|each| value(each)))?;
        }
    }
    Ok(())
}
