//! JUnit XML: a suite for each file and a case for each property or contract.
//!
//! An unknown property is an error and not a skip, since a CI page shows skips as success.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::model::{Diagnostic, Dialect, FileReport, Report, Requirement, Span, Verdict};
use super::text::{Options, Renderer, plain};
use super::wording;

const FAILURE: &str = "failure";
const ERROR: &str = "error";

#[derive(Default)]
struct Case {
    name: String,
    /// In Kind 2's dialect, where each analysed node is a class of its own.
    node: Option<String>,
    requirement: Option<Requirement>,
    span: Option<Span>,
    seconds: f64,
    problem: Option<Problem>,
    details: String,
}

struct Problem {
    tag: &'static str,
    kind: String,
    message: String,
}

impl Problem {
    fn of(verdict: Verdict, kind: String, message: String) -> Option<Self> {
        let tag = match verdict {
            Verdict::Valid => return None,
            Verdict::Invalid => FAILURE,
            Verdict::Unknown => ERROR,
        };
        Some(Self { tag, kind, message })
    }
}

pub(super) fn render(report: &Report) -> io::Result<Vec<u8>> {
    let suites: Vec<_> = report.files.iter().map(|file| (file, cases(file))).collect();
    let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let all: Vec<_> = suites.iter().flat_map(|(_, cases)| cases).collect();
    let seconds = report.files.iter().filter_map(|file| file.seconds).fold(0.0, |a, b| a + b);
    element(&mut writer, "testsuites", &totals("pith", &all, seconds))
        .write_inner_content(|writer| suites.iter().try_for_each(|(file, cases)| suite(writer, report, file, cases)))?;
    let mut bytes = writer.into_inner();
    bytes.push(b'\n');
    Ok(bytes)
}

fn cases(file: &FileReport) -> Vec<Case> {
    let renderer = Renderer::new(file, Options::default());
    let properties = file.properties.iter().map(|property| Case {
        name: property.name.clone(),
        node: (file.dialect == Some(Dialect::Kind2)).then(|| property.node.clone()),
        requirement: property.requirement.clone(),
        span: property.span,
        seconds: property.seconds.map_or(0.0, |seconds| seconds.total()),
        problem: Problem::of(property.verdict, wording::answer(property), wording::verdict(property, &property.name)),
        details: renderer.property(property),
    });
    let contracts = file.contracts.iter().flatten().map(|contract| Case {
        name: contract.node.clone(),
        span: contract.span,
        seconds: contract.seconds.map_or(0.0, |seconds| seconds.total()),
        problem: Problem::of(contract.verdict.as_verdict(), contract.verdict.to_string(), contract.sentence()),
        details: renderer.contract(contract),
        ..Case::default()
    });
    // Parentheses keep these names apart from any property's.
    let finding = |word: &str, tag, (finding, number): (&Diagnostic, usize)| Case {
        name: format!("({word} {number})"),
        span: finding.span,
        problem: Some(Problem { tag, kind: finding.code.clone(), message: finding.message.clone() }),
        details: renderer.diagnostic(finding),
        ..Case::default()
    };
    let errors = file.errors().zip(1..).map(|it| finding("error", ERROR, it));
    let denied = file.diagnostics.iter().filter(|it| it.denied).zip(1..).map(|it| finding("denied", FAILURE, it));
    let undecided = file.undecided_gates().zip(1..).map(|it| finding("undecided", ERROR, it));
    let gate = |kind: &str, fails: bool, message: String, details: String| Case {
        name: format!("({kind})"),
        problem: fails.then(|| Problem { tag: FAILURE, kind: kind.to_owned(), message }),
        details,
        ..Case::default()
    };
    let coverage = file.coverage.as_ref();
    let coverage =
        coverage.and_then(|it| Some(gate("coverage", !it.passes(), wording::gate(it)?, renderer.coverage())));
    let lock = file.changes.as_ref();
    let lock = lock.map(|_| gate("lock", file.breaks_lock(), wording::BROKEN_LOCK.to_owned(), renderer.changes("")));
    properties.chain(contracts).chain(errors).chain(denied).chain(undecided).chain(coverage).chain(lock).collect()
}

