//! Results in JKind's three formats, for the scripts and tools that read those.
//!
//! This file restates a result in JKind's terms; the others only lay it out.

mod decimal;
pub(crate) mod realizability;
pub(crate) mod text;
pub(crate) mod workbook;
pub(crate) mod xml;

use rustc_hash::FxHashMap;

use super::model::{Core, FileReport, FunctionTable, Property, Role, Seconds, Signal, Trace, Verdict};

/// The release of JKind whose interfaces these are.
pub(crate) const VERSION: &str = "4.6.1";

/// What is reported of a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Cores {
    #[default]
    None,
    One,
    All,
}

/// Restates the results for one model.
pub(crate) struct Translator<'a> {
    signals: FxHashMap<&'a str, &'a Signal>,
    /// Stands in where a run ended between a proof and its core: no core at all would read as an empty one.
    every_element: Core,
    cores: Cores,
}

/// The result for one property.
pub(crate) struct Outcome<'a> {
    name: &'a str,
    seconds: f64,
    answer: Answer<'a>,
}

enum Answer<'a> {
    Valid { source: &'static str, k: usize, evidence: Evidence<'a> },
    Invalid { source: &'static str, trace: Table<'a>, conflicts: Vec<String> },
    Inconsistent { k: usize },
    Unknown { true_for: usize, induction: Option<Table<'a>> },
}

enum Evidence<'a> {
    /// Both lists are empty if no core was asked for.
    One(Proof<'a>),
    All {
        must: Vec<&'a str>,
        proofs: Vec<Proof<'a>>,
        complete: bool,
    },
}

/// Both lists are sorted.
#[derive(Default)]
struct Proof<'a> {
    invariants: Vec<&'a str>,
    core: Vec<&'a str>,
}

/// A trace, with its streams and functions in natural order.
struct Table<'a> {
    length: usize,
    /// The headings under which streams stand.
    titles: &'static [&'static str],
    streams: Vec<Stream<'a>>,
    functions: Vec<&'a FunctionTable>,
}

struct Stream<'a> {
    name: &'a str,
    /// The position of its heading.
    section: usize,
    type_name: &'a str,
    values: &'a [String],
}

impl<'a> Translator<'a> {
    pub(crate) fn new(file: &'a FileReport, cores: Cores) -> Self {
        let elements = file.elements.iter().map(|element| element.name.clone()).collect();
        Self {
            signals: file.signals.iter().map(|signal| (signal.name.as_str(), signal)).collect(),
            every_element: Core { elements, ..Core::default() },
            cores,
        }
    }

    pub(crate) fn outcome<'b>(&'b self, property: &'b Property) -> Outcome<'b> {
        let engine = property.engine.as_deref().unwrap_or_default();
        let answer = match (property.verdict, &property.counterexample) {
            (Verdict::Valid, _) => Answer::Valid {
                source: match engine {
                    "pdr" => "pdr",
                    "invariants" => "invariant-generation",
                    "advice" => "advice",
                    _ => "k-induction",
                },
                k: property.cores.first().and_then(|core| core.k).or(property.k).unwrap_or_default(),
                evidence: self.evidence(property),
            },
            (Verdict::Invalid, Some(trace)) => Answer::Invalid {
                // Readers take `bmc` for a promise that the trace is a shortest one.
                source: if trace.shortest && engine != "pdr" { "bmc" } else { "pdr" },
                trace: self.table(trace),
                conflicts: Vec::new(),
            },
            _ => Answer::Unknown {
                true_for: property.true_for.unwrap_or_default(),
                induction: property.induction_counterexample.as_ref().map(|trace| self.table(trace)),
            },
        };
        Outcome::new(&property.name, property.seconds, answer)
    }

