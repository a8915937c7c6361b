//! Runs the analyses of a model one after the other, and joins their results.
//!
//! Under a time limit each gets an equal share of what is left, so that a hard one starves no other. What it leaves
//! open or unfinished is tried again once all have had their turn. Refinement tries open properties again with more bodies.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::refinement::Refinement;
use super::share::Share;
use super::supervise::{Limit, Sink};
use super::{Event, Model, Options, Resources, Selection, Vacuity, analyse, gather, vacuity};
use crate::certificate::Evidence;
use crate::report::model::{Diagnostic, FileReport, Property, Severity, Verdict};
use crate::smt::Stop;

/// One analysis, and how far it has got.
struct Turn {
    /// As it was last refined.
    model: Model,
    /// Of the properties that are checked.
    results: Vec<Outcome>,
    is_reproducible: bool,
}

struct Outcome {
    property: Property,
    /// Whether it was asked for. Refinement needs to know of the others too.
    is_wanted: bool,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Open,
    /// It has its last verdict, and only the work on its cores or its trace was cut short.
    Unfinished,
    Final,
}

impl Outcome {
    fn is_final(&self) -> bool {
        self.stage == Stage::Final
    }

    /// Whether a further try has come up with less than this has.
    fn is_better_than(&self, new: &Property) -> bool {
        self.stage == Stage::Unfinished
            && (new.verdict == Verdict::Unknown || new.cores.len() < self.property.cores.len())
    }
}

struct Sequence<'a> {
    options: Options,
    limit: &'a Limit,
    evidence: Option<&'a mut Vec<(Model, Evidence)>>,
    observer: &'a mut dyn FnMut(Event<'_>),
    file: FileReport,
    refinement: Refinement,
}

