//! SARIF 2.1.0, for code scanning: a result for each thing that needs a look.

mod findings;
mod fingerprint;

use std::collections::BTreeMap;

use serde_json::{Value, json};

use self::findings::{
    CHANGED, Finding, INVALID, LOW_COVERAGE, UNCOVERED, UNKNOWN, UNKNOWN_CONTRACT, UNREACHABLE, UNREALIZABLE,
};
use self::fingerprint::Fingerprints;
use super::json as json_text;
use super::model::{Diagnostic, FileReport, Report, Span};
use super::wording;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn render(report: &Report) -> String {
    let mut rules = BTreeMap::new();
    let mut results = Vec::new();
    let mut by_file: Vec<Vec<Finding>> = report.files.iter().map(findings::of).collect();
    let left_out = findings::cap(&mut by_file);
    let artifacts = Artifacts::of(report);
    for (file, findings) in report.files.iter().zip(&by_file) {
        let mut fingerprints = Fingerprints::new(file);
        for finding in findings {
            let diagnostic = &finding.diagnostic;
            rules.entry(diagnostic.code.clone()).or_insert_with(|| rule(diagnostic));
            let mut result = result(file, &artifacts, diagnostic);
            result["partialFingerprints"] = fingerprints.of(finding);
            results.push(result);
        }
    }
    let failed = report.files.iter().any(|file| file.errors().next().is_some());
    let mut invocation = json!({
        "executionSuccessful": !failed && !report.interrupted,
        "properties": {"options": report.options},
    });
    if left_out > 0 {
        let text = format!("the SARIF report leaves out its {left_out} least severe results, to suit code scanning");
        log::warn!("{text}");
        invocation["toolExecutionNotifications"] = json!([{"level": "warning", "message": message(&text)}]);
    }
    json_text::render(&json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "Pith",
                "version": report.version,
                "rules": rules.into_values().collect::<Vec<_>>(),
            }},
            "invocations": [invocation],
            "artifacts": artifacts.list,
            "columnKind": "unicodeCodePoints",
            "results": results,
            "properties": tracing(report),
        }],
    }))
}

/// What needs no look, and so is no result: the verdict of each requirement or contract, the design coverage and its waivers.
fn tracing(report: &Report) -> Value {
    let (mut requirements, mut design) = (Vec::new(), serde_json::Map::new());
    for file in &report.files {
        for (property, label) in file.properties.iter().zip(file.labels()) {
            requirements.extend(property.requirement.as_ref().map(|it| {
                json!({"id": it.id, "text": it.text, "file": file.path, "property": label, "verdict": property.verdict})
            }));
        }
        let figures = file.coverage.iter().flat_map(|coverage| &coverage.design);
        design.extend(figures.map(|it| (file.path.clone(), json!({"percent": it.percent, "waived": it.waived}))));
    }
    let mut facts = json!({"requirements": requirements, "designCoverage": design});
    if report.is_of_contracts() {
        let of_file = |file: &FileReport| {
            let contracts = file.contracts.iter().flatten();
            Vec::from_iter(contracts.map(|it| json!({"file": file.path, "node": it.node, "verdict": it.verdict})))
        };
        facts["contracts"] = report.files.iter().flat_map(of_file).collect();
    }
    facts
}

/// The models and then the files that they include, each once.
#[derive(Default)]
struct Artifacts<'a> {
    list: Vec<Value>,
    positions: BTreeMap<&'a str, usize>,
}

impl<'a> Artifacts<'a> {
    fn of(report: &'a Report) -> Self {
        let mut artifacts = Self::default();
        for file in &report.files {
            artifacts.add(&file.path, file.sha256.as_ref(), wording::dialect(file));
        }
        for include in report.files.iter().flat_map(|file| &file.includes) {
            artifacts.add(&include.path, Some(&include.sha256), None);
        }
        artifacts
    }

    fn add(&mut self, path: &'a str, sha256: Option<&String>, dialect: Option<String>) {
        self.positions.entry(path).or_insert_with(|| {
            let mut artifact = json!({"location": {"uri": uri(path)}});
            if let Some(hash) = sha256 {
                artifact["hashes"] = json!({"sha-256": hash});
            }
            if let Some(dialect) = dialect {
                artifact["description"] = message(&format!("Read in {dialect}"));
            }
            self.list.push(artifact);
            self.list.len() - 1
        });
    }
}

/// GitHub's code scanning requires both descriptions and the help.
fn rule(finding: &Diagnostic) -> Value {
    let in_words = finding.code.replace('-', " ");
    let (description, help) = match finding.code.as_str() {
        INVALID => ("A property fails on some run", "`pith check` shows the run."),
        UNREACHABLE => ("No run reaches what should be reachable", "`pith check` shows the core that rules it out."),
        UNKNOWN => ("A property was neither proved nor refuted", "Allow more time, or state a lemma as a property."),
        UNREALIZABLE => ("No component can keep this contract", "`pith realizable` shows the conflict and a run."),
        UNKNOWN_CONTRACT => ("A contract was shown neither realizable nor unrealizable", "Allow more time."),
        UNCOVERED => ("No proof needs this part of the model", "Add a requirement that needs it, or remove it."),
        LOW_COVERAGE => ("The proofs need less of the model than required", "Look at the uncovered elements."),
        CHANGED => {
            ("The model differs from the lock file", "Review the change, then run `pith check` without --locked.")
        }
        _ => (in_words.as_str(), "The message gives the cause, and `pith check` shows it in the source."),
    };
    json!({
        "id": finding.code,
        "shortDescription": {"text": description},
        "fullDescription": {"text": description},
        "help": {"text": help},
        "defaultConfiguration": {"level": finding.severity},
    })
}

fn result(file: &FileReport, artifacts: &Artifacts, finding: &Diagnostic) -> Value {
    let location = |span: Option<Span>| {
        let path = file.path_of(span);
        json!({"physicalLocation": {
            "artifactLocation": {"uri": uri(path), "index": artifacts.positions[path]},
            "region": region(span),
        }})
    };
    let lines = std::iter::once(&finding.message).chain(&finding.notes).chain(&finding.help);
    let mut result = json!({
        "ruleId": finding.code,
        "level": finding.severity,
        "message": message(&lines.cloned().collect::<Vec<_>>().join("\n")),
        "locations": [location(finding.span)],
    });
    if !finding.related.is_empty() {
        let related = finding.related.iter().enumerate().map(|(id, label)| {
            let mut related = location(Some(label.span));
            related["id"] = json!(id);
            related["message"] = message(&label.message);
            related
        });
        result["relatedLocations"] = related.collect();
    }
    result
}

/// In a message, `[text](target)` would be a link and `{0}` a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}")})
}

/// Code-scanning services need a line, so a finding about a whole file gets its first.
fn region(span: Option<Span>) -> Value {
    let Some(span) = span else {
        return json!({"startLine": 1});
    };
    let mut region = json!({"startLine": span.line.max(1), "startColumn": span.column.max(1)});
    if (span.end_line, span.end_column) > (span.line, span.column) {
        region["endLine"] = json!(span.end_line);
        region["endColumn"] = json!(span.end_column);
    }
    region
}

/// A relative path stays relative, so that it is found in the repository.
fn uri(path: &str) -> String {
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let (mut uri, rest) = match path.as_bytes() {
        [b'/', ..] => ("file://".to_owned(), path.as_str()),
        [drive, b':', b'/', ..] if drive.is_ascii_alphabetic() => (format!("file:///{}", &path[..2]), &path[2..]),
        _ => (String::new(), path.trim_start_matches("./")),
    };
    for byte in rest.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}
