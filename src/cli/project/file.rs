//! Reads `pith.toml`, format 1. Most keys are flags of `pith check`, and become flags again.

use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, Command};
use glob::{MatchOptions, Pattern};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::check::batch;
use crate::lustre::{decode, hints};
use crate::report::model::Waiver;

pub(in crate::cli) const FORMAT: i64 = 1;

/// The flags that each model may have for itself.
#[rustfmt::skip]
const MODEL_FLAGS: [&str; 21] = [
    "compositional", "core", "coverage", "cut-sets", "deny", "dialect", "elements", "engines", "granularity",
    "include-dir", "induction-counterexamples", "main", "max-depth", "min-coverage", "modular", "no-vacuity",
    "runtime-errors", "smooth", "solver", "timeout", "vacuity",
];
const RUN_FLAGS: [&str; 8] = ["advice", "certificate", "explain", "jobs", "lock", "offline", "output", "requirements"];
/// Their values are paths from the project's folder.
const PATH_FLAGS: [&str; 6] = ["advice", "certificate", "include-dir", "lock", "output", "requirements"];

/// A key, and the flags that it stands for.
#[derive(Clone)]
pub(super) struct Setting {
    pub key: String,
    pub flags: Vec<OsString>,
}

#[derive(Default)]
pub(super) struct Project {
    pub models: Vec<PathBuf>,
    pub settings: Vec<Setting>,
    /// Each `[[model]]`: its files, and what it sets for them.
    pub entries: Vec<(Vec<PathBuf>, Vec<Setting>)>,
    /// Each with the files that it is for, unless that is all.
    pub waivers: Vec<(Option<Vec<PathBuf>>, Waiver)>,
}

type Value<'i> = Spanned<DeValue<'i>>;
/// A message with its place in the text.
type Fault = (Range<usize>, String);

/// `check` is the command whose flags the keys are. Fails with a message that starts with its place.
pub(super) fn read(path: &Path, check: Command) -> Result<Project, String> {
    let name = path.display();
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read `{name}`: {error}"))?;
    let text = decode(&bytes).map_err(|error| format!("{name}: {error}"))?;
    let mut reader = Reader { root: path.parent().unwrap_or(Path::new("")), check };
    let table = DeTable::parse(&text).map_err(|error| (error.span().unwrap_or_default(), error.message().to_owned()));
    table.and_then(|table| reader.project(table.get_ref())).map_err(|(place, message)| {
        let before = &text[..text.floor_char_boundary(place.start)];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        format!("{name}:{}:{column}: {message}", before.split('\n').count())
    })
}

struct Reader<'a> {
    root: &'a Path,
    check: Command,
}

