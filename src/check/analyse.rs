//! Runs the algorithms on a model, and turns their findings into results.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::describe::Describer;
use super::gather::Update;
use super::supervise::{Limit, Sink};
use super::{CoreMode, Engine, Model, Options, solver, vacuity};
use crate::ivc::{self, Cores, Mode};
use crate::prove::{self, Settings};
use crate::report::model::{
    Core, CutSet, Diagnostic, Property, Seconds, Severity, SolverVersion, Statistic, Verdict, Witnesses,
};
use crate::smt::{Budget, Logic, Solvers, Stop};
use crate::system::{ElementSet, Slice, StaticSlice, TermId, Trace};

/// How long a solver may take to state its version, which is asked even after the time limit.
const VERSION_TIME: Duration = Duration::from_millis(100);

/// Checks the properties with the indexes `taken`.
pub(super) fn run(model: &Model, taken: &[usize], options: &Options, limit: &Limit, send: &Sink<Update>) {
    let system = model.system();
    let goals: Vec<_> = taken.iter().map(|&index| system.current(system.properties[index].variable)).collect();
    let logic = Logic::of(system, &Slice::whole(system, goals.iter().copied()).subterms);
    let solvers = match solver::solvers(options, logic, &limit.budget) {
        Ok(solvers) => solvers,
        Err(diagnostic) => return send(Update::Diagnostic(*diagnostic)),
    };
    let describer = model.describer();
    let mut reporter =
        Reporter { describer, taken, options, limit, send, proved: FxHashMap::default(), faults: Faults::default() };
    let (request, mut proofs) = (request(model, goals, options), vacuity::Proofs::default());
    ivc::verify(&solvers, system, &request, &vacuity::budget_before(options, limit), &mut |place, event| {
        proofs.note(taken[place], &event);
        reporter.report(place, event);
    });
    // Asked first, on a warm solver: a vacuity check that is cut off takes its solver with it.
    let version = version(&solvers);
    send(Update::Totals(vec![version.clone()], statistics(&solvers)));
    proofs.inquire(model, &solvers, &request.settings, options, limit, &mut |it| send(Update::Diagnostic(it)));
    send(Update::Totals(vec![version], statistics(&solvers)));
}

pub(super) fn request(model: &Model, goals: Vec<TermId>, options: &Options) -> ivc::Request {
    let engines = options.engines.iter().map(|engine| match engine {
        Engine::Bmc => prove::Engine::Bmc,
        Engine::KInduction => prove::Engine::KInduction,
        Engine::Pdr => prove::Engine::Pdr,
        Engine::Invariants => prove::Engine::Invariants,
    });
    ivc::Request {
        goals,
        settings: Settings {
            engines: engines.collect(),
            max_depth: options.max_depth,
            max_pdr_frames: options.max_depth.filter(|_| !options.unbounded_pdr),
            induction_traces: options.induction_counterexamples,
            techniques: options.techniques,
            ..Settings::default()
        },
        mode: match options.core {
            CoreMode::None => Mode::None,
            CoreMode::Unsat => Mode::Unsat,
            CoreMode::Fast => Mode::Fast,
            CoreMode::Minimal => Mode::Minimal,
            CoreMode::BruteForce => Mode::BruteForce,
            CoreMode::Smallest => Mode::Smallest,
            CoreMode::All => Mode::All,
        },
        cut_sets: options.cut_sets,
        candidates: options.advice.iter().flat_map(|advice| advice.candidates(model.system())).collect(),
        smooth: options.smooth,
    }
}

fn statistics(solvers: &Solvers) -> Vec<Statistic> {
    let statistics = solvers.usage().into_iter().map(|(technique, usage)| Statistic {
        technique: technique.to_owned(),
        queries: usage.queries,
        seconds: usage.time.as_secs_f64(),
    });
    statistics.collect()
}

pub(super) fn version(solvers: &Solvers) -> SolverVersion {
    let version = solvers.version(&Budget::default().within(VERSION_TIME));
    SolverVersion { name: solvers.kind().name().to_owned(), version }
}

/// The failures that have been reported, since one cause often stops many goals.
#[derive(Default)]
pub(super) struct Faults(FxHashSet<String>);

