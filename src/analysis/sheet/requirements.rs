//! A list of requirements, as DOORS, Polarion, Jama and their like export it: a row for each, among headings and
//! further columns.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::Fault;
use super::table::{self, Row, Table};
use crate::lustre::requirements::is_id;

/// The titles of each column, in lower case and without spaces or signs, the likeliest first.
#[rustfmt::skip]
const ID_TITLES: [&str; 17] = [
    "requirementid", "reqid", "objectidentifier", "reqifforeignid", "issuekey", "key", "id", "identifier", "itemid",
    "workitemid", "objectid", "tag", "requirementno", "reqno", "ref", "number", "no",
];
#[rustfmt::skip]
const TEXT_TITLES: [&str; 14] = [
    "requirementtext", "objecttext", "primarytext", "reqiftext", "text", "requirement", "description", "statement",
    "contents", "content", "summary", "title", "name", "anforderung",
];
const HEADING_TITLES: [&str; 3] = ["objectheading", "heading", "reqifchaptername"];
#[rustfmt::skip]
const KIND_TITLES: [&str; 8] =
    ["type", "objecttype", "itemtype", "artifacttype", "issuetype", "workitemtype", "status", "state"];
/// A row of such a type or status demands nothing.
#[rustfmt::skip]
const NO_REQUIREMENT: [&str; 13] = [
    "chapter", "comment", "deleted", "folder", "heading", "info", "information", "note", "obsolete", "rejected",
    "section", "set", "withdrawn",
];

pub(crate) struct Listed {
    pub id: String,
    pub text: String,
    pub row: usize,
}

/// A file in which some column holds IDs.
pub(crate) struct List(Vec<(Table, Vec<Row>)>);

/// A column that may hold the IDs. The greatest is the likeliest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct IdColumn {
    /// A column that refers to other requirements, such as a parent, must not win by the IDs that it has.
    is_titled_and_known: bool,
    known: usize,
    /// The rank of its title.
    title: Option<Reverse<usize>>,
    like_ids: usize,
    /// Its position, and that of the first row below its title.
    place: Reverse<(usize, usize)>,
}

/// An ID as it is compared: without regard to case, or to the kind of hyphen.
pub(crate) fn key(id: &str) -> String {
    id.to_lowercase().replace(['\u{2010}', '\u{2011}', '\u{2013}'], "-")
}

/// The letters and digits, in lower case.
pub(crate) fn folded(text: &str) -> String {
    text.to_lowercase().replace(|it: char| !it.is_alphanumeric(), "")
}

fn rank(titles: &[&str], title: &str) -> Option<usize> {
    let title = folded(title);
    titles.iter().position(|known| *known == title)
}

impl List {
    pub fn read(bytes: &[u8]) -> Result<Self, Fault> {
        let with_rows = |table: Table| {
            let rows = table.rows();
            (table, rows)
        };
        let list = Self(table::read(bytes)?.into_iter().map(with_rows).collect());
        if list.requirements(&FxHashSet::default()).is_empty() {
            let help = "give it a column with the title `ID`, and a row for each requirement";
            return Err(Fault::of_file("no requirement was found in it", help));
        }
        Ok(list)
    }

    /// `known` has the [`key`] of each ID that the models use, which tells the column where several could be meant.
    /// Each worksheet counts that has a known ID under the same title as the best.
    pub fn requirements(&self, known: &FxHashSet<String>) -> Vec<Listed> {
        let found = self.0.iter().filter_map(|(table, rows)| Some((table, rows, id_column(table, rows, known)?)));
        let found: Vec<_> = found.collect();
        let Some(&(best_table, _, best)) = found.iter().rev().max_by_key(|(.., column)| *column) else {
            return Vec::new();
        };
        let counts = |(table, _, column): &&(&Table, _, IdColumn)| {
            std::ptr::eq(*table, best_table)
                || (table.name.is_some() && column.is_titled_and_known && column.title == best.title)
        };
        found.iter().filter(counts).flat_map(|(_, rows, column)| listed(rows, *column)).collect()
    }
}

fn id_column(table: &Table, rows: &[Row], known: &FxHashSet<String>) -> Option<IdColumn> {
    const MOST_COLUMNS: usize = 200;
    let width = table.head().iter().map(|row| row.cells.len()).max()?.min(MOST_COLUMNS);
    let column = |position: usize| {
        let cells = || rows.iter().map(move |row| row.cell(position));
        let first_id = cells().position(|cell| is_id(cell) || known.contains(&key(cell)));
        let titles = cells().take(table.head().len()).enumerate();
        // A title block above the table may have a line `ID` of its own, so the widest row is the header.
        let titled =
            titles.filter_map(|(at, cell)| Some((Reverse(rows[at].filled()), at + 1, rank(&ID_TITLES, cell)?))).min();
        let start = titled.map(|(_, start, _)| start).or(first_id)?;
        let known = cells().skip(start).filter(|cell| known.contains(&key(cell))).count();
        Some(IdColumn {
            is_titled_and_known: titled.is_some() && known > 0,
            known,
            title: titled.map(|(.., rank)| Reverse(rank)),
            like_ids: cells().skip(start).filter(|cell| is_id(cell)).count(),
            place: Reverse((position, start)),
        })
    };
    (0..width).filter_map(column).max()
}

fn listed(rows: &[Row], IdColumn { place: Reverse((position, start)), title, .. }: IdColumn) -> Vec<Listed> {
    let (header, body) = (start.checked_sub(1).map(|at| &rows[at]), &rows[start..]);
    let columns = |titles: &[&str]| {
        let cells = header.iter().flat_map(|header| header.cells.iter().enumerate());
        let mut ranked: Vec<_> = cells.filter_map(|(at, cell)| Some((rank(titles, cell)?, at))).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, at)| at).filter(|&at| at != position).collect::<Vec<_>>()
    };
    let (texts, headings, kinds) = (columns(&TEXT_TITLES), columns(&HEADING_TITLES), columns(&KIND_TITLES));
    let requirement = |row: &Row| {
        let others = || {
            row.cells
                .iter()
                .enumerate()
                .filter(|(at, _)| *at != position && !headings.contains(at) && !kinds.contains(at))
        };
        let text = match texts[..] {
            [] => others().map(|(_, cell)| cell.as_str()).max_by_key(|cell| cell.len()),
            _ => texts.iter().map(|&at| row.cell(at)).find(|cell| !cell.is_empty()),
        };
        let (id, text) = (row.cell(position), text.unwrap_or_default());
        let is_heading = text.is_empty() && headings.iter().any(|&at| !row.cell(at).is_empty());
        // A header that is repeated, or a line such as `3 Braking` or `Total` that stands alone.
        let is_furniture = header.is_some_and(|header| header.cells == row.cells)
            || (!is_id(id) && (title.is_none() || (row.filled() == 1 && header.is_some_and(|it| it.filled() > 1))));
        let is_out = kinds.iter().any(|&at| rank(&NO_REQUIREMENT, row.cell(at)).is_some());
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        (!id.is_empty() && !is_heading && !is_furniture && !is_out).then(|| Listed {
            id: id.to_owned(),
            text,
            row: row.number,
        })
    };
    body.iter().filter_map(requirement).collect()
}
