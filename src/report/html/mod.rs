//! One self-contained HTML page.
//!
//! The templates write all that can be read without a script, and escape it. The scripts add the
//! source view, the matrix and the waveforms from each file's JSON result, which the page carries,
//! less the steps that are folded. Contracts need no script.

mod listing;
mod waveform;

use std::collections::BTreeMap;
use std::io;

use askama::Template;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};

use self::listing::Listing;
use self::waveform::Waveform;
use super::fold::{self, Column};
use super::matrix::{self, ElementIndex, Matrix};
use super::model::{
    Branch, Contract, Coverage, Diagnostic, Dialect, Difference, Element, FileReport, Property, Reachability, Report,
    Severity, Span, Trace, Traceability, Verdict,
};
use super::source::{Sources, one_line};
use super::text::{Options, Renderer, plain};
use super::tree::{Ground, Row, Tree};
use super::{changes, realizability, wording};

const STYLE: &str = include_str!("../../../templates/report.css");
const SCRIPT: &str = concat!(
    include_str!("../../../templates/script/dom.js"),
    include_str!("../../../templates/script/model.js"),
    include_str!("../../../templates/script/waveform.js"),
    include_str!("../../../templates/script/source.js"),
    include_str!("../../../templates/script/panel.js"),
    include_str!("../../../templates/script/matrix.js"),
    include_str!("../../../templates/script/explorer.js"),
    include_str!("../../../templates/script/print.js"),
    include_str!("../../../templates/script/page.js"),
);
const SOURCE_CHARACTERS: usize = 160;
/// How many statements the tree of guarantees lists under one proof.
const MOST_STATEMENTS: usize = 30;
/// A larger tree starts folded.
const MOST_OPEN_ROWS: usize = 60;

pub(super) fn render(report: &Report) -> io::Result<Vec<u8>> {
    let title = match report.files.as_slice() {
        [only] => only.path.clone(),
        files => wording::count(files.len(), "model"),
    };
    let files = report.files.iter().enumerate().map(|(number, file)| FileView::new(number, file));
    let page = Page { report, title, files: files.collect() };
    page.render().map(String::into_bytes).map_err(io::Error::other)
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
    title: String,
    files: Vec<FileView<'a>>,
}

impl Page<'_> {
    /// The three verdicts of this kind of run, each with its count over all files.
    fn verdicts(&self) -> [(usize, String); 3] {
        let mut totals = verdicts(self.report, &FileReport::default());
        for file in &self.report.files {
            totals.iter_mut().zip(verdicts(self.report, file)).for_each(|(total, (number, _))| total.0 += number);
        }
        totals
    }
}

/// How many of a file's properties or contracts have each verdict, the good one first.
fn verdicts(report: &Report, file: &FileReport) -> [(usize, String); 3] {
    if report.is_of_contracts() {
        realizability::ANSWERS.map(|answer| (file.count_contracts(answer), answer.to_string()))
    } else {
        [Verdict::Valid, Verdict::Invalid, Verdict::Unknown].map(|verdict| (file.count(verdict), verdict.to_string()))
    }
}

struct FileView<'a> {
    /// The prefix of the ids in this file's part of the page.
    id: String,
    file: &'a FileReport,
    sources: Sources<'a>,
    index: ElementIndex<'a>,
    labels: Vec<String>,
    tree: Option<Tree<'a>>,
}

/// The uncovered elements that share one place in the source.
struct Gap<'a> {
    /// The position of the first of them in the file's list.
    position: usize,
    span: Option<Span>,
    node: &'a str,
    names: Vec<&'a str>,
    text: String,
    /// Why it is waived, if it is.
    reason: Option<&'a str>,
}

/// What the scripts read.
#[derive(Serialize)]
struct Data<'a> {
    file: Value,
    /// For a result that has none of its own, such as a shard.
    traceability: Option<Traceability>,
    labels: &'a [String],
    outcomes: Vec<String>,
}

