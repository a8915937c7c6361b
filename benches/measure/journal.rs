//! The record of runs: a JSON line each, appended as soon as the run ends, so that a measurement can be resumed.

use crate::Result;
use crate::answer::{Property, Verdict};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, OpenOptions};
use std::io::Write;
use std::path::Path;

const FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// Every property was decided in time, with the kind of core that was asked for.
    Solved,
    TimedOut,
    /// Stopped because another peer had already solved the model in less time.
    Outrun,
    /// Ended before the limit without a full answer.
    Failed,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Run {
    pub model: String,
    pub tool: String,
    pub limit: f64,
    pub outcome: Outcome,
    pub seconds: f64,
    pub peak_megabytes: Option<f64>,
    /// Other programs used the CPU meanwhile, so the run is repeated when the measurement is resumed.
    pub disturbed: bool,
    pub properties: Vec<Property>,
    /// The end of the error output of a run that failed.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub complaint: String,
}

impl Run {
    pub fn is_solved(&self) -> bool {
        self.outcome == Outcome::Solved
    }

    /// The time that counts: the limit, for a run that did not solve its model.
    pub fn charged_seconds(&self) -> f64 {
        if self.is_solved() { self.seconds } else { self.limit }
    }

    pub fn has(&self, verdict: Verdict) -> bool {
        self.properties.iter().any(|property| property.verdict == verdict)
    }
}

#[derive(Deserialize, Serialize)]
struct Line {
    format: u32,
    #[serde(flatten)]
    run: Run,
}

/// The latest run of each tool on one model.
pub type Runs = BTreeMap<String, Run>;

pub struct Journal {
    file: File,
    pub models: BTreeMap<String, Runs>,
}

impl Journal {
    pub fn open(path: &Path) -> Result<Self> {
        let located = |error: &dyn std::fmt::Display| format!("{}: {error}", path.display());
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder).map_err(|error| located(&error))?;
        }
        let file = OpenOptions::new().create(true).append(true).open(path).map_err(|error| located(&error))?;
        let text = fs::read_to_string(path).map_err(|error| located(&error))?;
        // A crash may have left half a line.
        let whole = text.rfind('\n').map_or(0, |end| end + 1);
        if whole < text.len() {
            file.set_len(whole as u64)?;
        }
        let mut journal = Self { file, models: BTreeMap::new() };
        for (index, line) in text[..whole].lines().enumerate() {
            let line: Line =
                serde_json::from_str(line).map_err(|error| located(&format!("run {}: {error}", index + 1)))?;
            if line.format != FORMAT {
                return Err(located(&format!("format {} is not known", line.format)).into());
            }
            journal.remember(line.run);
        }
        Ok(journal)
    }

    pub fn get(&self, model: &str, tool: &str) -> Option<&Run> {
        self.models.get(model)?.get(tool)
    }

    pub fn append(&mut self, run: Run) -> Result<()> {
        let line = Line { format: FORMAT, run };
        self.file.write_all((serde_json::to_string(&line)? + "\n").as_bytes())?;
        self.remember(line.run);
        Ok(())
    }

    fn remember(&mut self, run: Run) {
        self.models.entry(run.model.clone()).or_default().insert(run.tool.clone(), run);
    }

    /// Fails if one run calls a property valid and another calls it invalid.
    pub fn check_agreement(&self) -> Result<()> {
        let mut disagreements = Vec::new();
        for (model, runs) in &self.models {
            // Kind 2 has names of its own for properties, so whole models are compared too.
            let prover = runs.values().find(|run| run.is_solved() && !run.has(Verdict::Invalid));
            if let Some((prover, refuter)) = prover.zip(runs.values().find(|run| run.has(Verdict::Invalid))) {
                disagreements.push(format!("{model}: Valid for {}, Invalid for {}", prover.tool, refuter.tool));
                continue;
            }
            // Several nodes of a file can each have a property of one name.
            let mut seen = BTreeSet::new();
            let names = runs.values().flat_map(|run| run.properties.iter().map(|it| (&run.tool, &it.name)));
            let repeated: BTreeSet<&String> = names.filter(|&pair| !seen.insert(pair)).map(|(_, name)| name).collect();
            let mut first_word = BTreeMap::new();
            for run in runs.values() {
                for property in
                    run.properties.iter().filter(|it| it.verdict != Verdict::Unknown && !repeated.contains(&it.name))
                {
                    let (tool, verdict) = *first_word.entry(&property.name).or_insert((&run.tool, property.verdict));
                    if verdict != property.verdict {
                        disagreements.push(format!(
                            "{model}, {}: {verdict:?} for {tool}, {:?} for {}",
                            property.name, property.verdict, run.tool
                        ));
                    }
                }
            }
        }
        if disagreements.is_empty() {
            return Ok(());
        }
        Err(format!("verdicts disagree:\n  {}", disagreements.join("\n  ")).into())
    }
}
