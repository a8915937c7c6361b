//! Shows the results of a run, and how far the rest has got. A terminal gets them as they are found. Anything else
//! gets them in source order, each as soon as all before it are there, so that the text is the same on every run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::console;
use crate::check::Event;
use crate::report::model::{FileReport, Verdict};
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
    /// The heading that was printed last.
    heading: Option<String>,
    next_progress: Option<Instant>,
}

enum Piece {
    /// With several files, it stands under its file's heading.
    Result {
        heading: Option<String>,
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
        let screen = Mutex::new(Screen { files_done: 0, files: InOrder::new(), heading: None, next_progress });
        let files = files.iter().cloned().zip(0..).collect();
        Self { files, prints_results, keeps_order: prints_results && !console::is_terminal(), options, start, screen }
    }

    /// Begins to show a model, whose `properties` will be checked.
    pub(super) fn file<'a>(&'a self, path: &'a Path, outline: &'a FileReport, properties: Vec<String>) -> LiveFile<'a> {
        let renderer = Renderer::new(outline, self.options);
        let mut file = LiveFile {
            live: self,
            path,
            ready: outline.diagnostics.iter().map(|each| Piece::Diagnostic(renderer.diagnostic(each))).collect(),
            places: properties.into_iter().zip(0..).collect(),
            properties: InOrder::new(),
            findings: Vec::new(),
            start: Instant::now(),
            settled: 0,
            shrinking: Vec::new(),
            depth: 0,
            holds_results: false,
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
                Piece::Diagnostic(text) => console::eprint(&text),
                Piece::Result { heading, text } => {
                    if heading != screen.heading {
                        console::print(heading.as_deref().unwrap_or_default());
                        screen.heading = heading;
                    }
                    console::print(&text);
                }
            }
        }
    }
}

/// The display of one file.
pub(super) struct LiveFile<'a> {
    live: &'a Live,
    path: &'a Path,
    renderer: Renderer<'a>,
    /// By name: a property's place in source order.
    places: FxHashMap<String, usize>,
    properties: InOrder<Piece>,
    /// What may be printed next.
    ready: Vec<Piece>,
    /// These are found beside the cores, and follow the last result.
    findings: Vec<Piece>,
    start: Instant,
    settled: usize,
    /// The valid properties whose cores are being worked on.
    shrinking: Vec<String>,
    depth: usize,
    holds_results: bool,
}

impl LiveFile<'_> {
    /// Leaves the results to the end. Refinement adds elements that the outline lacks.
    pub(super) fn hold_results(&mut self) {
        self.holds_results = true;
    }

    pub(super) fn show(&mut self, event: Event<'_>) {
        match event {
            Event::Depth { true_for, .. } => self.depth = self.depth.max(true_for),
            Event::Verdict(property) => self.shrinking.push(property.name.clone()),
            Event::Core { property, number, core } => {
                self.add_result(property, false, |renderer| renderer.core_found(property, number, core));
            }
            Event::Finished(property) => {
                self.settled += 1;
                if property.verdict == Verdict::Valid {
                    self.shrinking.retain(|name| *name != property.name);
                }
                self.add_result(&property.name, true, |renderer| renderer.property(property));
            }
            Event::Diagnostic(diagnostic) => {
                let pieces = if diagnostic.internal { &mut self.ready } else { &mut self.findings };
                pieces.push(Piece::Diagnostic(self.renderer.diagnostic(diagnostic)));
            }
            Event::Tick => {}
        }
        if self.settled == self.places.len() && !self.holds_results {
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

    /// Shows what is known only at the end: the coverage, whether the results are reproducible, and any statistics.
    pub(super) fn finish(mut self, file: &FileReport) {
        let renderer = Renderer::new(file, self.live.options);
        for property in file.properties.iter().filter(|_| self.holds_results) {
            let piece = self.result(|_| renderer.property(property));
            self.ready.extend(piece);
        }
        let closing = self.result(|_| renderer.coverage() + &renderer.reproducibility() + &renderer.statistics());
        self.ready.extend(self.findings.into_iter().chain(closing));
        self.live.print(&mut self.live.screen(), self.path, self.ready, true);
    }

    fn add_result(&mut self, property: &str, is_last: bool, render: impl FnOnce(&Renderer<'_>) -> String) {
        if self.holds_results {
            return;
        }
        let piece = self.result(render);
        match self.places.get(property).filter(|_| self.live.keeps_order) {
            Some(&place) => self.ready.extend(self.properties.offer(place, piece, is_last)),
            None => self.ready.extend(piece),
        }
    }

    fn result(&self, render: impl FnOnce(&Renderer<'_>) -> String) -> Option<Piece> {
        let text = self.live.prints_results.then(|| render(&self.renderer)).filter(|text| !text.is_empty())?;
        Some(Piece::Result { heading: (self.live.files.len() > 1).then(|| self.renderer.heading()), text })
    }

    fn progress(&self, files_done: usize) -> String {
        let (files, total) = (self.live.files.len(), self.places.len());
        let mut line = format!("{} s  ", self.live.start.elapsed().as_secs());
        if files > 1 {
            line += &format!("{files_done} of {files} files done; {}: ", self.path.display());
        }
        line += &format!("{} of {total} properties done", self.settled);
        if self.depth > 0 && self.settled + self.shrinking.len() < total {
            line += &format!("; no counterexample up to {} steps", self.depth);
        }
        match self.shrinking.first() {
            Some(name) if self.settled + self.shrinking.len() == total => {
                line += &format!("; {name} is valid, working on its core");
            }
            Some(_) => line += &format!("; {} valid so far", self.shrinking.len()),
            None => {}
        }
        line
    }
}
