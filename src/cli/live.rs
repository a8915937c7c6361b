//! Shows the results of a run, and how far the rest has got. A terminal gets them as they are found. Anything else
//! gets them in source order, each as soon as all before it are there, so that the text is the same on every run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::console;
use crate::check::Event;
use crate::report::model::{FileReport, Property};
use crate::report::text::{self, Renderer};

/// A run that ends sooner shows no progress line.
const PROGRESS_DELAY: Duration = Duration::from_millis(400);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// With several files, how long a terminal waits for the results of one in the hope of printing them together.
const HOLD: Duration = Duration::from_secs(1);

/// The display that all files of a run share.
pub(super) struct Live {
    /// By path: its place in the run.
    files: FxHashMap<PathBuf, usize>,
    /// Whether results are printed, besides diagnostics and progress.
    prints_results: bool,
    keeps_order: bool,
    options: text::Options,
    start: Instant,
    screen: Mutex<Screen>,
}

struct Screen {
    files_done: usize,
    files: InOrder<Piece>,
    /// The headings that were printed last.
    heading: Option<String>,
    node_heading: Option<String>,
    /// What went to standard output last.
    last: String,
    next_progress: Option<Instant>,
}

impl Screen {
    fn print(&mut self, text: String) {
        console::print(&[text::gap(&self.last, &text), &text].concat());
        self.last = text;
    }
}

enum Piece {
    /// With several files, it stands under its file's heading.
    Result {
        heading: Option<String>,
        node_heading: Option<String>,
        text: String,
    },
    Diagnostic(String),
}

/// Lets the items of numbered sources pass source by source.
struct InOrder<T> {
    /// The source whose items pass at once.
    current: usize,
    /// The items of later sources, and whether those are all.
    waiting: BTreeMap<usize, (Vec<T>, bool)>,
}

impl<T> InOrder<T> {
    fn new() -> Self {
        Self { current: 0, waiting: BTreeMap::new() }
    }

    /// Takes further items of a source, and returns all that may now pass.
    fn offer(&mut self, source: usize, items: impl IntoIterator<Item = T>, are_last: bool) -> Vec<T> {
        let (waiting, is_complete) = self.waiting.entry(source).or_default();
        waiting.extend(items);
        *is_complete = are_last;
        let mut passing = Vec::new();
        while let Some((items, is_complete)) = self.waiting.remove(&self.current) {
            passing.extend(items);
            self.current += usize::from(is_complete);
        }
        passing
    }
}

impl Live {
    pub(super) fn new(files: &[PathBuf], prints_results: bool, options: text::Options) -> Self {
        let start = Instant::now();
        let next_progress = console::has_progress().then(|| start + PROGRESS_DELAY);
        let screen = Mutex::new(Screen {
            files_done: 0,
            files: InOrder::new(),
            heading: None,
            node_heading: None,
            last: String::new(),
            next_progress,
        });
        let files = files.iter().cloned().zip(0..).collect();
        Self { files, prints_results, keeps_order: prints_results && !console::is_terminal(), options, start, screen }
    }

    /// Begins to show a model, whose `properties` will be checked.
    pub(super) fn file<'a>(
        &'a self,
        path: &'a Path,
        outline: &'a FileReport,
        properties: Vec<String>,
        brief: bool,
    ) -> LiveFile<'a> {
        let options = text::Options { brief, ..self.options };
        let renderer = Renderer::new(outline, options);
        let mut file = LiveFile {
            live: self,
            path,
            options,
            ready: outline.diagnostics.iter().map(|each| Piece::Diagnostic(renderer.diagnostic(each))).collect(),
            places: properties.into_iter().zip(0..).collect(),
            properties: InOrder::new(),
            findings: Vec::new(),
            start: Instant::now(),
            settled: 0,
            shrinking: Vec::new(),
            depth: 0,
            refined: FxHashSet::default(),
            renderer,
        };
        file.show(Event::Tick);
        file
    }

    /// Shows why a file was not checked, unless the user has stopped the run and so knows.
    pub(super) fn skipped(&self, path: &Path, file: &FileReport, is_cancelled: bool) {
        let renderer = Renderer::new(file, self.options);
        let shown = file.diagnostics.iter().filter(|_| !is_cancelled || file.errors().next().is_some());
        let pieces = shown.map(|each| Piece::Diagnostic(renderer.diagnostic(each))).collect();
        self.print(&mut self.screen(), path, pieces, true);
    }

    fn screen(&self) -> MutexGuard<'_, Screen> {
        self.screen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn print(&self, screen: &mut Screen, path: &Path, mut pieces: Vec<Piece>, are_last: bool) {
        screen.files_done += usize::from(are_last);
        if let Some(&place) = self.files.get(path).filter(|_| self.keeps_order) {
            pieces = screen.files.offer(place, pieces, are_last);
        }
        for piece in pieces {
            match piece {
                Piece::Diagnostic(text) => {
                    screen.print(String::new());
                    console::eprint(&text);
                }
                Piece::Result { heading, node_heading, text } => {
                    if heading != screen.heading {
                        screen.print(heading.clone().unwrap_or_default());
                        (screen.heading, screen.node_heading) = (heading, None);
                    }
                    if node_heading.is_some() && node_heading != screen.node_heading {
                        screen.print(node_heading.clone().unwrap_or_default());
                        screen.node_heading = node_heading;
                    }
                    screen.print(text);
                }
            }
        }
    }
}

