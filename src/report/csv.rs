//! The matrix, the items of contracts, and traces as CSV.

use std::io;

use super::items;
use super::model::{FileReport, Report, Trace};
use super::streams::StreamOrder;
use super::table::{LEADING_TITLES, MatrixTable};
use super::wording::decimal;
use crate::analysis::coverage::Use;

pub(super) fn matrix(report: &Report) -> io::Result<Vec<u8>> {
    let table = MatrixTable::new(report);
    let mut writer = csv::Writer::from_writer(Vec::new());
    let (titles, waiver_title) = (table.properties.iter().map(String::as_str), table.waiver_title());
    writer.write_record(LEADING_TITLES.into_iter().chain(titles).chain(waiver_title).map(escape))?;
    for row in table.rows() {
        for cell in row.leading() {
            writer.write_field(escape(&cell))?;
        }
        let waiver = waiver_title.map(|_| escape(row.waiver));
        writer.write_record(row.cells.iter().map(|cell| cell.map_or("", Use::name)).chain(waiver.as_deref()))?;
    }
    for row in table.requirement_rows() {
        writer.write_record(row.into_iter().map(escape))?;
    }
    finish(writer)
}

pub(super) fn contracts(report: &Report) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(items::TITLES)?;
    for row in items::rows(report) {
        writer.write_record(row.iter().map(|cell| escape(cell)))?;
    }
    finish(writer)
}

/// A column for each stream and a row for each step, as `pith simulate` reads them.
pub(crate) fn trace(file: &FileReport, trace: &Trace) -> io::Result<Vec<u8>> {
    trace_of(file, None, trace)
}

/// As [`trace`], in the order of the node that it is a run of.
pub(super) fn trace_of(file: &FileReport, node: Option<&str>, trace: &Trace) -> io::Result<Vec<u8>> {
    let streams = StreamOrder::new(file).sort(trace, node);
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(streams.iter().map(|stream| escape(stream.name)))?;
    for step in 0..trace.length {
        // A spreadsheet can calculate with 2.5, and not with 5/2.
        let values = streams.iter().map(|stream| stream.values.get(step).map_or("", String::as_str));
        writer.write_record(values.map(|value| escape(&decimal(value))))?;
    }
    finish(writer)
}

/// Excel reads UTF-8 only after a byte-order mark. ASCII gets none, since many programs take it for part of a title.
fn finish(writer: csv::Writer<Vec<u8>>) -> io::Result<Vec<u8>> {
    let bytes = writer.into_inner().map_err(|error| error.into_error())?;
    Ok(if bytes.is_ascii() { bytes } else { ["\u{feff}".as_bytes(), &bytes].concat() })
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula, and a space before a fraction.
fn escape(cell: &str) -> String {
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    let is_number = unsigned.chars().all(|each| each.is_ascii_digit() || each == '.' || each == '/');
    // Without the space, 1/3 would become a date and -1/3 be rounded. Programs that parse numbers mostly skip it.
    if is_number && cell.contains('/') {
        return format!(" {cell}");
    }
    let is_formula = cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && !is_number { format!("'{cell}") } else { cell.to_owned() }
}
