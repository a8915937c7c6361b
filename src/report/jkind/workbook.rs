//! JKind's workbook: a summary, and a sheet for each property that has more to show. It is `.xlsx`, not `.xls`.

use rust_xlsxwriter::{Color, Format, FormatBorder, Note, Url, Workbook, Worksheet, XlsxError};
use rustc_hash::FxHashSet;

use super::decimal::decimal;
use super::{Answer, Evidence, Outcome, Proof, Table};
use crate::report::model::FunctionTable;
use crate::system::Number;

const SUMMARY: &str = "Summary";
const LONGEST_SHEET_NAME: usize = 31;
const LONGEST_TEXT: usize = 32_767;
const LAST_COLUMN: u16 = 16_383;

pub(crate) fn workbook(outcomes: &[Outcome<'_>]) -> Result<Vec<u8>, XlsxError> {
    let mut summary = Sheet::new(SUMMARY)?;
    for (column, title) in (0..).zip(["Property", "Result", "Source", "K", "Runtime", "True For"]) {
        summary.sheet.write_with_format(0, column, title, &Format::new().set_bold())?;
    }
    // Excel keeps the second name for itself.
    let mut taken: FxHashSet<String> = [SUMMARY, "History"].map(str::to_lowercase).into_iter().collect();
    let mut sheets = Vec::new();
    for outcome in outcomes {
        let details = details(outcome, &mut taken)?;
        summary.summarise(outcome, details.as_ref().map(|details| details.sheet.name()))?;
        sheets.extend(details);
    }
    let mut workbook = Workbook::new();
    for Sheet { mut sheet, .. } in std::iter::once(summary).chain(sheets) {
        sheet.autofit();
        workbook.push_worksheet(sheet);
    }
    workbook.save_to_buffer()
}

fn details(outcome: &Outcome<'_>, taken: &mut FxHashSet<String>) -> Result<Option<Sheet>, XlsxError> {
    let mut sheet = Sheet { sheet: Worksheet::new(), row: 0 };
    match &outcome.answer {
        Answer::Valid { evidence: Evidence::One(proof), .. } if proof.invariants.is_empty() => return Ok(None),
        Answer::Valid { evidence: Evidence::One(proof), .. } => sheet.proof(proof, "")?,
        Answer::Valid { evidence: Evidence::All { must, proofs, .. }, .. } => {
            sheet.list("Must Elements", must)?;
            for (number, proof) in (1_usize..).zip(proofs) {
                sheet.proof(proof, &format!(" #{number}"))?;
            }
        }
        Answer::Invalid { trace, conflicts, .. } => {
            sheet.trace(trace)?;
            sheet.row += 1;
            sheet.list("Conflicts", &Vec::from_iter(conflicts.iter().map(String::as_str)))?;
        }
        Answer::Unknown { induction: Some(trace), .. } => sheet.trace(trace)?,
        Answer::Unknown { induction: None, .. } | Answer::Inconsistent { .. } => return Ok(None),
    }
    sheet.sheet.set_name(sheet_name(outcome.name, taken))?;
    Ok(Some(sheet))
}

/// Excel limits a name's length and characters, and takes names that differ only in case for the same.
fn sheet_name(property: &str, taken: &mut FxHashSet<String>) -> String {
    let stem = property.replace('[', "(").replace(']', ")");
    let mut suffix = String::new();
    for copy in 2_usize.. {
        let name = shortened(&stem, LONGEST_SHEET_NAME - suffix.len()) + &suffix;
        if taken.insert(name.to_lowercase()) {
            return name;
        }
        suffix = format!(" ({copy})");
    }
    unreachable!("only finitely many names are taken")
}

/// A sheet that is filled from the top.
struct Sheet {
    sheet: Worksheet,
    row: u32,
}

impl Sheet {
    fn new(name: &str) -> Result<Self, XlsxError> {
        let mut sheet = Worksheet::new();
        sheet.set_name(name)?;
        Ok(Self { sheet, row: 0 })
    }

    fn summarise(&mut self, outcome: &Outcome<'_>, details: Option<String>) -> Result<(), XlsxError> {
        self.row += 1;
        self.text(0, outcome.name, &Format::new())?;
        let Self { sheet, row } = self;
        let result = match &outcome.answer {
            Answer::Valid { source, k, .. } => {
                sheet.write(*row, 2, *source)?.write(*row, 3, *k as f64)?;
                "Valid"
            }
            Answer::Invalid { source, trace, .. } => {
                sheet.write(*row, 2, *source)?.write(*row, 3, trace.length as f64)?;
                "Invalid"
            }
            Answer::Inconsistent { k } => {
                sheet.write(*row, 2, "base")?.write(*row, 3, *k as f64)?;
                "Inconsistent"
            }
            Answer::Unknown { true_for, .. } => {
                sheet.write(*row, 5, *true_for as f64)?;
                "Unknown"
            }
        };
        match details {
            Some(name) => sheet.write_url(*row, 1, Url::new(format!("internal:'{name}'!A1")).set_text(result))?,
            None => sheet.write(*row, 1, result)?,
        };
        sheet.write(*row, 4, outcome.seconds).map(drop)
    }

    fn proof(&mut self, proof: &Proof<'_>, number: &str) -> Result<(), XlsxError> {
        self.list(&format!("Invariants{number}"), &proof.invariants)?;
        self.list(&format!("Inductive Validity Core{number}"), &proof.core)
    }

    fn list(&mut self, title: &str, items: &[&str]) -> Result<(), XlsxError> {
        if items.is_empty() {
            return Ok(());
        }
        self.title(title)?;
        for item in items {
            self.text(0, item, &Format::new())?;
            self.row += 1;
        }
        self.row += 1;
        Ok(())
    }

    fn trace(&mut self, trace: &Table<'_>) -> Result<(), XlsxError> {
        for (column, step) in (1..=LAST_COLUMN).zip(0..trace.length) {
            self.sheet.write(0, column, step as f64)?;
        }
        self.title("Step")?;
        if trace.length > LAST_COLUMN.into() {
            let note = format!("The trace has {} steps; a sheet holds only the first {LAST_COLUMN}.", trace.length);
            self.sheet.insert_note(0, 0, &Note::new(note))?;
        }
        let (plain, faded) = (Format::new(), Format::new().set_font_color(Color::Gray));
        for (title, streams) in trace.sections() {
            self.row += 1;
            self.title(title)?;
            for stream in streams {
                self.text(0, stream.name, &plain)?;
                let mut previous = None;
                for (column, value) in (1..=LAST_COLUMN).zip(stream.values) {
                    let is_enum =
                        !matches!(stream.type_name.split(' ').next(), Some("bool" | "int" | "real" | "subrange"));
                    self.value(column, value, if previous == Some(value) && !is_enum { &faded } else { &plain })?;
                    previous = Some(value);
                }
                self.row += 1;
            }
        }
        if !trace.functions.is_empty() {
            self.row += 1;
            self.title("Functions")?;
        }
        trace.applied_functions().try_for_each(|function| self.function(function))
    }

    fn function(&mut self, function: &FunctionTable) -> Result<(), XlsxError> {
        let format = |column: u16| {
            let is_output = usize::from(column) == function.inputs.len();
            if is_output { Format::new().set_border_left(FormatBorder::Thin) } else { Format::new() }
        };
        let names = function.inputs.iter().map(|input| &input.name).chain([&function.name]);
        for (column, name) in (0..=LAST_COLUMN).zip(names) {
            self.text(column, name, &format(column).set_border_bottom(FormatBorder::Thin))?;
        }
        for row in &function.rows {
            self.row += 1;
            for (column, value) in (0..=LAST_COLUMN).zip(row.inputs.iter().chain([&row.output])) {
                self.value(column, value, &format(column))?;
            }
        }
        self.row += 2;
        Ok(())
    }

    fn title(&mut self, title: &str) -> Result<(), XlsxError> {
        self.text(0, title, &Format::new().set_bold())?;
        self.row += 1;
        Ok(())
    }

    fn text(&mut self, column: u16, text: &str, format: &Format) -> Result<(), XlsxError> {
        self.sheet.write_with_format(self.row, column, shortened(text, LONGEST_TEXT), format).map(drop)
    }

    fn value(&mut self, column: u16, text: &str, format: &Format) -> Result<(), XlsxError> {
        if let Ok(truth) = text.parse::<bool>() {
            return self.sheet.write_with_format(self.row, column, truth, format).map(drop);
        }
        let Ok(exact) = text.parse::<Number>() else {
            return self.text(column, text, format);
        };
        let Some(near) = decimal(&exact, 40, "").parse::<f64>().ok().filter(|near| near.is_finite()) else {
            return self.text(column, text, format);
        };
        self.sheet.write_with_format(self.row, column, near, format)?;
        // A cell of the usual width shows about as many digits as an `f32` has.
        if (near as f32).to_string().parse::<Number>().ok() != Some(exact.clone()) {
            let note = Note::new(decimal(&exact, 20, "...")).add_author_prefix(false);
            self.sheet.insert_note(self.row, column, &note)?;
        }
        Ok(())
    }
}

fn shortened(text: &str, longest: usize) -> String {
    if text.len() > longest { format!("{text:.0$}...", longest - 3) } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sheet_names_are_legal_and_distinct() {
        let mut taken = FxHashSet::default();
        let long = "controller~0.monitor~0.requirement_";
        let names = ["ok", "OK", "a[0]", &format!("{long}1"), &format!("{long}2")];
        assert_eq!(
            names.map(|name| sheet_name(name, &mut taken)),
            ["ok", "OK (2)", "a(0)", "controller~0.monitor~0.requi...", "controller~0.monitor~0.r... (2)"]
        );
    }
}
