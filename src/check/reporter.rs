//! Turns the events of each property into its result.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::describe::Describer;
use super::failure::Run;
use super::faults::Faults;
use super::gather::News;
use super::supervise::{Limit, Sink};
use super::{CoreMode, Model, Options};
use crate::ivc::Cores;
use crate::report::model::{self, Core, CutSet, Diagnostic, Property, Seconds, Severity, Verdict};
use crate::smt::Stop;
use crate::solve::{Event, FinalTrace};
use crate::system::{ElementSet, Slice, StaticSlice, TermId, Trace, VarId};
use crate::{prove, report};

pub(super) struct Reporter<'a> {
    describer: Describer<'a>,
    /// Whether traces show only what their property depends on.
    is_sliced: bool,
    taken: &'a [usize],
    options: &'a Options,
    limit: &'a Limit,
    send: &'a Sink<'a, News>,
    /// By place in `taken`: the properties that wait for their cores or their final trace.
    settled: FxHashMap<usize, (Property, StaticSlice)>,
    /// As Lustre. Many proofs may share thousands.
    invariants: FxHashMap<TermId, String>,
    faults: Faults,
    is_reproducible: bool,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(
        model: &'a Model,
        taken: &'a [usize],
        options: &'a Options,
        limit: &'a Limit,
        send: &'a Sink<'a, News>,
    ) -> Self {
        Self {
            describer: model.describer(),
            is_sliced: model.is_sliced(),
            taken,
            options,
            limit,
            send,
            settled: FxHashMap::default(),
            invariants: FxHashMap::default(),
            faults: Faults::default(),
            is_reproducible: true,
        }
    }

    /// Whether every run gives the results so far.
    pub(super) fn is_reproducible(&self) -> bool {
        self.is_reproducible
    }

    pub(super) fn report(&mut self, place: usize, event: Event) {
        match event {
            Event::TrueFor(steps) => (self.send)(News::TrueFor(place, steps)),
            Event::Verdict(verdict) => self.verdict(place, verdict),
            Event::Core(core) => {
                let elements = self.describer.names(&core.elements);
                let core = Core { elements, minimal: core.is_minimal(), ..Core::default() };
                (self.send)(News::Core { place, core, is_one_of_all: self.options.core == CoreMode::All });
            }
            Event::Cores(cores) => {
                let (mut property, slice) = self.settled.remove(&place).expect("cores follow a valid verdict");
                self.add_cores(place, &mut property, &slice, &cores);
                self.warn_of_fault(&property, "core-failed", "cores", cores.stop);
                self.is_reproducible &= cores.reproducible;
                (self.send)(News::Finished(place, answer(property)));
            }
            Event::Trace(FinalTrace { trace, canonical, stop }) => {
                let (mut property, slice) = self.settled.remove(&place).expect("a trace follows an invalid verdict");
                let shortest = property.counterexample.is_some_and(|earlier| earlier.shortest);
                property.counterexample =
                    Some(model::Trace { shortest, ..self.failure(place, &trace, &slice, Run::Final) });
                self.warn_of_fault(&property, "trace-failed", "counterexample", stop);
                self.is_reproducible &= canonical;
                (self.send)(News::Finished(place, answer(property)));
            }
        }
    }

    fn verdict(&mut self, place: usize, verdict: prove::Verdict) {
        let (describer, index) = (self.describer, self.taken[place]);
        let system = &describer.lowered.system;
        let slice = system.static_slice([system.properties[index].variable]);
        let mut property = Property {
            seconds: Some(Seconds { proof: self.limit.start.elapsed().as_secs_f64(), core: None }),
            slice: Some(slice.elements.len()),
            ..describer.open_property(index)
        };
        match verdict {
            prove::Verdict::Valid(engine, proof) => {
                (property.verdict, property.engine) = (Verdict::Valid, Some(engine.name().to_owned()));
                let text = |&term: &TermId| text_of(&mut self.invariants, describer, term);
                (property.k, property.invariants) = (Some(proof.k), Some(proof.invariants.iter().map(text).collect()));
                property.rests_on = describer.rests_on(&[]);
                property.complete = matches!(self.options.core, CoreMode::All | CoreMode::Smallest).then_some(false);
            }
            prove::Verdict::Invalid(engine, found) => {
                (property.verdict, property.engine) = (Verdict::Invalid, Some(engine.name().to_owned()));
                property.counterexample.insert(self.failure(place, &found.trace, &slice, Run::First)).shortest =
                    found.shortest;
            }
            prove::Verdict::Unknown(gave_up) => {
                let (reason, failure) = self.faults.reason_for(&gave_up, self.options);
                if let Some(failure) = failure {
                    (self.send)(News::Diagnostic(failure));
                }
                (property.reason, property.true_for) = (Some(reason), Some(gave_up.true_for));
                property.induction_counterexample =
                    gave_up.induction_trace.map(|trace| self.failure(place, &trace, &slice, Run::OfInduction));
                self.is_reproducible &= gave_up.cause.is_none() && property.induction_counterexample.is_none();
                return (self.send)(News::Finished(place, answer(property)));
            }
        }
        (self.send)(News::Verdict(place, answer(property.clone())));
        self.settled.insert(place, (property, slice));
    }

    fn failure(&self, place: usize, trace: &Trace, slice: &StaticSlice, run: Run) -> model::Trace {
        let all: Option<Vec<VarId>> = (!self.is_sliced).then(|| self.describer.lowered.system.variable_ids().collect());
        self.describer.failure(self.taken[place], trace, all.as_ref().unwrap_or(&slice.variables), run)
    }

    /// The variables that witnesses show. Beside a single core, those that it does not read play no part.
    fn witnessed(&self, place: usize, slice: &StaticSlice, found: &Cores) -> Vec<VarId> {
        let system = &self.describer.lowered.system;
        let ([core], false) = (&found.cores[..], self.options.cut_sets) else { return slice.variables.clone() };
        let goal = system.current(system.properties[self.taken[place]].variable);
        let read = Slice::new(system, [goal], Some(&core.elements));
        slice.variables.iter().copied().filter(|&variable| read.position(variable).is_some()).collect()
    }

    fn add_cores(&mut self, place: usize, property: &mut Property, slice: &StaticSlice, found: &Cores) {
        let (describer, options) = (self.describer, self.options);
        let has_witnesses = options.cut_sets || found.cores.iter().any(|core| !core.necessary.is_empty());
        let variables = if has_witnesses { self.witnessed(place, slice, found) } else { Vec::new() };
        let (mut witnesses, variables) = describer.no_witnesses(variables);
        let (invariants, mut numbers) = (&mut self.invariants, FxHashMap::default());
        let mut witness = |trace: &Arc<Trace>| {
            *numbers
                .entry(Arc::as_ptr(trace))
                .or_insert_with(|| describer.add_witness(&mut witnesses, &variables, trace))
        };
        for core in &found.cores {
            let necessary = describer.names(core.necessary.keys()).into_iter().zip(core.necessary.values());
            let necessary = necessary.map(|(name, trace)| (name, witness(trace))).collect();
            property
                .cores
                .push(Core { necessary, ..describer.core_with(core, |term| text_of(invariants, describer, term)) });
        }
        if options.cut_sets {
            let cut_sets = found.cut_sets.iter().map(|cut| CutSet {
                elements: describer.names(&cut.elements),
                minimal: true,
                witness: Some(witness(&cut.trace)),
            });
            (property.cut_sets, property.cut_sets_complete) = (Some(cut_sets.collect()), Some(found.cut_sets_complete));
        }
        property.witnesses = if witnesses.is_empty() { Default::default() } else { witnesses };
        property.rests_on = describer.rests_on(&found.cores);
        if let Some(first) = property.cores.first() {
            (property.k, property.invariants) = (first.k, Some(first.invariants.clone()));
        }
        if property.complete.is_some() {
            (property.complete, property.must) = (Some(found.complete), Some(describer.names(&found.must)));
        }
        if options.core == CoreMode::All {
            let used: ElementSet = found.cores.iter().flat_map(|core| &core.elements).copied().collect();
            property.may = Some(describer.names(used.difference(&found.must)));
            property.unexplored = (!found.complete).then(|| describer.names(slice.elements.difference(&used)));
        }
        if let Some(seconds) = property.seconds.as_mut().filter(|_| options.core != CoreMode::None || options.cut_sets)
        {
            seconds.core = Some(self.limit.start.elapsed().as_secs_f64() - seconds.proof);
        }
    }

    fn warn_of_fault(&self, property: &Property, code: &str, subject: &str, stop: Option<Stop>) {
        let Some(stop) = stop.filter(|stop| !stop.is_out_of_budget()) else { return };
        let answer = report::answer(&answer(property.clone()));
        let message = format!("`{}` is {answer}, but the work on its {subject} failed: {stop}", property.name);
        (self.send)(News::Diagnostic(Diagnostic {
            property: Some(self.describer.label(&property.name)),
            internal: true,
            ..Diagnostic::new(Severity::Warning, code, message)
        }));
    }
}

fn text_of(known: &mut FxHashMap<TermId, String>, describer: Describer, invariant: TermId) -> String {
    known.entry(invariant).or_insert_with(|| describer.term(invariant)).clone()
}

/// The engines judge the negation of a question of reachability. This turns their result into the answer.
fn answer(mut property: Property) -> Property {
    if property.reachability.is_some() {
        property.settle(property.verdict);
        property.example =
            property.counterexample.take().map(|trace| model::Trace { false_parts: Vec::new(), ..trace });
    }
    property
}