impl<'a> FileView<'a> {
    fn new(number: usize, file: &'a FileReport) -> Self {
        Self {
            id: format!("f{number}"),
            file,
            sources: Sources::of(file),
            index: ElementIndex::new(file),
            labels: file.labels(),
            tree: Tree::of(file),
        }
    }

    /// JSON that cannot end the `script` element that holds it.
    fn data(&self) -> String {
        let file = self.file;
        let data = Data {
            file: with_folded_traces(file),
            traceability: file.traceability.is_none().then(|| Matrix::new(file).traceability(file)),
            labels: &self.labels,
            outcomes: file.properties.iter().map(wording::outcome_in_full).collect(),
        };
        serde_json::to_string(&data).expect("results have only strings as keys").replace('<', "\\u003c")
    }

    fn count(&self, severity: Severity) -> usize {
        self.file.diagnostics.iter().filter(|each| each.severity == severity).count()
    }

    /// How many properties have each answer. Those of reachability are left out where there is none.
    fn answers(&self) -> Vec<(usize, &'static str)> {
        let count = |answer| self.file.properties.iter().filter(|each| wording::answer(each) == answer).count();
        let counts = wording::ANSWERS.into_iter().map(|(answer, verdict)| (count(answer), answer, verdict));
        let shown = counts.filter(|(number, answer, verdict)| *number > 0 || *answer == verdict.to_string());
        shown.map(|(number, answer, _)| (number, answer)).collect()
    }

