//! Joins the results of shards, or of runs on different files, into those of one run.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::matrix::ElementIndex;
use super::model::{Change, Dialect, FileReport, Property, Report, Shard};

/// Options that say where and how fast a run works, and may differ between machines.
const LOCAL_OPTIONS: [&str; 10] = [
    "advice",
    "certificate",
    "explain",
    "include-dir",
    "jobs",
    "lock",
    "offline",
    "requirements",
    "shard",
    "solver-command",
];
const MOST_SHARDS_NAMED: usize = 20;

/// Why results do not make up one run. The message names the files and shards concerned.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MergeError {
    /// A shard, or a property that some shard should hold, is not there.
    #[error("incomplete results: {0}")]
    Missing(String),
    /// A shard, a model or a property is there twice.
    #[error("repeated results: {0}")]
    Repeated(String),
    /// The results differ in their models, options or version of Pith.
    #[error("mismatched results: {0}")]
    Mismatched(String),
}

/// A result and the name of the file that it came from.
type Part = (String, Report);

/// Merges all shards of a run, or unsharded runs on different models. Each result comes with the
/// name by which errors should refer to it.
///
/// # Errors
///
/// If a shard is missing or repeated, or the results are not from the same models, options and
/// version of Pith.
pub fn merge(mut parts: Vec<(String, Report)>) -> Result<Report, MergeError> {
    let Some((first, others)) = parts.split_first() else {
        return Err(MergeError::Missing("no result was given".to_owned()));
    };
    for other in others {
        check_same_run(first, other)?;
    }
    let mut merged = Report {
        version: first.1.version.clone(),
        options: first.1.options.clone(),
        interrupted: parts.iter().any(|(_, part)| part.interrupted),
        requirements: first
            .1
            .requirements
            .clone()
            .filter(|list| others.iter().all(|(_, it)| it.requirements.as_ref() == Some(list))),
        ..Report::default()
    };
    let shard = first.1.shard;
    merged.options.retain(|flag, value| {
        flag != "shard" && others.iter().all(|(_, other)| other.options.get(flag) == Some(value))
    });
    if let Some(Shard { count, .. }) = shard {
        check_shards(&parts, count)?;
        parts.sort_by_key(|(_, part)| part.shard.map(|shard| shard.index));
        merged.files = merge_shards(parts)?;
        let required = merged.options.get("min-coverage").and_then(|percent| percent.parse().ok());
        for file in &mut merged.files {
            file.weigh_contracts();
            file.measure_coverage(file.gates.as_ref().map_or(required, |gates| gates.min_coverage));
            file.apply_gates(false);
        }
    } else {
        merged.files = concatenate(parts)?;
    }
    Ok(merged)
}

fn check_same_run((first_name, first): &Part, (name, other): &Part) -> Result<(), MergeError> {
    let differ =
        |theirs: String, ours: String| Err(MergeError::Mismatched(format!("{name} {theirs}, but {first_name} {ours}")));
    if first.shard.map(|shard| shard.count) != other.shard.map(|shard| shard.count) {
        let describe = |report: &Report| match report.shard {
            Some(shard) => format!("is shard {shard}"),
            None => "is not a shard".to_owned(),
        };
        return differ(describe(other), describe(first));
    }
    if first.is_of_contracts() != other.is_of_contracts() {
        let describe = |report: &Report| {
            if report.is_of_contracts() { "is from `pith realizable`" } else { "is from another command" }
        };
        return differ(describe(other).to_owned(), describe(first).to_owned());
    }
    if first.version != other.version {
        let describe = |report: &Report| format!("is from Pith {}", report.version);
        return differ(describe(other), describe(first));
    }
    for flag in first.options.keys().chain(other.options.keys()) {
        if first.options.get(flag) != other.options.get(flag) && !LOCAL_OPTIONS.contains(&flag.as_str()) {
            let describe = |report: &Report| match report.options.get(flag) {
                Some(value) => format!("was run with --{flag} {value}"),
                None => format!("was run without --{flag}"),
            };
            return differ(describe(other), describe(first));
        }
    }
    Ok(())
}

