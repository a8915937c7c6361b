//! Runs of a model: counterexamples, and the many witnesses that explain cores.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{RuntimeError, Span};

/// A stream that traces may show.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Signal {
    /// Its name. Records and arrays appear leaf by leaf.
    pub name: String,
    /// In Kind 2's dialect: the analysed node whose traces show it. Each has signals of its own.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub node: String,
    /// Its place in the main node.
    pub role: Role,
    /// `bool`, `int`, `real`, `subrange [0, 3] of int`, a machine integer such as `uint8` or `sint<3>`, or the name of an enum.
    #[serde(rename = "type")]
    pub type_name: String,
}

/// The place of a stream in the main node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// An input.
    Input,
    /// An output.
    Output,
    /// A local variable.
    #[default]
    Local,
    /// A variable of a called node.
    Inlined,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Input => "input",
            Self::Output => "output",
            Self::Local => "local",
            Self::Inlined => "inlined",
        })
    }
}

/// A finite run. If it refutes a property, it does so at its last step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Trace {
    /// The number of steps.
    pub length: usize,
    /// Whether it was proved that no shorter run fails.
    #[serde(default)]
    pub shortest: bool,
    /// The exact value of each stream at each step: `true`, `-4`, `5/2`, or an enum value's name.
    pub streams: BTreeMap<String, Vec<String>>,
    /// The values that uninterpreted functions take, a table for each output leaf.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub functions: Vec<FunctionTable>,
    /// The parts of the property that make it false at the last step.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub false_parts: Vec<FalsePart>,
    /// A counterexample: the values that make the property false, from the property backwards.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cause: Vec<CauseValue>,
    /// How many further values play a part: in the middle of a long stretch, or far from the failure.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub cause_omitted: usize,
    /// The operations whose wrap-around, division by zero or index out of range the outcome depends on. Each stands
    /// once, with the first step at which that is so, and later steps come first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub runtime_errors: Vec<RuntimeError>,
}

fn is_zero(number: &usize) -> bool {
    *number == 0
}

/// A value that plays a part in a failure.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CauseValue {
    /// The stream that has it.
    pub stream: String,
    /// The step at which it does.
    pub step: usize,
    /// The value, written as in a trace.
    pub value: String,
    /// Where it comes from.
    #[serde(default)]
    pub kind: CauseKind,
    /// The stream's equation, or its declaration if it has none.
    #[serde(flatten)]
    pub span: Option<Span>,
}

/// Where a value comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CauseKind {
    /// An equation computes it.
    #[default]
    Equation,
    /// An equation passes it on, from a call or another stream.
    Copy,
    /// The run chose it, as for an input.
    Free,
}

/// A subexpression that is to blame for a failure.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FalsePart {
    /// The expression, as Lustre.
    pub text: String,
    /// Where it is written.
    #[serde(flatten)]
    pub span: Option<Span>,
}

/// The values that one output of an uninterpreted function takes in a trace.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FunctionTable {
    /// The function and its output leaf, as in `f.y`.
    pub name: String,
    /// The input leaves.
    pub inputs: Vec<Parameter>,
    /// The output leaf.
    pub output: Parameter,
    /// The applications in the trace, if any.
    pub rows: Vec<FunctionRow>,
}

/// An input or output of an uninterpreted function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// Its type, written as a signal's is.
    #[serde(rename = "type")]
    pub type_name: String,
}

/// One application of an uninterpreted function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FunctionRow {
    /// The arguments.
    pub inputs: Vec<String>,
    /// The result.
    pub output: String,
}

/// Traces on which a property fails once some elements are taken away, numbered from 0.
///
/// A large core has hundreds, so they are packed: stream names are stored once for all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Witnesses {
    /// The names of the streams.
    streams: Vec<String>,
    /// The traces.
    traces: Vec<PackedTrace>,
}

