//! The text of a lock file, format 1: TOML, sorted, with one fact on each line.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write as _;

use serde::Deserialize;

use crate::lustre::decode;
use crate::report::is_answer;

const FORMAT: i64 = 1;
const HEADER: &str =
    "# `pith check` writes this file. Commit it, and review its changes as you would those of the models.";

/// What is recorded of one model.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Record {
    /// From the lock file's folder, with `/` between its parts.
    pub(super) path: String,
    pub(super) main: String,
    /// The flags that decide what it means and what cores are made of.
    pub(super) options: String,
    /// The statements of the design that no requirement needs.
    pub(super) uncovered: BTreeSet<String>,
    #[serde(default, rename = "requirement")]
    pub(super) requirements: BTreeMap<String, Outcome>,
    /// The text of each statement.
    pub(super) statements: BTreeMap<String, String>,
}

/// What is recorded of one property. Its instances share an entry.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Outcome {
    pub id: Option<String>,
    pub verdict: String,
    #[serde(default)]
    pub vacuous: bool,
    /// How many elements the core has, if none is smaller.
    pub smallest: Option<usize>,
    /// The statements of its elements.
    pub core: Option<BTreeSet<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "format")]
    _format: i64,
    #[serde(default)]
    model: Vec<Record>,
    /// A file that is cut short at the end of a line lacks it.
    end: Option<BTreeMap<String, String>>,
}

/// Fails with the rest of a sentence about the file.
pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<Record>, String> {
    let text = decode(bytes).map_err(|error| format!("is damaged: {error}"))?;
    let damaged = |error: toml::de::Error| {
        let line = text.as_bytes()[..error.span().map_or(0, |span| span.start.min(text.len()))]
            .split(|&it| it == b'\n')
            .count();
        let is_unmerged = text.lines().any(|line| line.starts_with("<<<<<<<"));
        format!(
            "is damaged at line {line}: {}",
            if is_unmerged { "it holds the marks of a merge conflict" } else { error.message() }
        )
    };
    // A later format need not even be TOML beyond this line.
    let stated = text.lines().find_map(|line| line.strip_prefix("format")?.trim_start().strip_prefix('='));
    if let Some(format) = stated.and_then(|number| number.trim().parse::<i64>().ok()).filter(|&it| it != FORMAT) {
        return Err(format!("has format {format}, and this version of Pith reads format {FORMAT}"));
    }
    let Document { model: records, end, .. } = toml::from_str(&text).map_err(damaged)?;
    let (mut paths, mut outcomes) = (BTreeSet::new(), records.iter().flat_map(|record| &record.requirements));
    if end.is_none() {
        Err("is damaged: it stops before its last line, `[end]`".to_owned())
    } else if let Some(record) = records.iter().find(|record| !paths.insert(&record.path)) {
        Err(format!("is damaged: it has the model {} twice", quote(&record.path)))
    } else if let Some((name, outcome)) = outcomes.find(|(_, outcome)| !is_answer(&outcome.verdict)) {
        Err(format!("is damaged: {} has the verdict {}", quote(name), quote(&outcome.verdict)))
    } else {
        Ok(records)
    }
}

pub(super) fn render<'r>(records: impl Iterator<Item = &'r Record>) -> String {
    let mut out = format!("{HEADER}\nformat = {FORMAT}\n");
    let list = |key: &str, items: &BTreeSet<String>| {
        let lines: String = items.iter().flat_map(|item| ["\n  ".to_owned(), quote(item), ",".to_owned()]).collect();
        format!("{key} = [{lines}{}]\n", if items.is_empty() { "" } else { "\n" })
    };
    // Writing to a string cannot fail.
    for Record { path, main, options, uncovered, requirements, statements } in records {
        _ = writeln!(out, "\n[[model]]\npath = {}\nmain = {}\noptions = {}", quote(path), quote(main), quote(options));
        out += &list("uncovered", uncovered);
        for (name, Outcome { id, verdict, vacuous, smallest, core }) in requirements {
            _ = writeln!(out, "\n[model.requirement.{}]", quote(name));
            out.extend(id.as_ref().map(|id| format!("id = {}\n", quote(id))));
            _ = writeln!(out, "verdict = {}", quote(verdict));
            out.extend(vacuous.then_some("vacuous = true\n"));
            out.extend(smallest.map(|size| format!("smallest = {size}\n")));
            out.extend(core.as_ref().map(|core| list("core", core)));
        }
        out += "\n[model.statements]\n";
        out.extend(statements.iter().map(|(name, text)| format!("{} = {}\n", quote(name), quote(text))));
    }
    out + "\n[end]\n"
}

/// A string of TOML, whose escapes are those of JSON but for one more.
pub(crate) fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}
