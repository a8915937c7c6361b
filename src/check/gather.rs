//! Gathers the results of an analysis as they come, and shows them to the caller.
//!
//! The results live on the caller's side, so they survive an analysis that panics or overruns its time limit.

use rustc_hash::FxHashSet;

use super::supervise::{Limit, Lost, Sink, supervise};
use crate::report::model::{Core, Diagnostic, FileReport, Property, Seconds, SolverVersion, Statistic, Verdict};

/// Something that happened during [`Model::check_with`](super::Model::check_with).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The properties that are still open have no counterexample of `true_for` steps or fewer.
    #[non_exhaustive]
    Depth {
        /// The number of steps.
        true_for: usize,
        /// The names of the properties.
        open: &'a [&'a str],
    },
    /// A property is valid, and work on its cores begins.
    Verdict(&'a Property),
    /// The search for all cores found one.
    #[non_exhaustive]
    Core {
        /// The name of the property.
        property: &'a str,
        /// Which of its cores this is in order of discovery, from 1.
        number: usize,
        /// The core.
        core: &'a Core,
    },
    /// The result for a property is final. This comes once for each, whatever the verdict.
    Finished(&'a Property),
    /// A warning or an error from the analysis. Those from loading the model are not repeated.
    Diagnostic(&'a Diagnostic),
    /// Nothing has happened for a moment: a chance to update a display.
    Tick,
}

/// What the analysis tells the caller's side. A number is a place in [`FileReport::properties`].
pub(super) enum News {
    TrueFor(usize, usize),
    /// It stands until the property is finished.
    Verdict(usize, Property),
    /// The best so far. It replaces the earlier cores that hold it.
    Core {
        place: usize,
        core: Core,
        is_one_of_all: bool,
    },
    Finished(usize, Property),
    Diagnostic(Diagnostic),
    Totals {
        solvers: Vec<SolverVersion>,
        statistics: Vec<Statistic>,
        reproducible: bool,
    },
}

/// Fills in `file`, whose properties are all unknown so far, from the news that `analysis` sends.
pub(super) fn gather(
    file: FileReport,
    limit: &Limit,
    analysis: impl FnOnce(&Sink<News>) + Send + 'static,
    observer: &mut dyn FnMut(Event<'_>),
) -> FileReport {
    let count = file.properties.len();
    let mut gatherer = Gatherer {
        labels: file.labels(),
        file,
        observer,
        finished: vec![false; count],
        depth: 0,
        behind: (0..count).collect(),
        held: Vec::new(),
    };
    if limit.reached().is_none()
        && let Err(Lost::Crashed(diagnostic)) = supervise(limit, analysis, |news| gatherer.apply(news))
    {
        gatherer.apply(Some(News::Diagnostic(*diagnostic)));
    }
    gatherer.finish(limit)
}

struct Gatherer<'a> {
    file: FileReport,
    labels: Vec<String>,
    observer: &'a mut dyn FnMut(Event<'_>),
    finished: Vec<bool>,
    /// The depth that was last announced, and the open properties that have not got beyond it.
    depth: usize,
    behind: FxHashSet<usize>,
    /// The unknown properties whose results wait until their depths have been announced.
    held: Vec<usize>,
}

impl Gatherer<'_> {
    fn apply(&mut self, news: Option<News>) {
        let (properties, observer) = (&mut self.file.properties, &mut self.observer);
        match news {
            None => observer(Event::Tick),
            Some(News::TrueFor(place, steps)) => {
                if !self.finished[place] && properties[place].verdict == Verdict::Unknown {
                    properties[place].true_for = properties[place].true_for.max(Some(steps));
                }
                if steps > self.depth {
                    self.advance(place);
                }
            }
            Some(News::Verdict(place, property)) => {
                properties[place] = property;
                if properties[place].verdict == Verdict::Valid && properties[place].reachability.is_none() {
                    observer(Event::Verdict(&properties[place]));
                }
                self.advance(place);
            }
            Some(News::Core { place, core, is_one_of_all }) => {
                let (name, cores) = (&self.labels[place], &mut properties[place].cores);
                if is_one_of_all && core.minimal && !cores.contains(&core) {
                    let number = cores.iter().filter(|core| core.minimal).count() + 1;
                    observer(Event::Core { property: name, number, core: &core });
                }
                if is_one_of_all {
                    cores.retain(|other| !holds(other, &core));
                    cores.push(core);
                } else if cores.first().is_none_or(|best| core.elements.len() <= best.elements.len()) {
                    *cores = vec![core];
                }
            }
            Some(News::Finished(place, mut property)) => {
                let is_unknown = property.verdict == Verdict::Unknown;
                if is_unknown {
                    property.true_for = property.true_for.max(properties[place].true_for);
                }
                let has_unannounced_depth = is_unknown && property.true_for > Some(self.depth);
                properties[place] = property;
                if has_unannounced_depth {
                    self.held.push(place)
                } else {
                    self.release(place)
                }
                self.advance(place);
            }
            Some(News::Diagnostic(diagnostic)) => {
                observer(Event::Diagnostic(&diagnostic));
                self.file.diagnostics.push(diagnostic);
            }
            Some(News::Totals { solvers, statistics, reproducible }) => {
                (self.file.solvers, self.file.statistics, self.file.reproducible) =
                    (solvers, statistics, Some(reproducible));
            }
        }
    }

    fn release(&mut self, place: usize) {
        self.finished[place] = true;
        (self.observer)(Event::Finished(&self.file.properties[place]));
    }

    /// Notes that a property is settled or has got further, and announces each depth that all open ones have reached.
    fn advance(&mut self, place: usize) {
        self.behind.remove(&place);
        while self.behind.is_empty() {
            let is_done = |place: &mut usize| self.file.properties[*place].true_for <= Some(self.depth);
            for place in self.held.extract_if(.., is_done).collect::<Vec<_>>() {
                self.release(place);
            }
            let properties = &self.file.properties;
            let is_open = |&place: &usize| !self.finished[place] && properties[place].verdict == Verdict::Unknown;
            let open: Vec<usize> = (0..properties.len()).filter(is_open).collect();
            self.behind.extend(open.iter().filter(|&&place| properties[place].true_for <= Some(self.depth)));
            if open.is_empty() || !self.behind.is_empty() {
                return;
            }
            self.depth += 1;
            let names: Vec<&str> = open.iter().map(|&place| self.labels[place].as_str()).collect();
            (self.observer)(Event::Depth { true_for: self.depth, open: &names });
        }
    }

    /// Closes the properties that the analysis left open.
    fn finish(mut self, limit: &Limit) -> FileReport {
        for place in std::mem::take(&mut self.held) {
            self.release(place);
        }
        let elapsed = limit.start.elapsed().as_secs_f64();
        for (property, _) in self.file.properties.iter_mut().zip(self.finished).filter(|(_, finished)| !finished) {
            if property.verdict == Verdict::Unknown {
                property.reason = Some(limit.reached().unwrap_or("error").to_owned());
                property.true_for.get_or_insert(0);
                property.seconds = Some(Seconds { proof: elapsed, core: None });
            }
            property.cores.sort_by_key(|core| core.elements.len());
            (self.observer)(Event::Finished(property));
        }
        self.file.seconds = Some(elapsed);
        self.file
    }
}

