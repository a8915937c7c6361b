//! JKind's console output, block by block.

use std::borrow::Borrow;

use super::decimal::decimal;
use super::{Answer, Evidence, Outcome, Proof, Table, VERSION};
use crate::report::model::{Diagnostic, FunctionTable, Property, Severity, Verdict};

const TRUNCATED: &str = "*";

pub(crate) fn header(properties: &[&str]) -> String {
    format!(
        "{}There are {} properties to be checked.\nPROPERTIES TO BE CHECKED: {}\n\n",
        banner("JKind"),
        properties.len(),
        list(properties)
    )
}

pub(super) fn banner(tool: &str) -> String {
    let rule = "=".repeat(42);
    format!("{rule}\n  {tool} {VERSION}\n{rule}\n\n")
}

/// The block of a valid or invalid property. Unknown ones are shown together, by [`unknown`].
pub(crate) fn decided(outcome: &Outcome<'_>) -> String {
    let (name, time) = (outcome.name, time(outcome.seconds));
    match &outcome.answer {
        Answer::Valid { source, k, evidence: found } => {
            block(&format!("VALID PROPERTIES: [{name}] || {source} || K = {k} || Time = {time}\n{}", evidence(found)))
        }
        Answer::Invalid { source, trace, .. } => {
            let k = trace.length;
            block(&format!("INVALID PROPERTY: {name} || {source} || K = {k} || Time = {time}\n{}\n", table(trace)))
        }
        Answer::Unknown { .. } | Answer::Inconsistent { .. } => String::new(),
    }
}

