//! Finds the run in a file: its table, its header, and whether the steps go down or across.

use std::cmp::Reverse;

use super::table::{Row, Table};
use super::titles::Titles;
use super::value::is_numeric;

/// A header and the lines below it. Where the steps go across, each line is a column of the file.
pub(super) struct Grid {
    pub header: Row,
    pub lines: Vec<Row>,
    /// Where the steps go across: by position in a line, the row of the file.
    pub across: Option<Vec<usize>>,
    pub delimiter: u8,
    /// The worksheet, if others hold a run too.
    pub chosen: Option<String>,
}

/// Where the titles of a table may stand. The greatest is the likeliest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Header {
    /// Whether it names an input or the step, and is not mostly something else.
    is_of_run: bool,
    known: usize,
    filled: usize,
    is_down: bool,
    /// The number of the row or column, and its position.
    place: Reverse<(usize, usize)>,
}

impl Header {
    fn of<'c>(
        cells: impl Iterator<Item = &'c str> + Clone,
        titles: &Titles,
        is_down: bool,
        place: (usize, usize),
    ) -> Self {
        let known: Vec<_> = cells.clone().filter_map(|cell| titles.column(cell)).collect();
        let is_data = is_down && cells.clone().any(is_numeric);
        let filled = cells.filter(|cell| !cell.is_empty()).count();
        Self {
            is_of_run: !is_data
                && 3 * known.len() >= filled
                && known.iter().any(|&column| titles.is_input_or_step(column)),
            known: known.len(),
            filled,
            is_down,
            place: Reverse(place),
        }
    }

    /// The first of the rows with the most known titles, unless one of the first two columns has more.
    fn best(table: &Table, titles: &Titles) -> Option<Self> {
        let head = table.head();
        let rows = head.iter().enumerate();
        let down = rows.map(|(at, row)| Self::of(row.cells.iter().map(String::as_str), titles, true, (row.number, at)));
        let first = head.iter().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty())).min()?;
        let with_values = head.iter().filter(|row| row.filled() > 1);
        let across = [first, first + 1].map(|at| {
            let header = Self::of(with_values.clone().map(|row| row.cell(at)), titles, false, (at + 1, at));
            (header.known > 0).then_some(header)
        });
        let best = down.max_by_key(|it| (it.known, if it.known == 0 { it.filled } else { 0 }, it.place))?;
        let Reverse((_, position)) = best.place;
        // `x,1,2,3` is a header only if some row follows it.
        let is_better = |it: &Self| it.known > best.known || (best.known == 1 && position + 1 == head.len());
        across.into_iter().flatten().filter(is_better).max().or(Some(best))
    }
}

impl Grid {
    /// `None` if the file is empty. Of several worksheets, the first that holds a run is read.
    pub fn find(tables: &[Table], titles: &Titles) -> Option<Self> {
        let headers: Vec<_> = tables.iter().filter_map(|table| Some((table, Header::best(table, titles)?))).collect();
        let runs: Vec<_> = headers.iter().filter(|(table, it)| table.name.is_some() && it.is_of_run).collect();
        let likeliest = || headers.iter().rev().max_by_key(|(_, it)| (it.known, it.filled, it.is_down, it.place));
        let &(table, header) = runs.first().copied().or_else(likeliest)?;
        let (mut rows, Reverse((_, position)), mut across) = (table.rows(), header.place, None);
        if header.is_down {
            rows.drain(..position);
        } else {
            rows.retain(|row| row.filled() > 1 && !row.cell(position).is_empty());
            across = Some(rows.iter().map(|row| row.number).collect());
            rows = transposed(&rows, position);
        }
        let mut lines = rows.into_iter();
        let chosen = table.name.clone().filter(|_| runs.len() > 1);
        Some(Self { header: lines.next()?, lines: lines.collect(), across, delimiter: table.delimiter, chosen })
    }

    /// The row of the file in which a cell of a line stands.
    pub fn row(&self, line: &Row, position: usize) -> usize {
        self.across.as_ref().map_or(line.number, |rows| rows[position])
    }

    /// What the file has for each title, and for each step.
    pub fn nouns(&self) -> (&'static str, &'static str) {
        if self.across.is_some() { ("row", "column") } else { ("column", "row") }
    }

    /// The number of the column or row that has the title at this position.
    pub fn number(&self, position: usize) -> usize {
        self.across.as_ref().map_or(position + 1, |rows| rows[position])
    }
}

/// The columns from `first` on that are not empty.
fn transposed(rows: &[Row], first: usize) -> Vec<Row> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or_default();
    let column = |at: usize| Row { number: at + 1, cells: rows.iter().map(|row| row.cell(at).to_owned()).collect() };
    (first..width).map(column).filter(|line| line.filled() > 0).collect()
}