    fn evidence<'b>(&'b self, property: &'b Property) -> Evidence<'b> {
        let proof = |core: &'b Core| {
            // A core without a depth of its own rests on the property's proof.
            let invariants = if core.k.is_some() { Some(&core.invariants) } else { property.invariants.as_ref() };
            let invariants = sorted(invariants.into_iter().flatten().chain([&property.name]));
            Proof { invariants, core: sorted(core.elements.iter()) }
        };
        let cores = if property.cores.is_empty() { std::slice::from_ref(&self.every_element) } else { &property.cores };
        match self.cores {
            Cores::One => Evidence::One(proof(&cores[0])),
            Cores::All if cores.iter().any(|core| !core.elements.is_empty()) => Evidence::All {
                must: sorted(property.must.iter().flatten().chain([&property.name])),
                proofs: cores.iter().map(proof).collect(),
                complete: property.complete == Some(true),
            },
            Cores::None | Cores::All => Evidence::One(Proof::default()),
        }
    }

    fn table<'b>(&'b self, trace: &'b Trace) -> Table<'b> {
        self.table_under(&["Inputs", "Outputs", "Locals", "Inlined"], trace, |_, role| match role {
            Role::Input => 0,
            Role::Output => 1,
            Role::Local => 2,
            Role::Inlined => 3,
        })
    }

    /// `section` gives the position among the `titles` for a stream of some name and role.
    fn table_under<'b>(
        &'b self,
        titles: &'static [&'static str],
        trace: &'b Trace,
        section: impl Fn(&str, Role) -> usize,
    ) -> Table<'b> {
        let stream = |(name, values): (&'b String, &'b Vec<String>)| {
            let signal = self.signals.get(name.as_str())?;
            let role = if name.contains('~') { Role::Inlined } else { signal.role };
            Some(Stream { name, section: section(name, role), type_name: &signal.type_name, values })
        };
        let mut streams: Vec<Stream<'b>> = trace.streams.iter().filter_map(stream).collect();
        streams.sort_by(|a, b| natord::compare(a.name, b.name));
        let mut functions: Vec<&FunctionTable> = trace.functions.iter().collect();
        functions.sort_by(|a, b| natord::compare(&a.name, &b.name));
        Table { length: trace.length, titles, streams, functions }
    }
}

impl<'a> Outcome<'a> {
    fn new(name: &'a str, seconds: Option<Seconds>, answer: Answer<'a>) -> Self {
        Self { name, seconds: (seconds.unwrap_or_default().total() * 1000.0).round() / 1000.0, answer }
    }
}

impl<'a> Table<'a> {
    /// The streams by heading, without the headings that have none.
    fn sections(&self) -> impl Iterator<Item = (&'static str, Vec<&Stream<'a>>)> {
        let streams = |section| self.streams.iter().filter(|stream| stream.section == section).collect::<Vec<_>>();
        self.titles.iter().copied().zip((0..).map(streams)).filter(|(_, streams)| !streams.is_empty())
    }

    fn applied_functions(&self) -> impl Iterator<Item = &'a FunctionTable> {
        self.functions.iter().copied().filter(|function| !function.rows.is_empty())
    }
}

fn sorted<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut names: Vec<&str> = names.map(String::as_str).collect();
    names.sort_by(|a, b| natord::compare(a, b).then_with(|| a.cmp(b)));
    names.dedup();
    names
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::model::Element;

    #[test]
    fn a_core_that_was_not_found_in_time_is_not_reported_as_empty() {
        let elements = ["a", "b"].map(|name| Element { name: name.to_owned(), ..Element::default() }).to_vec();
        let file = FileReport { elements, ..FileReport::default() };
        let property = Property { name: "ok".to_owned(), verdict: Verdict::Valid, ..Property::default() };
        let written = |cores| xml::property(&Translator::new(&file, cores).outcome(&property));
        assert!(written(Cores::One).contains("<Ivc>a</Ivc>\n    <Ivc>b</Ivc>"));
        assert!(written(Cores::All).contains("<TimedoutLoop>yes</TimedoutLoop>"));
        assert!(!written(Cores::None).contains("<Ivc>"));
    }
}
