//! What the title of a column stands for.

use rustc_hash::FxHashMap;

use crate::lower::{Lowered, Role};
use crate::lustre::hints;
use crate::system::VarId;

/// The title of a column that only numbers the rows, unless a stream has this name.
const STEP: &str = "step";
/// Titles that people give to what is no stream. They are never taken for a slip of the pen.
const INDEXES: [&str; 15] =
    ["#", "cycle", "i", "idx", "index", "k", "no", "nr", "row", "sample", "t", "tick", "time", "timestamp", "zeit"];
const REMARKS: [&str; 13] = [
    "comment",
    "description",
    "name",
    "note",
    "remark",
    "role",
    "signal",
    "stream",
    "test",
    "type",
    "unit",
    "variable",
    "case",
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Column {
    Stream(VarId),
    Step,
    /// An index or a time, which is not read.
    Index,
    Remark,
}

pub(super) struct Titles<'a> {
    lowered: &'a Lowered,
    exact: FxHashMap<&'a str, Column>,
    /// In lower case; `None` where several streams share it.
    folded: FxHashMap<String, Option<Column>>,
}

impl<'a> Titles<'a> {
    pub fn new(lowered: &'a Lowered) -> Self {
        let shown = lowered.system.variable_ids().filter(|&variable| lowered.origins.variable(variable).shown);
        let mut exact: FxHashMap<_, _> =
            shown.map(|variable| (lowered.system.variable(variable).name.as_str(), Column::Stream(variable))).collect();
        exact.entry(STEP).or_insert(Column::Step);
        let mut folded = FxHashMap::default();
        for (title, &column) in &exact {
            folded.entry(title.to_lowercase()).and_modify(|shared| *shared = None).or_insert(Some(column));
        }
        Self { lowered, exact, folded }
    }

    /// A stream or the step, if the title names one.
    pub fn column(&self, title: &str) -> Option<Column> {
        names_in(title)
            .find_map(|name| self.exact.get(name).copied().or_else(|| *self.folded.get(&name.to_lowercase())?))
    }

    /// Whether a sheet that has this title is likely to be meant as a run.
    pub fn is_input_or_step(&self, column: Column) -> bool {
        !matches!(column, Column::Stream(variable) if self.lowered.origins.variable(variable).role != Role::Input)
    }

    /// What a title is that names no stream. Fails with some help if it nearly names one.
    pub fn other(&self, title: &str) -> Result<Column, String> {
        let bare = names_in(title).last().unwrap_or(title);
        let is_among = |words: &[&str]| words.contains(&bare.to_lowercase().trim_end_matches(['s', '.']));
        let is_leaf = |name: &&str| name.strip_prefix(bare).is_some_and(|rest| rest.starts_with(['.', '[']));
        if let Some(leaf) = self.exact.keys().copied().filter(is_leaf).min() {
            Err(format!("a record or array has a column for each part, such as `{leaf}`"))
        } else if is_among(&INDEXES) || bare == "Unnamed" {
            Ok(Column::Index)
        } else if is_among(&REMARKS) {
            Ok(Column::Remark)
        } else {
            let near = names_in(title).find_map(|name| hints::closest(name, self.exact.keys().copied()));
            near.map_or(Ok(Column::Remark), |name| Err(format!("did you mean `{name}`?")))
        }
    }

    /// The help for a sheet that names no stream.
    pub fn inputs(&self) -> Option<String> {
        const MOST_LISTED: usize = 8;
        let variables = self.lowered.system.variables.iter().zip(&self.lowered.origins.variables);
        let inputs: Vec<_> = variables.filter(|(_, it)| it.role == Role::Input).map(|(it, _)| &*it.name).collect();
        let more = if inputs.len() > MOST_LISTED { ", ..." } else { "" };
        let listed = inputs[..inputs.len().min(MOST_LISTED)].join(", ");
        (!inputs.is_empty()).then(|| format!("its inputs are {listed}{more}"))
    }
}

/// The title, and then ever less of it, without what may be a unit or a type: `v [m/s]`, `v (real)`, `v: real`.
fn names_in(title: &str) -> impl Iterator<Item = &str> {
    const MOST_CUTS: usize = 8;
    let title = title.strip_prefix("# ").unwrap_or(title);
    let is_index = |rest: &str| rest[1..].split_once(']').is_some_and(|(index, _)| index.parse::<i64>().is_ok());
    let cuts = title.rmatch_indices(['[', '(', '{', ':', '/', ',', '\n']).map(|(at, _)| at);
    let cuts = cuts.filter(move |&at| at > 0 && !(title[at..].starts_with('[') && is_index(&title[at..])));
    let before_unit = title.split_once(" in ").map(|(name, _)| name);
    std::iter::once(title).chain(cuts.take(MOST_CUTS).map(|at| title[..at].trim_end())).chain(before_unit)
}