fn check_shards(parts: &[Part], count: usize) -> Result<(), MergeError> {
    let mut seen = BTreeMap::new();
    for (name, shard) in parts.iter().filter_map(|(name, part)| Some((name, part.shard?))) {
        if let Some(earlier) = seen.insert(shard.index, name) {
            return Err(MergeError::Repeated(format!("{earlier} and {name} are both shard {shard}")));
        }
    }
    let absent = (1..=count).filter(|index| !seen.contains_key(index)).take(MOST_SHARDS_NAMED);
    let named: Vec<_> = absent.map(|index| Shard { index, count }.to_string()).collect();
    let message = match (named.as_slice(), count.saturating_sub(seen.len() + named.len())) {
        ([], _) => return Ok(()),
        ([only], _) => format!("shard {only} is missing"),
        (_, 0) => format!("shards {} are missing", named.join(", ")),
        (_, more) => format!("shards {} and {more} more are missing", named.join(", ")),
    };
    Err(MergeError::Missing(message))
}

fn concatenate(parts: Vec<Part>) -> Result<Vec<FileReport>, MergeError> {
    let mut holders = FxHashMap::default();
    for (position, (name, part)) in parts.iter().enumerate() {
        for file in &part.files {
            if let Some(earlier) = holders.insert(&file.path, position).filter(|at| *at != position) {
                let (earlier, path) = (&parts[earlier].0, &file.path);
                return Err(MergeError::Repeated(format!("{earlier} and {name} both hold {path}")));
            }
        }
    }
    Ok(parts.into_iter().flat_map(|(_, part)| part.files).collect())
}

fn merge_shards(parts: Vec<Part>) -> Result<Vec<FileReport>, MergeError> {
    let mut parts = parts.into_iter();
    let Some((first_name, Report { mut files, .. })) = parts.next() else {
        return Ok(Vec::new());
    };
    let paths = |files: &[FileReport]| -> BTreeSet<String> { files.iter().map(|file| file.path.clone()).collect() };
    let expected = paths(&files);
    let positions: FxHashMap<_, _> = files.iter().map(|file| file.path.clone()).zip(0..).collect();
    for (name, part) in parts {
        if let Some(path) = expected.symmetric_difference(&paths(&part.files)).next() {
            let (with, without) = if expected.contains(path) { (&first_name, &name) } else { (&name, &first_name) };
            return Err(MergeError::Mismatched(format!("{with} holds {path}, but {without} does not")));
        }
        for file in part.files {
            let merged = &mut files[positions[&file.path]];
            if let Some(what) = difference(merged, &file) {
                let message = format!("{name} and {first_name} differ in {what} of {}", file.path);
                return Err(MergeError::Mismatched(message));
            }
            let known: FxHashSet<_> = merged.properties.iter().map(|each| (&each.node, &each.name)).collect();
            if let Some(again) = file.properties.iter().find(|each| known.contains(&(&each.node, &each.name))) {
                let message = format!("{name} repeats property `{}` of {}", file.label(again), file.path);
                return Err(MergeError::Repeated(message));
            }
            let known: FxHashSet<_> = merged.contracts.iter().flatten().map(|each| &each.node).collect();
            if let Some(again) = file.contracts.iter().flatten().find(|each| known.contains(&each.node)) {
                let message = format!("{name} repeats the contract of `{}` in {}", again.node, file.path);
                return Err(MergeError::Repeated(message));
            }
            absorb(merged, file);
        }
    }
    files.iter_mut().try_for_each(put_in_order)?;
    Ok(files)
}

/// What tells two shards' views of one path apart, if anything.
fn difference(ours: &FileReport, theirs: &FileReport) -> Option<&'static str> {
    fn conflict<T: PartialEq>(ours: &[T], theirs: &[T]) -> bool {
        !ours.is_empty() && !theirs.is_empty() && ours != theirs
    }
    fn digests(file: &FileReport) -> Vec<&str> {
        file.includes.iter().map(|include| include.sha256.as_str()).collect()
    }
    if ours.sha256 != theirs.sha256 {
        Some("the content (SHA-256)")
    } else if conflict(&digests(ours), &digests(theirs)) {
        Some("the included files (SHA-256)")
    } else if conflict(ours.dialect.as_slice(), theirs.dialect.as_slice()) {
        Some("the dialect")
    } else if conflict(ours.main.as_slice(), theirs.main.as_slice()) {
        Some("the main node")
    } else if conflict(&ours.requested, &theirs.requested) {
        Some("the properties")
    } else if conflict(ours.gates.as_slice(), theirs.gates.as_slice()) {
        Some("the gates")
    } else if ours.main.is_some() && theirs.main.is_some() && ours.options != theirs.options {
        Some("the options")
    } else if elements_conflict(ours, theirs) {
        Some("the elements")
    } else {
        None
    }
}