    fn property(&self, position: &usize) -> &'a Property {
        &self.file.properties[*position]
    }

    fn element(&self, position: &usize) -> &'a Element {
        &self.file.elements[*position]
    }

    fn summary(&self, element: &Element) -> String {
        self.sources.element_summary(element, SOURCE_CHARACTERS)
    }

    fn text(&self, span: &Option<Span>) -> String {
        one_line(self.sources.text_at(*span), SOURCE_CHARACTERS)
    }

    /// What a named item states, without its keyword and name. Any other is given whole.
    fn statement(&self, span: &Option<Span>) -> String {
        let text = self.sources.text_at(*span);
        let is_keyword =
            |head: &str| head.chars().all(|it| it.is_alphabetic() || it.is_whitespace() || "-%!".contains(it));
        match text.splitn(3, '"').collect::<Vec<_>>()[..] {
            [head, name, rest] if is_keyword(head) && !name.ends_with('\\') => one_line(rest, SOURCE_CHARACTERS),
            _ => one_line(text, SOURCE_CHARACTERS),
        }
    }

    fn place(&self, span: &Option<Span>) -> String {
        span.map_or_else(|| "show".to_owned(), |span| wording::place(self.file, span))
    }

    /// The line of the source view on which a span starts.
    fn row(&self, span: &Option<Span>) -> usize {
        span.map_or(1, |span| self.sources.row(span))
    }

    /// The counts that call for a look, each with its style.
    fn concerns(&self, report: &Report) -> [(usize, &'static str); 4] {
        let [_, (failed, _), (unknown, _)] = verdicts(report, self.file);
        [
            (failed, "invalid"),
            (unknown, "unknown"),
            (self.count(Severity::Error), "error"),
            (self.count(Severity::Warning), "warning"),
        ]
    }

    fn contracts(&self) -> &'a [Contract] {
        self.file.contracts.as_deref().unwrap_or_default()
    }

    /// Whether the page shows the source, so that a link can lead to a line.
    fn has_source(&self) -> bool {
        !self.file.properties.is_empty() || !self.contracts().is_empty()
    }

    fn elements_named(&self, names: &[String]) -> Vec<&'a Element> {
        self.index.positions(names).map(|position| &self.file.elements[position]).collect()
    }

    fn has_cores(&self) -> bool {
        self.file.properties.iter().any(|each| each.covers() && !each.cores.is_empty())
    }

    /// Whether a proof may rest on statements that are no elements, which dimming alone would hide.
    fn has_fixed_statements(&self, report: &Report) -> bool {
        match self.file.options.get("elements").or(report.options.get("elements")) {
            Some(elements) => elements != "all",
            None => self.file.source.as_ref().is_some_and(|source| source.contains("--%IVC")),
        }
    }

    /// Whether a warning says that the property may hold for a wrong reason.
    fn is_vacuous(&self, position: usize) -> bool {
        self.file.properties[position].vacuous
            || self.file.diagnostics.iter().any(|each| each.vacuous_property() == Some(&self.labels[position]))
    }

    /// Each branch with its text, those that need a look first.
    fn branches(&self) -> Vec<(&'a Branch, String)> {
        let mut branches: Vec<_> =
            self.file.branches.iter().flatten().map(|each| (each, self.text(&each.span))).collect();
        branches.sort_by_key(|(branch, _)| branch.reachability == Reachability::Reachable);
        branches
    }

    fn differences(&self) -> Vec<&'a Difference> {
        changes::differences(self.file).collect()
    }

    fn denied(&self) -> usize {
        self.file.diagnostics.iter().filter(|each| each.denied).count()
    }

    fn has_traces(&self) -> bool {
        self.file.properties.iter().any(|each| each.run().is_some() || each.induction_counterexample.is_some())
    }

    fn traces_title(&self) -> &'static str {
        let has_example = self.file.properties.iter().any(|each| each.example.is_some());
        if has_example { "Examples and counterexamples" } else { "Counterexamples" }
    }

    /// Each diagnostic with what the terminal shows under its first line.
    fn diagnostics(&self) -> Vec<(&'a Diagnostic, String)> {
        let renderer = Renderer::new(self.file, Options { explain: true, width: 120, ..Options::default() });
        let body = |diagnostic: &Diagnostic| {
            let text = plain(&renderer.diagnostic(diagnostic));
            let lines = text.lines().skip(diagnostic.message.lines().count().max(1));
            let lines: Vec<_> = lines.filter(|line| !line.trim_start().starts_with("--> ")).collect();
            lines.join("\n").trim_end().to_owned()
        };
        self.file.diagnostics.iter().map(|each| (each, body(each))).collect()
    }

    /// The uncovered elements by their kind, each with a title and a sentence.
    fn gap_lists(&self, coverage: &'a Coverage) -> Vec<(&'static str, &'static str, Vec<Gap<'a>>)> {
        let reasons = coverage.waiver_reasons();
        let is_other =
            |name: &String| self.index.get(name).is_some_and(|at| self.file.elements[at].design == Some(false));
        let unwaived = coverage.uncovered.iter().filter(|name| !reasons.contains_key(name.as_str()));
        let (others, design): (Vec<_>, Vec<_>) = unwaived.cloned().partition(is_other);
        let lists = [
            (
                "Needed by no proof",
                "Each of these points to a missing requirement, or to design that no requirement calls for.",
                design,
            ),
            (
                "Needed only by vacuous proofs",
                "This design counts as covered once those requirements demand something.",
                coverage.vacuously_covered(),
            ),
            (
                "Waived",
                "The project gives a reason why this design needs no requirement.",
                coverage.waivers().map(|it| it.element.clone()).collect(),
            ),
            (
                "Unneeded, and no design",
                "No proof needs these assertions, observers and parts of properties or contracts.",
                others,
            ),
        ];
        let filled = lists.into_iter().filter(|(.., names)| !names.is_empty());
        filled.map(|(title, lead, names)| (title, lead, self.gaps(&names, &reasons))).collect()
    }

    fn gaps(&self, uncovered: &[String], reasons: &FxHashMap<&str, &'a str>) -> Vec<Gap<'a>> {
        let elements = &self.file.elements;
        let reason = |at: usize| reasons.get(&*elements[at].name).copied();
        let same_place = |&a: &usize, &b: &usize| {
            elements[a].span.is_some() && (elements[a].span, reason(a)) == (elements[b].span, reason(b))
        };
        let gap = |group: &[usize]| {
            let first = &elements[group[0]];
            Gap {
                position: group[0],
                span: first.span,
                node: &first.node,
                names: group.iter().map(|at| elements[*at].name.as_str()).collect(),
                text: self.summary(first),
                reason: reason(group[0]),
            }
        };
        matrix::gaps(self.file, uncovered).chunk_by(same_place).map(gap).collect()
    }
}