pub(super) fn run(
    model: &Model,
    selection: &Selection,
    options: &Options,
    limit: &Limit,
    evidence: Option<&mut Vec<(Model, Evidence)>>,
    observer: &mut dyn FnMut(Event<'_>),
) -> FileReport {
    let requested = selection.requested.iter().map(|&index| model.names().properties[index].label.clone()).collect();
    let file = FileReport { requested, reproducible: Some(true), ..model.outline().clone() };
    let mut turns = turns(model, selection);
    if turns.is_empty() {
        return file;
    }
    let mut options = options.clone();
    if turns.len() > 1 {
        options.resources = options.resources.clone().or_else(|| Some(Resources::new(&options)));
    }
    let mut sequence = Sequence { options, limit, evidence, observer, file, refinement: Refinement::default() };
    for is_last_round in [turns.len() == 1, true] {
        let mut waiting = turns.iter().filter(|turn| turn.is_open()).count();
        for turn in turns.iter_mut().filter(|turn| turn.is_open()) {
            sequence.take_turn(turn, waiting, is_last_round);
            waiting -= 1;
        }
    }
    sequence.finish(turns)
}

/// Which callees are proved decides what is refined, so that must not depend on the selection.
fn turns(model: &Model, selection: &Selection) -> Vec<Turn> {
    let mut turns: Vec<Turn> =
        model.analyses().map(|model| Turn { model, results: Vec::new(), is_reproducible: true }).collect();
    let (all, taken) = (&model.names().properties, &selection.taken);
    let last_needed = taken.last().filter(|_| model.may_refine()).map(|&last| all[last].unit);
    for (position, name) in all.iter().enumerate() {
        let (turn, is_wanted) = (&mut turns[name.unit], taken.binary_search(&position).is_ok());
        if is_wanted || Some(name.unit) <= last_needed {
            let property = turn.model.describer().open_property(name.index);
            turn.results.push(Outcome { property, is_wanted, stage: Stage::Open });
        }
    }
    turns.retain(|turn| !turn.results.is_empty());
    turns
}

impl Turn {
    fn is_open(&self) -> bool {
        self.results.iter().any(|outcome| !outcome.is_final())
    }

    fn properties(&self) -> impl Iterator<Item = &Property> + Clone {
        self.results.iter().map(|outcome| &outcome.property)
    }
}

impl Sequence<'_> {
    /// `waiting` turns share the time that is left, this one among them.
    fn take_turn(&mut self, turn: &mut Turn, waiting: usize, is_last_round: bool) {
        let share = Share::new(&self.options, self.limit, waiting, is_last_round);
        loop {
            self.check_open(turn, &share);
            let is_in_time = share.search.ended().is_none();
            let node = self.refinement.node_to_reveal(&turn.model, turn.properties()).filter(|_| turn.is_open());
            match node.filter(|_| is_in_time).map(|node| turn.model.revealing([node])) {
                Some(Ok(refined)) => {
                    refined.describer().add_to(&mut self.file);
                    turn.model = refined;
                    continue;
                }
                Some(Err(cause)) => {
                    let message = format!("a called node cannot get its body back: {}", cause.message);
                    self.report(Diagnostic {
                        span: cause.span,
                        ..Diagnostic::new(Severity::Warning, "not-refined", message)
                    });
                }
                None => turn.is_reproducible &= is_in_time || node.is_none(),
            }
            break;
        }
        self.refinement.note(&turn.model, turn.properties());
        let may_go_on = share.is_put_off() && self.limit.reached().is_none();
        for outcome in turn.results.iter_mut().filter(|outcome| !outcome.is_final() && !may_go_on) {
            outcome.stage = Stage::Final;
            if outcome.is_wanted {
                (self.observer)(Event::Finished(&outcome.property));
            }
        }
    }

    /// Checks the properties whose results are not final. One that no further try could change becomes so at once.
    fn check_open(&mut self, turn: &mut Turn, share: &Share) {
        let model = turn.model.clone();
        let open = turn.results.iter_mut().filter(|outcome| !outcome.is_final());
        let mut open: Vec<&mut Outcome> = open.collect();
        if share.limit.reached().is_some() && open.iter().all(|outcome| outcome.property.seconds.is_some()) {
            return;
        }
        let evidence = self.evidence.is_some().then(Evidence::default);
        let (part, finished) = self.analyse(&model, &open, share, evidence.clone());
        let mut renewed = FxHashSet::default();
        for (outcome, property) in open.iter_mut().zip(&part.properties) {
            if !outcome.is_better_than(property) {
                outcome.stage = if share.is_last_verdict(&model, property) { Stage::Unfinished } else { Stage::Open };
                outcome.property = property.clone();
                renewed.insert(property.name.as_str());
            }
            if finished.contains(&property.name) {
                outcome.stage = Stage::Final;
            }
        }
        self.add_evidence(&model, evidence, &renewed);
        turn.is_reproducible &= part.reproducible == Some(true);
        self.absorb(part);
    }

    /// One try at the `open` properties. The observer sees only what is new and wanted. Also returns the names of
    /// those whose final results it has seen.
    fn analyse(
        &mut self,
        model: &Model,
        open: &[&mut Outcome],
        share: &Share,
        evidence: Option<Evidence>,
    ) -> (FileReport, FxHashSet<String>) {
        let describer = model.describer();
        let indexes: FxHashMap<&str, usize> =
            model.system().properties.iter().map(|it| it.name.as_str()).zip(0..).collect();
        let taken: Vec<usize> = open.iter().map(|outcome| indexes[&*outcome.property.name]).collect();
        let requested: Vec<String> = open.iter().map(|outcome| describer.label(&outcome.property.name)).collect();
        let by_label: FxHashMap<String, &Outcome> =
            requested.iter().cloned().zip(open.iter().map(|it| &**it)).collect();
        let outcome_of = |property: &Property| by_label[&describer.label(&property.name)];
        let is_wanted = |label: &str| by_label.get(label).is_none_or(|outcome| outcome.is_wanted);
        let known = &self.file.diagnostics;
        let is_news = |found: &Diagnostic| !known.contains(found) && found.property.as_deref().is_none_or(is_wanted);

        let properties = taken.iter().map(|&index| describer.open_property(index)).collect();
        let part = FileReport { properties, requested, reproducible: Some(false), ..FileReport::default() };
        let has_ended = Arc::new(AtomicBool::new(false));
        let analysis = {
            let (model, share, has_ended) = (model.clone(), share.clone(), has_ended.clone());
            move |send: &Sink<_>| {
                analyse::run(&model, &taken, &share, evidence.as_ref(), send);
                has_ended.store(true, Ordering::Relaxed);
            }
        };
        let mut finished = FxHashSet::default();
        let mut part = gather::gather(part, &share.limit, analysis, &mut |event| match event {
            Event::Finished(property) if !share.is_last_verdict(model, property) || share.is_put_off() => {}
            Event::Finished(property) => {
                finished.insert(property.name.clone());
                let earlier = outcome_of(property);
                if earlier.is_wanted {
                    let best = if earlier.is_better_than(property) { &earlier.property } else { property };
                    (self.observer)(Event::Finished(best));
                }
            }
            Event::Verdict(property) if outcome_of(property).stage != Stage::Open => {}
            Event::Verdict(property) if !outcome_of(property).is_wanted => {}
            Event::Core { property, .. } if !is_wanted(property) => {}
            Event::Diagnostic(found) if !is_news(found) => {}
            event => (self.observer)(event),
        });
        // An analysis that overran its time must not look as if the checks had found nothing.
        if share.options.vacuity == Vacuity::Full
            && !has_ended.load(Ordering::Relaxed)
            && share.limit.budget.ended() == Some(Stop::Timeout)
            && part.count(Verdict::Valid) > 0
        {
            let note = vacuity::cut_short(&Stop::Timeout);
            (self.observer)(Event::Diagnostic(&note));
            part.diagnostics.push(note);
        }
        part.mark_vacuous();
        part.diagnostics.retain(is_news);
        (part, finished)
    }

    /// For the `renewed` properties it replaces what earlier tries found, and for the others it does not count.
    fn add_evidence(&mut self, model: &Model, evidence: Option<Evidence>, renewed: &FxHashSet<&str>) {
        let Some((all, evidence)) = self.evidence.as_deref_mut().zip(evidence) else { return };
        let is_renewed = |model: &Model, index: usize| renewed.contains(&*model.system().properties[index].name);
        for (earlier, evidence) in all.iter().filter(|(earlier, _)| earlier.analysis().top == model.analysis().top) {
            evidence.forget(|index| is_renewed(earlier, index));
        }
        evidence.forget(|index| !is_renewed(model, index));
        all.push((model.clone(), evidence));
    }

    fn absorb(&mut self, part: FileReport) {
        let file = &mut self.file;
        file.diagnostics.extend(part.diagnostics);
        for solver in part.solvers {
            if file.solvers.iter().all(|known| known.name != solver.name) {
                file.solvers.push(solver);
            }
        }
        for row in part.statistics {
            match file.statistics.iter_mut().find(|known| known.technique == row.technique) {
                Some(known) => {
                    (known.queries, known.seconds) = (known.queries + row.queries, known.seconds + row.seconds)
                }
                None => file.statistics.push(row),
            }
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        (self.observer)(Event::Diagnostic(&diagnostic));
        self.file.diagnostics.push(diagnostic);
    }

    fn finish(self, turns: Vec<Turn>) -> FileReport {
        let reproducible = Some(turns.iter().all(|turn| turn.is_reproducible));
        let wanted = turns.into_iter().flat_map(|turn| turn.results).filter(|outcome| outcome.is_wanted);
        let properties = wanted.map(|outcome| outcome.property).collect();
        FileReport { properties, reproducible, seconds: Some(self.limit.start.elapsed().as_secs_f64()), ..self.file }
    }
}