pub(crate) fn unknown(outcomes: &[Outcome<'_>]) -> String {
    let (mut names, mut depth, mut seconds, mut traces) = (Vec::new(), usize::MAX, 0.0_f64, String::new());
    for outcome in outcomes {
        let Answer::Unknown { true_for, induction } = &outcome.answer else { continue };
        names.push(outcome.name);
        depth = depth.min(*true_for);
        seconds = seconds.max(outcome.seconds);
        if let Some(trace) = induction {
            let (name, k) = (outcome.name, trace.length);
            traces += &block(&format!("INDUCTIVE COUNTEREXAMPLE: {name} || K = {k}\n{}\n", table(trace)));
        }
    }
    if names.is_empty() {
        return String::new();
    }
    let (names, time) = (list(&names), time(seconds));
    block(&format!("UNKNOWN PROPERTIES: {names} || True for {depth} steps || Time = {time}\n")) + &traces
}

pub(crate) fn summary(properties: &[&Property]) -> String {
    let rule = "-".repeat(37);
    let mut text = format!("    {rule}\n    --^^--        SUMMARY          --^^--\n    {rule}\n\n");
    for (title, verdict) in [("VALID", Verdict::Valid), ("INVALID", Verdict::Invalid), ("UNKNOWN", Verdict::Unknown)] {
        let matching = properties.iter().filter(|property| property.verdict == verdict);
        let names: Vec<&str> = matching.map(|property| property.name.as_str()).collect();
        if !names.is_empty() {
            text += &format!("{title} PROPERTIES: {}\n\n", list(&names));
        }
    }
    text
}

/// Pith's message in JKind's frame, whose columns count from 0.
pub(crate) fn diagnostic(diagnostic: &Diagnostic, source: Option<&str>, is_syntax_error: bool) -> String {
    let is_error = diagnostic.severity == Severity::Error;
    let kind = if is_error { "Error" } else { "Warning" };
    let message = &diagnostic.message;
    let mut text = match diagnostic.span {
        None => format!("{kind} {message}\n"),
        Some(span) => {
            let lead = if is_error && is_syntax_error { "Parse error".to_owned() } else { format!("{kind} at") };
            let column = span.column.saturating_sub(1) as usize;
            let line = source.and_then(|source| source.lines().nth(span.line.saturating_sub(1) as usize));
            let excerpt = line.filter(|_| is_error).map(|line| {
                let indent: String = line.chars().take(column).map(|c| if c == '\t' { c } else { ' ' }).collect();
                format!("{line}\n{indent}^\n")
            });
            format!("{lead} line {}:{column} {message}\n{}", span.line, excerpt.unwrap_or_default())
        }
    };
    for remark in diagnostic.notes.iter().chain(&diagnostic.help) {
        text += &format!("  {remark}\n");
    }
    text
}

pub(super) fn rule() -> String {
    "+".repeat(72) + "\n"
}

pub(super) fn block(body: &str) -> String {
    format!("{0}{body}{0}\n", rule())
}

pub(super) fn list(names: &[impl Borrow<str>]) -> String {
    format!("[{}]", names.join(", "))
}

pub(super) fn time(seconds: f64) -> String {
    let milliseconds = (seconds * 1000.0).round() as u64;
    let minutes = milliseconds / 60_000;
    let larger =
        [(minutes / 1440, minutes / 1440, 'd'), (minutes / 60, minutes / 60 % 24, 'h'), (minutes, minutes % 60, 'm')];
    let shown = larger.into_iter().filter(|(total, ..)| *total > 0);
    let larger: String = shown.map(|(_, count, unit)| format!("{count}{unit} ")).collect();
    format!("{larger}{}s", (milliseconds % 60_000) as f64 / 1000.0)
}

fn evidence(evidence: &Evidence<'_>) -> String {
    match evidence {
        Evidence::One(one) => proof(one),
        Evidence::All { must, proofs, complete } => {
            let rule = "=".repeat(28);
            let mut text = "\nINDUCTIVE VALIDITY CORES:\n\n".to_owned();
            if !complete {
                text += "The search was cut short: there may be more cores, and these may not be minimal.\n";
            }
            text += &items("MUST ELEMENTS FOR THE PROPERTY", must);
            text += &format!("\n{} INDUCTIVE VALIDITY CORES WERE FOUND:\n{rule}\n", proofs.len());
            for (number, each) in (1_usize..).zip(proofs) {
                text += &format!("IVC  #{number}:\n{}{rule}\n", proof(each));
            }
            text
        }
    }
}

fn proof(proof: &Proof<'_>) -> String {
    items("INVARIANTS", &proof.invariants) + &items("INDUCTIVE VALIDITY CORE", &proof.core)
}

fn items(title: &str, items: &[&str]) -> String {
    if items.is_empty() { String::new() } else { format!("{title}:\n  {}\n", items.join("\n  ")) }
}

pub(super) fn table(trace: &Table<'_>) -> String {
    let steps = (0..trace.length).map(|step| step.to_string());
    let mut rows = vec![vec![String::new(), "Step".to_owned()], labelled("variable", steps)];
    for (title, streams) in trace.sections() {
        rows.extend([Vec::new(), vec![title.to_uppercase()]]);
        for stream in streams {
            rows.push(labelled(stream.name, stream.values.iter().map(|each| value(each, stream.type_name))));
        }
    }
    let mut text = grid(&rows, |column, cell, width| match column {
        0 => format!("{cell}{} ", padding(cell, width + 6)),
        _ => format!("{}{cell} ", padding(cell, width)),
    });
    if !trace.functions.is_empty() {
        text += "\nFUNCTIONS";
        text.extend(trace.applied_functions().map(function));
    }
    if text.contains(TRUNCATED) {
        text += "\n * display value has been truncated\n";
    }
    text
}

fn function(function: &FunctionTable) -> String {
    let with_output = |inputs: Vec<String>, output: String| [inputs, vec!["|".to_owned(), output]].concat();
    let names = function.inputs.iter().map(|input| input.name.clone()).collect();
    let mut rows = vec![with_output(names, function.name.clone())];
    for row in &function.rows {
        let inputs = row.inputs.iter().zip(&function.inputs).map(|(each, input)| value(each, &input.type_name));
        rows.push(with_output(inputs.collect(), value(&row.output, &function.output.type_name)));
    }
    let text = grid(&rows, |_, cell, width| format!("{}{cell}  ", padding(cell, width)));
    let (heading, body) = text.split_once('\n').unwrap_or_default();
    let rule: String = heading.trim_end().chars().map(|c| if c == '|' { '+' } else { '-' }).collect();
    format!("\n{heading}\n{rule}\n{body}")
}

fn labelled(label: &str, cells: impl Iterator<Item = String>) -> Vec<String> {
    std::iter::once(label.to_owned()).chain(cells).collect()
}

/// `pad` is given a cell's column, its text and the width of the column.
fn grid(rows: &[Vec<String>], pad: impl Fn(usize, &str, usize) -> String) -> String {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or_default()];
    for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        widths[column] = widths[column].max(cell.len());
    }
    let line = |row: &Vec<String>| {
        row.iter().enumerate().map(|(column, cell)| pad(column, cell, widths[column])).collect::<String>() + "\n"
    };
    rows.iter().map(line).collect()
}

/// A format width would panic past 65,535, and integers are unbounded.
fn padding(cell: &str, width: usize) -> String {
    " ".repeat(width - cell.len())
}

fn value(text: &str, type_name: &str) -> String {
    match text.parse() {
        Ok(number) if type_name == "real" => decimal(&number, 3, TRUNCATED),
        _ => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_show_only_the_units_they_reach() {
        let shown = [0.0, 0.224, 59.9996, 3723.5, 90_000.0].map(time);
        assert_eq!(shown, ["0s", "0.224s", "1m 0s", "1h 2m 3.5s", "1d 1h 0m 0s"]);
    }
}