/// The result as JSON, in which a trace with folds has `columns`, and a value for each column in place of each step.
/// Each run-time error has its `sentence`.
fn with_folded_traces(file: &FileReport) -> Value {
    let mut result = json!(file);
    for (position, property) in file.properties.iter().enumerate() {
        let stored = &mut result["properties"][position];
        let own = [
            ("counterexample", &property.counterexample),
            ("example", &property.example),
            ("induction_counterexample", &property.induction_counterexample),
        ];
        for (field, trace) in own {
            for (position, error) in trace.iter().flat_map(|trace| &trace.runtime_errors).enumerate() {
                stored[field]["runtime_errors"][position]["sentence"] = error.sentence().into();
            }
            if let Some(folded) = trace.as_ref().and_then(Folded::of) {
                stored[field]["columns"] = folded.columns;
                stored[field]["streams"] = json!(folded.streams);
            }
        }
        for number in 0..property.witnesses.len() {
            if let Some(folded) = property.witnesses.get(number).as_ref().and_then(Folded::of) {
                let row = |name| folded.streams.get(name).map(|values| values.join(" ")).unwrap_or_default();
                let packed = &mut stored["witnesses"]["traces"][number];
                packed["rows"] = property.witnesses.streams().iter().map(row).collect();
                packed["columns"] = folded.columns;
            }
        }
    }
    result
}

/// What the page keeps of a trace that has folds.
struct Folded {
    /// The number of each step, and the description of each fold.
    columns: Value,
    /// A fold has the values of its last step, so that the next column shows what changes there.
    streams: BTreeMap<String, Vec<String>>,
}

impl Folded {
    fn of(trace: &Trace) -> Option<Self> {
        let column = |column| match column {
            Column::Step(step) => (step, json!(step)),
            Column::Fold(fold) => (fold.steps.end - 1, json!(fold.describe(trace))),
        };
        let (steps, columns): (Vec<_>, Vec<_>) = fold::columns(trace).into_iter().map(column).unzip();
        let kept = |(name, values): (&String, &Vec<String>)| {
            (name.clone(), steps.iter().map(|step| values[*step].clone()).collect())
        };
        (steps.len() < trace.length)
            .then(|| Self { columns: columns.into(), streams: trace.streams.iter().map(kept).collect() })
    }
}

/// Each row of the tree with the number of open proofs that end after it.
fn nested<'r, 'a>(rows: &'r [Row<'a>]) -> impl Iterator<Item = (&'r Row<'a>, usize)> {
    let next_depths = rows.iter().skip(1).map(|next| next.depth).chain([0]);
    let open = |row: &Row| row.depth + usize::from(matches!(row.ground, Ground::Core(_)));
    rows.iter().zip(next_depths).map(move |(row, next_depth)| (row, open(row) - next_depth))
}

/// A property's cores in a few words.
fn cores_in_brief(property: &Property) -> String {
    let Some(first) = property.cores.first() else {
        return if property.is_proved() { "none computed" } else { "" }.to_owned();
    };
    let size = wording::count(first.elements.len(), "element");
    let mut brief = match (property.cores.len(), first.minimal) {
        (1, true) => format!("{size}, minimal"),
        (1, false) => format!("{size}, not shown minimal"),
        (cores, _) => format!("{cores} cores, the smallest of {size}"),
    };
    if property.complete == Some(false) {
        brief += "; search cut short";
    }
    brief
}

/// What shows a branch reachable or dead, in a few words.
fn evidence_in_brief(branch: &Branch) -> String {
    match (branch.test.zip(branch.step), &branch.core) {
        (Some((test, step)), _) => format!("test {}, at step {step}", test.saturating_add(1)),
        (_, Some(core)) if core.elements.is_empty() => "an empty core".to_owned(),
        (_, Some(core)) => format!("core: {}", core.elements.join(", ")),
        _ => branch.dead_for.map(|steps| format!("not taken in {}", wording::count(steps, "step"))).unwrap_or_default(),
    }
}
