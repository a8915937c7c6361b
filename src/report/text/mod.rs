//! Text for an engineer at a terminal.
//!
//! Each function gives whole lines with ANSI styles, which `anstream` removes where they do not
//! belong. A property is rendered on its own, so that it can be shown as soon as it is settled.

mod branches;
mod cause;
mod changes;
mod contracts;
mod cores;
mod coverage;
mod diagnostic;
mod listing;
mod simulation;
mod summary;
mod trace;
mod tree;

use std::cell::OnceCell;

use anstyle::{AnsiColor, Style};

pub(crate) use self::summary::summary;
use super::matrix::ElementIndex;
use super::model::{Dialect, FileReport, Property, Report, Verdict};
use super::source::{Sources, harmless};
use super::streams::StreamOrder;
use super::wording::{self, duration};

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
    /// Give a valid property one line.
    pub(crate) brief: bool,
    pub(crate) width: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { explain: false, brief: false, width: 100 }
    }
}

impl Options {
    /// Whether to be brief about a model with so many properties in a run of so many files.
    pub(crate) fn is_brief_for(self, files: usize, properties: usize, are_named: bool) -> bool {
        !self.explain && !are_named && (files > 1 || properties > 1)
    }
}

/// The empty line that parts results of one line each from whatever else is `next`, if one is due.
pub(crate) fn gap(before: &str, next: &str) -> &'static str {
    let is_tight = |text: &str| !text.is_empty() && !text.ends_with("\n\n");
    if is_tight(before) && !is_tight(next) { "\n" } else { "" }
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

    /// A verdict with its evidence and an empty line, or if that is not wanted, on one line.
    pub(crate) fn property(&self, property: &Property) -> String {
        let mut out = String::new();
        let (answer, style) = (wording::answer(property), verdict_style(property.verdict));
        let mut details = vec![harmless(&wording::outcome(property))];
        details.extend(property.seconds.map(|seconds| duration(seconds.total())));
        // All cores and cut sets are there only if they were asked for.
        let is_brief = self.options.brief
            && property.is_valid_invariant()
            && property.may.is_none()
            && property.cut_sets.is_none();
        if is_brief {
            details.extend(property.cores.first().map(|core| format!("core of {}", core.elements.len())));
            details.extend(wording::abstraction(property).map(|phrase| harmless(&phrase)));
        }
        details.retain(|detail| !detail.is_empty());
        let details = if details.is_empty() { String::new() } else { format!(" {DIM}({}){DIM:#}", details.join(", ")) };
        let name = harmless(&property.name);
        let requirement =
            wording::requirement(property).map(|words| format!(" {}", harmless(&words))).unwrap_or_default();
        put!(out, "{style}{answer}{style:#}: {BOLD}{name}{BOLD:#}{details}{requirement}");
        if is_brief {
            return out;
        }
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

/// A finished run, but for its diagnostics, which go to another stream.
pub(crate) fn report(report: &Report, options: Options) -> String {
    let results = report.files.iter().map(|file| results(report, file, options));
    results.chain([summary(report, options)]).collect()
}

/// A finished run with its diagnostics, without styles, for a text file.
pub(super) fn document(report: &Report) -> String {
    let mut out = String::new();
    for file in &report.files {
        let renderer = Renderer::new(file, Options::default());
        out.extend(file.diagnostics.iter().map(|each| renderer.diagnostic(each)));
        out += &results(report, file, Options::default());
    }
    plain(&(out + &summary(report, Options::default())))
}

fn results(report: &Report, file: &FileReport, options: Options) -> String {
    let properties = &file.properties;
    let contracts = file.contracts.as_deref().unwrap_or_default();
    let number = file.requested.len().max(properties.len()).max(contracts.len());
    let are_named = report.options.contains_key("property");
    let renderer =
        Renderer::new(file, Options { brief: options.is_brief_for(report.files.len(), number, are_named), ..options });
    if properties.is_empty() && contracts.is_empty() {
        return renderer.branches() + &renderer.simulation();
    }
    let mut out = renderer.heading();
    let mut add = |next: String| {
        let gap = gap(&out, &next);
        out.extend([gap, &next]);
    };
    for of_node in properties.chunk_by(|a, b| a.node == b.node) {
        renderer.node_heading(&of_node[0].node).into_iter().for_each(&mut add);
        of_node.iter().map(|each| renderer.property(each)).for_each(&mut add);
    }
    contracts.iter().map(|each| renderer.contract(each)).for_each(&mut add);
    add(renderer.closing());
    out
}

/// Rendered text without its styles.
pub(super) fn plain(styled: &str) -> String {
    anstream::adapter::strip_str(styled).to_string()
}