/// Whether `outer` has every element of `inner`. Both are in source order.
fn holds(outer: &Core, inner: &Core) -> bool {
    let mut rest = outer.elements.iter();
    inner.elements.iter().all(|element| rest.any(|other| other == element))
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;
    use crate::check::Cancel;

    fn property(name: &str, verdict: Verdict) -> Property {
        Property { name: name.to_owned(), verdict, ..Property::default() }
    }

    /// Proves `p`, gets `q` to depth 7, and then does `misbehave`.
    fn gather_until(misbehave: fn(&Cancel)) -> (FileReport, Vec<String>) {
        let cancel = Cancel::new();
        let limit = Limit::from_now(None, &cancel);
        let properties = vec![property("p", Verdict::Unknown), property("q", Verdict::Unknown)];
        let mut finished = Vec::new();
        let file = gather(
            FileReport { properties, ..FileReport::default() },
            &limit,
            move |send| {
                send(News::Verdict(0, property("p", Verdict::Valid)));
                send(News::TrueFor(1, 7));
                misbehave(&cancel);
            },
            &mut |event| {
                if let Event::Finished(property) = event {
                    finished.push(property.name.clone());
                }
            },
        );
        (file, finished)
    }

    #[test]
    fn results_survive_an_analysis_that_ignores_its_limit() {
        let (file, finished) = gather_until(|cancel| {
            cancel.cancel();
            loop {
                thread::park();
            }
        });
        assert_eq!(finished, ["p", "q"]);
        assert_eq!(file.properties[0], property("p", Verdict::Valid));
        assert_eq!(file.properties[1].reason.as_deref(), Some("interrupted"));
        assert_eq!(file.properties[1].true_for, Some(7));
    }

    #[test]
    fn results_survive_a_panic_which_becomes_an_internal_error() {
        let (file, finished) = gather_until(|_| panic!("planted"));
        assert_eq!(finished, ["p", "q"]);
        assert_eq!(file.properties[0].verdict, Verdict::Valid);
        assert!(file.diagnostics[0].internal && file.diagnostics[0].message.contains("planted"));
    }
}