fn totals(name: &str, cases: &[&Case], seconds: f64) -> [(&'static str, String); 5] {
    let problems = cases.iter().filter_map(|case| case.problem.as_ref());
    let count = |tag| problems.clone().filter(|problem| problem.tag == tag).count().to_string();
    [
        ("name", name.to_owned()),
        ("tests", cases.len().to_string()),
        ("failures", count(FAILURE)),
        ("errors", count(ERROR)),
        ("time", format!("{seconds:.3}")),
    ]
}

fn suite(writer: &mut Writer<Vec<u8>>, report: &Report, file: &FileReport, cases: &[Case]) -> io::Result<()> {
    let totals = totals(&file.path, &Vec::from_iter(cases), file.seconds.unwrap_or_default());
    element(writer, "testsuite", &totals).write_inner_content(|writer| {
        let facts = [
            ("pith", report.version.clone()),
            ("options", wording::options(report)),
            ("solvers", wording::solvers(file)),
            ("sha256", file.sha256.clone().unwrap_or_default()),
        ];
        let dialect = wording::dialect(file).map(|dialect| ("dialect", dialect));
        let own_options = wording::own_options(file).map(|options| ("model-options", options));
        facts_of(writer, facts.into_iter().chain(dialect).chain(own_options).collect())?;
        cases.iter().try_for_each(|each| case(writer, file, each))?;
        let renderer = Renderer::new(file, Options::default());
        let diagnostics: String = file.diagnostics.iter().map(|each| renderer.diagnostic(each)).collect();
        if diagnostics.is_empty() {
            return Ok(());
        }
        text_element(writer, "system-err", &[], &diagnostics)
    })?;
    Ok(())
}

fn facts_of(writer: &mut Writer<Vec<u8>>, facts: Vec<(&str, String)>) -> io::Result<()> {
    element(writer, "properties", &[]).write_inner_content(|writer| {
        facts.into_iter().try_for_each(|(name, value)| {
            element(writer, "property", &[("name", name.to_owned()), ("value", value)]).write_empty().map(drop)
        })
    })?;
    Ok(())
}

fn case(writer: &mut Writer<Vec<u8>>, file: &FileReport, case: &Case) -> io::Result<()> {
    let node = case.node.as_ref().map(|node| format!(".{}", node.replace('.', "_")));
    let mut attributes = vec![
        ("name", case.name.clone()),
        ("classname", class_name(&file.path) + &node.unwrap_or_default()),
        ("time", format!("{:.3}", case.seconds)),
        ("file", file.path_of(case.span).to_owned()),
    ];
    attributes.extend(case.span.map(|span| ("line", span.line.to_string())));
    element(writer, "testcase", &attributes).write_inner_content(|writer| {
        if let Some(Requirement { id, text }) = case.requirement.clone() {
            facts_of(writer, vec![("requirement", id), ("requirement-text", text)])?;
        }
        match &case.problem {
            Some(Problem { tag, kind, message }) => {
                let attributes = [("type", kind.clone()), ("message", message.clone())];
                text_element(writer, tag, &attributes, &case.details)
            }
            None => text_element(writer, "system-out", &[], &case.details),
        }
    })?;
    Ok(())
}

/// `models/pump.lus` as `models.pump`. Jenkins takes all before the last dot for a package, and the rest for a class.
fn class_name(path: &str) -> String {
    let stem = path.rsplit_once('.').filter(|(_, ending)| ending.eq_ignore_ascii_case("lus")).map_or(path, |it| it.0);
    let parts = stem.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
    parts.map(|part| part.replace('.', "_")).collect::<Vec<_>>().join(".")
}

fn element<'w>(
    writer: &'w mut Writer<Vec<u8>>,
    tag: &'static str,
    attributes: &[(&str, String)],
) -> quick_xml::ElementWriter<'w, Vec<u8>> {
    attributes.iter().fold(writer.create_element(tag), |element, (name, value)| {
        element.with_attribute((*name, legal(value).as_str()))
    })
}

fn text_element(
    writer: &mut Writer<Vec<u8>>,
    tag: &'static str,
    attributes: &[(&str, String)],
    styled: &str,
) -> io::Result<()> {
    let text = legal(plain(styled).trim_end());
    element(writer, tag, attributes).write_text_content(BytesText::new(&text)).map(drop)
}

/// XML 1.0 has no way to write most control characters, even escaped.
fn legal(text: &str) -> String {
    let illegal = |each: char| (each < ' ' && each != '\n') || matches!(each, '\u{fffe}' | '\u{ffff}');
    text.replace(illegal, "\u{fffd}")
}