/// One witness.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
struct PackedTrace {
    /// The number of steps.
    length: usize,
    /// For each stream in turn, its values with a space between them. The last value lasts to the
    /// end of the trace. A stream whose row is empty or absent is not part of this trace.
    rows: Vec<String>,
    /// The values that uninterpreted functions take.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    functions: Vec<FunctionTable>,
}

impl Witnesses {
    /// None so far, of the streams with these names.
    pub(crate) fn of_streams(streams: Vec<String>) -> Self {
        Self { streams, traces: Vec::new() }
    }

    /// Stores a trace of `length` steps, unless an equal one is there already, and gives its number. It has a row for
    /// each stream, from [`Self::row`].
    pub(crate) fn add(&mut self, length: usize, mut rows: Vec<String>, functions: Vec<FunctionTable>) -> usize {
        while rows.pop_if(|row| row.is_empty()).is_some() {}
        let packed = PackedTrace { length, rows, functions };
        let known = self.traces.iter().position(|each| *each == packed);
        known.unwrap_or_else(|| {
            self.traces.push(packed);
            self.traces.len() - 1
        })
    }

    /// The `values` of one stream, each as `write` puts it.
    pub(crate) fn row<V: PartialEq>(mut values: &[V], write: impl Fn(&mut String, &V)) -> String {
        while matches!(values, [.., before, last] if before == last) {
            values = &values[..values.len() - 1];
        }
        let mut row = String::new();
        for value in values {
            row += if row.is_empty() { "" } else { " " };
            write(&mut row, value);
        }
        row
    }

    /// The trace with this number.
    pub fn get(&self, number: usize) -> Option<Trace> {
        let packed = self.traces.get(number)?;
        let streams = (self.streams.iter().zip(&packed.rows))
            .filter(|(_, row)| !row.is_empty())
            .map(|(name, row)| (name.clone(), unpack(row, packed.length)))
            .collect();
        Some(Trace { length: packed.length, streams, functions: packed.functions.clone(), ..Trace::default() })
    }

    /// How many traces there are.
    pub fn len(&self) -> usize {
        self.traces.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.traces.is_empty()
    }

    /// The names of the streams, in the order of a packed trace's rows.
    pub(crate) fn streams(&self) -> &[String] {
        &self.streams
    }

    /// The number of steps of each trace.
    pub(crate) fn lengths(&self) -> impl Iterator<Item = usize> {
        self.traces.iter().map(|trace| trace.length)
    }
}

fn unpack(row: &str, length: usize) -> Vec<String> {
    let mut values: Vec<String> = row.split(' ').map(str::to_owned).collect();
    let last = values.last().cloned().unwrap_or_default();
    values.resize(length, last);
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trace(streams: &[(&str, [&str; 3])]) -> Trace {
        let own = |(name, values): &(&str, [&str; 3])| (name.to_string(), values.map(str::to_owned).to_vec());
        Trace { length: 3, streams: streams.iter().map(own).collect(), ..Trace::default() }
    }

    #[test]
    fn witnesses_come_back_as_stored_and_equal_ones_share_a_number() {
        let first = trace(&[("x", ["1", "5/2", "5/2"]), ("y", ["A", "A", "B"])]);
        let second = trace(&[("a", ["true", "true", "true"]), ("y", ["A", "B", "A"])]);
        let names = ["x", "y", "a"].map(str::to_owned);
        let mut witnesses = Witnesses::of_streams(names.to_vec());
        let numbers = [&first, &second, &first].map(|each| {
            let row = |name| each.streams.get(name).map(|values| Witnesses::row(values, |row, it| *row += it));
            witnesses.add(3, names.iter().map(|name| row(name).unwrap_or_default()).collect(), Vec::new())
        });
        assert_eq!(numbers, [0, 1, 0]);
        assert_eq!(witnesses.traces[1].rows, ["", "A B A", "true"]);
        assert_eq!(witnesses.get(0), Some(first));
        assert_eq!(witnesses.get(1), Some(second));
        assert_eq!(witnesses.get(2), None);
    }
}
