//! The values that a run must have: a column for each stream and a row for each step, or the other way round.

use rustc_hash::FxHashMap;

use super::grid::Grid;
use super::table::Row;
use super::titles::{Column, Titles};
use super::value::{self, DecimalMark};
use super::{Fault, quoted, table};
use crate::analysis::conflict::Cell;
use crate::lower::{Lowered, ScalarType};
use crate::system::{Number, Sort, VarId};

/// A result can hold no longer trace.
pub(crate) const MOST_STEPS: usize = 100_000;
const MOST_FAULTS: usize = 10;
/// What a row of types, roles or units says of a Boolean or an enum.
const DESCRIPTIONS: [&str; 17] = [
    "bit", "bool", "boolean", "enum", "flag", "in", "inlined", "input", "inputs", "local", "logical", "none", "out",
    "output", "outputs", "string", "text",
];

#[derive(Default)]
pub(crate) struct Sheet {
    /// Ascending by step.
    pub cells: Vec<Cell>,
    /// By step: its row from 1, or its column where the steps go across.
    lines: Vec<usize>,
    /// Where the steps go across: the row of each stream.
    rows: FxHashMap<VarId, usize>,
    /// About the columns that are not read.
    pub warnings: Vec<Fault>,
    /// About what its author may have meant otherwise.
    pub notes: Vec<Fault>,
}

impl Sheet {
    pub fn steps(&self) -> usize {
        self.lines.len()
    }

    /// The row of the file in which a cell stands.
    pub fn row(&self, cell: &Cell) -> usize {
        self.rows.get(&cell.variable).copied().unwrap_or(self.lines[cell.step])
    }
}

/// Fails with the first few faults, in the order of the file.
pub(crate) fn read(bytes: &[u8], lowered: &Lowered) -> Result<Sheet, Vec<Fault>> {
    let titles = Titles::new(lowered);
    let Some(grid) = Grid::find(&table::read(bytes).map_err(|fault| vec![fault])?, &titles) else {
        return Err(vec![Fault::of_file(
            "it is empty",
            "write a row of stream names, and below it a row for each step",
        )]);
    };
    let mut sheet = Sheet::default();
    sheet.notes.extend(grid.chosen.as_ref().map(|name| {
        let message = format!("of the worksheets that hold a run, only {} is read", quoted(name));
        Fault { code: "several-sheets", ..Fault::of_file(message, "move the one that you want to the front") }
    }));
    let columns = columns(&grid, &titles, &mut sheet.warnings)?;
    let streams = columns.iter().enumerate().filter_map(|(position, column)| match column {
        Some(Column::Stream(variable)) => Some((*variable, position)),
        _ => None,
    });
    sheet.rows.extend(streams.clone().filter(|_| grid.across.is_some()).map(|(it, at)| (it, grid.number(at))));
    let texts = grid.lines.iter().flat_map(|line| streams.clone().map(|(_, position)| line.cell(position)));
    let mark = DecimalMark::of(grid.delimiter, texts);
    Reader { lowered, grid: &grid, columns: &columns, mark, first_label: None, sheet }.read()
}

/// By position: what the column holds, unless it has no title and is no remark either.
fn columns(grid: &Grid, titles: &Titles, warnings: &mut Vec<Fault>) -> Result<Vec<Option<Column>>, Vec<Fault>> {
    let (header, (noun, _)) = (&grid.header, grid.nouns());
    let known: Vec<_> = header.cells.iter().map(|title| titles.column(title)).collect();
    let first_known = known.iter().position(Option::is_some);
    let (mut columns, mut faults, mut seen) = (Vec::new(), Vec::new(), FxHashMap::default());
    for (position, (title, known)) in header.cells.iter().zip(known).enumerate() {
        let fault = |code, message, help| Fault { code, row: Some(grid.row(header, position)), message, help };
        let unknown = |help| fault("unknown-column", format!("the model has no stream {}", quoted(title)), help);
        let mut texts = grid.lines.iter().map(|line| line.cell(position)).filter(|text| !text.is_empty()).peekable();
        let other = match known {
            Some(column) => {
                faults.extend(seen.insert(column, grid.number(position)).map(|first| {
                    let message = format!("{noun}s {first} and {} are both {}", grid.number(position), quoted(title));
                    fault("repeated-column", message, None)
                }));
                None
            }
            None if title.is_empty() && texts.peek().is_none() => None,
            None if title.is_empty() && Some(position) < first_known => Some(Column::Index),
            None if title.is_empty() => (!texts.any(value::is_numeric)).then_some(Column::Remark),
            None => match titles.other(title) {
                Ok(column) if first_known.is_some() => Some(column),
                outcome => {
                    faults.push(unknown(outcome.err().or_else(|| titles.inputs())));
                    None
                }
            },
        };
        warnings.extend(other.map(|column| {
            let which = if title.is_empty() { grid.number(position).to_string() } else { quoted(title) };
            let help = (column == Column::Index).then(|| format!("each {} is the next step", grid.nouns().1));
            fault("ignored-column", format!("{noun} {which} is no stream of the model, and is passed over"), help)
        }));
        columns.push(known.or(other));
        if faults.len() == MOST_FAULTS {
            break;
        }
    }
    if faults.is_empty() { Ok(columns) } else { Err(faults) }
}

