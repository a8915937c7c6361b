//! Text for an engineer at a terminal.
//!
//! Each function gives whole lines with ANSI styles, which `anstream` removes where they do not
//! belong. A property is rendered on its own, so that it can be shown as soon as it is settled.

mod branches;
mod cores;
mod coverage;
mod diagnostic;
mod listing;
mod simulation;
mod trace;
mod tree;

use std::cell::OnceCell;

use anstyle::{AnsiColor, Style};
use rustc_hash::FxHashSet;

use super::matrix::ElementIndex;
use super::model::{Diagnostic, Dialect, FileReport, Property, Report, Verdict, codes};
use super::source::{Sources, harmless};
use super::streams::StreamOrder;
use super::wording::{self, count, duration};

/// Appends a formatted line to a `String`.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        // Writing to a string cannot fail.
        let _ = writeln!($out, $($format)*);
    }};
}
use put;

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const GUTTER: Style = AnsiColor::BrightBlue.on_default();
const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();
const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

/// How much to show, and in how many columns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// Show the trace behind each necessary element, and shorten no list.
    pub(crate) explain: bool,
    pub(crate) width: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { explain: false, width: 100 }
    }
}

/// Renders the results of one file. Its indexes are built when first needed.
pub(crate) struct Renderer<'a> {
    file: &'a FileReport,
    options: Options,
    sources: OnceCell<Sources<'a>>,
    elements: OnceCell<ElementIndex<'a>>,
    streams: OnceCell<StreamOrder<'a>>,
}

impl<'a> Renderer<'a> {
    pub(crate) fn new(file: &'a FileReport, mut options: Options) -> Self {
        options.width = options.width.clamp(60, 1000);
        Self { file, options, sources: OnceCell::new(), elements: OnceCell::new(), streams: OnceCell::new() }
    }

    fn sources(&self) -> &Sources<'a> {
        self.sources.get_or_init(|| Sources::of(self.file))
    }

    fn elements(&self) -> &ElementIndex<'a> {
        self.elements.get_or_init(|| ElementIndex::new(self.file))
    }

    fn streams(&self) -> &StreamOrder<'a> {
        self.streams.get_or_init(|| StreamOrder::new(self.file))
    }

    /// The line that names the file, before its results.
    pub(crate) fn heading(&self) -> String {
        let path = harmless(&self.file.path);
        match self.file.main.as_ref().filter(|_| !self.heads_nodes()) {
            Some(main) => format!("{BOLD}{path}{BOLD:#}, node {}\n\n", harmless(main)),
            None => format!("{BOLD}{path}{BOLD:#}\n\n"),
        }
    }

    /// The line that names a node, before the results of its analysis, if the file's heading does not.
    pub(crate) fn node_heading(&self, node: &str) -> Option<String> {
        self.heads_nodes().then(|| format!("{BOLD}node {}{BOLD:#}\n\n", harmless(node)))
    }

    /// Only Kind 2's dialect can have several analyses.
    fn heads_nodes(&self) -> bool {
        self.file.dialect == Some(Dialect::Kind2)
    }

    /// A verdict with its evidence, and an empty line.
    pub(crate) fn property(&self, property: &Property) -> String {
        let mut out = String::new();
        let (answer, style) = (wording::answer(property), verdict_style(property.verdict));
        let mut details = vec![harmless(&wording::outcome(property))];
        details.extend(property.seconds.map(|seconds| duration(seconds.total())));
        details.retain(|detail| !detail.is_empty());
        let details = if details.is_empty() { String::new() } else { format!(" {DIM}({}){DIM:#}", details.join(", ")) };
        let name = harmless(&property.name);
        put!(out, "{style}{answer}{style:#}: {BOLD}{name}{BOLD:#}{details}");
        wording::abstraction(property).for_each(|line| self.wrapped(&mut out, "  ", &line));
        if property.is_proved() {
            self.proof(&mut out, property);
        }
        self.refutation(&mut out, property);
        out.push('\n');
        out
    }

    /// What is known only once all properties are settled.
    pub(crate) fn closing(&self) -> String {
        let dialect = self.dialect();
        let gap = if dialect.is_empty() { "" } else { "\n" };
        self.tree() + &self.coverage() + &self.reproducibility() + &dialect + gap
    }

    /// A line that says how the file was read.
    fn dialect(&self) -> String {
        let line = |dialect: String| format!("{DIM}read in {}{DIM:#}\n", harmless(&dialect));
        wording::dialect(self.file).map(line).unwrap_or_default()
    }

    /// A line and an empty one, if another run may give other results.
    fn reproducibility(&self) -> String {
        if self.file.reproducible != Some(false) {
            return String::new();
        }
        format!("{DOUBTFUL}not reproducible{DOUBTFUL:#}: {}\n\n", wording::NOT_REPRODUCIBLE)
    }

    /// The table of `--stats`.
    pub(crate) fn statistics(&self) -> String {
        let mut out = String::new();
        let rows = &self.file.statistics;
        let Some(width) = rows.iter().map(|row| row.technique.len().clamp(9, 60)).max() else {
            return out;
        };
        put!(out, "{BOLD}{:width$}  {:>9}  {:>10}{BOLD:#}", "technique", "queries", "time");
        for row in rows {
            let (technique, time) = (harmless(&row.technique), duration(row.seconds));
            put!(out, "{technique:width$}  {:>9}  {time:>10}", row.queries);
        }
        out.push('\n');
        out
    }
}

fn verdict_style(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Valid => GOOD,
        Verdict::Invalid => BAD,
        Verdict::Unknown => DOUBTFUL,
    }
}