/// The display of one file.
pub(super) struct LiveFile<'a> {
    live: &'a Live,
    path: &'a Path,
    options: text::Options,
    renderer: Renderer<'a>,
    /// By label: a property's place in source order.
    places: FxHashMap<String, usize>,
    properties: InOrder<Piece>,
    /// What may be printed next.
    ready: Vec<Piece>,
    /// These are found beside the cores, and follow the last result.
    findings: Vec<Piece>,
    start: Instant,
    settled: usize,
    /// The label and node of each proved property whose cores are being worked on.
    shrinking: Vec<(String, String)>,
    depth: usize,
    /// The labels of the results that wait for the end, since refinement gave them elements that the outline lacks.
    refined: FxHashSet<String>,
}

impl LiveFile<'_> {
    pub(super) fn show(&mut self, event: Event<'_>) {
        match event {
            Event::Depth { true_for, .. } => self.depth = self.depth.max(true_for),
            Event::Verdict(property) => self.shrinking.push((self.label(property), property.node.clone())),
            Event::Core { property, number, core } => {
                let node = self.shrinking.iter().find(|(label, _)| label == property).map(|(_, node)| node.clone());
                self.add_result(property, node.as_deref(), false, |renderer| {
                    renderer.core_found(property, number, core)
                });
            }
            Event::Finished(property) => {
                self.settled += 1;
                let label = self.label(property);
                self.shrinking.retain(|(other, _)| *other != label);
                if property.revealed.is_empty() {
                    self.add_result(&label, Some(&property.node), true, |renderer| renderer.property(property));
                } else {
                    self.refined.insert(label);
                }
            }
            Event::Diagnostic(diagnostic) => {
                let pieces = if diagnostic.internal { &mut self.ready } else { &mut self.findings };
                pieces.push(Piece::Diagnostic(self.renderer.diagnostic(diagnostic)));
            }
            Event::Tick => {}
        }
        if self.settled == self.places.len() && self.refined.is_empty() {
            self.ready.append(&mut self.findings);
        }
        let live = self.live;
        let mut screen = live.screen();
        if live.keeps_order || live.files.len() == 1 || self.start.elapsed() >= HOLD {
            live.print(&mut screen, self.path, std::mem::take(&mut self.ready), false);
        }
        let now = Instant::now();
        if screen.next_progress.is_some_and(|due| now >= due) {
            screen.next_progress = Some(now + PROGRESS_INTERVAL);
            console::show_progress(self.progress(screen.files_done));
        }
    }

    /// Adds the results for contracts, which come all at once.
    pub(super) fn add_contracts(&mut self, file: &FileReport) {
        let renderer = Renderer::new(file, self.options);
        for contract in file.contracts.iter().flatten() {
            self.ready.extend(self.result(None, |_| renderer.contract(contract)));
        }
    }

    /// Shows what is known only at the end: the coverage and the like, and any statistics.
    pub(super) fn finish(mut self, file: &FileReport) {
        let renderer = Renderer::new(file, self.options);
        for (property, label) in file.properties.iter().zip(file.labels()) {
            if self.refined.contains(&label) {
                self.add_result(&label, Some(&property.node), true, |_| renderer.property(property));
            }
        }
        let closing = self.result(None, |_| renderer.closing() + &renderer.statistics());
        self.ready.extend(self.findings.into_iter().chain(closing));
        self.live.print(&mut self.live.screen(), self.path, self.ready, true);
    }

    fn label(&self, property: &Property) -> String {
        Some(property.qualified_name())
            .filter(|it| self.places.contains_key(it))
            .unwrap_or_else(|| property.name.clone())
    }

    fn add_result(
        &mut self,
        property: &str,
        node: Option<&str>,
        is_last: bool,
        render: impl FnOnce(&Renderer<'_>) -> String,
    ) {
        let piece = self.result(node, render);
        match self.places.get(property).filter(|_| self.live.keeps_order) {
            Some(&place) => self.ready.extend(self.properties.offer(place, piece, is_last)),
            None => self.ready.extend(piece),
        }
    }

    fn result(&self, node: Option<&str>, render: impl FnOnce(&Renderer<'_>) -> String) -> Option<Piece> {
        let text = self.live.prints_results.then(|| render(&self.renderer)).filter(|text| !text.is_empty())?;
        let node_heading = node.and_then(|node| self.renderer.node_heading(node));
        Some(Piece::Result {
            heading: (self.live.files.len() > 1).then(|| self.renderer.heading()),
            node_heading,
            text,
        })
    }

    fn progress(&self, files_done: usize) -> String {
        let (files, total) = (self.live.files.len(), self.places.len());
        let mut line = format!("{} s  ", self.live.start.elapsed().as_secs());
        if files > 1 {
            line += &format!("{files_done} of {files} files done; {}: ", self.path.display());
        }
        if total == 0 {
            return line + "working";
        }
        line += &format!("{} of {total} properties done", self.settled);
        if self.depth > 0 && self.settled + self.shrinking.len() < total {
            line += &format!("; no counterexample up to {} steps", self.depth);
        }
        match self.shrinking.first() {
            Some((name, _)) if self.settled + self.shrinking.len() == total => {
                line += &format!("; {name} is proved, working on its core");
            }
            Some(_) => line += &format!("; {} proved so far", self.shrinking.len()),
            None => {}
        }
        line
    }
}