impl Faults {
    /// Why a goal is unknown, and a diagnostic if that is a new failure.
    pub(super) fn reason(&mut self, cause: Option<&Stop>, options: &Options) -> (String, Option<Diagnostic>) {
        let (reason, failure) = match cause {
            None if options.max_depth.is_some() => ("max-depth", None),
            None => ("engines-exhausted", None),
            Some(Stop::Timeout) => ("timeout", None),
            Some(Stop::Cancelled) => ("interrupted", None),
            Some(Stop::Undecided(_)) => ("solver-unknown", Some((Severity::Warning, "solver-unknown"))),
            Some(Stop::Solver(_)) => ("error", Some((Severity::Error, "solver-failed"))),
            Some(Stop::Internal(_)) => ("error", Some((Severity::Error, "internal-error"))),
        };
        let failure = failure.zip(cause.map(Stop::to_string)).filter(|(_, message)| self.0.insert(message.clone()));
        let diagnostic =
            |((severity, code), message)| Diagnostic { internal: true, ..Diagnostic::new(severity, code, message) };
        (reason.to_owned(), failure.map(diagnostic))
    }
}

struct Reporter<'a> {
    describer: Describer<'a>,
    taken: &'a [usize],
    options: &'a Options,
    limit: &'a Limit,
    send: &'a Sink<'a, Update>,
    /// By place in `taken`: the valid properties that wait for their cores.
    proved: FxHashMap<usize, (Property, StaticSlice)>,
    faults: Faults,
}

impl Reporter<'_> {
    fn report(&mut self, place: usize, event: ivc::Event) {
        if let Some(evidence) = &self.options.evidence {
            evidence.note(self.taken[place], &event);
        }
        match event {
            ivc::Event::TrueFor(steps) => (self.send)(Update::TrueFor(place, steps)),
            ivc::Event::Verdict(verdict) => self.verdict(place, verdict),
            ivc::Event::Core(core) => {
                let elements = self.describer.names(&core.elements);
                let core = Core { elements, minimal: core.is_minimal(), ..Core::default() };
                (self.send)(Update::Core { place, core, is_one_of_all: self.options.core == CoreMode::All });
            }
            ivc::Event::Cores(cores) => {
                let (mut property, slice) = self.proved.remove(&place).expect("cores follow a valid verdict");
                self.add_cores(&mut property, &slice, &cores);
                (self.send)(Update::Finished(place, property));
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
                (property.k, property.invariants) = (Some(proof.k), Some(describer.terms(&proof.invariants)));
                property.complete = matches!(self.options.core, CoreMode::All | CoreMode::Smallest).then_some(false);
                (self.send)(Update::Verdict(place, property.clone()));
                self.proved.insert(place, (property, slice));
                return;
            }
            prove::Verdict::Invalid(engine, counterexample) => {
                (property.verdict, property.engine) = (Verdict::Invalid, Some(engine.name().to_owned()));
                let trace = describer.failure(index, &counterexample.trace, &slice.variables, true);
                property.counterexample.insert(trace).shortest = counterexample.shortest;
            }
            prove::Verdict::Unknown(gave_up) => {
                let (reason, failure) = self.faults.reason(gave_up.cause.as_ref(), self.options);
                failure.map(Update::Diagnostic).into_iter().for_each(self.send);
                property.reason = Some(reason);
                property.true_for = Some(gave_up.true_for);
                property.induction_counterexample =
                    gave_up.induction_trace.map(|trace| describer.failure(index, &trace, &slice.variables, false));
            }
        }
        (self.send)(Update::Finished(place, property));
    }

    fn add_cores(&self, property: &mut Property, slice: &StaticSlice, found: &Cores) {
        let (describer, options) = (self.describer, self.options);
        let mut witnesses = Witnesses::default();
        let mut numbers = FxHashMap::default();
        let mut witness = |trace: &Arc<Trace>| {
            *numbers
                .entry(Arc::as_ptr(trace))
                .or_insert_with(|| witnesses.add(&describer.trace(trace, &slice.variables)))
        };
        for core in &found.cores {
            let necessary = describer.names(core.necessary.keys()).into_iter().zip(core.necessary.values());
            let necessary = necessary.map(|(name, trace)| (name, witness(trace))).collect();
            property.cores.push(Core { necessary, ..describer.core(core) });
        }
        if options.cut_sets {
            let cut_sets = found.cut_sets.iter().map(|cut| CutSet {
                elements: describer.names(&cut.elements),
                minimal: true,
                witness: Some(witness(&cut.trace)),
            });
            (property.cut_sets, property.cut_sets_complete) = (Some(cut_sets.collect()), Some(found.cut_sets_complete));
        }
        property.witnesses = witnesses;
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
        if let Some(stop) = found.stop.as_ref().filter(|stop| !stop.is_out_of_budget()) {
            let message = format!("`{}` is valid, but the work on its cores failed: {stop}", property.name);
            (self.send)(Update::Diagnostic(Diagnostic {
                property: Some(property.name.clone()),
                internal: true,
                ..Diagnostic::new(Severity::Warning, "core-failed", message)
            }));
        }
    }
}
