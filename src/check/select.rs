//! Which of a model's properties a run checks: those that are named, and of these one shard's share.

use std::path::Path;

use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use super::Model;
use super::names::PropertyName;
use crate::report::model::{Diagnostic, Severity, Shard};

/// How many of a model's properties an error lists.
const MOST_LISTED: usize = 8;

/// Indexes into the properties of all of a model's analyses, ascending.
pub(crate) struct Selection {
    pub(super) requested: Vec<usize>,
    /// Those of `requested` that this run checks.
    pub(super) taken: Vec<usize>,
}

impl Selection {
    /// The properties with these names, or all if there is no name.
    pub(crate) fn new(model: &Model, names: &[String]) -> Self {
        let names: FxHashSet<&str> = names.iter().map(String::as_str).collect();
        let is_named =
            |it: &PropertyName| names.is_empty() || names.contains(&*it.name) || names.contains(&*it.qualified);
        let all = model.names().properties.iter().enumerate();
        let requested: Vec<_> = all.filter(|(_, it)| is_named(it)).map(|(index, _)| index).collect();
        Self { taken: requested.clone(), requested }
    }

    /// An error if the model has no property, and else one for each name that it lacks. To Kind 2 it is no fault that
    /// there is nothing to check, so in its dialect that is a warning, as it is in a search for run-time errors.
    pub(crate) fn faults(&self, model: &Model, names: &[String]) -> Vec<Diagnostic> {
        if model.properties().len() == 0 {
            let is_allowed = names.is_empty() && (model.program().ast.is_kind2() || model.seeks_runtime_errors());
            let severity = if is_allowed { Severity::Warning } else { Severity::Error };
            return vec![Diagnostic { severity, ..model.no_properties() }];
        }
        let requested = self.requested.iter().map(|&index| &model.names().properties[index]);
        let found: FxHashSet<&str> = requested.flat_map(|it| [&*it.name, &*it.qualified]).collect();
        names.iter().filter(|name| !found.contains(name.as_str())).map(|name| unknown_property(model, name)).collect()
    }

    /// Keeps only the share of `shard`.
    ///
    /// Properties are dealt out in turn, starting at a shard that the file's name decides. So every file is spread
    /// evenly, and a property keeps its shard on any machine, from any folder and whichever other files there are.
    pub(crate) fn narrow(&mut self, shard: Shard, path: &Path) {
        let dealt = self.requested.iter().enumerate().filter(|&(place, _)| is_dealt(shard, path, place));
        self.taken = dealt.map(|(_, &index)| index).collect();
    }

    /// The names of the properties that this run checks.
    pub(crate) fn names(&self, model: &Model) -> Vec<String> {
        self.taken.iter().map(|&index| model.names().properties[index].label.clone()).collect()
    }

    pub(crate) fn len(&self) -> usize {
        self.taken.len()
    }
}

/// Whether `shard` gets the thing at this place among those of the model at `path`.
pub(super) fn is_dealt(shard: Shard, path: &Path, place: usize) -> bool {
    let digest = Sha256::digest(path.file_name().unwrap_or_default().to_string_lossy().as_bytes());
    let first = u64::from(u32::from_le_bytes([digest[0], digest[1], digest[2], digest[3]]));
    (first + place as u64) % shard.count as u64 + 1 == shard.index as u64
}

fn unknown_property(model: &Model, name: &str) -> Diagnostic {
    let distance = |other: &&str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let is_close = |other: &&str| distance(other) <= name.len().div_ceil(3);
    let help = match model.properties().min_by_key(distance).filter(is_close) {
        Some(other) => format!("did you mean `{other}`?"),
        None => format!("its properties are {}", model.property_list()),
    };
    let message = format!("`{}` has no property `{name}`", model.outline().path);
    Diagnostic { help: Some(help), ..Diagnostic::new(Severity::Error, "unknown-property", message) }
}

impl Model {
    /// The first few properties, for a message.
    pub(crate) fn property_list(&self) -> String {
        let listed = self.properties().take(MOST_LISTED).collect::<Vec<_>>().join(", ");
        match self.properties().len().saturating_sub(MOST_LISTED) {
            0 => listed,
            rest => format!("{listed} and {rest} more"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares(path: &str) -> Vec<Vec<usize>> {
        let take = |index| {
            let mut selection = Selection { requested: (0..7).collect(), taken: Vec::new() };
            selection.narrow(Shard { index, count: 3 }, Path::new(path));
            selection.taken
        };
        (1..=3).map(take).collect()
    }

    #[test]
    fn shards_split_a_file_evenly_wherever_it_lies() {
        let mut here = shares("pump.lus");
        assert_eq!(here, shares("/elsewhere/pump.lus"));
        here.sort();
        assert_eq!(here, [vec![0, 3, 6], vec![1, 4], vec![2, 5]]);
    }
}