/// In Kind 2's dialect refinement adds elements to a shard, so only those of one name must agree.
fn elements_conflict(ours: &FileReport, theirs: &FileReport) -> bool {
    if ours.dialect != Some(Dialect::Kind2) {
        return !ours.elements.is_empty() && !theirs.elements.is_empty() && ours.elements != theirs.elements;
    }
    let index = ElementIndex::new(ours);
    theirs.elements.iter().any(|element| index.get(&element.name).is_some_and(|at| ours.elements[at] != *element))
}

fn absorb(merged: &mut FileReport, file: FileReport) {
    fn add_new<T: PartialEq>(known: &mut Vec<T>, more: Vec<T>) {
        if *known != more {
            let new: Vec<_> = more.into_iter().filter(|each| !known.contains(each)).collect();
            known.extend(new);
        }
    }
    merged.properties.extend(file.properties);
    if let Some(contracts) = file.contracts {
        merged.contracts.get_or_insert_default().extend(contracts);
    }
    add_new(&mut merged.diagnostics, file.diagnostics);
    merged.gates = merged.gates.take().or(file.gates);
    if let Some(more) = file.changes {
        let known = merged.changes.get_or_insert_default();
        let key = |change: &Change| (change.model.clone(), change.property.is_none(), change.property.clone());
        known.extend(more);
        known.sort_by_cached_key(key);
        known.dedup_by(|later, earlier| {
            let is_same = key(later) == key(earlier);
            if is_same {
                add_new(&mut earlier.differences, std::mem::take(&mut later.differences));
            }
            is_same
        });
    }
    add_new(&mut merged.solvers, file.solvers);
    add_new(&mut merged.signals, file.signals);
    add_new(&mut merged.elements, file.elements);
    add_new(&mut merged.requested, file.requested);
    merged.reproducible = [merged.reproducible, file.reproducible].into_iter().flatten().min();
    merged.main = merged.main.take().or(file.main);
    merged.dialect = merged.dialect.or(file.dialect);
    merged.dialect_evidence = merged.dialect_evidence.take().or(file.dialect_evidence);
    if merged.includes.is_empty() {
        merged.includes = file.includes;
    }
    merged.source = merged.source.take().or(file.source);
    merged.seconds = [merged.seconds, file.seconds].into_iter().flatten().reduce(|a, b| a + b);
    for row in file.statistics {
        match merged.statistics.iter_mut().find(|each| each.technique == row.technique) {
            Some(known) => {
                known.queries = known.queries.saturating_add(row.queries);
                known.seconds += row.seconds;
            }
            None => merged.statistics.push(row),
        }
    }
}

/// Restores the model's order of elements and results, and checks that no result was lost without an error.
fn put_in_order(file: &mut FileReport) -> Result<(), MergeError> {
    if file.dialect == Some(Dialect::Kind2) {
        file.elements.sort_by_key(|element| element.span.map(|span| (span.include, span.line)));
    }
    let ranks: FxHashMap<_, usize> = file.requested.iter().zip(0..).collect();
    let rank = |property: &Property| ranks.get(&property.qualified_name()).or(ranks.get(&property.name)).copied();
    file.properties.sort_by_cached_key(rank);
    file.contracts.iter_mut().for_each(|contracts| contracts.sort_by_key(|it| ranks.get(&it.node).copied()));
    let nodes = file.contracts.iter().flatten().map(|contract| contract.node.clone());
    let present: FxHashSet<_> = file.labels().into_iter().chain(nodes).collect();
    let what = if file.contracts.is_some() { "the contract" } else { "property" };
    match file.requested.iter().find(|name| !present.contains(*name)) {
        Some(name) if file.errors().next().is_none() => {
            Err(MergeError::Missing(format!("no shard holds {what} `{name}` of {}", file.path)))
        }
        _ => Ok(()),
    }
}
