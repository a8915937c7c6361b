//! The JSON of the fork that FRET uses. FRET takes a row's steps from the order and the number of its keys.

use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::{INLINED, Restated};
use crate::report::jkind::decimal::decimal;
use crate::report::jkind::{Answer, Cores, Stream, Table};
use crate::report::json::render;

#[derive(Default, Serialize)]
#[serde(rename_all = "PascalCase")]
struct Document<'a> {
    runtime: Value,
    answer: Value,
    #[serde(flatten)]
    run: Run<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    counterexamples: Vec<Run<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    conflicts: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    diagnoses: Vec<Value>,
}

#[derive(Default, Serialize)]
struct Run<'a> {
    #[serde(rename = "K", skip_serializing_if = "Option::is_none")]
    k: Option<String>,
    #[serde(rename = "props", skip_serializing_if = "Option::is_none")]
    conflict: Option<&'a String>,
    #[serde(rename = "Counterexample", skip_serializing_if = "Option::is_none")]
    rows: Option<Vec<Row<'a>>>,
}

struct Row<'a>(&'a Stream<'a>);

impl Restated<'_> {
    pub(crate) fn json(&self) -> String {
        let runtime = json!({"unit": "sec", "value": format!("{:?}", self.outcome.seconds)});
        let mut document = Document { runtime, ..Document::default() };
        let at_depth = |k: usize| Run { k: Some(k.to_string()), ..Run::default() };
        match &self.outcome.answer {
            Answer::Valid { source, k, .. } => {
                document.answer = json!({"source": source, "text": "realizable"});
                document.run = Run { rows: Some(rows(&self.example)), ..at_depth(*k) };
            }
            Answer::Invalid { source, trace, conflicts } => {
                document.answer = json!({"source": source, "text": "unrealizable"});
                let run = Run { conflict: conflicts.first(), rows: Some(rows(trace)), ..at_depth(trace.length) };
                if self.style.conflicts == Cores::All {
                    document.counterexamples.push(run)
                } else {
                    document.run = run
                }
                document.conflicts = conflicts.iter().map(|it| json!({"Conflict": it})).collect();
                document.diagnoses = self.diagnoses().iter().map(|it| json!({"Diagnosis": it})).collect();
            }
            Answer::Inconsistent { k } => {
                (document.answer, document.run) = (json!({"source": "base", "text": "inconsistent"}), at_depth(*k));
            }
            Answer::Unknown { true_for, .. } => {
                (document.answer, document.run) = (json!({"text": "unknown"}), at_depth(*true_for));
            }
        }
        render(&document)
    }
}

fn rows<'a>(trace: &'a Table<'a>) -> Vec<Row<'a>> {
    trace.sections().flat_map(|(_, streams)| streams).filter(|stream| stream.section != INLINED).map(Row).collect()
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut row = serializer.serialize_map(None)?;
        row.serialize_entry("name", self.0.name)?;
        row.serialize_entry("type", self.0.type_name)?;
        for (step, value) in self.0.values.iter().enumerate() {
            let key = format!("Step {step}");
            match (value.parse::<bool>(), value.parse()) {
                (Ok(truth), _) => row.serialize_entry(&key, &truth)?,
                // As text, since a number of any size must keep its digits.
                (_, Ok(number)) => {
                    row.serialize_entry(
                        &key,
                        &RawValue::from_string(decimal(&number, 3, "")).map_err(S::Error::custom)?,
                    )?;
                }
                _ => row.serialize_entry(&key, value)?,
            }
        }
        row.end()
    }
}
