//! The run of a contract as a table, in the styles of the waveforms that the scripts draw.

use crate::report::fold::{self, Column};
use crate::report::model::{Contract, FileReport, Trace};
use crate::report::streams::{StreamOrder, role_title};
use crate::report::wording::decimal;

pub(super) struct Waveform<'a> {
    pub(super) heads: Vec<Cell>,
    /// The streams of each role, under its title.
    pub(super) groups: Vec<(&'static str, Vec<Row<'a>>)>,
    /// What happens in each fold.
    pub(super) notes: Vec<String>,
}

pub(super) struct Row<'a> {
    pub(super) name: &'a str,
    pub(super) is_in_conflict: bool,
    pub(super) cells: Vec<Cell>,
}

pub(super) struct Cell {
    pub(super) text: String,
    /// The style of its column.
    pub(super) class: &'static str,
    /// The styles that draw its value. A fold and a head have none.
    pub(super) shape: Option<String>,
}

impl<'a> Waveform<'a> {
    pub(super) fn new(file: &FileReport, contract: &Contract, trace: &'a Trace) -> Self {
        let columns = fold::columns(trace);
        let is_stuck = |step: usize| contract.is_unrealizable() && step + 1 == trace.length;
        let across = |content: &dyn Fn(usize) -> (String, Option<String>)| {
            let cell = |column: &Column| match *column {
                Column::Step(step) => {
                    let (text, shape) = content(step);
                    Cell { text, shape, class: if is_stuck(step) { "failing" } else { "" } }
                }
                Column::Fold(_) => Cell { text: "…".to_owned(), class: "folded", shape: None },
            };
            columns.iter().map(cell).collect()
        };
        let conflict = contract.conflicts.first().map_or(&[][..], |conflict| &conflict.elements);
        let streams = StreamOrder::new(file).sort(trace, Some(&contract.node));
        let groups = streams.chunk_by(|a, b| a.role == b.role).map(|group| {
            let rows = group.iter().map(|stream| Row {
                name: stream.name,
                is_in_conflict: conflict.iter().any(|name| name == stream.name),
                cells: across(&|step| {
                    let text = stream.values.get(step).map(|value| decimal(value)).unwrap_or_default();
                    (text, Some(shape(stream.values, step)))
                }),
            });
            (role_title(group[0].role), rows.collect())
        });
        let notes = columns.iter().filter_map(|column| match column {
            Column::Fold(fold) => Some(fold.describe(trace)),
            Column::Step(_) => None,
        });
        Self {
            heads: across(&|step| (format!("{step}{}", if is_stuck(step) { " ✕ stuck" } else { "" }), None)),
            groups: groups.collect(),
            notes: notes.collect(),
        }
    }
}

/// A Boolean is a level, and any other value a bus that closes where it changes.
fn shape(values: &[String], step: usize) -> String {
    let (value, after) = (values.get(step), values.get(step + 1));
    let changes = step == 0 || values.get(step - 1) != value;
    let styles = match value.map(String::as_str) {
        Some("true") => [("high", true), ("edge", changes && step > 0), ("same", !changes)].to_vec(),
        Some("false") => [("low", true), ("edge", changes && step > 0), ("same", !changes)].to_vec(),
        _ => [("bus", true), ("opens", changes), ("closes", after != value), ("same", !changes)].to_vec(),
    };
    styles.into_iter().filter_map(|(style, applies)| applies.then_some(style)).collect::<Vec<_>>().join(" ")
}