impl Reader<'_> {
    fn project(&mut self, table: &DeTable) -> Result<Project, Fault> {
        if let Some(format) = table.get("format") {
            match format.get_ref().as_integer().map(ToString::to_string) {
                Some(number) if number == FORMAT.to_string() => {}
                Some(number) => {
                    return Err((
                        format.span(),
                        format!("it has format {number}, and this version of Pith reads format {FORMAT}"),
                    ));
                }
                None => {
                    return Err((
                        format.span(),
                        format!("`format` is the version of this file: write `format = {FORMAT}`"),
                    ));
                }
            }
        }
        let flags = [&MODEL_FLAGS[..], &RUN_FLAGS].concat();
        let settings = self.settings(table, &["exclude", "format", "model", "models", "waiver"], &flags, "")?;
        let mut project = Project { settings, ..Project::default() };
        for pattern in items(table.get("models")) {
            project.models.extend(self.models(pattern)?);
        }
        for (place, entry) in tables(table, "model")? {
            let settings = self.settings(entry, &["path"], &MODEL_FLAGS, " in [[model]]")?;
            let models = self.models(entry.get("path").ok_or((place, "[[model]] needs a `path`".to_owned()))?)?;
            project.models.extend(models.clone());
            project.entries.push((models, settings));
        }
        if table.get("models").is_none() && project.entries.is_empty() {
            project.models = batch::find_models(&[self.path(".")]);
        }
        for value in items(table.get("exclude")) {
            let pattern = Pattern::new(string(value)?.trim_end_matches('/'))
                .map_err(|error| (value.span(), error.to_string()))?;
            let is_named = |path: &Path| pattern.matches_path(path.strip_prefix(self.root).unwrap_or(path));
            project.models.retain(|path| !path.strip_prefix(".").unwrap_or(path).ancestors().any(is_named));
        }
        project.models = batch::find_models(&project.models);
        if project.models.is_empty() {
            return Err((
                table.get("models").map(Spanned::span).unwrap_or_default(),
                "the project has no model".to_owned(),
            ));
        }
        for (place, entry) in tables(table, "waiver")? {
            self.settings(entry, &["element", "model", "reason"], &[], " in [[waiver]]")?;
            let text = |key: &str| {
                let text = entry
                    .get(key)
                    .map(string)
                    .transpose()?
                    .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
                text.filter(|text| !text.is_empty()).ok_or((place.clone(), format!("this waiver has no `{key}`")))
            };
            let waiver = Waiver { element: text("element")?, reason: text("reason")? };
            let models = entry.get("model").map(|value| match self.models(value)? {
                models if models.iter().all(|path| path.exists()) => Ok(models),
                _ => Err((value.span(), format!("there is no model `{}`", string(value)?))),
            });
            project.waivers.push((models.transpose()?, waiver));
        }
        Ok(project)
    }

    /// Those of a table's keys that are among the `flags`. Any other must be one of its `own`.
    fn settings(&mut self, table: &DeTable, own: &[&str], flags: &[&str], within: &str) -> Result<Vec<Setting>, Fault> {
        let mut entries: Vec<_> = table.iter().filter(|(key, _)| !own.contains(&&**key.get_ref())).collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let setting = |(key, value): (&Spanned<_>, &Value)| {
            let name: &str = std::borrow::Cow::as_ref(key.get_ref());
            let flag = self.check.get_arguments().find(|flag| flag.get_long() == Some(name)).cloned();
            let help = match (flag, hints::closest(name, own.iter().chain(flags).copied())) {
                (Some(flag), _) if flags.contains(&name) => return self.setting(name, &flag, value),
                _ if MODEL_FLAGS.contains(&name) || RUN_FLAGS.contains(&name) => {
                    "; it belongs above the first table".to_owned()
                }
                (Some(_), _) => format!("; `--{name}` can only be given as a flag"),
                (None, near) => near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default(),
            };
            Err((key.span(), format!("unknown key `{name}`{within}{help}")))
        };
        entries.into_iter().map(setting).collect()
    }

    fn setting(&mut self, key: &str, flag: &Arg, value: &Value) -> Result<Setting, Fault> {
        let mut flags = Vec::new();
        match (flag.get_action(), value.get_ref()) {
            (ArgAction::SetTrue, DeValue::Boolean(is_on)) => flags.extend(is_on.then(|| format!("--{key}").into())),
            (ArgAction::SetTrue, _) => return Err((value.span(), format!("`{key}` is true or false"))),
            (ArgAction::Set, DeValue::Array(_)) => return Err((value.span(), format!("`{key}` takes one value"))),
            _ => {
                for item in items(Some(value)) {
                    let mut flag = OsString::from(format!("--{key}="));
                    match item.get_ref() {
                        _ if PATH_FLAGS.contains(&key) => flag.push(self.path(string(item)?)),
                        DeValue::Integer(number) => flag.push(number.to_string()),
                        DeValue::Float(number) => flag.push(number.as_str()),
                        _ => flag.push(string(item)?),
                    }
                    self.check.try_get_matches_from_mut(["check".into(), flag.clone()]).map_err(|error| {
                        let text = error.render().to_string();
                        let lines = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
                        (item.span(), lines.map(str::trim).collect::<Vec<_>>().join(" "))
                    })?;
                    flags.push(flag);
                }
            }
        }
        Ok(Setting { key: key.to_owned(), flags })
    }

    fn path(&self, written: &str) -> PathBuf {
        if written == "." && self.root != Path::new("") { self.root.to_owned() } else { self.root.join(written) }
    }

    /// The models that a file, a folder or a pattern stands for.
    fn models(&self, value: &Value) -> Result<Vec<PathBuf>, Fault> {
        let (written, fault) = (string(value)?, |message: String| (value.span(), message));
        let path = self.path(written);
        if path.exists() || !written.contains(['*', '?', '[']) {
            return Ok(batch::find_models(&[path]));
        }
        let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
        let mut models = Vec::new();
        for found in glob::glob_with(&path.to_string_lossy(), options).map_err(|error| fault(error.to_string()))? {
            models.extend(batch::models_below(&found.map_err(|error| fault(error.to_string()))?));
        }
        if models.is_empty() { Err(fault(format!("no model matches `{written}`"))) } else { Ok(models) }
    }
}

/// The items of an array. Any other value is its own one item.
fn items<'v, 'i>(value: Option<&'v Value<'i>>) -> &'v [Value<'i>] {
    value.map_or(&[], |value| value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items))
}

fn string<'v>(value: &'v Value) -> Result<&'v str, Fault> {
    let found = value.get_ref().type_str();
    value
        .get_ref()
        .as_str()
        .ok_or_else(|| (value.span(), format!("expected a string in quotes, and found a value of type {found}")))
}

fn tables<'v, 'i>(table: &'v DeTable<'i>, key: &str) -> Result<Vec<(Range<usize>, &'v DeTable<'i>)>, Fault> {
    let each = items(table.get(key)).iter().map(|item| match item.get_ref().as_table() {
        Some(table) => Ok((item.span(), table)),
        None => Err((item.span(), format!("expected a table that starts with [[{key}]]"))),
    });
    each.collect()
}
