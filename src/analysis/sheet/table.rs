//! A CSV file or a workbook as rows of text.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::Fault;
use crate::lustre::decode;
use crate::lustre::limits::FILE_BYTES;

/// On a tie the first wins: a single column is then read with tabs, which leaves a decimal comma in its cell.
const DELIMITERS: [u8; 4] = *b"\t,;|";
/// How many rows may come before the header.
const MOST_TITLE_ROWS: usize = 50;
/// A small workbook can stand for a vast grid.
const MOST_CELLS: usize = 20_000_000;
const OTHER_FORMAT: &str = "save the sheet as CSV or XLSX";

#[derive(Clone)]
pub(super) struct Row {
    /// As a spreadsheet counts them, from 1.
    pub number: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, position: usize) -> &str {
        self.cells.get(position).map_or("", String::as_str)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// One way to see a file: a worksheet, or its text split by one delimiter. Empty rows are left out.
pub(super) struct Table {
    /// Of a worksheet.
    pub name: Option<String>,
    pub delimiter: u8,
    /// At least those among which the header must be.
    rows: Vec<Row>,
    /// The text that has all rows.
    text: Option<std::sync::Arc<str>>,
}

impl Table {
    /// The rows that may be the header.
    pub fn head(&self) -> &[Row] {
        &self.rows[..self.rows.len().min(MOST_TITLE_ROWS)]
    }

    pub fn rows(&self) -> Vec<Row> {
        self.text.as_ref().map_or_else(|| self.rows.clone(), |text| split(text, self.delimiter).collect())
    }
}

pub(crate) fn load(path: &Path) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    let message = match File::open(path).and_then(|file| file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)) {
        Ok(length) if length <= FILE_BYTES => return Ok(bytes),
        Ok(_) => format!("it is larger than {} MB", FILE_BYTES >> 20),
        Err(cause) => format!("it cannot be read: {cause}"),
    };
    Err(Fault { code: "unreadable-file", row: None, message, help: None })
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Table>, Fault> {
    if bytes.starts_with(b"PK\x03\x04") {
        let unreadable = |error| Fault::of_file(format!("it cannot be read as a workbook: {error}"), OTHER_FORMAT);
        let tables = worksheets(bytes).map_err(unreadable)?;
        return tables.ok_or_else(|| Fault::of_file(format!("it has more than {MOST_CELLS} cells"), "remove some"));
    }
    let text: std::sync::Arc<str> =
        decode(bytes).map_err(|error| Fault::of_file(error.to_string(), OTHER_FORMAT))?.into();
    let table = |delimiter| {
        let rows = split(&text, delimiter).take(MOST_TITLE_ROWS).collect();
        Table { name: None, delimiter, rows, text: Some(text.clone()) }
    };
    Ok(DELIMITERS.map(table).into())
}

/// `None` if they are too large.
fn worksheets(bytes: &[u8]) -> Result<Option<Vec<Table>>, XlsxError> {
    let (mut book, mut tables, mut size) = (Xlsx::new(Cursor::new(bytes))?, Vec::new(), 0);
    for name in book.sheet_names() {
        let mut cells = match book.worksheet_cells_reader(&name) {
            Err(XlsxError::NotAWorksheet(_)) => continue,
            other => other?,
        };
        let (mut rows, mut width): (Vec<Row>, _) = (Vec::new(), 0);
        while let Some(cell) = cells.next_cell()? {
            let ((row, column), text) = (cell.get_position(), clean(&text_of(cell.get_value())));
            let (number, column) = (row as usize + 1, column as usize);
            if text.is_empty() {
                continue;
            } else if rows.last().is_none_or(|last| last.number != number) {
                rows.push(Row { number, cells: Vec::new() });
            }
            width = width.max(column + 1);
            if size + rows.len() * width > MOST_CELLS {
                return Ok(None);
            } else if let Some(Row { cells, .. }) = rows.last_mut() {
                cells.resize(width, String::new());
                cells[column] = text;
            }
        }
        rows.iter_mut().for_each(|row| row.cells.resize(width, String::new()));
        size += rows.len() * width;
        tables.push(Table { name: Some(name), delimiter: b',', rows, text: None });
    }
    Ok(Some(tables))
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => as_shown(*number),
        // It must not pass for a number: a spreadsheet makes a date of 1/2.
        DataRef::DateTime(date) => format!("the date or time {}", date.as_f64()),
        DataRef::Error(error) => error.to_string(),
    }
}

/// With the 15 digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3.
fn as_shown(number: f64) -> String {
    let rounded = if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) };
    let text = rounded.to_string();
    // Three decimals could be taken for a group of digits.
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) { text + "0" } else { text }
}

fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut number = 0;
    // With rows of any length, in memory and in UTF-8, reading cannot fail.
    let all = reader.into_records().map_while(Result::ok).map(move |record| {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let blank_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        number += blank_lines + 1;
        Row { number, cells: record.iter().map(clean).collect() }
    });
    all.filter(|row| row.filled() > 0)
}

/// Without spaces around it, quotes that came after a space, and the apostrophe that marks a cell as text.
fn clean(cell: &str) -> String {
    let is_blank = |character: char| character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}');
    let cell = cell.trim_matches(is_blank);
    let cell = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
    cell.strip_prefix('\'').unwrap_or(cell).trim_matches(is_blank).to_owned()
}
