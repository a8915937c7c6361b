//! JKind's XML, in pieces that are appended as results come.
//!
//! JKind's Java API reads the growing file line by line, so the line breaks are part of the format.

use quick_xml::escape::partial_escape;

use super::{Answer, Evidence, Outcome, Proof, Table};
use crate::report::model::{FunctionTable, Parameter};

pub(crate) const OPENING: &str =
    "<?xml version=\"1.0\"?>\n<Results xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">\n";
pub(crate) const CLOSING: &str = "</Results>\n";

/// Says that the `open` properties have no counterexample of `true_for` steps or fewer.
pub(crate) fn progress(true_for: usize, open: &[&str]) -> String {
    let mut xml = Lines::default();
    xml.parent("Progress", &[("source", "bmc"), ("trueFor", &true_for.to_string())], |xml| {
        for name in open {
            xml.empty("PropertyProgress", &[("name", name)]);
        }
    });
    xml.text
}

pub(crate) fn property(outcome: &Outcome<'_>) -> String {
    let mut xml = Lines::default();
    xml.parent("Property", &[("name", outcome.name)], |xml| {
        xml.leaf("Runtime", &[("unit", "sec")], &format!("{:?}", outcome.seconds));
        match &outcome.answer {
            Answer::Valid { source, k, evidence } => {
                xml.leaf("Answer", &[("source", source)], "valid");
                xml.leaf("K", &[], &k.to_string());
                xml.evidence(evidence);
            }
            Answer::Invalid { source, trace, conflicts } => {
                xml.leaf("Answer", &[("source", source)], "falsifiable");
                xml.counterexample(trace);
                if !conflicts.is_empty() {
                    xml.parent("Conflicts", &[], |xml| conflicts.iter().for_each(|it| xml.leaf("Conflict", &[], it)));
                }
            }
            Answer::Inconsistent { k } => {
                xml.leaf("Answer", &[("source", "base")], "inconsistent");
                xml.leaf("K", &[], &k.to_string());
            }
            Answer::Unknown { true_for, induction } => {
                xml.leaf("Answer", &[], "unknown");
                xml.leaf("TrueFor", &[], &true_for.to_string());
                if let Some(trace) = induction {
                    xml.counterexample(trace);
                }
            }
        }
    });
    xml.text
}

type Attributes<'a> = &'a [(&'a str, &'a str)];

/// Elements inside `Results`, one to a line.
#[derive(Default)]
struct Lines {
    text: String,
    depth: usize,
}

impl Lines {
    fn evidence(&mut self, evidence: &Evidence<'_>) {
        match evidence {
            Evidence::One(proof) => self.proof(proof),
            Evidence::All { must, proofs, complete } => {
                self.leaf("NumberOfIVCs", &[], &proofs.len().to_string());
                self.leaf("TimedoutLoop", &[], if *complete { "no" } else { "yes" });
                self.leaves("MustElem", must);
                for (number, proof) in (1_usize..).zip(proofs) {
                    // JKind does not indent the contents of this element.
                    self.line("IvcSet", &[("number", &number.to_string())], ">");
                    self.proof(proof);
                    self.line("/IvcSet", &[], ">");
                }
            }
        }
    }

    fn proof(&mut self, proof: &Proof<'_>) {
        self.leaves("Invariant", &proof.invariants);
        self.leaves("Ivc", &proof.core);
    }

    fn counterexample(&mut self, trace: &Table<'_>) {
        self.leaf("K", &[], &trace.length.to_string());
        self.parent("Counterexample", &[], |xml| {
            for stream in &trace.streams {
                xml.parent("Signal", &[("name", stream.name), ("type", stream.type_name)], |xml| {
                    for (time, each) in stream.values.iter().enumerate() {
                        xml.leaf("Value", &[("time", &time.to_string())], value(each));
                    }
                });
            }
            for function in &trace.functions {
                xml.function(function);
            }
        });
    }

    fn function(&mut self, function: &FunctionTable) {
        self.parent("Function", &[("name", &function.name)], |xml| {
            for input in &function.inputs {
                xml.parameter("Input", input);
            }
            xml.parameter("Output", &function.output);
            for row in &function.rows {
                xml.parent("FunctionValue", &[], |xml| {
                    for input in &row.inputs {
                        xml.leaf("InputValue", &[], value(input));
                    }
                    xml.leaf("OutputValue", &[], value(&row.output));
                });
            }
        });
    }

    fn parameter(&mut self, tag: &str, parameter: &Parameter) {
        // The Java API would take a subrange here for an enum, and fail on its values.
        let type_name = if parameter.type_name.starts_with("subrange ") { "int" } else { &parameter.type_name };
        self.empty(tag, &[("name", &parameter.name), ("type", type_name)]);
    }

    fn parent(&mut self, tag: &str, attributes: Attributes<'_>, children: impl FnOnce(&mut Self)) {
        self.line(tag, attributes, ">");
        self.depth += 1;
        children(self);
        self.depth -= 1;
        self.line(&format!("/{tag}"), &[], ">");
    }

    fn leaves(&mut self, tag: &str, contents: &[&str]) {
        for content in contents {
            self.leaf(tag, &[], content);
        }
    }

    fn leaf(&mut self, tag: &str, attributes: Attributes<'_>, content: &str) {
        self.line(tag, attributes, &format!(">{}</{tag}>", partial_escape(content)));
    }

    fn empty(&mut self, tag: &str, attributes: Attributes<'_>) {
        self.line(tag, attributes, "/>");
    }

    fn line(&mut self, tag: &str, attributes: Attributes<'_>, rest: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth + 1).chain(["<", tag]));
        for (name, value) in attributes {
            self.text.extend([" ", name, "=\"", &quick_xml::escape::escape(*value), "\""]);
        }
        self.text.extend([rest, "\n"]);
    }
}

fn value(text: &str) -> &str {
    match text {
        "true" => "1",
        "false" => "0",
        other => other,
    }
}