struct Reader<'a> {
    lowered: &'a Lowered,
    grid: &'a Grid,
    columns: &'a [Option<Column>],
    mark: DecimalMark,
    /// Whether the step column counts from 0 or from 1, once that is known.
    first_label: Option<usize>,
    sheet: Sheet,
}

impl Reader<'_> {
    fn read(mut self) -> Result<Sheet, Vec<Fault>> {
        let (grid, mut faults) = (self.grid, Vec::new());
        for (at, line) in grid.lines.iter().enumerate() {
            if self.is_remark(line) {
                continue;
            } else if self.sheet.lines.is_empty() && at + 1 < grid.lines.len() && self.describes_streams(line) {
                self.note("described-streams", line.number, "it gives units, types or roles, and is no step", None);
                continue;
            } else if self.sheet.steps() == MOST_STEPS {
                return Err(vec![Fault::of_file(format!("it has more than {MOST_STEPS} steps"), "shorten the run")]);
            }
            for (position, text) in line.cells.iter().enumerate().filter(|(_, text)| !text.is_empty()) {
                if let Err((message, help)) = self.cell(line, position, text) {
                    faults.push(Fault { code: "bad-cell", row: Some(grid.row(line, position)), message, help });
                }
                if faults.len() == MOST_FAULTS {
                    return Err(faults);
                }
            }
            self.sheet.lines.push(line.number);
        }
        if let Some(pair) = self.sheet.lines.windows(2).find(|pair| pair[0] + 1 < pair[1]) {
            let help = "for a step at which every stream is open, write `?` in one of its cells";
            self.note("empty-row", pair[0] + 1, &format!("an empty {} is no step", grid.nouns().1), Some(help));
        }
        if faults.is_empty() { Ok(self.sheet) } else { Err(faults) }
    }

    fn note(&mut self, code: &'static str, line: usize, words: &str, help: Option<&str>) {
        let (row, message) = match self.grid.across {
            Some(_) => (None, format!("column {line}: {words}")),
            None => (Some(line), words.to_owned()),
        };
        self.sheet.notes.push(Fault { code, row, message, help: help.map(str::to_owned) });
    }

    fn filled<'r>(&self, line: &'r Row) -> impl Iterator<Item = (Option<Column>, &'r str)> + Clone {
        let cells = line.cells.iter().enumerate().filter(|(_, text)| !text.is_empty());
        cells.map(|(position, text)| (self.columns.get(position).copied().flatten(), text.as_str()))
    }

    /// Whether a line has nothing but remarks, or starts as a comment does.
    fn is_remark(&self, line: &Row) -> bool {
        let mut filled = self.filled(line);
        let is_comment =
            filled.clone().next().is_some_and(|(_, text)| ["# ", "-- ", "// "].iter().any(|it| text.starts_with(it)));
        (is_comment && line.filled() == 1) || filled.all(|(column, _)| column == Some(Column::Remark))
    }

    /// Whether a line before the first step gives units, types or the like. It has no value and no index.
    fn describes_streams(&self, line: &Row) -> bool {
        self.filled(line).all(|(column, text)| match column {
            Some(Column::Stream(variable)) => {
                let ty = &self.lowered.origins.variable(variable).ty;
                let is_word = |word: &str| word.eq_ignore_ascii_case(text);
                // Another single word is more likely a misspelt value.
                let is_description =
                    (ty.sort() != Sort::Bool && !matches!(ty, ScalarType::Enum(_)) && !value::is_numeric(text))
                        || text.contains(['-', '\u{2013}', '/', '[', '(', '|', ' '])
                        || DESCRIPTIONS.into_iter().any(is_word)
                        || is_word(&ty.to_string());
                text != "?" && is_description && value::parse(text, ty, self.mark).is_err()
            }
            Some(Column::Step | Column::Index) => !value::is_numeric(text),
            Some(Column::Remark) => true,
            None => false,
        })
    }

    /// Fails with a message, and perhaps some help.
    fn cell(&mut self, line: &Row, position: usize, text: &str) -> Result<(), (String, Option<String>)> {
        let Some(column) = self.columns.get(position).copied().flatten() else {
            let help = "a number with a decimal comma needs quotes, or semicolons between the columns";
            let message = format!("{} is in column {}, which has no title", quoted(text), position + 1);
            return Err((message, text.bytes().all(|byte| byte.is_ascii_digit()).then(|| help.to_owned())));
        };
        let (grid, step) = (self.grid, self.sheet.steps());
        let fault = |reason: String| {
            let title = quoted(grid.header.cell(position));
            let place = if grid.across.is_some() { format!("{} of {title}", line.number) } else { title };
            (format!("{} in column {place} {reason}", quoted(text)), None)
        };
        match column {
            Column::Step => {
                let label = value::parse(text, &ScalarType::Int, self.mark).ok();
                let is = |number: usize| label.as_ref().is_some_and(|it| *it.number() == Number::from(number as i64));
                let first = *self.first_label.get_or_insert(usize::from(is(step + 1)));
                if !is(first + step) {
                    return Err(fault(format!("should be {}: each {} is the next step", first + step, grid.nouns().1)));
                }
            }
            Column::Stream(variable) if text != "?" => {
                let value =
                    value::parse(text, &self.lowered.origins.variable(variable).ty, self.mark).map_err(fault)?;
                self.sheet.cells.push(Cell { step, variable, value });
            }
            _ => {}
        }
        Ok(())
    }
}