/// The closing lines of a run: what needs attention, then the counts.
pub(crate) fn summary(report: &Report) -> String {
    let mut out = String::new();
    let total = report.properties().count();
    // The results of branches and simulations end in closing lines of their own.
    if total == 0 && report.files.iter().any(|file| file.branches.is_some() || file.simulation.is_some()) {
        return out;
    }
    if total > 1 || report.files.len() > 1 || report.properties().any(|property| !property.unproved.is_empty()) {
        attention(&mut out, report);
    }
    let mut parts = Vec::new();
    for (answer, verdict) in wording::ANSWERS {
        let number = report.properties().filter(|property| wording::answer(property) == answer).count();
        if number > 0 {
            let style = verdict_style(verdict);
            parts.push(format!("{style}{number} {answer}{style:#}"));
        }
    }
    let broken = report.files.iter().filter(|file| file.errors().next().is_some()).count();
    if broken > 0 {
        parts.push(format!("{BAD}{} with errors{BAD:#}", count(broken, "file")));
    }
    let mut scope = if total == 0 { "no property checked".to_owned() } else { count(total, "property") };
    if report.files.len() > 1 {
        scope += &format!(" in {}", count(report.files.len(), "file"));
    }
    if let Some(shard) = report.shard {
        scope += &format!(" (shard {shard})");
    }
    if report.interrupted {
        parts.push(format!("{DOUBTFUL}interrupted{DOUBTFUL:#}"));
    }
    let separator = if parts.is_empty() { "" } else { ": " };
    put!(out, "{BOLD}{scope}{BOLD:#}{separator}{}", parts.join(", "));
    out
}

/// Repeats the failures, which may have scrolled away.
fn attention(out: &mut String, report: &Report) {
    const MOST_NAMES: usize = 12;
    for file in &report.files {
        let path = harmless(&file.path);
        let several = report.files.len() > 1;
        let place = if several { format!(" in {path}") } else { String::new() };
        let titles = wording::titles(file);
        let titled = || file.properties.iter().zip(&titles);
        for (answer, verdict) in wording::ANSWERS.into_iter().filter(|(_, verdict)| *verdict != Verdict::Valid) {
            let matching = titled().filter(|(property, _)| wording::answer(property) == answer);
            let names: Vec<_> = matching.map(|(_, title)| title).collect();
            if !names.is_empty() {
                let style = verdict_style(verdict);
                put!(out, "{style}{answer}{style:#}{place}: {}", listing::names(&names, MOST_NAMES));
            }
        }
        let warned: FxHashSet<_> = file.diagnostics.iter().filter_map(Diagnostic::vacuous_property).collect();
        let labelled = titles.iter().zip(file.labels());
        let vacuous: Vec<_> = labelled.filter(|(_, label)| warned.contains(label.as_str())).map(|it| it.0).collect();
        if !vacuous.is_empty() {
            put!(out, "{DOUBTFUL}vacuous{DOUBTFUL:#}{place}: {}", listing::names(&vacuous, MOST_NAMES));
        }
        let unproved: Vec<_> = file.properties.iter().flat_map(|property| property.unproved.clone()).collect();
        if let Some(contracts) = wording::contracts(&unproved) {
            let names: Vec<_> = titled().filter(|(it, _)| !it.unproved.is_empty()).map(|(_, title)| title).collect();
            let (names, contracts) = (listing::names(&names, MOST_NAMES), harmless(&contracts));
            put!(out, "{DOUBTFUL}conditional{DOUBTFUL:#}{place}: {names} (on the unproved {contracts})");
        }
        if let Some(contradiction) = file.diagnostics.iter().find(|each| each.code == codes::CONTRADICTION) {
            put!(out, "{DOUBTFUL}contradictory{DOUBTFUL:#}{place}: {}", harmless(&contradiction.message));
        }
        if several {
            if let Some(error) = file.errors().next() {
                put!(out, "{BAD}error{BAD:#}{place}: {}", harmless(&error.message));
            }
            let failed = file.coverage.as_ref().filter(|coverage| !coverage.passes());
            if let Some(gate) = failed.and_then(wording::gate) {
                put!(out, "{BAD}failed{BAD:#}{place}: {gate}");
            }
        }
    }
}

/// A finished run, but for its diagnostics, which go to another stream.
pub(crate) fn report(report: &Report, options: Options) -> String {
    let results = report.files.iter().map(|file| results(&Renderer::new(file, options)));
    results.chain([summary(report)]).collect()
}

/// A finished run with its diagnostics, without styles, for a text file.
pub(super) fn document(report: &Report) -> String {
    let mut out = String::new();
    for file in &report.files {
        let renderer = Renderer::new(file, Options::default());
        out.extend(file.diagnostics.iter().map(|each| renderer.diagnostic(each)));
        out += &results(&renderer);
    }
    plain(&(out + &summary(report)))
}

fn results(renderer: &Renderer) -> String {
    let properties = &renderer.file.properties;
    if properties.is_empty() {
        return renderer.branches() + &renderer.simulation();
    }
    let mut out = renderer.heading();
    for of_node in properties.chunk_by(|a, b| a.node == b.node) {
        out.extend(renderer.node_heading(&of_node[0].node));
        out.extend(of_node.iter().map(|each| renderer.property(each)));
    }
    out + &renderer.closing()
}

/// Rendered text without its styles.
pub(super) fn plain(styled: &str) -> String {
    anstream::adapter::strip_str(styled).to_string()
}
